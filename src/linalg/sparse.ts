import { portable } from './arena.js';
import * as code from './sparse.as.js';

const passes = portable(code);

/** Compressed sparse rows. Within a row the columns ascend and none repeats. */
export interface SparsePattern {
  readonly rows: number;
  readonly columns: number;
  /** Row i holds the entries from rowStart[i] up to, but without, rowStart[i + 1]. */
  readonly rowStart: Int32Array;
  readonly column: Int32Array;
}

export interface SparseMatrix extends SparsePattern {
  readonly values: Float64Array;
}

export function emptyPattern(rows: number, columns: number): SparsePattern {
  return { rows, columns, rowStart: new Int32Array(rows + 1), column: new Int32Array(0) };
}

export function withValues(
  { rows, columns, rowStart, column }: SparsePattern,
  values: Float64Array = new Float64Array(column.length),
): SparseMatrix {
  return { rows, columns, rowStart, column, values };
}

/** out = A x */
export function multiply({ rows, rowStart, column, values }: SparseMatrix, x: Float64Array, out: Float64Array): void {
  passes(column.length).multiply(out, rows, rowStart, column, values, x);
}

/** out += factor A' y */
export function addTransposed(matrix: SparseMatrix, factor: number, y: Float64Array, out: Float64Array): void {
  const { rows, rowStart, column, values } = matrix;
  passes(column.length).addTransposed(out, rows, rowStart, column, values, factor, y);
}

/** out += A x, for the symmetric A of which `lower` is the lower triangle. */
export function addSymmetric(lower: SparseMatrix, x: Float64Array, out: Float64Array): void {
  const { rows, rowStart, column, values } = lower;
  passes(column.length).addSymmetric(out, rows, rowStart, column, values, x);
}

/** A = diag(rowFactors) A diag(columnFactors), where factors that are absent are 1. */
export function scaleEntries(matrix: SparseMatrix, rowFactors?: Float64Array, columnFactors?: Float64Array): void {
  const { rows, rowStart, column, values } = matrix;
  if (rowFactors) passes(column.length).scaleRows(values, rows, rowStart, rowFactors);
  if (columnFactors) passes(column.length).scaleColumns(values, column.length, column, columnFactors);
}

/** The pattern of A'. Its entry k is entry `source[k]` of A. */
export function transpose({ rows, columns, rowStart, column }: SparsePattern): SparsePattern & { source: Int32Array } {
  const start = new Int32Array(columns + 1);
  for (let k = 0; k < column.length; k++) start[column[k] + 1]++;
  for (let j = 0; j < columns; j++) start[j + 1] += start[j];
  const next = start.slice(0, columns);
  const row = new Int32Array(column.length);
  const source = new Int32Array(column.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      const slot = next[column[k]]++;
      row[slot] = i;
      source[slot] = k;
    }
  }
  return { rows: columns, columns: rows, rowStart: start, column: row, source };
}

/** The pattern of coordinates given in any order, and the entry `slot[k]` that coordinate k adds to. */
export function fromCoordinates(
  rows: number,
  columns: number,
  rowOf: ArrayLike<number>,
  columnOf: ArrayLike<number>,
): { pattern: SparsePattern; slot: Int32Array } {
  const count = rowOf.length;
  const order = sortedBy(rowOf, rows, sortedBy(columnOf, columns));
  const rowStart = new Int32Array(rows + 1);
  const column = new Int32Array(count);
  const slot = new Int32Array(count);
  let entries = 0;
  for (let p = 0, lastRow = -1; p < count; p++) {
    const k = order[p];
    if (rowOf[k] !== lastRow || columnOf[k] !== column[entries - 1]) {
      lastRow = rowOf[k];
      rowStart[lastRow + 1]++;
      column[entries++] = columnOf[k];
    }
    slot[k] = entries - 1;
  }
  for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
  return { pattern: { rows, columns, rowStart, column: column.slice(0, entries) }, slot };
}

/** A stable counting sort of the indices of `key`, taken in the order `previous`. */
function sortedBy(key: ArrayLike<number>, range: number, previous?: Int32Array): Int32Array {
  const next = new Int32Array(range + 1);
  for (let k = 0; k < key.length; k++) next[key[k] + 1]++;
  for (let i = 0; i < range; i++) next[i + 1] += next[i];
  const order = new Int32Array(key.length);
  for (let p = 0; p < key.length; p++) {
    const k = previous ? previous[p] : p;
    order[next[key[k]]++] = k;
  }
  return order;
}
