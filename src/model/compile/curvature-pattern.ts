import type { SparsePattern } from '../../linalg/sparse.js';
import type { Batch, Pass } from '../shapes/batch.js';
import { assembleIn, type Coordinates } from './pattern-builder.js';
import type { Workspace } from './portable/workspace.js';

/** Up to so many coordinates in a row, finding each one's place by a search beats sorting them all. */
const LONGEST_SEARCHED = 24;

/** A batch's inputs, and the pairs of them, one after another, that it adds to. */
interface Pairs {
  readonly inputs: Int32Array;
  readonly width: number;
  readonly pairs: Int32Array;
  /** Of all terms. */
  readonly size: number;
}

/** The slots are the largest arrays of most plans, and a quasi-Newton solve never asks for them. */
export class HessianPass implements Pass {
  readonly program: Pass['program'];
  readonly mode = 'weighted';

  constructor(
    readonly batch: Batch,
    private source: Int32Array | (() => Int32Array),
  ) {
    this.program = batch.shape.hessian;
  }

  get slots(): Int32Array {
    if (typeof this.source === 'function') this.source = this.source();
    return this.source;
  }
}

/** The lower triangle that the batches which are not `factored` add to, and what gives each one's Hessian slots. */
export function curvaturePattern(
  workspace: Workspace,
  size: number,
  batches: readonly Batch[],
  factored: readonly unknown[],
): { pattern: SparsePattern; slotsOf(batch: number): Int32Array } {
  const lists = batches.map(({ shape, inputs, count }, b): Pairs => {
    const pairs = factored[b] ? [] : shape.pairs;
    return { inputs, width: shape.inputs, pairs: Int32Array.from(pairs.flat()), size: count * pairs.length };
  });
  const [room, isCurved] = [new Uint8Array(size), new Uint8Array(size)];
  if (!lists.every((list) => reserve(list, room, isCurved))) {
    const { pattern, slots } = assembleIn(workspace, size, size, lists.map(coordinatesOf));
    return { pattern, slotsOf: (b) => slots[b] };
  }

  const rowStart = new Int32Array(size + 1);
  const column = new Int32Array(startRows(room, isCurved, rowStart));
  const lengths = room.fill(0);
  for (const list of lists) insert(list, rowStart, lengths, column);
  const entries = closeGaps(rowStart, lengths, isCurved, column);
  const pattern = {
    rows: size,
    columns: size,
    rowStart,
    column: entries < column.length ? column.slice(0, entries) : column,
  };
  return { pattern, slotsOf: (b) => slotsIn(pattern, lists[b]) };
}

/** Counts each row's coordinates beside the diagonal, and marks the diagonal. False once a row is too long. */
function reserve({ inputs, width, pairs }: Pairs, room: Uint8Array, isCurved: Uint8Array): boolean {
  for (let p = 0; p < pairs.length; p += 2) {
    for (let at = 0, i = pairs[p], j = pairs[p + 1]; at < inputs.length; at += width) {
      if (i === j) isCurved[inputs[at + i]] = 1;
      else if (++room[Math.max(inputs[at + i], inputs[at + j])] > LONGEST_SEARCHED) return false;
    }
  }
  return true;
}

function startRows(room: Uint8Array, isCurved: Uint8Array, rowStart: Int32Array): number {
  let end = 0;
  for (let i = 0; i < room.length; i++) rowStart[i + 1] = end += room[i] + isCurved[i];
  return end;
}

/** Keeps each row in order, and without repeats. */
function insert({ inputs, width, pairs }: Pairs, rowStart: Int32Array, lengths: Uint8Array, column: Int32Array): void {
  for (let p = 0; p < pairs.length; p += 2) {
    for (let at = 0, i = pairs[p], j = pairs[p + 1]; i !== j && at < inputs.length; at += width) {
      const row = Math.max(inputs[at + i], inputs[at + j]);
      let entry = inputs[at + i] + inputs[at + j] - row;
      let k = rowStart[row];
      const end = k + lengths[row];
      while (k < end && column[k] < entry) k++;
      if (k < end && column[k] === entry) continue;
      for (lengths[row]++; k <= end; k++) {
        const moved = column[k];
        column[k] = entry;
        entry = moved;
      }
    }
  }
}

/** Also adds the diagonal. Returns the number of entries. */
function closeGaps(rowStart: Int32Array, lengths: Uint8Array, isCurved: Uint8Array, column: Int32Array): number {
  let to = 0;
  for (let i = 0; i < lengths.length; i++) {
    const from = rowStart[i];
    rowStart[i] = to;
    for (let k = 0; k < lengths[i]; k++) column[to++] = column[from + k];
    if (isCurved[i]) column[to++] = i;
  }
  return (rowStart[lengths.length] = to);
}

function slotsIn({ rowStart, column }: SparsePattern, { inputs, width, pairs, size }: Pairs): Int32Array {
  const slots = new Int32Array(size);
  for (let p = 0, stride = pairs.length >> 1; p < stride; p++) {
    for (let at = 0, t = p, i = pairs[2 * p], j = pairs[2 * p + 1]; t < size; at += width, t += stride) {
      const row = Math.max(inputs[at + i], inputs[at + j]);
      let k = rowStart[row + 1] - 1;
      if (i !== j) for (const entry = inputs[at + i] + inputs[at + j] - row; column[k] !== entry;) k--;
      slots[t] = k;
    }
  }
  return slots;
}

function coordinatesOf(list: Pairs): Coordinates {
  return { size: list.size, write: (part, out) => writePairs(list, part === 'rows' ? -1 : 0, out) };
}

/** For each term and each pair of its inputs, the smaller of the two, or with `flip` at -1 the larger. */
function writePairs({ inputs, width, pairs }: Pairs, flip: number, out: Int32Array): void {
  for (let at = 0, k = 0; at < inputs.length; at += width) {
    for (let p = 0; p < pairs.length; p += 2) {
      const second = inputs[at + pairs[p + 1]];
      const gap = inputs[at + pairs[p]] - second;
      out[k++] = second + (gap & ((gap >> 31) ^ flip));
    }
  }
}
