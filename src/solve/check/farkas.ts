import { withValues } from '../../linalg/sparse.js';
import type { Problem } from '../../problem/problem.js';

/** A coefficient of the combined row counts as zero when its terms cancel to this share. */
const CANCELLED = 1e-7;
/** Weights below these shares of the largest are left out in turn, since a solver leaves noise on rows that take no part. */
const NOISE = [1e-4, 1e-6, 1e-9, 1e-12, 0];
const ROUNDING = 1e-13;

/**
 * Farkas' lemma, on the user's data: whether the linear rows, added up with these weights, give a row that no point
 * within the bounds can meet. A positive weight takes a row's lower bound. `shares` says which weights may be noise.
 * It returns the share above which the rows are in the proof, or undefined when there is none.
 */
export function farkasProof(
  problem: Problem,
  x: Float64Array,
  weights: Float64Array,
  shares: Float64Array,
): number | undefined {
  const jacobian = withValues(problem.jacobianPattern);
  const values = new Float64Array(weights.length);
  problem.jacobian(x, jacobian.values);
  problem.constraints(x, values);
  const { rowStart, column, values: entries } = jacobian;

  return NOISE.find((noise) => {
    const [combined, terms] = [new Float64Array(x.length), new Float64Array(x.length)];
    // How far the combined row is below its bound at x, and then at the best that each variable can do.
    let [shortfall, size] = [0, 0];
    weights.forEach((weight, i) => {
      const bound = weight > 0 ? problem.constraintLower[i] : problem.constraintUpper[i];
      if (!(shares[i] > noise) || !problem.linearRows?.[i] || !Number.isFinite(bound)) return;
      shortfall += weight * (bound - values[i]);
      size += Math.abs(weight * bound);
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        combined[column[k]] += weight * entries[k];
        terms[column[k]] += Math.abs(weight * entries[k]);
      }
    });
    combined.forEach((slope, j) => {
      const room = (slope > 0 ? problem.upper[j] : problem.lower[j]) - x[j];
      if (Number.isFinite(room) || Math.abs(slope) > CANCELLED * terms[j]) shortfall -= slope * room;
      size += terms[j] * Math.abs(x[j]);
    });
    return shortfall > ROUNDING * size;
  });
}
