import type { Site } from './site.js';

/** A row has collapsed when its gradient is below this share of what it has been, and its price makes up for that. */
const COLLAPSED = 1e-2;

/** The variables of the nonlinear rows whose price is held up by a vanishing gradient. */
export function suspectsAt({ checked, candidate }: Site): number[] {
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
