/**
 * First derivatives by differences whose steps follow the function. Each variable's step is searched for once and then
 * remembered. Every difference also shows the function's curvature and size, and when those have changed much since
 * the search, it is made again.
 */
import {
  firstStep,
  rangeAround,
  searchStep,
  searchTogether,
  SHORTER,
  STALE,
  within,
} from '../../hessian/step-search.js';
import type { StepRange, StepSearch, Trial } from '../../hessian/step-search.js';
import type { SparsePattern } from '../../linalg/sparse.js';
import { allFinite } from '../../linalg/vector.js';
import { Stencil, type Box, type Parabolas } from './stencil.js';

/** The step at which truncation and rounding balance, in a function whose sizes are all 1. */
const STEP = Math.cbrt(Number.EPSILON);
/** The relative error that is good enough on the way, and the least that is worth seeking. */
export const ACCURACY = { usual: 1e-9, finest: 1e-14 };
/** Where a slope vanishes, an error counts against the slope this many steps away. */
const STEPS_AWAY = 1e4;
/** A constraint often leaves a variable out. An objective seldom does, so a change is looked for this much farther. */
const FAR = 1e7;

/** What a difference shows of one column, over its step: the largest of its rows. */
interface Shape {
  readonly rise: number;
  readonly bend: number;
  /** What the rounding of the values, and of the terms that they seem to have, may amount to. */
  readonly rounding: number;
}

type ColumnTrial = Trial & { readonly taken: Parabolas };

export class JacobianDifferences {
  private readonly stencil: Stencil;
  private readonly current: Parabolas;
  private readonly steps: Float64Array;
  /** Each column's shape when its step was chosen, and the error that the search saw. */
  private readonly chosenFor: (Shape | undefined)[];
  private readonly chosenErrors: Float64Array;
  /** They make the rows comparable. The rows of an objective already are. */
  private readonly weights: Float64Array;
  private readonly roundings: Float64Array;
  private accuracy = ACCURACY.usual;

  constructor(
    evaluate: (x: Float64Array, out: Float64Array) => void,
    private readonly pattern: SparsePattern,
    private readonly box: Box,
    private readonly role: 'objective' | 'constraint',
  ) {
    this.stencil = new Stencil(evaluate, pattern, box);
    this.current = this.stencil.allocate();
    this.steps = box.start.map((value) => firstStep(STEP, Math.abs(value)));
    this.chosenFor = Array.from(box.start, () => undefined);
    this.chosenErrors = new Float64Array(pattern.columns);
    this.weights = new Float64Array(pattern.rows).fill(1);
    this.roundings = new Float64Array(pattern.rows);
  }

  get precision(): number {
    return this.stencil.resolution.precision;
  }

  /** `base` holds the values at x. With an `accuracy`, every step is searched for anew, and from now on aims at that. */
  fill(x: Float64Array, base: Float64Array, out: Float64Array, accuracy?: number): void {
    if (!allFinite(base)) return void out.fill(NaN);
    this.accuracy = accuracy ?? this.accuracy;
    const steps = this.stepsAt(x);
    const taken = this.stencil.take(x, base, steps, this.current);
    out.set(taken.slopes);
    this.sizeRows(x, base, steps, taken);
    const searches = new Map<number, StepSearch<ColumnTrial>>();
    let known: Parabolas | undefined = taken;
    steps.forEach((step, j) => {
      if (step === 0) return;
      const fault = faultOf(this.chosenFor[j], this.shapeOf(j, step, taken));
      // A long step that suited another point may pass over a feature here, so the search begins at a short one.
      const fresh = fault === 'bent' || fault === 'long' ? firstStep(STEP, Math.abs(x[j] || this.box.start[j])) : step;
      const guess = Math.max(fresh, firstStep(STEP, Math.abs(this.box.start[j])));
      const isCut = guess < step / 2;
      if (isCut) known = undefined;
      const isTolerable = !fault || (fault === 'long' && this.accuracy === ACCURACY.usual);
      if (isCut || !isTolerable || accuracy !== undefined)
        searches.set(j, searchStep(isCut ? guess : step, this.rangeOf(j, x[j], base)));
    });

    const { rowStart, source } = this.stencil.byColumn;
    const found = searchTogether(searches, x.length, (tried) => {
      const longer = known ?? this.stencil.take(x, base, tried);
      known = undefined;
      return this.compare(x, base, tried, longer, this.accuracy);
    });
    if (found.size === 0) return;
    for (const [j, trial] of found) {
      this.steps[j] = steps[j] = trial.step;
      for (const k of source.subarray(rowStart[j], rowStart[j + 1])) {
        out[k] = taken.slopes[k] = trial.taken.slopes[k];
        taken.bends[k] = trial.taken.bends[k];
      }
    }
    this.sizeRows(x, base, steps, taken);
    for (const [j, { error }] of found) {
      this.chosenFor[j] = this.shapeOf(j, steps[j], taken);
      this.chosenErrors[j] = error;
    }
  }

  /** Each column's relative error in the last `fill`, which was at x. It is taken to have kept pace with the function. */
  accuracies(x: Float64Array): Float64Array {
    return this.stepsAt(x).map((step, j) => {
      const [then, now] = [this.chosenFor[j], this.shapeOf(j, step, this.current)];
      const error = then ? (this.chosenErrors[j] * signalOf(now)) / signalOf(then) : NaN;
      return error < now.rise ? error / now.rise : 1;
    });
  }

  /** The size of each entry's second derivative by its own variable in the last `fill`, which was at x. */
  curvatures(x: Float64Array): Float64Array {
    const steps = this.stepsAt(x);
    return this.current.bends.map((bend, k) => Math.abs(bend) / steps[this.pattern.column[k]] ** 2 || 0);
  }

