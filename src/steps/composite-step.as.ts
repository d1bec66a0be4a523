/** The passes of composite-step.ts and tangential-step.ts. */
import { ifLess, lesser } from '../linalg/branchless.as';

/** Adds 1 / gap^2 for each side to its variable's entry. */
export function addGapNorm(metric: Numbers, sides: i32, index: Ints, gap: Numbers): void {
  for (let k = 0; k < sides; k++) metric[index[k]] += 1 / (gap[k] * gap[k]);
}

/** The sides' multipliers that go with what least squares `left` of the gradient. One that is not positive gets at most `cap`. */
export function fitSides(
  z: Numbers,
  sides: i32,
  index: Ints,
  sign: Flags,
  gap: Numbers,
  left: Numbers,
  barrier: f64,
  cap: f64,
): void {
  for (let k = 0; k < sides; k++) {
    const fitted = (barrier + (<f64>sign[k] * left[index[k]]) / gap[k]) / gap[k];
    z[k] = ifLess(0, fitted, fitted, lesser(barrier / gap[k], cap));
  }
}

/** metric = diagonal + max(|metric|, least), the latter for the variables alone. Returns the least positive entry, up to 1. */
export function addCurvatureSizes(metric: Numbers, count: i32, variables: i32, least: f64, diagonal: Numbers): f64 {
  let smallest: f64 = 1;
  for (let j = 0; j < count; j++) {
    const size = Math.abs(metric[j]);
    const entry = diagonal[j] + (j >= variables ? 0 : size > least ? size : least);
    metric[j] = entry;
    if (entry > 0 && entry < smallest) smallest = entry;
  }
  return smallest;
}

/** Gives the value to each entry from `first` on that is 0. */
export function replaceZeros(values: Numbers, count: i32, first: i32, value: f64): void {
  for (let j = first; j < count; j++) if (values[j] === 0) values[j] = value;
}

/** Where a step would take the share r of a gap, it leaves 1 / (1 + r) of it, and at least the share `kept`. */
export function bendAtBounds(step: Numbers, sides: i32, index: Ints, sign: Flags, gap: Numbers, kept: f64): void {
  for (let k = 0; k < sides; k++) {
    const side: f64 = sign[k];
    const fall = -side * step[index[k]];
    step[index[k]] = -side * ifLess(0, fall, gap[k] * lesser(fall / (gap[k] + fall), 1 - kept), fall);
  }
}

/** Shortens each entry of a step that would leave less than the share `kept` of a gap. */
export function clipAtBounds(step: Numbers, sides: i32, index: Ints, sign: Flags, gap: Numbers, kept: f64): void {
  for (let k = 0; k < sides; k++) {
    const side: f64 = sign[k];
    const least = (kept - 1) * gap[k];
    if (side * step[index[k]] < least) step[index[k]] = side * least;
  }
}
