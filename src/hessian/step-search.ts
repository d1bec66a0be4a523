/**
 * Finds the step of a difference by trying it on the function: too short a step shows rounding or noise, and too long
 * a one shows the function's bends. As in P. E. Gill, W. Murray, M. A. Saunders and M. H. Wright, "Computing
 * forward-difference intervals for numerical optimization" (1983), the step moves by factors until its error is small
 * beside what it shows. They take the noise as known. Here the error is observed, as the disagreement of two steps.
 */

/** A step is compared with one this many times shorter. It is no simple fraction, lest the two round alike. */
export const SHORTER = 2.37;
/** A step is searched for again when its bend has changed, or its rounding has grown, by this factor. */
export const STALE = 500;
/** A step shows the function when its error is below this share of the change. */
const RESOLVED = 0.03;
/** An error within this many times the expected rounding is taken for rounding. */
const ROUNDINGS = 8;
/** The factors by which a step moves: while nothing changes at all, through noise, and otherwise. */
const STRIDE = { flat: 1024, noisy: 16, least: 4, most: 256 };
/** The most trials in one direction. */
const TRIALS = 10;
/** Noise stays the same as a step grows. An error that grows by this factor is the function's shape. */
export const SHAPE = 1e3;
/** The shortest step, in spacings of the numbers around the variable. */
const SPACINGS = 4;
/** A step up to this share of a variable's size stays near the point. */
const LOCAL = 1 / 16;

/** What a step shows. All but the step are in the units of the function. */
export interface Trial {
  readonly step: number;
  /** 0 when the function does not change, and NaN outside its domain. */
  readonly change: number;
  readonly error: number;
  /** The error that the sizes of the numbers would explain. */
  readonly rounding: number;
  /** An error that is good enough. */
  readonly enough: number;
}

export interface StepRange {
  readonly shortest: number;
  readonly longest: number;
  /** How far to look for a function that shows nothing. */
  readonly reach: number;
  /** Only rounding calls for a longer step than this. What else looks like noise may be the function's own detail. */
  readonly local: number;
}

/** It yields steps, is told what they show, and returns the best trial. */
export type StepSearch<T extends Trial> = Generator<number, T, T>;

function shortestStep(value: number): number {
  return SPACINGS * Number.EPSILON * Math.abs(value) || Number.MIN_VALUE;
}

/** `room` is the distance to the farther bound. */
export function rangeAround(value: number, room: number): StepRange {
  const local = LOCAL * Math.max(1, Math.abs(value));
  return { shortest: shortestStep(value), longest: room / 8, reach: local, local };
}

/** A first guess errs on the short side: rounding gives itself away, but a feature that is stepped over may not. */
export function firstStep(share: number, size: number): number {
  return Math.max(share * Math.min(1, size || 1), STRIDE.noisy * shortestStep(size));
}

export function* searchStep<T extends Trial>(guess: number, range: StepRange): StepSearch<T> {
  const first = yield within(guess, range);
  const found = isResolved(first) ? first : yield* findScale(first, range);
  if (!isResolved(found)) return found;
  const growsFirst = found.step > first.step || found.error <= ROUNDINGS * found.rounding;
  const refined = yield* refine(found, growsFirst, range);
  if (refined !== found) return refined;
  const closer = found === first && (yield* lookCloser(found, range));
  return yield* closer ? refine(closer, false, range) : refine(found, !growsFirst, range);
}

/** Runs searches side by side, so that one evaluation can serve many. A step of 0 is not to be tried. */
export function searchTogether<T extends Trial>(
  searches: ReadonlyMap<number, StepSearch<T>>,
  size: number,
  attempt: (steps: Float64Array) => (index: number) => T,
): Map<number, T> {
  const best = new Map<number, T>();
  const steps = new Float64Array(size);
  let trialOf: ((index: number) => T) | undefined;
  for (;;) {
    for (const [index, search] of searches) {
      if (best.has(index)) continue;
      const next = trialOf ? search.next(trialOf(index)) : search.next();
      if (next.done) best.set(index, next.value);
      steps[index] = next.done ? 0 : next.value;
    }
    if (best.size === searches.size) return best;
    trialOf = attempt(steps.slice());
  }
}

export function searchAlone<T extends Trial>(search: StepSearch<T>, attempt: (step: number) => T): T {
  let next = search.next();
  while (!next.done) next = search.next(attempt(next.value));
  return next.value;
}

export function isResolved({ change, error }: Trial): boolean {
  return error < RESOLVED * change;
}

export function within(step: number, { shortest, longest }: StepRange): number {
  return Math.min(Math.max(step, shortest), longest);
}

function longestAfter({ error, rounding }: Trial, { longest, local }: StepRange): number {
  return error <= SHAPE * rounding ? longest : Math.min(longest, local);
}

function slopeError({ error, step }: Trial): number {
  return Number.isNaN(error) ? Infinity : error / step;
}

/** Noise and a feature that is stepped over look alike, so shorter steps are tried first, and then longer ones. */
function* findScale<T extends Trial>(first: T, range: StepRange): StepSearch<T> {
  let [trial, best] = [first, first];
  for (let count = 0; count < TRIALS && trial.change !== 0 && trial.step > range.shortest; count++) {
    trial = yield within(trial.step / STRIDE.most, range);
    if (isResolved(trial)) return trial;
    if (trial.change > 0 && slopeError(trial) < slopeError(best)) best = trial;
  }
  let noise = 0;
  trial = first;
  for (let count = 0; count < TRIALS; count++) {
    const farthest = Math.min(longestAfter(trial, range), trial.change === 0 ? range.reach : Infinity);
    if (trial.change > 0) noise ||= trial.error;
    if (trial.step >= farthest || !(trial.change === 0 || trial.error <= SHAPE * noise)) break;
    trial = yield Math.min(trial.step * (trial.change === 0 ? STRIDE.flat : STRIDE.noisy), farthest);
    if (isResolved(trial)) return trial;
  }
  return best;
}

/** An error that rounding does not explain, and that a shorter step did not cure, may be a feature far finer than the step. */
function* lookCloser<T extends Trial>(from: T, range: StepRange): Generator<number, T | undefined, T> {
  if (from.error <= Math.max(from.enough, SHAPE * from.rounding)) return undefined;
  let trial = from;
  for (let count = 0; count < TRIALS && trial.change !== 0 && trial.step > range.shortest; count++) {
    trial = yield within(trial.step / STRIDE.flat, range);
    if (trial.error / trial.change < from.error / from.change / STRIDE.noisy) return trial;
  }
  return undefined;
}

/** Moves the step one way while that halves the error of the slope. */
function* refine<T extends Trial>(from: T, grows: boolean, range: StepRange): StepSearch<T> {
  let best = from;
  let most = STRIDE.most;
  for (let count = 0; count < TRIALS && best.error > best.enough && most >= STRIDE.least; count++) {
    const lack = best.error / best.enough;
    const stride = Math.min(STRIDE.least * (grows ? lack : Math.sqrt(lack)), most);
    const step = within(grows ? Math.min(best.step * stride, longestAfter(best, range)) : best.step / stride, range);
    if (grows ? step < 2 * best.step : step > best.step / 2) break;
    const trial = yield step;
    if (isResolved(trial) && slopeError(trial) < slopeError(best) / 2) best = trial;
    // An error that does not shrink with the step is noise. Otherwise the best step may have been passed.
    else if (!grows && !(trial.error < best.error / STRIDE.least)) break;
    else most = Math.sqrt(stride);
  }
  return best;
}
