/** The passes of magnitudes.ts. */
import { clamp } from '../linalg/vector.as';

/** The probe lies this share of each variable's size away from the point. */
const PROBE_DISTANCE: f64 = 0.1;

/** What stands in for the 1 of an absolute tolerance. */
export function floorOf(magnitude: f64): f64 {
  return magnitude > 0 && magnitude < 1 ? magnitude : 1;
}

/** The first variable whose bounds are closer than `width`, or `count`. */
export function firstNarrow(count: i32, lower: Numbers, upper: Numbers, width: f64): i32 {
  for (let j = 0; j < count; j++) if (upper[j] - lower[j] < width) return j;
  return count;
}

/** `largest` holds the largest entry, and the largest entry times its unit. */
export function observeGradient(
  entries: Numbers,
  largest: Numbers,
  count: i32,
  gradient: Numbers,
  unit: Numbers,
): void {
  for (let j = 0; j < count; j++) {
    const size = Math.abs(gradient[j]);
    // An entry that is no record for its own variable is none overall.
    if (size <= entries[j] || unit[j] === 0 || !(size < Infinity)) continue;
    entries[j] = size;
    if (size > largest[0]) largest[0] = size;
    if (size * unit[j] > largest[1]) largest[1] = size * unit[j];
  }
}

export function observeJacobian(
  sizes: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  values: Numbers,
  unit: Numbers,
): void {
  for (let i = 0; i < rows; i++) {
    let largest = sizes[i];
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
      const size = Math.abs(values[k]) * unit[column[k]];
      if (size > largest && size < Infinity) largest = size;
    }
    sizes[i] = largest;
  }
}

/** Turns random numbers in (-1, 1) into a point near x, at most halfway to its bounds. */
export function placeProbe(
  probe: Numbers,
  count: i32,
  x: Numbers,
  lower: Numbers,
  upper: Numbers,
  unit: Numbers,
): void {
  for (let j = 0; j < count; j++) {
    const distance = PROBE_DISTANCE * Math.max(unit[j], Math.abs(x[j]));
    const step = Math.sign(probe[j]) * distance * (0.5 + Math.abs(probe[j]) / 2);
    probe[j] = clamp(x[j] + step, (x[j] + lower[j]) / 2, (x[j] + upper[j]) / 2);
  }
}

export function raisedToward(own: f64, other: f64): f64 {
  return Math.max(own, Math.min(1, other));
}

export function raiseAllToward(own: Numbers, count: i32, other: Numbers): void {
  for (let k = 0; k < count; k++) own[k] = raisedToward(own[k], other[k]);
}
