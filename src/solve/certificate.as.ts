/** The passes of certificate.ts. */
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
/** Counts the derivatives that are not finite. */
export const KINKS = 11;

/** Keeps the larger. A NaN stays, so that it fails the check. */
function raise(tally: Numbers, place: i32, value: f64): void {
  if (value > tally[place] || value !== value) tally[place] = value;
}

/** By how much a row misses its bounds, relative to the bound or to the row's size. */
export function rowViolation(value: f64, lower: f64, upper: f64, magnitude: f64, allowance: f64): f64 {
  const bound = value < lower ? lower : upper;
  if (value >= lower && value <= bound) return 0;
  return Math.max(0, Math.abs(value - bound) - allowance) / Math.max(Math.abs(bound), floorOf(magnitude));
}

/** A variable that linear equalities hold still needs no derivative, as one with equal bounds needs none. */
function isPinnedAtKink(tally: Numbers, pinned: Bytes, j: i32): boolean {
  tally[KINKS] += 1;
  return pinned[j] === 1;
}

export function tallyGradient(
  tally: Numbers,
  reduced: Numbers,
  terms: Numbers,
  count: i32,
  gradient: Numbers,
  x: Numbers,
  lower: Numbers,
  upper: Numbers,
  unit: Numbers,
  pinned: Bytes,
): void {
  for (let j = 0; j < count; j++) {
    const size = Math.abs(gradient[j]);
    reduced[j] = gradient[j];
    terms[j] = size;
    if (lower[j] === upper[j] || (!(size < Infinity) && isPinnedAtKink(tally, pinned, j))) continue;
    raise(tally, GRADIENT_SCALE, size);
    // A variable in a narrow box cannot change by its own size.
    raise(tally, OBJECTIVE_SCALE, size * (unit[j] < 1 ? Math.min(unit[j], Math.abs(x[j])) : Math.abs(x[j])));
  }
}

export function tallyRows(
  tally: Numbers,
  reduced: Numbers,
  terms: Numbers,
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
    const price = y[i];
    let steepest: f64 = 1;
    let size: f64 = 0;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const j = column[k];
      const entry = entries[k];
      if (price !== 0) {
        reduced[j] -= price * entry;
        terms[j] += Math.abs(price * entry);
      }
      if (Math.abs(entry) > steepest) steepest = Math.abs(entry);
      size += Math.abs(entry * x[j]);
    }
    const violation = rowViolation(values[i], lower[i], upper[i], magnitudes[i], 0);
    raise(tally, VIOLATION, violation);
    if (!(violation <= tally[BEYOND_ROUNDING]))
      raise(tally, BEYOND_ROUNDING, rowViolation(values[i], lower[i], upper[i], magnitudes[i], ROW_ROUNDING * size));
    if (lower[i] === upper[i] || price === 0) continue;
    const room = sense * price > 0 ? values[i] - lower[i] : upper[i] - values[i];
    const gap = Math.max(0, room);
    if (room < 0) tally[UNEARNED] -= Math.abs(price) * room;
    const product = Math.abs(price) * Math.min(gap, steepest);
    raise(tally, gap >= steepest ? UNBALANCED : LARGEST_PRODUCT, product);
    if (!(gap >= steepest)) tally[TOTAL_PRODUCT] += product;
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
  pinned: Bytes,
  sense: f64,
  gradientFloor: f64,
): void {
  let total = tally[TOTAL_PRODUCT];
  let products = 0;
  for (let j = 0; j < count; j++) {
    const above = x[j] - lower[j];
    const below = upper[j] - x[j];
    if (above < 0 || below < 0)
      raise(tally, VIOLATION, -Math.min(above, below) / Math.max(Math.max(unit[j], Math.abs(x[j])), Number.MIN_VALUE));
    const size = Math.abs(reduced[j]);
    if (lower[j] === upper[j] || (!(size < Infinity) && isPinnedAtKink(tally, pinned, j))) continue;
    const room = sense * reduced[j] > 0 ? above : below;
    const gap = room <= 0 ? 0 : room;
    let error = size;
    if (gap < 1) {
      error *= gap;
      total += error;
      raise(tally, LARGEST_PRODUCT, error);
    } else {
      raise(tally, UNBALANCED, error);
      raise(tally, DRIFT, size * Math.min(gap, Math.abs(x[j])));
    }
    if (lower[j] > -Infinity || upper[j] < Infinity) products++;
    if (error <= tally[FINEST] * terms[j]) continue;
    const ownFloor = entries[j] > 0 ? Math.min(gradientFloor, entries[j] / FAINT) : gradientFloor;
    raise(tally, FINEST, error / Math.max(ownFloor, terms[j]));
  }
  tally[TOTAL_PRODUCT] = total;
  tally[PRODUCTS] += products;
}
