/** The passes of interior.ts and primal-dual.ts, each over the sides. */
import { clamp } from '../linalg/vector.as';
import { isAlone } from './sides.as';
import { setSlack } from './slacks.as';

/** A gap below this share of its bound has digits that v cannot hold, so v follows the gap and not the reverse. */
const FINE_GAP: f64 = 1e-6;
/** A linear term of this weight keeps the barrier from pushing a variable with one bound to infinity. */
const DAMPING: f64 = 1e-5;
/** Each multiplier stays within this factor of its primal estimate, barrier / gap. */
const MULTIPLIER_SPREAD: f64 = 1e10;

/** Opens the gaps that rounding has closed, and damps each side that is alone. */
export function startSides(gap: Numbers, damping: Numbers, count: i32, index: Ints, sign: Flags, bound: Numbers): void {
  for (let k = 0; k < count; k++) {
    if (!(Math.abs(gap[k]) > 0)) gap[k] = Number.EPSILON * (bound[k] === 0 ? 1 : Math.abs(bound[k]));
    if (isAlone(k, count, index, sign)) damping[k] = DAMPING;
  }
}

/** The gaps of `trial`, which is v + step dv. */
export function aimGaps(
  trial: Numbers,
  trialGap: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  bound: Numbers,
  gap: Numbers,
  step: f64,
  dv: Numbers,
): void {
  for (let k = 0; k < count; k++) {
    const j = index[k];
    const side: f64 = sign[k];
    const stepped = gap[k] + step * side * dv[j];
    const measured = side * (trial[j] - bound[k]);
    if (stepped > FINE_GAP * Math.abs(bound[k]) && measured > 0) {
      trialGap[k] = measured;
    } else {
      trialGap[k] = stepped;
      trial[j] = bound[k] + side * stepped;
    }
  }
}

export function resetSlacks(
  v: Numbers,
  residual: Numbers,
  gap: Numbers,
  count: i32,
  firstOfSlacks: i32,
  index: Ints,
  sign: Flags,
  bound: Numbers,
  slackRow: Ints,
  variables: i32,
): void {
  for (let k = firstOfSlacks; k < count; k++) {
    const first = k;
    const j = index[k];
    const i = slackRow[j - variables];
    const slack = v[j];
    const safest = isAlone(k, count, index, sign) ? Infinity * sign[k] : (bound[first] + bound[++k]) / 2;
    const value = clamp(slack + residual[i], Math.min(slack, safest), Math.max(slack, safest));
    if (value === slack) continue;
    setSlack(v, residual, j, i, value);
    for (let side = first; side <= k; side++) gap[side] = (value - bound[side]) * sign[side];
  }
}

export function addBarrierGradient(
  out: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  barrier: f64,
  damping: Numbers,
  gap: Numbers,
): void {
  for (let k = 0; k < count; k++) out[index[k]] += barrier * sign[k] * (damping[k] - 1 / gap[k]);
}

export function confineMultipliers(z: Numbers, count: i32, gap: Numbers, barrier: f64): void {
  for (let k = 0; k < count; k++) {
    const central = barrier / gap[k];
    z[k] = clamp(z[k], central / MULTIPLIER_SPREAD, central * MULTIPLIER_SPREAD);
  }
}

/** Takes the multipliers from `dual`, and writes the least and the greatest gap z to `range`. Returns the sum of |z|. */
export function tallySides(
  dual: Numbers,
  range: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  gap: Numbers,
  z: Numbers,
): f64 {
  let least: f64 = Infinity;
  let most: f64 = -Infinity;
  let total: f64 = 0;
  for (let k = 0; k < count; k++) {
    const product = gap[k] * z[k];
    if (product < least) least = product;
    if (product > most) most = product;
    total += Math.abs(z[k]);
    dual[index[k]] -= z[k] * sign[k];
  }
  range[0] = least;
  range[1] = most;
  return total;
}

export function correctTargets(
  target: Numbers,
  count: i32,
  gap: Numbers,
  z: Numbers,
  gapChange: Numbers,
  zChange: Numbers,
  reach: f64,
): void {
  for (let k = 0; k < count; k++) {
    const product = gapChange[k] * zChange[k];
    const share = product > 0 ? Math.max(-gapChange[k] / gap[k], -zChange[k] / z[k]) : 1;
    const stretch = share > 0 && share < 1 ? Math.min(reach, 1 / share) : 1;
    target[k] -= stretch * stretch * product;
  }
}

export function subtractTargetPulls(
  dual: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  target: Numbers,
  gap: Numbers,
  barrier: f64,
  damping: Numbers,
): void {
  for (let k = 0; k < count; k++) dual[index[k]] -= (target[k] / gap[k] - barrier * damping[k]) * sign[k];
}

/** The changes of the gaps and of their multipliers that go with dv. */
export function followStep(
  gapChange: Numbers,
  zChange: Numbers,
  count: i32,
  index: Ints,
  sign: Flags,
  dv: Numbers,
  target: Numbers,
  gap: Numbers,
  z: Numbers,
): void {
  for (let k = 0; k < count; k++) {
    const change = dv[index[k]] * sign[k];
    gapChange[k] = change;
    zChange[k] = (target[k] - z[k] * change) / gap[k] - z[k];
  }
}

/** Adds to `squares` those of the gaps' changes, each relative to the larger of its gap before and after the step. */
export function addRelativeSquares(count: i32, squares: f64, gap: Numbers, step: f64, change: Numbers): f64 {
  for (let k = 0; k < count; k++) {
    const share = change[k] / Math.max(gap[k], gap[k] - step * change[k]);
    squares += share * share;
  }
  return squares;
}
