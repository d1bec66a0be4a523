/**
 * The derivative of a solution in one direction. It solves the quadratic program of D. Ralph and S. Dempe, "Directional
 * derivatives of the solution of a parametric nonlinear program", Mathematical Programming 70 (1995), by the block
 * pivots of J. Júdice and F. Pires, Computers & Operations Research 21 (1994).
 *
 * Departure: where the multipliers are not unique, they move only if the direction contradicts the limits that they hold.
 */
import { gather } from '../linalg/select.js';
import { areEqual } from '../linalg/vector.js';
import type { Push } from '../model/tangents/parametric.js';
import type { ActiveSet } from './active-set.js';
import type { FaceSystem, Response, Solution } from './face-system.js';
import type { Stance } from './stance.js';
import { scaled } from './vectors.js';

/** A wrong sign below this share of the largest change is rounding. */
const NOISE = 1e-7;
/** Block pivots that may fail to lower the count of wrong limits, before single ones take over, which cannot cycle. */
const BLOCK_TRIES = 3;
const MOST_PIVOTS = 300;

/** Why a solution has no derivative in a direction. */
export type Obstacle = 'infeasible' | 'jumps' | 'curves-down' | 'unresolved' | 'undetermined';

export interface Followed {
  readonly push: Push;
  readonly answer: Solution | Obstacle;
}

/** Leaves the stance with the limits and the prices that hold along the direction. `pushAt` reads those prices. */
export async function follow(
  stance: Stance,
  system: FaceSystem,
  active: ActiveSet,
  pushAt: () => Push,
): Promise<Followed> {
  const { held, prices } = stance;
  let push = pushAt();
  const stop = (answer: Followed['answer']) => ({ push, answer });
  const [lower, upper] = onEqualities(active, push);
  if (!areEqual(lower, upper) && lower.some((change, k) => change > upper[k])) return stop('infeasible');
  for (let pivots = 0, fewest = Infinity, tries = 0; pivots < MOST_PIVOTS; pivots++) {
    const solution = await system.solve(scaled(push.gradient, -1), targetsOf(stance, push));
    if (!solution) return stop('curves-down');
    const { ray } = solution;
    const wrong = wrongLimits(stance, active, push, ray ?? solution, ray ? 0 : 1);
    if (wrong.length > 0) {
      [fewest, tries] = wrong.length < fewest ? [wrong.length, 0] : [fewest, tries + 1];
      for (const [k, side] of wrong.slice(0, tries < BLOCK_TRIES && !ray ? Infinity : 1)) held[k] = side;
      continue;
    }
    if (!ray) return stop(solution);
    const [moving, pricing] = extentOf(stance, ray);
    if (moving > pricing) return stop('jumps');
    // The held limits contradict each other. Their prices shift, at no cost, until one of them has none and can go.
    let [first, length] = [-1, Infinity];
    for (let k = 0; k < held.length; k++) {
      const falls = held[k] * ray.prices[k] * Math.sqrt(stance.compliance[k]) < -NOISE * pricing;
      if (falls && !staysEquality(active, push, k) && -prices[k] / ray.prices[k] < length)
        [first, length] = [k, -prices[k] / ray.prices[k]];
    }
    if (first < 0) return stop('infeasible');
    for (let k = 0; k < held.length; k++)
      if (Math.abs(ray.prices[k]) * Math.sqrt(stance.compliance[k]) > NOISE * pricing)
        prices[k] += length * ray.prices[k];
    prices[first] = held[first] = 0;
    repriced(stance, system);
    push = pushAt();
  }
  return stop('unresolved');
}

/** The pushes of the equalities' lower bounds, and of their upper ones. */
export function onEqualities({ equalities }: ActiveSet, { lower, upper }: Push): [Float64Array, Float64Array] {
  return [gather(lower, equalities), gather(upper, equalities)];
}

/** How far each held limit's value must move. */
export function targetsOf({ held }: Stance, { lower, upper }: Push): Float64Array {
  const targets = new Float64Array(held.length);
  for (let k = 0; k < held.length; k++) if (held[k]) targets[k] = held[k] > 0 ? lower[k] : upper[k];
  return targets;
}

/** The multiple of the direction at which, to first order, another limit is met or one loses its price. */
export function reachOf(stance: Stance, active: ActiveSet, push: Push, { moves, prices: rises }: Response): number {
  const { values, prices, lower, upper } = stance;
  let reach = Infinity;
  for (let k = 0; k < values.length; k++) {
    if (prices[k] * rises[k] < 0 && !staysEquality(active, push, k)) reach = Math.min(reach, -prices[k] / rises[k]);
    const fall = push.lower[k] - moves[k];
    const rise = moves[k] - push.upper[k];
    if (fall > 0 && !active.atLower[k]) reach = Math.min(reach, (values[k] - lower[k]) / fall);
    if (rise > 0 && !active.atUpper[k]) reach = Math.min(reach, (upper[k] - values[k]) / rise);
  }
  return reach;
}

/** Puts the stance back as it was identified. */
export function reset(stance: Stance, system: FaceSystem, active: ActiveSet): void {
  const hasShifted = !areEqual(stance.prices, active.prices);
  stance.held.set(active.held);
  stance.prices.set(active.prices);
  if (hasShifted) repriced(stance, system);
}

/** The Hessian follows the prices. */
function repriced(stance: Stance, system: FaceSystem): void {
  const prices = stance.prices.slice();
  stance.evaluate();
  stance.prices.set(prices);
  system.forget();
}

function staysEquality({ atLower, atUpper }: ActiveSet, { lower, upper }: Push, k: number): boolean {
  return Boolean(atLower[k] && atUpper[k]) && lower[k] === upper[k];
}

/** The limits without a price that the response gets wrong, each with how it should be held. A ray has a `reach` of 0. */
function wrongLimits(stance: Stance, active: ActiveSet, push: Push, response: Response, reach: number) {
  const { held, prices, compliance } = stance;
  const noise = NOISE * Math.max(...extentOf(stance, response));
  const wrong: [limit: number, side: number][] = [];
  for (let k = 0; k < held.length; k++) {
    if (prices[k] !== 0) continue;
    const unit = Math.sqrt(compliance[k]);
    const move = response.moves[k];
    if (held[k]) {
      if (held[k] * response.prices[k] * unit < -noise && !staysEquality(active, push, k)) wrong.push([k, 0]);
    } else if (active.atLower[k] && reach * push.lower[k] - move > noise * unit) wrong.push([k, 1]);
    else if (active.atUpper[k] && move - reach * push.upper[k] > noise * unit) wrong.push([k, -1]);
  }
  return wrong;
}

/** The largest move and the largest change of a price, in units that can be compared. */
export function extentOf({ compliance }: Stance, { moves, prices }: Response): [moving: number, pricing: number] {
  let [moving, pricing] = [0, 0];
  for (let k = 0; k < moves.length; k++) {
    const unit = Math.sqrt(compliance[k]);
    moving = Math.max(moving, Math.abs(moves[k]) / unit);
    pricing = Math.max(pricing, Math.abs(prices[k]) * unit);
  }
  return [moving, pricing];
}
