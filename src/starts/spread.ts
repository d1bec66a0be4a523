import { clamp } from '../linalg/vector.js';
import { presolve, type Presolved } from '../problem/presolve.js';
import type { Problem } from '../problem/problem.js';

/** Each run of so many starts is a Latin hypercube. It is a prime, so that any stride visits every stratum. */
const STRATA = 17;
/** Without two bounds, each start has a reach around the given one: from 1 to so many sizes of a variable, and mostly below 2. */
const FARTHEST = 10;
/** Bounds this many sizes apart may only be there for safety, so every other start passes them over. */
const WIDE = 1000;
/** Modelling languages write "no bound" as a number past this. */
const INFINITE = 1e19;

/** The starts of a search. Each depends on the seed and on its number alone, so any thread can make any of them. */
export class Spread {
  private readonly presolved: Presolved;
  private readonly centre: Float64Array;
  private readonly prices: Float64Array;

  /** Rows of one variable count as bounds. */
  constructor(
    problem: Problem,
    given: Float64Array,
    private readonly seed: number,
  ) {
    this.presolved = presolve(problem, true);
    const { x, y } = this.presolved.inward({ x: given, y: new Float64Array(problem.constraintLower.length) });
    [this.centre, this.prices] = [x, y];
  }

  /** `start` counts from 1, since 0 is the given one. */
  at(start: number): Float64Array {
    const { lower, upper } = this.presolved.problem;
    const reach = FARTHEST ** (this.share(start, -1) ** 2);
    const x = this.centre.map((given, j) => {
      const centre = clamp(given, lower[j], upper[j]);
      const size = Math.max(1, Math.abs(centre));
      const width = upper[j] - lower[j];
      const fillsBounds = width < INFINITE && (width <= WIDE * size || start % 2 === 1);
      const from = fillsBounds ? lower[j] : Math.max(lower[j], centre - reach * size);
      const to = fillsBounds ? upper[j] : Math.min(upper[j], centre + reach * size);
      return from + this.share(start, j) * (to - from);
    });
    return this.presolved.outward({ x, y: this.prices }).x;
  }

  /** Uniform between 0 and 1, and independent from one coordinate to the next. */
  private share(start: number, coordinate: number): number {
    const [run, place] = [Math.floor((start - 1) / STRATA), (start - 1) % STRATA];
    const key = hash(this.seed, this.seed / 2 ** 32, coordinate, run);
    const stratum = (place * (1 + (hash(key, 1) % (STRATA - 1))) + hash(key, 2)) % STRATA;
    return (stratum + (hash(key, 3, place) + 0.5) / 2 ** 32) / STRATA;
  }
}

/** 32 well-mixed bits, by the finalizer of MurmurHash3. */
function hash(...words: number[]): number {
  let state = 0;
  for (const word of words) {
    state = (state ^ word) + 0x9e3779b9;
    state = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    state = Math.imul(state ^ (state >>> 13), 0xc2b2ae35);
    state ^= state >>> 16;
  }
  return state >>> 0;
}
