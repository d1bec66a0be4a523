/** What the compiler needs only for a large graph, or a large matrix of data, loads on first use. */
import type { Batch } from '../shapes/batch.js';
import { loadExtra } from './extra.js';
import type * as code from './large-code.js';
import type { Split } from './plan.js';

export type LargeCode = typeof code;

/** A batch that adds fewer entries to the Hessian costs little either way, and a plain matrix suits more methods. */
export const FEWEST_FOR_RIDGE = { inputs: 4, entries: 20_000 };
/** A smaller block costs little in any form. */
export const FEWEST_FOR_BLOCK = { rows: 8, columns: 8, entries: 4000 };

/** The compiler's passes over a graph with fewer operands take less time in JavaScript than loading WebAssembly does. */
export const FEWEST_FOR_PASSES = 50_000;

export let largeCode: LargeCode | undefined;

export async function loadLarge(): Promise<LargeCode> {
  [largeCode] = await Promise.all([import('./large-code.js'), loadExtra()]);
  return largeCode;
}

/** That code finds nothing where this is false, so a model compiles the same way whatever was solved before it. */
export function needsLargeCode(split: Split): boolean {
  return split.terms.some(mayBeRidge) || mayHoldBlock(split, 0, split.constraints.endRow);
}

export const offDiagonal = ({ count, shape }: Batch): number => count * shape.inputs * (shape.inputs - 1);

export function mayBeRidge(batch: Batch): boolean {
  const { inputs, pairs } = batch.shape;
  return inputs >= FEWEST_FOR_RIDGE.inputs && pairs.length > 0 && offDiagonal(batch) >= FEWEST_FOR_RIDGE.entries;
}

export function mayHoldBlock({ linear: { rowStart } }: Split, firstRow: number, endRow: number): boolean {
  let [rows, entries] = [0, 0];
  for (let row = firstRow; row < endRow; row++) {
    const length = rowStart[row + 1] - rowStart[row];
    if (length < FEWEST_FOR_BLOCK.columns) continue;
    rows++;
    entries += length;
  }
  return rows >= FEWEST_FOR_BLOCK.rows && entries >= FEWEST_FOR_BLOCK.entries;
}
