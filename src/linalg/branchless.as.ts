/**
 * Choices for passes in which the data decide, so that the processor would guess every other branch wrong. WebAssembly
 * gets branchless.simd.as.ts in place of this file.
 */

export function ifLess(a: f64, b: f64, then: f64, otherwise: f64): f64 {
  return a < b ? then : otherwise;
}

/** This and the next give `a` when either is NaN. */
export function lesser(a: f64, b: f64): f64 {
  return b < a ? b : a;
}

export function greater(a: f64, b: f64): f64 {
  return a < b ? b : a;
}
