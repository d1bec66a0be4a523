/** The passes of certificate.ts. */
import { greater, ifLess, lesser } from '../../linalg/branchless.as';
import { larger } from '../../linalg/vector.as';
import { floorOf } from '../../problem/magnitudes.as';

/** A variable whose own gradient has always been smaller than this share of the floor gets its own floor. */
const FAINT: f64 = 1e-4;
/** Sizes that are read off the iterates are rough, so errors relative to them are allowed this many times as much. */
const ROUGH: f64 = 100;
/** A row of large terms cannot be evaluated more finely than this share of them. */
export const ROW_ROUNDING: f64 = 2e-15;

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
export const OWN_VIOLATION = 11;
export const EXCESS = 12;
export const GAIN = 13;
/** The largest product at a variable's bound. LARGEST_PRODUCT is that of the constraints. */
export const BOUND_PRODUCT = 14;
/** Set when a derivative is not finite. */
export const KINKS = 15;

/**
 * What a row's violation is relative to, given how much the row changes with a variable. A large bound loosens
 * nothing beyond that, and a tiny one must still be met to several digits.
 */
export function rowScale(bound: f64, magnitude: f64): f64 {
  const size = Math.abs(bound);
  const scale = greater(lesser(magnitude, size), floorOf(magnitude));
  return size > 0 ? lesser(scale, ROUGH * size) : scale;
}

/** The distance over which a variable's errors are weighed: how far it has moved, but no more than its size or 1. */
export function lengthOf(travel: f64, value: f64): f64 {
  return lesser(greater(Math.abs(value), 1), travel);
}

export function recordTravel(travel: Numbers, count: i32, x: Numbers, origin: Numbers): void {
  for (let j = 0; j < count; j++) {
    travel[j] = greater(travel[j], Math.abs(x[j] - origin[j]));
  }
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

/** `swings` holds the most that each row has been seen to change when one variable moves by its length. */
export function tallyRows(
  tally: Numbers,
  swings: Numbers,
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
  travel: Numbers,
  isLinear: Flags,
  sense: f64,
): void {
  for (let i = 0; i < rows; i++) {
    const value = values[i];
    if (!(value >= lower[i] && value <= upper[i])) {
      const bound = ifLess(value, lower[i], lower[i], upper[i]);
      let terms = Math.abs(bound);
      let swing = swings[i];
      for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
        const slope = Math.abs(entries[k]);
        if (!(slope < Infinity)) continue;
        terms += slope * Math.abs(x[column[k]]);
        swing = greater(swing, slope * lesser(1, travel[column[k]]));
      }
      swings[i] = swing;
      const scale = rowScale(bound, magnitudes[i]);
      const excess = Math.abs(value - bound);
      const beyond = excess - ROW_ROUNDING * terms;
      // Huge terms excuse nothing while the solve goes on, or an iterate that runs away would pass for feasible.
      const excused = ROW_ROUNDING * lesser(terms, ROUGH * greater(floorOf(magnitudes[i]), Math.abs(bound)));
      tally[VIOLATION] = larger(tally[VIOLATION], (excess - excused) / scale);
      if (!(beyond <= 0)) {
        tally[BEYOND_ROUNDING] = larger(tally[BEYOND_ROUNDING], beyond / scale);
        tally[EXCESS] = larger(tally[EXCESS], beyond);
        if (swing > 0) tally[OWN_VIOLATION] = larger(tally[OWN_VIOLATION], beyond / (ROUGH * swing));
        // A curved equality whose terms have all become tiny may still be missed by as much as they are.
        if (swing > 0 && lower[i] === upper[i] && !isLinear[i])
          tally[FINEST] = larger(tally[FINEST], (beyond / greater(terms, beyond)) * Math.sqrt(beyond / swing));
      }
    }
    const price = Math.abs(y[i]);
    if (lower[i] === upper[i] || price === 0) continue;
    const room = sense * y[i] > 0 ? values[i] - lower[i] : upper[i] - values[i];
    const gap = greater(room, 0);
    tally[UNEARNED] -= ifLess(room, 0, price * room, 0);
    // Only a gap that the steepest entry does not pass is cut to it, so the search may end at one that does.
    let steepest: f64 = 1;
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && gap >= steepest; k++)
      steepest = greater(steepest, Math.abs(entries[k]));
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
  travel: Numbers,
  pinned: Flags,
  sense: f64,
  worth: f64,
): void {
  let total = tally[TOTAL_PRODUCT];
  let products = 0;
  let gains: f64 = 0;
  for (let j = 0; j < count; j++) {
    const value = x[j];
    const least = lower[j];
    const most = upper[j];
    if (value < least || value > most) {
      const excess = -lesser(value - least, most - value);
      tally[VIOLATION] = larger(
        tally[VIOLATION],
        excess / greater(greater(unit[j], Math.abs(value)), Number.MIN_VALUE),
      );
    }
    if (least === most) continue;
    const slope = Math.abs(reduced[j]);
    if (!(slope < Infinity)) {
      tally[KINKS] = 1;
      if (pinned[j]) continue;
    }
    const gap = ifLess(0, sense * reduced[j], value - least, most - value);
    const room = greater(0, gap);
    const product = ifLess(gap, 1, slope * room, 0);
    const unbalanced = ifLess(gap, 1, 0, slope);
    total += product;
    if (!(product <= tally[BOUND_PRODUCT])) tally[BOUND_PRODUCT] = Math.max(tally[BOUND_PRODUCT], product);
    if (!(unbalanced <= tally[UNBALANCED])) tally[UNBALANCED] = Math.max(tally[UNBALANCED], unbalanced);
    if (!(unbalanced * Math.abs(value) <= tally[DRIFT]))
      tally[DRIFT] = Math.max(tally[DRIFT], unbalanced * Math.min(gap, Math.abs(value)));
    if (least > -Infinity || most < Infinity) products++;
    const length = lengthOf(travel[j], value);
    const reach = lesser(room, length);
    // Both sides are changes of the objective, so the variable's unit and its zero drop out.
    const gain = ifLess(0, reach, slope * reach, 0);
    gains += gain;
    let floor = ROUGH * worth;
    if (entries[j] * length < FAINT * floor && entries[j] > 0) floor = (entries[j] * length) / FAINT;
    const scale = greater(floor, Math.abs(terms[j]) * length);
    if (gain > tally[FINEST] * scale) tally[FINEST] = gain / scale;
  }
  tally[TOTAL_PRODUCT] = total;
  tally[PRODUCTS] += products;
  tally[GAIN] = gains;
}

/** A distance below this share of a value may be rounding, and tells nothing of the variable. */
export const STILL: f64 = 1e-13;

export function fillLengths(out: Numbers, count: i32, travel: Numbers, x: Numbers, unit: Numbers): void {
  for (let j = 0; j < count; j++)
    out[j] = travel[j] > STILL * Math.abs(x[j]) ? lengthOf(travel[j], x[j]) : Math.max(unit[j], STILL * Math.abs(x[j]));
}
