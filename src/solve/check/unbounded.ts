import type { LinearAlgebra } from '../../linalg/operator.js';
import { clamp, normInf } from '../../linalg/vector.js';
import { floorOf, magnitudesAt } from '../../problem/magnitudes.js';
import type { Point } from '../../problem/reformulation.js';
import { Projection } from './projection.js';
import type { CheckedProblem } from './checked-problem.js';

/** Each leg of the way out tries to go this many times as far as the last, and must get LEAST_GROWTH times as far. */
const GROWTH = 1e4;
const LEAST_GROWTH = 2;
/** A variable goes on if no bound will stop it and it has come this power of the farthest way. Each is tried in turn. */
const RUNNING = [0.25, 0.6, 0.95];
/** The way is open when it leads this many times farther out than the iterates came, or to where squares overflow. */
const OPEN = 1e40;
const OVERFLOW = 1e150;
/** The objective's fall per decade must keep this share, or it may well have a limit. */
const UNABATED = 0.5;
/** A smaller change, relative to the objective's terms, may be rounding. */
const ROUNDING = 1e-13;
/** Near a pole, the objective is compared at these shares of the way back. */
const WAY_BACK = [1e-4, 1e-8, 1e-12];

/** What came of following the iterates that ran away. */
export interface Pursuit {
  readonly isUnbounded: boolean;
  /** The last feasible point on the way, if there was any. */
  readonly reached?: Point;
}

/**
 * Looks for evidence that the objective has no limit: feasible points that go on from `near` past `far`, on a ray or,
 * where rows bend it, on a curve, with an objective that keeps falling; or such points toward a pole at `far`.
 */
export async function pursue(
  checked: CheckedProblem,
  near: Point,
  far: Point,
  linear: LinearAlgebra,
): Promise<Pursuit> {
  const { presolved, tolerance } = checked.definition;
  const { problem } = presolved;
  const { lower, upper } = problem;
  const [from, { x: to, y }] = [presolved.inward(near).x, presolved.inward(far)];
  const { rows } = magnitudesAt(problem, from, false);
  const projection = new Projection(problem, linear, (i) => tolerance * floorOf(rows[i]));
  const project = (x: Float64Array) => projection.of(x, (_, value) => Math.max(1, Math.abs(value)));
  const cost = (x: Float64Array) => (problem.maximize ? -1 : 1) * problem.objective(x);
  const ending = (isUnbounded: boolean, x: Float64Array): Pursuit => ({
    isUnbounded,
    reached: { x: presolved.outward({ x, y }).x, y: far.y },
  });
  const noiseAt = (x: Float64Array) => {
    const gradient = new Float64Array(x.length);
    problem.gradient(x, gradient);
    return ROUNDING * gradient.reduce((total, slope, j) => total + Math.abs(slope * x[j]), Math.abs(cost(x)));
  };

  const first = await project(to);
  if (!first || !(cost(first) < cost(from))) return { isUnbounded: false };
  const open = first.map((value, j) =>
    Math.abs(value > from[j] ? upper[j] : lower[j]) === Infinity ? value - from[j] : 0,
  );
  const end = Math.min(OPEN * Math.max(1, normInf(first)), OVERFLOW);
  let best = first;
  for (const power of RUNNING) {
    const least = normInf(open) ** power;
    const heading = (x: Float64Array) => x.map((value, j) => (Math.abs(open[j]) >= least ? value - from[j] : 0));
    for (let x = first, firstRate: number | undefined; ;) {
      const way = heading(x);
      if (normInf(way) >= end && firstRate !== undefined) return ending(true, first);
      const next = await project(x.map((value, j) => value + GROWTH * way[j]));
      if (!next) break;
      const growth = normInf(heading(next)) / normInf(way);
      const [before, after] = [cost(x), cost(next)];
      if (after < cost(best) && after > -Infinity) best = next;
      const rate = after === -Infinity ? Infinity : (before - after) / Math.log(growth);
      const isClear = after === -Infinity || before - after > noiseAt(next);
      if (!(growth >= LEAST_GROWTH && isClear && rate >= UNABATED * (firstRate ??= Math.min(rate, OVERFLOW)))) break;
      x = next;
    }
  }

  const costs: number[] = [];
  for (const share of WAY_BACK) {
    const back = await project(first.map((value, j) => clamp(value + share * (from[j] - value), lower[j], upper[j])));
    costs.push(back ? cost(back) : NaN);
  }
  const [outer, inner, last] = [costs[0] - costs[1], costs[1] - costs[2], costs[2] - cost(first)];
  const isPole = outer > 0 && inner >= UNABATED * outer && last >= inner;
  return isPole ? ending(true, first) : ending(false, best);
}
