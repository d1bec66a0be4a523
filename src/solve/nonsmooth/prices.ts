import { selectAnew, gather, indicesWhere } from '../../linalg/select.js';
import { addTransposed, multiply, scaleEntries, withValues } from '../../linalg/sparse.js';
import { addScaled, allFinite, combine, dot, normInf } from '../../linalg/vector.js';
import { lengthened } from '../../problem/excess.js';
import type { Problem } from '../../problem/problem.js';

/** A variable or a row this close to a bound, relative to its size, is taken to be on it. */
const ON_BOUND = 1e-6;
const MOST_ITERATIONS = 200;
const RESIDUAL_SHARE = 1e-13;

/**
 * The prices of all rows of a lifted problem at x, from those of the user's rows. A result holds no more than those,
 * so the terms' subgradients are found again as what best balances the gradient.
 */
export function allPrices(problem: Problem, x: Float64Array, known: Float64Array): Float64Array {
  const { lower, upper, constraintLower, constraintUpper, jacobianPattern, maximize } = problem;
  const { rows, rowStart } = jacobianPattern;
  const y = lengthened(known, rows, 0);
  const [reduced, values, jacobian] = [new Float64Array(x.length), new Float64Array(rows), withValues(jacobianPattern)];
  problem.gradient(x, reduced);
  problem.constraints(x, values);
  problem.jacobian(x, jacobian.values);
  addTransposed(jacobian, -1, y, reduced);

  const sizes = y.map((_, i) =>
    i < known.length ? 0 : normInf(jacobian.values.subarray(rowStart[i], rowStart[i + 1])),
  );
  const active = indicesWhere(rows, (i) => sizes[i] > 0 && Math.abs(values[i]) <= ON_BOUND * sizes[i]);
  const isInside = (j: number) => Math.min(x[j] - lower[j], upper[j] - x[j]) > ON_BOUND * Math.max(1, Math.abs(x[j]));
  const inside = indicesWhere(x.length, isInside);
  const { pattern, source } = selectAnew(jacobianPattern, active, inside);
  const matrix = withValues(pattern, gather(jacobian.values, source));
  const scales = gather(sizes, active).map((size) => 1 / size);
  scaleEntries(matrix, scales);

  // Conjugate gradients on the normal equations of  matrix' prices = residual.
  const residual = gather(reduced, inside);
  const [prices, slope, direction] = [0, 1, 2].map(() => new Float64Array(active.length));
  const change = new Float64Array(inside.length);
  for (let k = 0, first = 0, last = Infinity; k < MOST_ITERATIONS; k++) {
    multiply(matrix, residual, slope);
    const square = dot(slope, slope);
    if (!(square > RESIDUAL_SHARE ** 2 * (first ||= square))) break;
    combine(direction, slope, square / last, direction);
    addTransposed(matrix, 1, direction, change.fill(0));
    const step = square / dot(change, change);
    addScaled(prices, step, direction);
    addScaled(residual, -step, change);
    last = square;
  }
  if (!allFinite(prices)) return y;
  active.forEach((i, k) => {
    const bound = prices[k] > 0 === !maximize ? constraintLower[i] : constraintUpper[i];
    if (Number.isFinite(bound)) y[i] = prices[k] * scales[k];
  });
  return y;
}
