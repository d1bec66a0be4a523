/** The passes of certificate.ts. */
import { termsOfRow } from '../linalg/sparse.as';
import { larger } from '../linalg/vector.as';
import { floorOf } from '../problem/magnitudes.as';

/** In `finest`, a variable whose own gradient has always been smaller than this share of the floor gets its own floor. */
const FAINT: f64 = 1e-4;
/** A row of large terms cannot be evaluated more finely than this share of them. */
const ROW_ROUNDING: f64 = 1e-13;

/** The places of the sums and maxima that a measurement gathers. */
export const GRADIENT_SCALE = 0;
export const OBJECTIVE_SCALE = 1;
export const VIOLATION = 2;
export const BEYOND_ROUNDING = 3;
export const UNBALANCED = 4;
export const LARGEST_PRODUCT = 5;
export const TOTAL_PRODUCT = 6;
export const PRODUCTS = 7;
export const UNEARNED = 8;
export const FINEST = 9;
export const DRIFT = 10;
/** Set when a derivative is not finite. */
export const KINKS = 11;

/** By how much a row misses its bounds, relative to the bound or to the row's size. */
export function rowViolation(value: f64, lower: f64, upper: f64, magnitude: f64, allowance: f64): f64 {
  const bound = value < lower ? lower : upper;
  if (value >= lower && value <= bound) return 0;
  return Math.max(0, Math.abs(value - bound) - allowance) / Math.max(Math.abs(bound), floorOf(magnitude));
}

/**
 * Here and below, `larger` keeps a NaN, so that it fails the check. A variable that linear equalities hold still is
 * `pinned`: it needs no derivative, as one with equal bounds needs none.
 */
export function tallyGradient(
  tally: Numbers,
  count: i32,
  gradient: Numbers,
  x: Numbers,
  lower: Numbers,
  upper: Numbers,
  unit: Numbers,
  pinned: Flags,
): void {
  let gradientScale = tally[GRADIENT_SCALE];
  let objectiveScale = tally[OBJECTIVE_SCALE];
  for (let j = 0; j < count; j++) {
    const size = Math.abs(gradient[j]);
    const reach = Math.abs(x[j]);
    if ((size <= gradientScale && size * reach <= objectiveScale) || lower[j] === upper[j]) continue;
    if (!(size < Infinity)) {
      tally[KINKS] = 1;
      if (pinned[j]) continue;
    }
    gradientScale = larger(gradientScale, size);
    // A variable in a narrow box cannot change by its own size.
    objectiveScale = larger(objectiveScale, size * (unit[j] < 1 ? Math.min(unit[j], reach) : reach));
  }
  tally[GRADIENT_SCALE] = gradientScale;
  tally[OBJECTIVE_SCALE] = objectiveScale;
}

/** reduced = grad f - J'y, and for each variable the sum of the sizes of those terms. */
export function balanceGradient(
  reduced: Numbers,
  terms: Numbers,
  columns: i32,
  gradient: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  entries: Numbers,
  y: Numbers,
): void {
  for (let j = 0; j < columns; j++) {
    reduced[j] = gradient[j];
    terms[j] = Math.abs(gradient[j]);
  }
  for (let i = 0; i < rows; i++) {
    const price = y[i];
    if (price === 0) continue;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const j = column[k];
      const term = price * entries[k];
      reduced[j] -= term;
      terms[j] += Math.abs(term);
    }
  }
}

export function tallyRows(
  tally: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  entries: Numbers,
  x: Numbers,
  y: Numbers,
  values: Numbers,
  lower: Numbers,
  upper: Numbers,
  magnitudes: Numbers,
  sense: f64,
): void {
  for (let i = 0; i < rows; i++) {
    const violation = rowViolation(values[i], lower[i], upper[i], magnitudes[i], 0);
    tally[VIOLATION] = larger(tally[VIOLATION], violation);
    if (!(violation <= tally[BEYOND_ROUNDING])) {
      const rounding = ROW_ROUNDING * termsOfRow(rowStart[i], rowStart[i + 1], column, entries, x);
      const beyond = rowViolation(values[i], lower[i], upper[i], magnitudes[i], rounding);
      tally[BEYOND_ROUNDING] = larger(tally[BEYOND_ROUNDING], beyond);
    }
    const price = Math.abs(y[i]);
    if (lower[i] === upper[i] || price === 0) continue;
    const room = sense * y[i] > 0 ? values[i] - lower[i] : upper[i] - values[i];
    const gap = room <= 0 ? 0 : room;
    if (room < 0) tally[UNEARNED] -= price * room;
    // Only a gap that the steepest entry does not pass is cut to it, so the search may end at one that does.
    let steepest: f64 = 1;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && gap >= steepest; k++)
      if (Math.abs(entries[k]) > steepest) steepest = Math.abs(entries[k]);
    if (gap >= steepest) {
      tally[UNBALANCED] = larger(tally[UNBALANCED], price * steepest);
    } else {
      tally[LARGEST_PRODUCT] = larger(tally[LARGEST_PRODUCT], price * gap);
      tally[TOTAL_PRODUCT] += price * gap;
    }
    tally[PRODUCTS] += 1;
  }
}

export function tallyVariables(
  tally: Numbers,
  count: i32,
  reduced: Numbers,
  terms: Numbers,
  x: Numbers,
  lower: Numbers,
  upper: Numbers,
  unit: Numbers,
  entries: Numbers,
  pinned: Flags,
  sense: f64,
  gradientFloor: f64,
): void {
  let total = tally[TOTAL_PRODUCT];
  let products = 0;
  for (let j = 0; j < count; j++) {
    const value = x[j];
    const least = lower[j];
    const most = upper[j];
    if (value < least || value > most) {
      const excess = -Math.min(value - least, most - value);
      tally[VIOLATION] = larger(tally[VIOLATION], excess / larger(larger(unit[j], Math.abs(value)), Number.MIN_VALUE));
    }
    if (least === most) continue;
    let error = Math.abs(reduced[j]);
    if (!(error < Infinity)) {
      tally[KINKS] = 1;
      if (pinned[j]) continue;
    }
    const gap = sense * reduced[j] > 0 ? value - least : most - value;
    if (gap < 1) {
      error *= gap > 0 ? gap : 0;
      total += error;
      if (!(error <= tally[LARGEST_PRODUCT])) tally[LARGEST_PRODUCT] = Math.max(tally[LARGEST_PRODUCT], error);
    } else {
      if (!(error <= tally[UNBALANCED])) tally[UNBALANCED] = Math.max(tally[UNBALANCED], error);
      if (!(error * Math.abs(value) <= tally[DRIFT]))
        tally[DRIFT] = Math.max(tally[DRIFT], error * Math.min(gap, Math.abs(value)));
    }
    if (least > -Infinity || most < Infinity) products++;
    const finest = tally[FINEST];
    const size = Math.abs(terms[j]);
    // The first test spares most variables the divisions, and its margin keeps rounding out of the answer.
    if ((error < 0.99 * finest * gradientFloor && entries[j] >= FAINT * gradientFloor) || error <= finest * size)
      continue;
    const ownFloor = entries[j] > 0 ? Math.min(gradientFloor, entries[j] / FAINT) : gradientFloor;
    tally[FINEST] = larger(finest, error / Math.max(ownFloor, size));
  }
  tally[TOTAL_PRODUCT] = total;
  tally[PRODUCTS] += products;
}
