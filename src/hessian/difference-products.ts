import { makeFinite } from '../linalg/hessian.js';
import { fillRandom } from '../linalg/vector.js';
import type { GradientChanges } from './gradient-changes.js';
import { searchAlone, searchStep, SHORTER, type Trial } from './step-search.js';

/** Variables whose sizes lie within this many powers of two share a step. */
const CLASS_WIDTH = 10;

/** Products with a Hessian, a gradient each. A search for each variable's step would cost too much, so like ones share. */
export class DifferenceProducts {
  private readonly steps: Float64Array;
  private readonly moves: Float64Array;
  /** Unequal moves cannot cancel in a function of differences. */
  private readonly shares: Float64Array;
  private readonly lengths = new Map<number, number>();

  constructor(private readonly gradient: GradientChanges) {
    const vector = () => new Float64Array(gradient.x.length);
    [this.steps, this.moves] = [vector(), vector()];
    this.shares = fillRandom(vector()).map((value) => 0.75 + value / 4);
  }

  chooseSteps(): void {
    const { gradient, steps, lengths } = this;
    const classes = new Map<number, number[]>();
    for (let j = 0; j < steps.length; j++) {
      if (gradient.problem.lower[j] === gradient.problem.upper[j]) continue;
      const key = Math.round(Math.log2(gradient.sizeOf(j) || 1) / CLASS_WIDTH);
      if (!classes.get(key)?.push(j)) classes.set(key, [j]);
    }
    for (const [key, members] of classes) {
      const largest = members.reduce((a, b) => (Math.abs(gradient.x[b]) > Math.abs(gradient.x[a]) ? b : a));
      const range = { ...gradient.rangeOf(largest), longest: Infinity };
      const search = searchStep<Trial>(lengths.get(key) ?? gradient.guessFor(largest), range);
      const { step } = searchAlone(search, (length) => this.attempt(members, length, gradient.x[largest]));
      lengths.set(key, step);
      for (const j of members) steps[j] = gradient.stepOf(j, step);
    }
  }

  /** out += H v. The entries of v that a bound stops are stepped backward instead, at the cost of a second gradient. */
  add(v: Float64Array, out: Float64Array): void {
    const { gradient, steps, moves } = this;
    const { x } = gradient;
    const { lower, upper } = gradient.problem;
    let length = Infinity;
    for (let j = 0; j < x.length; j++) if (steps[j] !== 0) length = Math.min(length, Math.abs(steps[j] / v[j]));
    if (!(length < Infinity)) return;
    for (const sign of [1, -1]) {
      let hasMoved = false;
      for (let j = 0; j < x.length; j++) {
        const move = steps[j] === 0 ? 0 : length * v[j];
        const fits = move * steps[j] > 0 || (x[j] + move > lower[j] && x[j] + move < upper[j]);
        moves[j] = fits === sign > 0 ? sign * move : 0;
        hasMoved ||= moves[j] !== 0;
      }
      if (!hasMoved) continue;
      const change = gradient.over(moves.keys(), moves);
      makeFinite(change);
      for (let j = 0; j < x.length; j++) out[j] += (sign * change[j]) / length;
    }
  }

  /** A product cannot choose its moves to be exact, so neither does this: their rounding counts as error. */
  private attempt(members: readonly number[], step: number, value: number): Trial {
    const { gradient, moves, shares } = this;
    for (const j of members) moves[j] = shares[j] * gradient.stepOf(j, step);
    const longer = gradient.over(members, moves).slice();
    let [change, error, size] = [0, 0, 0];
    for (const j of members) {
      change = Math.max(change, Math.abs(longer[j]));
      size = Math.max(size, Math.abs(gradient.base[j]));
      moves[j] /= SHORTER;
    }
    if (!(change > 0 && change < Infinity)) return { step, change: change * 0, error, rounding: 0, enough: 0 };
    const shorter = gradient.over(members, moves);
    for (const j of members) error = Math.max(error, Math.abs(longer[j] - SHORTER * shorter[j]));
    const rounding = gradient.precision * (size + change * (1 + Math.abs(value) / step));
    return {
      step,
      change,
      error: Math.max(error, Number.EPSILON * size),
      rounding,
      enough: gradient.accuracy * change,
    };
  }
}
