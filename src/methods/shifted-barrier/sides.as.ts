/** The shifted barrier's passes over the sides. A side's room is its gap plus its shift. */
import { greater, ifLess, lesser } from '../../linalg/branchless.as';
import { larger } from '../../linalg/vector.as';
import { isAlone } from '../../steps/sides.as';
import { setSlack } from '../../steps/slacks.as';

/** One step takes a shifted gap or a multiplier down to at most this share of its value. */
const LEAST_REMAINDER: f64 = 0.01;

export function addShiftedCurvature(
  diagonal: Numbers,
  count: i32,
  index: Ints,
  z: Numbers,
  gap: Numbers,
  shift: Numbers,
): void {
  for (let k = 0; k < count; k++) diagonal[index[k]] += z[k] / (gap[k] + shift[k]);
}

export function subtractShiftedPulls(
  dual: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  weight: Numbers,
  gap: Numbers,
  shift: Numbers,
): void {
  for (let k = 0; k < count; k++) dual[index[k]] -= (weight[k] * sign[k]) / (gap[k] + shift[k]);
}

/** The changes of the multipliers that go with dv. */
export function followShiftedStep(
  dz: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  dv: Numbers,
  weight: Numbers,
  gap: Numbers,
  shift: Numbers,
  z: Numbers,
): void {
  for (let k = 0; k < count; k++) dz[k] = (weight[k] - z[k] * (dv[index[k]] * sign[k])) / (gap[k] + shift[k]) - z[k];
}

/** Adds the sides' part to `dual`, M's gradient in v, and to `sums`, which holds M's slope and its gradient's size. */
export function addSideSlopes(
  dual: Numbers,
  sums: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  weight: Numbers,
  gap: Numbers,
  shift: Numbers,
  z: Numbers,
  dz: Numbers,
): void {
  let slope = sums[0];
  let size = sums[1];
  for (let k = 0; k < count; k++) {
    const room = gap[k] + shift[k];
    const excess = z[k] - weight[k] / room;
    const ratio = room / z[k];
    dual[index[k]] += (2 * excess - z[k]) * sign[k];
    slope += ratio * excess * dz[k];
    if (!(Math.abs(excess) <= size && ratio >= 0)) size = larger(size, Math.abs(excess) * Math.min(1, ratio));
  }
  sums[0] = slope;
  sums[1] = size;
}

/** The same for the gradient in v, once it is whole. */
export function addVariableSlopes(sums: Numbers, count: i32, dual: Numbers, dv: Numbers): void {
  let slope = sums[0];
  let size = sums[1];
  for (let j = 0; j < count; j++) {
    slope += dual[j] * dv[j];
    size = larger(size, Math.abs(dual[j]));
  }
  sums[0] = slope;
  sums[1] = size;
}

/** Keeps the trial point clear of the shifted bounds, and its multipliers clear of zero. */
export function projectTrial(
  trial: Numbers,
  trialZ: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  bound: Numbers,
  v: Numbers,
  gap: Numbers,
  shift: Numbers,
  z: Numbers,
  step: f64,
  dz: Numbers,
): void {
  for (let k = 0; k < count; k++) {
    const j = index[k];
    const side: f64 = sign[k];
    const least = LEAST_REMAINDER * (gap[k] + shift[k]) - shift[k];
    if (side * (trial[j] - bound[k]) < least) {
      trial[j] = bound[k] + side * least;
      if (!(side * (trial[j] - bound[k]) + shift[k] > 0)) trial[j] = v[j];
    }
    trialZ[k] = greater(z[k] + step * dz[k], LEAST_REMAINDER * z[k]);
  }
}

/** Step 5: each slack moves to where the penalty terms are least, if that leads away from its bounds. */
export function resetShiftedSlacks(
  v: Numbers,
  residual: Numbers,
  count: i32,
  firstOfSlacks: i32,
  index: Ints,
  sign: Flags,
  bound: Numbers,
  slackRow: Ints,
  variables: i32,
  weight: Numbers,
  z: Numbers,
  y: Numbers,
  estimate: Numbers,
  penalty: f64,
): void {
  for (let k = firstOfSlacks; k < count; k++) {
    const j = index[k];
    const i = slackRow[j - variables];
    const alone = isAlone(k, count, index, sign);
    const multiplier = alone ? z[k] * sign[k] : z[k] - z[k + 1];
    const safest = alone
      ? Infinity * sign[k]
      : (weight[k] * bound[k + 1] + weight[k + 1] * bound[k]) / (weight[k] + weight[k + 1]);
    const best = v[j] + residual[i] - penalty * (estimate[i] + (multiplier - y[i]) / 2);
    setSlack(v, residual, j, i, lesser(greater(best, lesser(v[j], safest)), greater(v[j], safest)));
    if (!alone) k++;
  }
}

/** Adds to `decrease` that of the sides' terms of M. */
export function addSideDecrease(
  count: i32,
  decrease: f64,
  weight: Numbers,
  shift: Numbers,
  gap: Numbers,
  z: Numbers,
  trialGap: Numbers,
  trialZ: Numbers,
): f64 {
  for (let k = 0; k < count; k++) {
    const room = gap[k] + shift[k];
    const trialRoom = trialGap[k] + shift[k];
    const growth = trialRoom / room;
    decrease += weight[k] * Math.log(growth * growth * (trialZ[k] / z[k])) + z[k] * room - trialZ[k] * trialRoom;
  }
  return decrease;
}

export function addWeights(count: i32, total: f64, weight: Numbers): f64 {
  for (let k = 0; k < count; k++) total += weight[k];
  return total;
}

/** Takes the multipliers from `dual`. Writes the largest error of complementarity, and the sum of |gap z|, to `sums`. */
export function tallyComplementarity(
  dual: Numbers,
  sums: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  gap: Numbers,
  z: Numbers,
): void {
  let largest: f64 = 0;
  let total: f64 = 0;
  for (let k = 0; k < count; k++) {
    const product = Math.abs(gap[k] * z[k]);
    dual[index[k]] -= z[k] * sign[k];
    largest = larger(larger(largest, -gap[k]), product);
    total += product;
  }
  sums[0] = largest;
  sums[1] = total;
}

/** The largest error of complementarity among the sides whose weight is above the floor. */
export function errorAboveFloor(count: i32, weight: Numbers, floor: f64, gap: Numbers, z: Numbers): f64 {
  let error: f64 = 0;
  for (let k = 0; k < count; k++) {
    const own = Math.abs(gap[k]) * greater(z[k], ifLess(gap[k], 0, 1, 0));
    error = larger(error, ifLess(floor, weight[k], own, 0));
  }
  return error;
}

/** Gives each side the `common` shift, or as much as its violation needs, and the weight of its multiplier. */
export function reviseSides(
  shift: Numbers,
  weight: Numbers,
  count: i32,
  hard: Flags,
  bound: Numbers,
  gap: Numbers,
  z: Numbers,
  common: f64,
  floor: f64,
  largest: f64,
): void {
  const least = Math.max(floor, Number.MIN_VALUE);
  for (let k = 0; k < count; k++) {
    let own = greater(common, lesser(shift[k], -2 * gap[k]));
    // A hard bound keeps a shift too small to cross it, so that a gap of 0 is still inside.
    if (hard[k]) own = Number.EPSILON * Math.abs(bound[k]) * 0.25;
    shift[k] = own;
    weight[k] = greater(own * lesser(z[k], largest), least);
  }
}
