import { Op, OPERATIONS } from '../../../model/graph/operations.js';
import type { Problem } from '../../../problem/problem.js';
import type { Model } from '../run/model.js';
import { numericOption } from '../run/options.js';
import type { Solution } from './solves.js';

type Vectors = Pick<Solution, 'x' | 'multipliers' | 'boundMultipliers'>;

/** Of each distance to a bound and its price, the smaller becomes zero if it is within the tolerance of that. */
function complementary(values: Float64Array, prices: Float64Array, bounds: Float64Array[], tolerance: number) {
  const [lower, upper] = bounds;
  [values, prices] = [values.slice(), prices.slice()];
  for (let k = 0; k < values.length; k++) {
    const bound = values[k] - lower[k] <= upper[k] - values[k] ? lower[k] : upper[k];
    const [distance, price] = [Math.abs(values[k] - bound), Math.abs(prices[k])];
    if (distance < tolerance * price && distance <= tolerance * Math.max(1, Math.abs(bound))) values[k] = bound;
    else if (price < tolerance * distance && price <= tolerance) prices[k] = 0;
  }
  return [values, prices];
}

/**
 * The solution as a script sees it. Scripts for linear and quadratic programs ask whether x > 0, and expect the exact
 * zeros of a simplex method. Other problems are left alone, since a function may be undefined on a bound.
 */
export function tidy(model: Model, problem: Problem, solution: Solution): Vectors {
  let { x, multipliers, boundMultipliers } = solution;
  if (problem.objectiveDegree !== 'nonlinear' && problem.linearRows?.every(Boolean)) {
    const { lower, upper, constraintLower, constraintUpper } = problem;
    const { tolerance } = solution.checks;
    [x, boundMultipliers] = complementary(x, boundMultipliers, [lower, upper], tolerance);
    [, multipliers] = complementary(
      solution.constraintValues,
      multipliers,
      [constraintLower, constraintUpper],
      tolerance,
    );
  }
  const [places, digits] = ['solution_round', 'solution_precision'].map((name) => numericOption(model, name));
  if (!Number.isNaN(places)) x = x.map((value) => OPERATIONS[Op.RoundTo].apply(value, places, 0));
  else if (digits > 0) x = x.map((value) => OPERATIONS[Op.Precision].apply(value, digits, 0));
  return { x, multipliers, boundMultipliers };
}
