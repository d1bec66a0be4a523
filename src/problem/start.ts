import { allFinite, clamp, fillRandom } from '../linalg/vector.js';
import { boundPasses } from './bounds.js';
import { hasLinearRowsOnly } from './classify.js';
import { excessAt } from './excess.js';
import type { Problem } from './problem.js';

export { inside } from './bounds.as.js';

/** A start is moved this share of its bound's size, or of the width between its bounds, into the interior. */
export const START_MARGIN = 1e-2;
/** How far from a start that cannot be evaluated to look, in turn, relative to each variable's size. */
const SEARCH_DISTANCES = [1e-6, 1e-3, 1e-1, 1, 10, 1000];
const SEARCHES_PER_DISTANCE = 6;
/** The variables of a flat row go up by this share of their size, each a little differently, to break any symmetry. */
const NUDGE = 0.5;
const NUDGE_SPREAD = 0.01;

export function movedInside(
  problem: Problem,
  x: Float64Array,
  margin: number,
  moved: Float64Array = new Float64Array(x.length),
): Float64Array {
  const { lower, upper } = problem;
  boundPasses(x.length).moveInside(moved, x.length, x, lower, upper, margin);
  return moved;
}

/** Moves x inside its bounds by a share of each variable's own unit, whatever the size of the bounds. */
export function insideByUnits({ lower, upper }: Problem, x: Float64Array, margin: number, unit: Float64Array) {
  return x.map((value, j) => {
    const within = clamp(value, lower[j], upper[j]);
    const least = margin > 0 ? 4 * Number.EPSILON * Math.abs(within) : 0;
    const width = upper[j] - lower[j];
    const gap = Math.min(Math.max(margin * Math.min(unit[j], width), least), width / 2);
    return clamp(within, lower[j] + gap, upper[j] - gap);
  });
}

/** The first function that has no finite value or derivative at x, in words. */
export function firstUndefined(problem: Problem, x: Float64Array): string | undefined {
  const fails = (size: number, evaluate: (out: Float64Array) => void) => {
    const out = new Float64Array(size);
    evaluate(out);
    return !allFinite(out);
  };
  const { rows, column } = problem.jacobianPattern;
  if (fails(rows, (out) => problem.constraints(x, out))) return 'a constraint';
  if (!Number.isFinite(problem.objective(x))) return 'the objective';
  if (fails(x.length, (out) => problem.gradient(x, out))) return "the objective's gradient";
  if (fails(column.length, (out) => problem.jacobian(x, out))) return "the constraints' Jacobian";
  return undefined;
}

/** A point near x, `margin` inside the bounds, where all functions and their derivatives are finite. */
export function evaluableStart(problem: Problem, x: Float64Array, margin: number): Float64Array | undefined {
  for (const candidate of candidates(problem, x, margin)) if (!firstUndefined(problem, candidate)) return candidate;
  return undefined;
}

/**
 * A violated row whose gradient vanishes, as that of x^2 + y^2 >= 1 does at zero, shows no method a way to go. This
 * moves the variables of such rows, and returns undefined when there are none.
 */
export function offFlatRows(problem: Problem, x: Float64Array): Float64Array | undefined {
  if (hasLinearRowsOnly(problem)) return undefined;
  const { rowStart, column } = problem.jacobianPattern;
  const jacobian = new Float64Array(column.length);
  problem.jacobian(x, jacobian);
  let moved: Float64Array | undefined;
  let random: Float64Array | undefined;
  excessAt(problem, x).forEach((excess, i) => {
    if (excess === 0 || problem.linearRows?.[i]) return;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) if (jacobian[k] !== 0) return;
    moved ??= x.slice();
    random ??= fillRandom(new Float64Array(x.length));
    for (const j of column.subarray(rowStart[i], rowStart[i + 1]))
      moved[j] = x[j] + NUDGE * Math.max(1, Math.abs(x[j])) * (1 + NUDGE_SPREAD * random[j]);
  });
  return moved && evaluableStart(problem, moved, START_MARGIN);
}

function* candidates(problem: Problem, x: Float64Array, margin: number): Generator<Float64Array> {
  yield movedInside(problem, x, margin);
  const least = Math.max(margin * 1e-4, 1e-10);
  yield movedInside(problem, x, least);
  const random = new Float64Array(x.length);
  let seed = 0;
  for (const distance of SEARCH_DISTANCES) {
    for (let search = 0; search < SEARCHES_PER_DISTANCE; search++) {
      fillRandom(random, ++seed);
      // Domains mostly ask for positive arguments, so all variables first go up together, and then down.
      const offset = search === 0 ? 2 : search === 1 ? -2 : 0;
      const moved = x.map((value, j) => value + distance * Math.max(1, Math.abs(value)) * (random[j] + offset));
      yield movedInside(problem, moved, Math.max(margin, least));
    }
  }
}
