/** The passes over values and their bounds. */
import { clamp } from '../linalg/vector.as';

export function inside(value: f64, lower: f64, upper: f64, margin: f64): f64 {
  const width = upper - lower;
  const from = lower === -Infinity ? lower : lower + margin * Math.min(Math.max(1, Math.abs(lower)), width);
  const to = upper === Infinity ? upper : upper - margin * Math.min(Math.max(1, Math.abs(upper)), width);
  return clamp(value, from, to);
}

export function moveInside(out: Numbers, count: i32, x: Numbers, lower: Numbers, upper: Numbers, margin: f64): void {
  for (let j = 0; j < count; j++) out[j] = inside(x[j], lower[j], upper[j], margin);
}

/** This and the next give `count` when there is no such entry. */
export function firstOutside(count: i32, x: Numbers, lower: Numbers, upper: Numbers): i32 {
  for (let j = 0; j < count; j++) if (x[j] < lower[j] || x[j] > upper[j]) return j;
  return count;
}

export function firstEmptyRange(count: i32, lower: Numbers, upper: Numbers): i32 {
  for (let j = 0; j < count; j++) if (!(lower[j] < Infinity && upper[j] > -Infinity && lower[j] <= upper[j])) return j;
  return count;
}

/** Lists the entries whose bounds differ, and returns how many do. */
export function listRanges(out: Ints, count: i32, lower: Numbers, upper: Numbers): i32 {
  let found = 0;
  for (let j = 0; j < count; j++) if (lower[j] < upper[j]) out[found++] = j;
  return found;
}

/** Replaces each value by how far it lies above its bounds; negative below them. */
export function takeExcess(values: Numbers, count: i32, lower: Numbers, upper: Numbers): void {
  for (let i = 0; i < count; i++) values[i] = Math.max(values[i] - upper[i], 0) + Math.min(values[i] - lower[i], 0);
}

/** Takes from each row's value its slack, or its bound if it is an equality. The slacks begin at v[slack]. */
export function subtractTargets(
  values: Numbers,
  rows: i32,
  lower: Numbers,
  upper: Numbers,
  v: Numbers,
  slack: i32,
): void {
  for (let i = 0; i < rows; i++) values[i] -= lower[i] < upper[i] ? v[slack++] : lower[i];
}
