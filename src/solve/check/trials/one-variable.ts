import type { LinearAlgebra } from '../../../linalg/operator.js';
import { floorOf } from '../../../problem/magnitudes.js';
import { Projection } from '../projection.js';
import { isLarge } from '../settling.js';
import type { Descent, Site } from './site.js';

/**
 * So many variables are tried, those with the steepest objective first, each in so many directions and by these shares of
 * its length. On a large problem each try costs factorizations.
 */
const TRIES = {
  small: { variables: 20, ways: 2, shares: [0.5, 0.05, 5e-3, 5e-4, 5e-5] },
  large: { variables: 2, ways: 1, shares: [0.05] },
};
const SHORT = 0.05;
/** The objective must fall by this share of what its slope promises. */
const KEPT_PROMISE = 1e-3;

/** Moves each suspect alone, restores the constraints with the others, and looks whether the objective has fallen. */
export async function descendByOneVariable(
  site: Site,
  suspects: number[],
  linear: LinearAlgebra,
  needed: number,
): Promise<Descent | undefined> {
  const { problem, point, certificate, sense, measure, checked } = site;
  const { lengths } = site;
  const { constraintLower, constraintUpper, lower, upper } = problem;
  const { values, gradient, magnitudes } = certificate;
  // A trial point may violate no row by more than the site does, or the huge price would pay it for that.
  const allowed = (i: number) =>
    Math.max(constraintLower[i] - values[i], values[i] - constraintUpper[i], 0) +
    Number.EPSILON * floorOf(magnitudes.rows[i]);
  const projection = new Projection(problem, linear, allowed);
  const { variables, ways, shares } = isLarge(problem) ? TRIES.large : TRIES.small;
  const steepness = (j: number) => Math.abs(gradient[j]) * lengths[j];
  for (const moved of suspects.sort((a, b) => steepness(b) - steepness(a)).slice(0, variables)) {
    const room = (way: number) => (way > 0 ? upper[moved] - point.x[moved] : point.x[moved] - lower[moved]);
    const downhill = -Math.sign(sense * gradient[moved]);
    for (const way of (downhill === 0 ? [1, -1] : [downhill, -downhill]).filter(room).slice(0, ways)) {
      // The slope alone tells whether a short move may gain enough.
      const mayGain = (share: number) => share >= SHORT || (way === downhill && share * steepness(moved) > needed);
      for (const share of shares.filter((share) => share * lengths[moved] <= room(way) && mayGain(share))) {
        const from = point.x.slice();
        from[moved] += way * share * lengths[moved];
        const x = await projection.of(from, (j) => (j === moved ? 0 : lengths[j]));
        const fall = x && checked.definition.mayProbe ? sense * (measure.objective - problem.objective(x)) : NaN;
        if (x && fall > Math.max(needed, KEPT_PROMISE * share * steepness(moved)) && fall < Infinity)
          return { x, fall };
      }
    }
  }
  return undefined;
}
