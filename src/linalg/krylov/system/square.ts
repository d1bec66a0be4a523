/** The host's passes over the sparse square of a scaled system. A scale of zero masks its variable. */
import type { SparseMatrix } from '../../sparse.js';

/** Both triangles of C H C + diag(diagonal), for the full pattern whose rows begin at `start`. `next` is work space. */
export function fillSquare(
  { rows, rowStart, column, values }: SparseMatrix,
  scale: Float64Array,
  diagonal: Float64Array,
  start: Int32Array,
  next: Int32Array,
  out: Float64Array,
): void {
  out.set(diagonal.subarray(rows), start[rows]);
  for (let i = 0, k = 0; i < rows; i++) {
    const own = scale[i];
    let at = start[i];
    let total = diagonal[i];
    for (const end = rowStart[i + 1]; k < end; k++) {
      const j = column[k];
      const factor = own * scale[j];
      const value = factor === 0 ? 0 : factor * values[k];
      if (j === i) total += value;
      else out[at++] = out[next[j]++] = value;
    }
    out[at] = total;
    next[i] = at + 1;
  }
}

/** The largest entry of C H C. */
export function largestCoupling(scale: Float64Array, { rows, rowStart, column, values }: SparseMatrix): number {
  let largest = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    for (const end = rowStart[i + 1]; k < end; k++) {
      const size = Math.abs(values[k]) * scale[column[k]] * scale[i];
      if (size > largest) largest = size;
    }
  }
  return largest;
}
