import type { SparsePattern } from '../../linalg/sparse.js';
import type { Batch } from '../shapes/batch.js';
import { assembleIn, type Coordinates } from './pattern-builder.js';
import type { Workspace } from './portable/workspace.js';

type Pairs = Batch['shape']['pairs'];

/**
 * The lower triangle that the batches which are not `factored` add to, and the slots of their Hessian passes. Half the
 * coordinates or more lie on the diagonal. They need no sorting, since such an entry is the last of its row.
 */
export function curvaturePattern(
  workspace: Workspace,
  size: number,
  batches: readonly Batch[],
  factored: readonly unknown[],
): { pattern: SparsePattern; slots: Int32Array[] } {
  const pairs = batches.map(({ shape }, b): Pairs => (factored[b] ? [] : shape.pairs));
  const isCurved = new Uint8Array(size);
  let curved = 0;
  batches.forEach(({ inputs, shape }, b) => {
    for (const [i, j] of pairs[b]) if (i === j) curved += mark(inputs, i, shape.inputs, isCurved);
  });
  const { pattern, slots } = assembleIn(workspace, size, size, [
    ...batches.map((batch, b) => offDiagonal(batch, pairs[b])),
    { size: curved, write: (_, out) => listMarked(isCurved, out) },
  ]);
  return { pattern, slots: batches.map((batch, b) => allSlots(batch, pairs[b], slots[b], pattern.rowStart)) };
}

/** Marks input i of each term, and returns how many were new. */
function mark(inputs: Int32Array, i: number, width: number, marks: Uint8Array): number {
  let count = 0;
  for (let at = i; at < inputs.length; at += width) {
    count += 1 - marks[inputs[at]];
    marks[inputs[at]] = 1;
  }
  return count;
}

function listMarked(marks: Uint8Array, out: Int32Array): void {
  for (let j = 0, k = 0; j < marks.length; j++) if (marks[j]) out[k++] = j;
}

function offDiagonal({ shape, count, inputs }: Batch, pairs: Pairs): Coordinates {
  const list = Int32Array.from(pairs.filter(([i, j]) => i !== j).flat());
  return {
    size: (count * list.length) / 2,
    write: (part, out) => writePairs(inputs, shape.inputs, list, part === 'rows' ? -1 : 0, out),
  };
}

/** For each term and each pair of its inputs, the smaller of the two, or with `flip` at -1 the larger. */
function writePairs(inputs: Int32Array, width: number, pairs: Int32Array, flip: number, out: Int32Array): void {
  for (let at = 0, k = 0; at < inputs.length; at += width) {
    for (let p = 0; p < pairs.length; p += 2) {
      const second = inputs[at + pairs[p + 1]];
      const gap = inputs[at + pairs[p]] - second;
      out[k++] = second + (gap & ((gap >> 31) ^ flip));
    }
  }
}

function allSlots({ shape, count, inputs }: Batch, pairs: Pairs, others: Int32Array, rowStart: Int32Array): Int32Array {
  const diagonal = Int32Array.from(pairs, ([i, j]) => (i === j ? i : -1));
  const slots = new Int32Array(count * pairs.length);
  for (let at = 0, k = 0, other = 0, width = shape.inputs; k < slots.length; at += width) {
    for (let p = 0; p < diagonal.length; p++)
      slots[k++] = diagonal[p] < 0 ? others[other++] : rowStart[inputs[at + diagonal[p]] + 1] - 1;
  }
  return slots;
}
