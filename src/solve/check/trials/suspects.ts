// The variables for which the first-order conditions, met to the tolerance, prove little.
import { floorOf } from '../../../problem/magnitudes.js';
import type { Site } from './site.js';

/** A row has collapsed when its gradient is below this share of what it has been, and its price makes up for that. */
const COLLAPSED = 1e-2;
/** A constraint is plainly inactive at this share of its value from its bound. */
const INACTIVE = 1e-2;
/** A variable is out of balance when this share of the terms of its gradient is left. */
const UNBALANCED = 1e-2;
/** Below this componentwise error, none is looked for. */
const SUSPICIOUS = 1e-5;

/**
 * The variables of the nonlinear constraints whose gradient vanishes, as that of x y = 0 does at zero. A huge multiplier
 * can then balance any gradient.
 */
export function ofCollapsedRows({ checked, candidate }: Site): number[] {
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

/**
 * The variables near a singularity that could gain more than `needed`, to first order. A huge derivative of one variable
 * makes the errors of the others look small. And that of an inactive constraint, such as log(x) <= 1 near zero, lets a
 * tiny multiplier balance any gradient.
 */
export function nearSingularity(site: Site, needed: number): number[] {
  const { problem, point, certificate, sense, candidate } = site;
  const { reduced, terms, values, jacobian, magnitudes } = certificate;
  const found = new Set<number>();
  point.y.forEach((price, i) => {
    if (problem.linearRows?.[i]) return;
    const gap = Math.min(values[i] - problem.constraintLower[i], problem.constraintUpper[i] - values[i]);
    if (!(gap > INACTIVE * Math.max(Math.abs(values[i]), floorOf(magnitudes.rows[i])))) return;
    for (let k = jacobian.rowStart[i]; k < jacobian.rowStart[i + 1]; k++) {
      const j = jacobian.column[k];
      if (Math.abs(price * jacobian.values[k]) * site.lengths[j] > needed) found.add(j);
    }
  });
  for (let j = 0; candidate.measure.finest > SUSPICIOUS && j < reduced.length; j++) {
    const room = sense * reduced[j] > 0 ? point.x[j] - problem.lower[j] : problem.upper[j] - point.x[j];
    const slope = Math.abs(reduced[j]);
    if (slope > UNBALANCED * Math.abs(terms[j]) && slope * Math.min(room, site.lengths[j]) > needed) found.add(j);
  }
  return [...found];
}
