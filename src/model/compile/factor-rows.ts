import type { SparsePattern } from '../../linalg/sparse.js';
import type { Batch, Pass } from '../shapes/batch.js';
import type { Ridge } from '../shapes/ridge.js';

/** What fills a batch's rows of the Hessian's factors, and their weights. */
export interface FactoredPasses {
  readonly values: Pass;
  readonly weights: Pass;
}

/** The pattern with one row for each term of the batches that have a ridge, and the passes of those batches. */
export function factorRows(
  batches: readonly Batch[],
  ridges: readonly (Ridge | undefined)[],
  columns: number,
): { pattern: SparsePattern; passes: (FactoredPasses | undefined)[] } {
  const factored = batches.filter((_, b) => ridges[b]);
  const rows = factored.reduce((total, { count }) => total + count, 0);
  const rowStart = new Int32Array(rows + 1);
  const column = new Int32Array(factored.reduce((total, { inputs }) => total + inputs.length, 0));
  let row = 0;
  const passes = ridges.map((ridge, b): FactoredPasses | undefined => {
    if (!ridge) return undefined;
    const batch = batches[b];
    const entries = placeInputs(batch, rowStart[row], column);
    const ownRows = new Int32Array(batch.count);
    for (let t = 0; t < ownRows.length; t++, row++) {
      ownRows[t] = row;
      rowStart[row + 1] = rowStart[row] + batch.shape.inputs;
    }
    return {
      values: { batch, program: ridge.direction, slots: entries, mode: 'plain' },
      weights: { batch, program: ridge.curvature, slots: ownRows, mode: 'weighted' },
    };
  });
  return { pattern: { rows, columns, rowStart, column }, passes };
}

/** Writes each term's inputs, which are distinct, in ascending order from `first` on. Returns where each one went. */
function placeInputs({ inputs, shape }: Batch, first: number, column: Int32Array): Int32Array {
  const width = shape.inputs;
  const entries = new Int32Array(inputs.length);
  for (let at = 0; at < inputs.length; at += width) {
    for (let i = at; i < at + width; i++) {
      const input = inputs[i];
      let entry = first + at;
      // The sign bit counts the smaller ones without a branch, which random columns would mispredict.
      for (let j = at; j < at + width; j++) entry += (inputs[j] - input) >>> 31;
      entries[i] = entry;
      column[entry] = input;
    }
  }
  return entries;
}
