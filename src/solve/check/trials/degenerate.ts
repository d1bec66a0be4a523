import type { LinearAlgebra } from '../../../linalg/operator.js';
import { floorOf } from '../../../problem/magnitudes.js';
import { Projection } from '../projection.js';
import { isLarge } from '../settling.js';
import type { Descent, Site } from './site.js';

/** A row has collapsed when its gradient is below this share of what it has been, and its price makes up for that. */
const COLLAPSED = 1e-2;
/**
 * So many variables are tried, those with the steepest objective first, each in so many directions and by these shares of
 * its length. On a large problem each try costs factorizations.
 */
const TRIES = {
  small: { variables: 20, ways: 2, shares: [0.5, 0.05] },
  large: { variables: 2, ways: 1, shares: [0.05] },
};
/** The objective must fall by this share of what its slope promises. */
const KEPT_PROMISE = 1e-3;

/**
 * Where the gradient of a row vanishes, as that of x y = 0 does at zero, a huge price can balance any gradient, and the
 * first-order conditions prove nothing. This moves each variable of such a row alone, restores the constraints with the
 * others, and looks whether the objective has fallen.
 */
export async function descendFromCollapsedRows(
  site: Site,
  linear: LinearAlgebra,
  needed: number,
): Promise<Descent | undefined> {
  const { problem, point, certificate, sense, measure, checked } = site;
  const suspects = suspectsAt(site);
  if (suspects.length === 0) return undefined;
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
      for (const share of shares.filter((share) => share * lengths[moved] <= room(way))) {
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

/** The variables of the nonlinear rows whose price is held up by a vanishing gradient. */
function suspectsAt({ checked, candidate }: Site): number[] {
  const { problem, presolved } = checked.definition;
  const { magnitudes, travel } = checked.certificate;
  const { rows, rowStart, column } = problem.jacobianPattern;
  const { x, y } = candidate.point;
  const marks = new Float64Array(x.length);
  let entries: Float64Array | undefined;
  for (let i = 0; i < rows; i++) {
    if (problem.linearRows?.[i] || !(COLLAPSED * Math.abs(y[i]) * magnitudes.rows[i] > travel.worth)) continue;
    if (!entries) problem.jacobian(x, (entries = new Float64Array(column.length)));
    let steepest = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
      steepest = Math.max(steepest, Math.abs(entries[k]) * magnitudes.unit[column[k]]);
    if (steepest > COLLAPSED * magnitudes.rows[i]) continue;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) marks[column[k]] = 1;
  }
  if (!entries) return [];
  const inner = presolved.inward({ x: marks, y }).x;
  return [...inner.keys()].filter((j) => inner[j] === 1);
}
