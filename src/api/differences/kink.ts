import type { Problem } from '../../problem/problem.js';

/** The longest step, as a share of a variable's size or of 1. Each further one is STRIDE times shorter. */
const LONGEST = 6e-6;
const STRIDE = 16;
const STEPS = 8;
const ROUNDING = 16 * Number.EPSILON;

/**
 * Whether a point is, to the tolerance, the bottom of a symmetric kink, such as that of |x|, in an objective with only bounds. Steps that follow
 * the function end up on one side of it and find a slope. Here the objective must rise on both sides of each variable
 * at every step, and the longest central difference, which averages the slopes of the two sides, must vanish.
 */
export function isAtKinkedMinimum(problem: Problem, near: Float64Array, tolerance: number): boolean {
  const x = centred(problem, near, tolerance);
  const value = problem.objective(x);
  const moved = x.slice();
  const riseAt = (j: number, step: number) => {
    moved[j] = x[j] + step;
    const rise =
      moved[j] < problem.lower[j] || moved[j] > problem.upper[j] ? Infinity : problem.objective(moved) - value;
    moved[j] = x[j];
    return rise;
  };
  let [steepestKink, imbalance] = [0, 0];
  for (let j = 0; j < x.length; j++) {
    const longest = LONGEST * Math.max(1, Math.abs(x[j]));
    const [up, down] = [riseAt(j, longest), riseAt(j, -longest)];
    const allowed = ROUNDING * Math.abs(value) + tolerance * Math.min(up, down);
    for (let count = 0, step = longest; count < STEPS; count++, step /= STRIDE)
      if (!(Math.min(riseAt(j, step), riseAt(j, -step)) >= -allowed)) return false;
    if (up + down === Infinity) continue;
    imbalance = Math.max(imbalance, (Math.abs(up - down) - ROUNDING * Math.abs(value)) / longest);
    // Over a shorter step a kink keeps its slope, where a smooth minimum loses it.
    const slope = (STRIDE * riseAt(j, longest / STRIDE)) / longest;
    if (up > allowed && Math.abs(slope * longest - up) <= up / STRIDE) steepestKink = Math.max(steepestKink, slope);
  }
  return steepestKink > 0 && imbalance <= 2 * tolerance * steepestKink;
}

/** Moves each variable to where the lines through its two sides meet, if that is lower and within the tolerance. */
function centred(problem: Problem, near: Float64Array, tolerance: number): Float64Array {
  const x = near.slice();
  near.forEach((value, j) => {
    const size = Math.max(1, Math.abs(value));
    const step = LONGEST * size;
    if (value - step < problem.lower[j] || value + step > problem.upper[j]) return;
    const at = (offset: number) => ((x[j] = value + offset), problem.objective(x));
    const [up, down, here] = [at(step), at(-step), at(0)];
    const offset = (step * (down - up)) / (2 * (Math.max(up, down) - here));
    if (!(Math.abs(offset) <= Math.min(tolerance * size, step) && at(offset) < here)) x[j] = value;
  });
  return x;
}
