// Where derivatives are compared with differences, and over what steps.
import { firstStep, isResolved, rangeAround, searchAlone, searchStep, SHORTER } from '../../hessian/step-search.js';
import type { Trial } from '../../hessian/step-search.js';
import { allFinite, clamp, fillRandom, normInf } from '../../linalg/vector.js';
import { inside, START_MARGIN } from '../../problem/start.js';
import type { Differentiable } from '../block.js';
import type { Box } from '../differences/stencil.js';
import { LONGEST_STEP } from './disagreements.js';

/** Round numbers hide mistakes, so the point lies off the start: by the first of these shares where all is defined. */
const OFFSETS = [0.1, -0.1, 1e-3, -1e-3, 0];
/** They are shares of a variable's size, taken to lie between these multiples of its step. */
const SIZE = { least: 1e2, most: 1e5 };
/** The first guess at a step, and the relative error of a difference that is good enough. */
const STEP = 1e-5;
const ACCURACY = 1e-8;
/** With more variables than this, neighbours share the search for their steps. */
const SEARCHES = 48;

/** A point near the start, at which all the parts are defined. */
export function pointNear(box: Box, parts: readonly Differentiable[]): Float64Array | undefined {
  const { lower, upper, start } = box;
  const first = start.map((value, j) => inside(value, lower[j], upper[j], START_MARGIN));
  const steps = parts.map((part) => stepsAt(first, box, part));
  const random = unequalShares(start.length);
  const sizes = start.map((value, j) => {
    const step = Math.min(...steps.map((own) => own[j]));
    return clamp(Math.abs(value) || 1, SIZE.least * step, SIZE.most * step);
  });
  const near = (offset: number) =>
    start.map((value, j) => {
      const moved = (sign: number) => value + sign * offset * random[j] * sizes[j];
      return inside(moved(moved(1) > lower[j] && moved(1) < upper[j] ? 1 : -1), lower[j], upper[j], START_MARGIN);
    });
  return OFFSETS.map(near).find((x) => parts.every((part) => allFinite(part.valuesAt(x))));
}

/** Steps that suit the part at x. They leave room for longer ones on both sides, and x holds even shorter ones exactly. */
export function stepsAt(x: Float64Array, { lower, upper }: Box, part: Differentiable): Float64Array {
  const random = unequalShares(x.length);
  const rooms = x.map((value, j) => Math.min(value - lower[j], upper[j] - value) / (2 * LONGEST_STEP));
  const guesses = x.map((value, j) => random[j] * firstStep(STEP, Math.abs(value)));
  const stepOf = (j: number, factor: number) =>
    LONGEST_STEP * (x[j] + Math.min(factor * guesses[j], random[j] * rooms[j]) / LONGEST_STEP - x[j]);
  const steps = x.map((_, j) => stepOf(j, 1));
  const base = part.valuesAt(x).slice();
  if (base.length === 0 || !allFinite(base)) return steps;

  const size = Math.ceil(x.length / SEARCHES);
  for (let from = 0; from < x.length; from += size) {
    const members = Array.from(x.subarray(from, from + size), (_, k) => from + k).filter((j) => rooms[j] > 0);
    const range = { shortest: 0, longest: 0, reach: Infinity, local: Infinity };
    for (const j of members) {
      const own = rangeAround(x[j], Infinity);
      range.shortest = Math.max(range.shortest, (LONGEST_STEP * own.shortest) / guesses[j]);
      range.longest = Math.max(range.longest, rooms[j] / guesses[j]);
      range.reach = range.local = Math.min(range.local, own.local / guesses[j]);
    }
    if (members.length === 0) continue;
    const changeOver = (factor: number, sign: number) => {
      const moved = x.slice();
      for (const j of members) moved[j] += sign * stepOf(j, factor);
      return part.valuesAt(moved).map((value, i) => value - base[i]);
    };
    const best = searchAlone(searchStep<Trial>(1, range), (factor) => {
      const ratio = stepOf(members[0], factor) / stepOf(members[0], factor / SHORTER);
      const [longer, shorter] = [factor, factor / SHORTER].map((own) => [changeOver(own, 1), changeOver(own, -1)]);
      return trialOf(factor, base, longer, shorter, members.length > 1 ? SHORTER : ratio);
    });
    if (isResolved(best)) for (const j of members) steps[j] = stepOf(j, best.step);
  }
  return steps;
}

/** The changes ahead and behind over a step, and over one that is `ratio` times shorter. */
function trialOf(
  step: number,
  base: Float64Array,
  longer: Float64Array[],
  shorter: Float64Array[],
  ratio: number,
): Trial {
  const part = ([ahead, behind]: Float64Array[], sign: number) =>
    ahead.map((value, i) => (value + sign * behind[i]) / 2);
  const [odd, even, shortOdd, shortEven] = [part(longer, -1), part(longer, 1), part(shorter, -1), part(shorter, 1)];
  const change = allFinite(odd) ? normInf(odd) + normInf(even) : NaN;
  const rounding = Number.EPSILON * normInf(base.map((value, i) => (odd[i] || even[i] ? value : 0)));
  const errors = odd.map(
    (value, i) => Math.abs(value - ratio * shortOdd[i]) + Math.abs(even[i] / ratio ** 2 - shortEven[i]),
  );
  const enough = ACCURACY * normInf(odd) + STEP * normInf(even);
  return { step, change, error: allFinite(errors) ? Math.max(normInf(errors), rounding) : NaN, rounding, enough };
}

/** Unequal moves cannot cancel in a function of differences. */
function unequalShares(count: number): Float64Array {
  return fillRandom(new Float64Array(count)).map((value) => 0.75 + value / 4);
}
