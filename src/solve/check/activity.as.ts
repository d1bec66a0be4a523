/** The passes of activity.ts. */
import { larger } from '../../linalg/vector.as';
import { floorOf } from '../../problem/magnitudes.as';

/** A constraint this close to its bound, relative to its size, may be active. */
const NEAR: f64 = 1e-4;
/** It binds when its relative multiplier is this many times its relative gap, and above the noise. */
const STRONG: f64 = 100;
const LEAST_MULTIPLIER: f64 = 1e-7;

export function sortBounds(
  sides: Flags,
  binding: Flags,
  gaps: Numbers,
  count: i32,
  at: Numbers,
  lower: Numbers,
  upper: Numbers,
  multipliers: Numbers,
  sizes: Numbers,
  sense: f64,
  force: f64,
): void {
  for (let i = 0; i < count; i++) {
    const side = at[i] - lower[i] <= upper[i] - at[i] ? 1 : -1;
    const size = Math.max(sizes[i] > 0 ? sizes[i] : 1, NEAR * Math.abs(at[i]));
    const gap = Math.max(0, side > 0 ? at[i] - lower[i] : upper[i] - at[i]) / size;
    const pull = (sense * side * multipliers[i] * size) / force;
    const binds = lower[i] === upper[i] || (gap <= NEAR && pull > Math.max(STRONG * gap, LEAST_MULTIPLIER));
    gaps[i] = gap;
    binding[i] = binds ? 1 : 0;
    sides[i] = gap <= NEAR || binds ? side : 0;
  }
}

export function rowSteepness(
  out: Numbers,
  rows: i32,
  rowStart: Ints,
  column: Ints,
  entries: Numbers,
  unit: Numbers,
  magnitudes: Numbers,
): void {
  for (let i = 0; i < rows; i++) {
    let largest = floorOf(magnitudes[i]);
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++)
      largest = larger(largest, Math.abs(entries[k]) * unit[column[k]]);
    out[i] = largest;
  }
}

export function priceBounds(
  out: Numbers,
  count: i32,
  reduced: Numbers,
  x: Numbers,
  lower: Numbers,
  upper: Numbers,
  unit: Numbers,
  sense: f64,
  productScale: f64,
): void {
  for (let j = 0; j < count; j++) {
    const value = reduced[j];
    const gap = sense * value > 0 ? x[j] - lower[j] : upper[j] - x[j];
    // Where the gap outweighs it, what is left of the gradient is error and no price.
    out[j] = value !== 0 && gap * productScale <= Math.abs(value) * (unit[j] * unit[j]) ? value : 0;
  }
}
