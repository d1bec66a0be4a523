/** The fixed maps by which a device turns terms into a matrix. */
import type { SparsePattern } from '../../sparse.js';
import type { TermGroup } from '../../terms.js';

export function rowOfEachEntry({ rows, rowStart, column }: SparsePattern): Int32Array {
  const row = new Int32Array(column.length);
  for (let i = 0, k = 0; i < rows; i++) for (const end = rowStart[i + 1]; k < end; k++) row[k] = i;
  return row;
}

/** Where each group's outputs begin in the vector of them all, and then that vector's length. */
export function outputStarts(groups: readonly TermGroup[]): number[] {
  const starts = [0];
  for (const { slots } of groups) starts.push(starts.at(-1)! + slots.length);
  return starts;
}

const sums = new WeakMap<readonly TermGroup[], Map<string, SparsePattern>>();

/**
 * The matrix of ones that adds the groups' outputs up into `count` entries of the lower triangle, or weights of
 * factors. It is the inverse of their slots, so that assembly is a product and needs no atomic additions.
 */
export function summation(groups: readonly TermGroup[], factored: boolean, count: number): SparsePattern {
  const known = sums.get(groups) ?? new Map<string, SparsePattern>();
  const key = `${factored} ${count}`;
  sums.set(groups, known);
  if (known.has(key)) return known.get(key)!;

  const starts = outputStarts(groups);
  // Two places ahead while it counts, and one ahead while it is each row's next free entry.
  const rowStart = new Int32Array(count + 2);
  for (const group of groups) if (group.factored === factored) countSlots(group.slots, rowStart);
  accumulate(rowStart);
  const column = new Int32Array(rowStart[count + 1]);
  groups.forEach(({ slots, code, factored: isFactored }, g) => {
    if (isFactored === factored) placeOutputs(slots, code.outputs, starts[g], rowStart, column);
  });
  const pattern = { rows: count, columns: starts.at(-1)!, rowStart: rowStart.subarray(0, count + 1), column };
  known.set(key, pattern);
  return pattern;
}

function countSlots(slots: Int32Array, counts: Int32Array): void {
  for (let k = 0; k < slots.length; k++) if (slots[k] >= 0) counts[slots[k] + 2]++;
}

function accumulate(counts: Int32Array): void {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
}

function placeOutputs(slots: Int32Array, outputs: number, first: number, next: Int32Array, column: Int32Array): void {
  const count = (slots.length / outputs) | 0;
  for (let t = 0, k = 0; t < count; t++) {
    for (let e = 0; e < outputs; e++, k++) if (slots[k] >= 0) column[next[slots[k] + 1]++] = first + e * count + t;
  }
}

const fullPatterns = new WeakMap<Int32Array, { rowStart: Int32Array; full: SparsePattern }>();
const mirrors = new WeakMap<SparsePattern, Mirror>();

/** Both triangles of a symmetric matrix and its whole diagonal, grown to `size` rows. Solvers of one Hessian share it. */
export function fullPattern({ rows, rowStart, column }: SparsePattern, size: number): SparsePattern {
  const known = fullPatterns.get(column);
  if (known?.rowStart === rowStart && known.full.rows === size) return known.full;
  const start = new Int32Array(size + 1).fill(1, 1);
  countMirrored(rows, rowStart, column, start);
  accumulate(start);
  const full = new Int32Array(start[size]);
  mirror(rows, rowStart, column, start, full);
  for (let i = rows; i < size; i++) full[start[i]] = i;
  const pattern = { rows: size, columns: size, rowStart: start, column: full };
  fullPatterns.set(column, { rowStart, full: pattern });
  return pattern;
}

function countMirrored(rows: number, rowStart: Int32Array, column: Int32Array, counts: Int32Array): void {
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
      counts[i + 1]++;
      counts[column[k] + 1]++;
    }
  }
}

function mirror(rows: number, rowStart: Int32Array, column: Int32Array, start: Int32Array, full: Int32Array): void {
  const next = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    let at = start[i];
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
      full[at++] = column[k];
      full[next[column[k]]++] = i;
    }
    full[at] = i;
    next[i] = at + 1;
  }
}

/** For each entry of a full pattern, its row, and its entry in the lower triangle or -1. */
interface Mirror {
  readonly row: Int32Array;
  readonly source: Int32Array;
}

export function mirrorOf(lower: SparsePattern, full: SparsePattern): Mirror {
  if (!mirrors.has(full)) mirrors.set(full, { row: rowOfEachEntry(full), source: mirrorSources(lower, full) });
  return mirrors.get(full)!;
}

function mirrorSources({ rows, rowStart, column }: SparsePattern, full: SparsePattern): Int32Array {
  const start = full.rowStart;
  const source = new Int32Array(full.column.length).fill(-1, start[rows]);
  const next = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    const end = rowStart[i + 1];
    let at = start[i];
    let k = rowStart[i];
    for (; k < end && column[k] < i; k++) source[at++] = source[next[column[k]]++] = k;
    source[at] = k < end ? k : -1;
    next[i] = at + 1;
  }
  return source;
}

/** The matrix of ones that picks the diagonal out of a lower triangle's values, with `size` rows. */
export function diagonalPicker({ rows, rowStart, column }: SparsePattern, size: number): SparsePattern {
  const start = new Int32Array(size + 1);
  const picked = new Int32Array(rows);
  let count = 0;
  for (let i = 0; i < size; i++) {
    const last = i < rows ? rowStart[i + 1] - 1 : -1;
    if (last >= 0 && last >= rowStart[i] && column[last] === i) picked[count++] = last;
    start[i + 1] = count;
  }
  return { rows: size, columns: column.length, rowStart: start, column: picked.subarray(0, count) };
}
