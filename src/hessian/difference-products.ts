import { makeFinite } from '../linalg/hessian.js';
import { fillRandom } from '../linalg/vector.js';
import type { GradientChanges } from './gradient-changes.js';
import { searchAlone, searchStep, SHORTER, type Trial } from './step-search.js';

/** Variables whose sizes lie within this many powers of two share a step. */
const CLASS_WIDTH = 10;
/** Classes share a gradient unless that would shorten the steps of one by this factor. */
const SPREAD = 1e3;

/** Products with a Hessian, a gradient each. A search for each variable's step would cost too much, so like ones share. */
export class DifferenceProducts {
  private readonly steps: Float64Array;
  private readonly moves: Float64Array;
  /** Unequal moves cannot cancel in a function of differences. */
  private readonly shares: Float64Array;
  private readonly lengths = new Map<number, number>();
  private readonly classes = new Map<number, number[]>();

  constructor(private readonly gradient: GradientChanges) {
    const vector = () => new Float64Array(gradient.x.length);
    [this.steps, this.moves] = [vector(), vector()];
    this.shares = fillRandom(vector()).map((value) => 0.75 + value / 4);
  }

  chooseSteps(): void {
    const { gradient, steps, lengths, classes } = this;
    classes.clear();
    for (let j = 0; j < steps.length; j++) {
      if (gradient.problem.lower[j] === gradient.problem.upper[j]) continue;
      const key = Math.round(Math.log2(gradient.sizeOf(j)) / CLASS_WIDTH);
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

  /** out += H v */
  add(v: Float64Array, out: Float64Array): void {
    const { steps } = this;
    let waiting = [...this.classes.values()].map((members) => {
      let longest = Infinity;
      for (const j of members) if (steps[j] !== 0) longest = Math.min(longest, Math.abs(steps[j] / v[j]));
      return { members, longest };
    });
    while ((waiting = waiting.filter(({ longest }) => longest < Infinity)).length > 0) {
      const length = Math.min(...waiting.map(({ longest }) => longest));
      const together = waiting.filter(({ longest }) => longest <= SPREAD * length);
      this.addPart(
        together.map(({ members }) => members),
        length,
        v,
        out,
      );
      waiting = waiting.filter((one) => !together.includes(one));
    }
  }

  /** The entries of v that a bound stops are stepped backward instead, at the cost of a second gradient. */
  private addPart(classes: readonly number[][], length: number, v: Float64Array, out: Float64Array): void {
    const { gradient, steps, moves } = this;
    const { x } = gradient;
    const { lower, upper } = gradient.problem;
    for (const sign of [1, -1]) {
      let hasMoved = false;
      moves.fill(0);
      for (const members of classes) {
        for (const j of members) {
          const move = steps[j] === 0 ? 0 : length * v[j];
          const fits = move * steps[j] > 0 || (x[j] + move > lower[j] && x[j] + move < upper[j]);
          if (fits === sign > 0) moves[j] = sign * move;
          hasMoved ||= moves[j] !== 0;
        }
      }
      if (!hasMoved) continue;
      const change = gradient.over(moves);
      makeFinite(change);
      for (let j = 0; j < x.length; j++) out[j] += (sign * change[j]) / length;
    }
  }

  /** A product cannot choose its moves to be exact, so neither does this: their rounding counts as error. */
  private attempt(members: readonly number[], step: number, value: number): Trial {
    const { gradient, moves, shares } = this;
    for (const j of members) moves[j] = shares[j] * gradient.stepOf(j, step);
    const longer = gradient.over(moves, members).slice();
    let [change, error, size] = [0, 0, 0];
    for (const j of members) {
      change = Math.max(change, Math.abs(longer[j]));
      size = Math.max(size, Math.abs(gradient.base[j]));
      moves[j] /= SHORTER;
    }
    if (!(change > 0 && change < Infinity)) return { step, change: change * 0, error, rounding: 0, enough: 0 };
    const shorter = gradient.over(moves, members);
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