  /** An estimate of each entry's error, from a shorter and a longer step that had no part in the choice. */
  errors(x: Float64Array, base: Float64Array, entries: Float64Array): Float64Array {
    const { rows, rowStart, column } = this.pattern;
    const steps = this.stepsAt(x);
    const [shorter, longer] = [1 / 2, 2].map((ratio) =>
      this.stencil.take(
        x,
        base,
        steps.map((step) => ratio * step),
      ),
    );
    const errors = new Float64Array(entries.length);
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        const step = steps[column[k]];
        if (step === 0) continue;
        const seen = Math.max(Math.abs(shorter.slopes[k] - entries[k]), Math.abs(longer.slopes[k] - entries[k]));
        const error = seen + this.stencil.resolution.at(Math.abs(base[i]) + step * Math.abs(entries[k])) / step;
        errors[k] = Number.isNaN(error) ? Infinity : error;
      }
    }
    return errors;
  }

  /** The steps that suited the last point, within what x and its bounds allow. */
  stepsAt(x: Float64Array): Float64Array {
    return x.map((value, j) => within(this.steps[j], rangeAround(value, this.roomAt(j, value))));
  }

  /** Takes a shorter step beside each one, and tells what the two show. */
  private compare(x: Float64Array, base: Float64Array, steps: Float64Array, taken: Parabolas, accuracy: number) {
    const { rowStart, column: row, source } = this.stencil.byColumn;
    const shorterSteps = steps.map((step, j) => {
      const { rise, bend } = this.shapeOf(j, step, taken);
      return rise + bend > 0 ? step / SHORTER : 0;
    });
    const shorter = this.stencil.take(x, base, shorterSteps);
    return (j: number): ColumnTrial => {
      const step = steps[j];
      let error = 0;
      for (let at = rowStart[j]; at < rowStart[j + 1]; at++) {
        const [i, k] = [row[at], source[at]];
        if (taken.slopes[k] === 0 && taken.bends[k] === 0) continue;
        const odd = step * Math.abs(shorter.slopes[k] - taken.slopes[k]);
        // A peak that both steps pass over leaves the slopes alike, but not the bends.
        const even = Math.abs(shorter.bends[k] - taken.bends[k] / SHORTER ** 2) / 2;
        const least = this.stencil.resolution.at(
          Math.abs(base[i]) + step * Math.abs(taken.slopes[k]) + Math.abs(taken.bends[k]),
        );
        error = Math.max(error, this.weights[i] * Math.max(odd, even, least));
      }
      const shape = this.shapeOf(j, step, taken);
      const { rise, bend, rounding } = shape;
      return { step, change: rise + bend, error, rounding, enough: accuracy * signalOf(shape), taken };
    };
  }

  private sizeRows(x: Float64Array, base: Float64Array, steps: Float64Array, { slopes, bends }: Parabolas): void {
    const { rows, rowStart, column } = this.pattern;
    for (let i = 0; i < rows; i++) {
      let [terms, change] = [0, 0];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        terms += Math.abs(slopes[k] * x[column[k]]) || 0;
        change += Math.abs(slopes[k] * steps[column[k]]) + Math.abs(bends[k]) || 0;
      }
      this.roundings[i] = this.stencil.resolution.at(base[i]) + Number.EPSILON * terms;
      if (this.role === 'constraint' && rows > 1) this.weights[i] = 1 / (change + this.roundings[i] || 1);
    }
  }

  private shapeOf(j: number, step: number, { slopes, bends }: Parabolas): Shape {
    const { rowStart, column: row, source } = this.stencil.byColumn;
    let [rise, bend, rounding] = [0, 0, 0];
    for (let at = rowStart[j]; at < rowStart[j + 1]; at++) {
      const k = source[at];
      if (slopes[k] === 0 && bends[k] === 0) continue;
      const weight = this.weights[row[at]];
      rise = Math.max(rise, weight * step * Math.abs(slopes[k]));
      bend = Math.max(bend, weight * Math.abs(bends[k]));
      rounding = Math.max(rounding, weight * this.roundings[row[at]]);
    }
    return rise + bend < Infinity ? { rise, bend, rounding } : { rise: NaN, bend: NaN, rounding: NaN };
  }

  private rangeOf(j: number, value: number, base: Float64Array): StepRange {
    const { rowStart, column: row } = this.stencil.byColumn;
    // Only a value that is not zero can swallow a small change.
    const mayHide = row.subarray(rowStart[j], rowStart[j + 1]).some((i) => base[i] !== 0);
    const range = rangeAround(value, this.roomAt(j, value));
    return mayHide && this.role === 'objective' ? { ...range, reach: FAR * range.reach } : range;
  }

  private roomAt(j: number, value: number): number {
    return Math.max(value - this.box.lower[j], this.box.upper[j] - value);
  }
}

function signalOf({ rise, bend }: Shape): number {
  return rise + STEPS_AWAY * bend;
}

/** Why a step that was chosen for one shape may not suit another. A `long` step is longer than rounding calls for. */
function faultOf(then: Shape | undefined, now: Shape): 'unknown' | 'bent' | 'short' | 'long' | undefined {
  if (!then) return 'unknown';
  const [before, after] = [signalOf(then), signalOf(now)];
  if (Number.isNaN(before + after)) return 'bent';
  if (before === 0 || after === 0) return before === after ? undefined : 'unknown';
  const lesser = Math.max(Math.min(now.bend, then.bend), now.rounding, then.rounding);
  if (Math.max(now.bend, then.bend) > STALE * lesser) return 'bent';
  const [blurThen, blurNow] = [then.rounding / before, now.rounding / after];
  if (blurNow > Math.max(STALE * blurThen, ACCURACY.usual)) return 'short';
  return STALE * blurNow < blurThen ? 'long' : undefined;
}
