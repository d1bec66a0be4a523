import type { Problem } from '../../problem/problem.js';
import type { Result } from '../../solve/result.js';

/** The errors of an answer in the problem's own units, as Ipopt defines them. A result holds relative ones. */
export function absoluteErrors(problem: Problem, { x, multipliers, boundMultipliers, constraintValues }: Result) {
  const { rowStart, column } = problem.jacobianPattern;
  const [residual, jacobian] = [new Float64Array(x.length), new Float64Array(column.length)];
  problem.gradient(x, residual);
  problem.jacobian(x, jacobian);
  multipliers.forEach((price, i) => {
    for (let k = rowStart[i]; price !== 0 && k < rowStart[i + 1]; k++) residual[column[k]] -= price * jacobian[k];
  });
  const sense = problem.maximize ? -1 : 1;
  const rows = sideErrors(constraintValues, multipliers, problem.constraintLower, problem.constraintUpper, sense);
  const bounds = sideErrors(x, boundMultipliers, problem.lower, problem.upper, sense);
  return {
    stationarity: residual.reduce((most, value, j) => Math.max(most, Math.abs(value - boundMultipliers[j])), 0),
    violation: rows.violation,
    bounds: bounds.violation,
    complementarity: Math.max(rows.complementarity, bounds.complementarity),
  };
}

function sideErrors(
  values: Float64Array,
  prices: Float64Array,
  lower: Float64Array,
  upper: Float64Array,
  sense: number,
) {
  let [violation, complementarity] = [0, 0];
  values.forEach((value, k) => {
    violation = Math.max(violation, lower[k] - value, value - upper[k]);
    const gap = Math.abs(value - (sense * prices[k] > 0 ? lower[k] : upper[k]));
    if (lower[k] < upper[k] && gap < Infinity) complementarity = Math.max(complementarity, Math.abs(prices[k]) * gap);
  });
  return { violation, complementarity };
}
