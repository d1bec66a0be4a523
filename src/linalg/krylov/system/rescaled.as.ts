/** The passes of rescaled.ts, over compressed rows. */

/**
 * Copies the listed rows into those from `first` on of the matrix whose rows begin at `start`. Returns how many values
 * changed.
 */
export function takeRows(
  out: Numbers,
  count: i32,
  start: Ints,
  first: i32,
  rows: Ints,
  rowStart: Ints,
  values: Numbers,
): i32 {
  let changed = 0;
  for (let p = 0; p < count; p++) {
    const i = rows[p];
    for (let k = rowStart[i], end = rowStart[i + 1], at = start[first + p]; k < end; k++, at++) {
      if (out[at] === values[k]) continue;
      out[at] = values[k];
      changed++;
    }
  }
  return changed;
}

/** A masked variable may have an infinite derivative. */
export function clearMasked(values: Numbers, count: i32, column: Ints, columns: i32, scale: Numbers): void {
  for (let k = 0; k < count; k++) {
    if (values[k] - values[k] !== 0 && column[k] < columns && scale[column[k]] === 0) values[k] = 0;
  }
}

/** out = diag(left) A diag(right), entry by entry. */
export function rescaleEntries(
  out: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  left: Numbers,
  right: Numbers,
): void {
  for (let i = 0, k = 0; i < rows; i++) {
    const own = left[i];
    for (const end = rowStart[i + 1]; k < end; k++) out[k] = own * (values[k] * right[column[k]]);
  }
}

/** Sets `left` so that each row of diag(left) A diag(right) has length 1, or 0 if it has no finite length. Counts the former. */
export function normalizeRows(
  left: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  right: Numbers,
): i32 {
  let count = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    let squares: f64 = 0;
    for (const end = rowStart[i + 1]; k < end; k++) {
      const value = values[k] * right[column[k]];
      squares += value * value;
    }
    const usable = squares > 0 && squares < Infinity;
    left[i] = usable ? 1 / Math.sqrt(squares) : 0;
    if (usable) count++;
  }
  return count;
}

/** out = diag(left) A diag(right) x */
export function multiplyRescaled(
  out: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  left: Numbers,
  right: Numbers,
  x: Numbers,
): void {
  for (let i = 0, k = 0; i < rows; i++) {
    let total: f64 = 0;
    for (const end = rowStart[i + 1]; k < end; k++) total += values[k] * right[column[k]] * x[column[k]];
    out[i] = left[i] * total;
  }
}

/** out += factor diag(right) A' diag(left) y */
export function addRescaledTransposed(
  out: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  left: Numbers,
  right: Numbers,
  factor: f64,
  y: Numbers,
): void {
  for (let i = 0, k = 0; i < rows; i++) {
    const weight = factor * left[i] * y[i];
    for (const end = rowStart[i + 1]; k < end; k++) out[column[k]] += weight * (values[k] * right[column[k]]);
  }
}

/** out += A' diag(left signed) A x, in one pass over A. */
export function addWeightedGram(
  out: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  left: Numbers,
  signed: Numbers,
  x: Numbers,
): void {
  for (let i = 0; i < rows; i++) {
    const first = rowStart[i];
    const end = rowStart[i + 1];
    let total: f64 = 0;
    for (let k = first; k < end; k++) total += values[k] * x[column[k]];
    // In this order no product leaves the range of the scaled matrix's own entries.
    total = left[i] * (signed[i] * total);
    for (let k = first; k < end; k++) out[column[k]] += total * values[k];
  }
}

/** Replaces each weight by the root of its size, and writes that root with the weight's sign to `signed`. */
export function splitWeights(weights: Numbers, signed: Numbers, count: i32): void {
  for (let i = 0; i < count; i++) {
    const root = Math.sqrt(Math.abs(weights[i]));
    signed[i] = weights[i] < 0 ? -root : root;
    weights[i] = root;
  }
}

/** coordinates -= left bottom, for the rows that count. Row i is row rowOf[i] of `bottom`. */
export function subtractRowTargets(coordinates: Numbers, rows: i32, left: Numbers, rowOf: Ints, bottom: Numbers): void {
  for (let i = 0; i < rows; i++) if (left[i] !== 0) coordinates[i] -= bottom[rowOf[i]] * left[i];
}

/** y += left coordinates, in the same way. */
export function addRowMultipliers(y: Numbers, rows: i32, left: Numbers, rowOf: Ints, coordinates: Numbers): void {
  for (let i = 0; i < rows; i++) if (left[i] !== 0) y[rowOf[i]] += coordinates[i] * left[i];
}
