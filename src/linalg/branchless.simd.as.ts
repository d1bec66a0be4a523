/** branchless.as.ts in vector instructions. Engines turn a choice between two plain f64 into a branch. */

export function ifLess(a: f64, b: f64, then: f64, otherwise: f64): f64 {
  const isLess = f64x2.lt(f64x2.splat(a), f64x2.splat(b));
  return f64x2.extract_lane(v128.bitselect(f64x2.splat(then), f64x2.splat(otherwise), isLess), 0);
}

export function lesser(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(a), f64x2.splat(b)), 0);
}

export function greater(a: f64, b: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(a), f64x2.splat(b)), 0);
}
