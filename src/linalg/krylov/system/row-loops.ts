/** Passes over compressed rows. Each takes plain arrays and is one loop, which an engine optimizes soonest. */
import type { SparseMatrix } from '../../sparse.js';

/** Copies the listed rows, or all, into those of `to` from `first` on. Returns whether any value changed. */
export function copyRows(
  from: SparseMatrix,
  rows: Int32Array | undefined,
  scale: Float64Array,
  to: SparseMatrix,
  first: number,
): boolean {
  const { rowStart, column, values } = from;
  const { rowStart: start, values: out } = to;
  let changed = false;
  for (let p = 0, count = rows ? rows.length : from.rows; p < count; p++) {
    const i = rows ? rows[p] : p;
    for (let k = rowStart[i], end = rowStart[i + 1], at = start[first + p]; k < end; k++, at++) {
      const value = values[k];
      if (out[at] === value) continue;
      // A masked variable may have an infinite derivative.
      out[at] = value - value !== 0 && scale[column[k]] === 0 ? 0 : value;
      changed = true;
    }
  }
  return changed;
}

export function times(a: Float64Array, b: Float64Array, out: Float64Array): void {
  for (let i = 0; i < a.length; i++) out[i] = a[i] * b[i];
}

/** out = diag(left) A diag(right), entry by entry. */
export function rescale(
  rowStart: Int32Array,
  column: Int32Array,
  values: Float64Array,
  left: Float64Array,
  right: Float64Array,
  out: Float64Array,
): void {
  for (let i = 0, k = 0; i < left.length; i++) {
    const own = left[i];
    for (const end = rowStart[i + 1]; k < end; k++) out[k] = own * (values[k] * right[column[k]]);
  }
}

/** The squared length of each row of A diag(right). */
export function sumSquares(
  rowStart: Int32Array,
  column: Int32Array,
  values: Float64Array,
  right: Float64Array,
  out: Float64Array,
): void {
  for (let i = 0, k = 0; i < out.length; i++) {
    let total = 0;
    for (const end = rowStart[i + 1]; k < end; k++) {
      const value = values[k] * right[column[k]];
      total += value * value;
    }
    out[i] = total;
  }
}

/** out = diag(left) A x */
export function multiplyRows(
  rowStart: Int32Array,
  column: Int32Array,
  values: Float64Array,
  left: Float64Array,
  x: Float64Array,
  out: Float64Array,
): void {
  for (let i = 0, k = 0; i < left.length; i++) {
    let total = 0;
    for (const end = rowStart[i + 1]; k < end; k++) total += values[k] * x[column[k]];
    out[i] = left[i] * total;
  }
}

/** out += factor diag(left) A x */
export function addRowProducts(
  rowStart: Int32Array,
  column: Int32Array,
  values: Float64Array,
  left: Float64Array,
  x: Float64Array,
  factor: number,
  out: Float64Array,
): void {
  for (let i = 0, k = 0; i < left.length; i++) {
    let total = 0;
    for (const end = rowStart[i + 1]; k < end; k++) total += values[k] * x[column[k]];
    out[i] += factor * left[i] * total;
  }
}
