/** The passes over the slacks. Slack k is v[variables + k], and belongs to the row slackRow[k]. */
import { clamp } from '../linalg/vector.as';
import { inside } from '../problem/bounds.as';

/** Moves v[j], the slack of row i, and with it that row's residual. */
export function setSlack(v: Numbers, residual: Numbers, j: i32, i: i32, value: f64): void {
  residual[i] += v[j] - value;
  v[j] = value;
}

/** Moves each slack as near to its row's value as its bounds allow. */
export function fitSlacks(
  v: Numbers,
  residual: Numbers,
  count: i32,
  slackRow: Ints,
  variables: i32,
  lower: Numbers,
  upper: Numbers,
): void {
  for (let k = 0; k < count; k++) {
    const j = variables + k;
    setSlack(v, residual, j, slackRow[k], clamp(v[j] + residual[slackRow[k]], lower[j], upper[j]));
  }
}

export function moveSlacksInside(
  v: Numbers,
  residual: Numbers,
  count: i32,
  slackRow: Ints,
  variables: i32,
  lower: Numbers,
  upper: Numbers,
  margin: f64,
): void {
  for (let k = 0; k < count; k++) {
    const j = variables + k;
    setSlack(v, residual, j, slackRow[k], inside(v[j], lower[j], upper[j], margin));
  }
}

/** The slacks' part of A d. */
export function subtractSlacks(out: Numbers, count: i32, slackRow: Ints, variables: i32, d: Numbers): void {
  for (let k = 0; k < count; k++) out[slackRow[k]] -= d[variables + k];
}

/** The slacks' part of factor A'y. */
export function subtractFromSlacks(
  out: Numbers,
  count: i32,
  slackRow: Ints,
  variables: i32,
  factor: f64,
  y: Numbers,
): void {
  for (let k = 0; k < count; k++) out[variables + k] -= factor * y[slackRow[k]];
}
