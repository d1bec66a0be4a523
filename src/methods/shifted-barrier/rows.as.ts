/** The shifted barrier's passes over the rows. */
import { termsOfRow } from '../../linalg/sparse.as';
import { clamp, larger } from '../../linalg/vector.as';

export function shiftResiduals(
  out: Numbers,
  rows: i32,
  residual: Numbers,
  penalty: f64,
  y: Numbers,
  estimate: Numbers,
): void {
  for (let i = 0; i < rows; i++) out[i] = residual[i] + penalty * (y[i] - estimate[i]);
}

/** Writes the multipliers of M's gradient in v, and to `sums` the rows' part of M's slope and of its gradient's size. */
export function rowSlopes(
  multipliers: Numbers,
  sums: Numbers,
  rows: i32,
  residual: Numbers,
  penalty: f64,
  y: Numbers,
  estimate: Numbers,
  dy: Numbers,
): void {
  let slope: f64 = 0;
  let size: f64 = 0;
  for (let i = 0; i < rows; i++) {
    const excess = y[i] - estimate[i] + residual[i] / penalty;
    multipliers[i] = y[i] - 2 * excess;
    slope += penalty * excess * dy[i];
    size = larger(size, Math.abs(excess));
  }
  sums[0] = slope;
  sums[1] = size;
}

function rowTerm(residual: f64, penalty: f64, y: f64, estimate: f64): f64 {
  const shifted = residual + penalty * (y - estimate);
  return (residual * residual + shifted * shifted) / (2 * penalty) - residual * estimate;
}

/** Adds to `decrease` that of the rows' terms of M. */
export function addRowDecrease(
  rows: i32,
  decrease: f64,
  penalty: f64,
  estimate: Numbers,
  residual: Numbers,
  y: Numbers,
  trialResidual: Numbers,
  trialY: Numbers,
): f64 {
  for (let i = 0; i < rows; i++)
    decrease +=
      rowTerm(residual[i], penalty, y[i], estimate[i]) - rowTerm(trialResidual[i], penalty, trialY[i], estimate[i]);
  return decrease;
}

/** Adds to `size` how far the rows' terms of M move when each row's value moves by the size of its own terms. */
export function addRowSizes(
  rows: i32,
  size: f64,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  x: Numbers,
  residual: Numbers,
  penalty: f64,
  estimate: Numbers,
  rounding: f64,
): f64 {
  for (let i = 0; i < rows; i++) {
    const terms = termsOfRow(rowStart[i], rowStart[i + 1], column, values, x);
    size += terms * (Math.abs(estimate[i]) + (Math.abs(residual[i]) + rounding * terms) / penalty);
  }
  return size;
}

/** The largest muP |y - yE|. */
export function largestRowShift(rows: i32, penalty: f64, y: Numbers, estimate: Numbers): f64 {
  let error: f64 = 0;
  for (let i = 0; i < rows; i++) error = larger(error, penalty * Math.abs(y[i] - estimate[i]));
  return error;
}

export function reviseRows(estimate: Numbers, rows: i32, y: Numbers, largest: f64): void {
  for (let i = 0; i < rows; i++) estimate[i] = clamp(y[i], -largest, largest);
}
