import { backtrack } from '../../globalization/searches/backtrack.js';
import type { L1Model } from './l1-model.js';
import { clamp, norm2, scale } from '../../linalg/vector.js';
import type { WorkingSet } from '../../steps/working-set.js';

/** At the Cauchy point q has fallen by this share of the fall of l. */
const CAUCHY_SHARE = 0.1;
const LEAST_CAUCHY_STEP = 1e-20;
const LEAST_SEGMENT_STEP = 1e-4;
/** A constraint is reached within this share of its change over the rest of the segment. */
const REACHED = 1e-9;

/** The two searches on the model q: along the LP step to the Cauchy point, and from there toward the EQP step. */
export class ModelSearches {
  readonly cauchy: Float64Array;
  readonly step: Float64Array;
  /** Where the segment starts, and the rows' changes there and at its end. */
  private readonly start: Float64Array;
  private readonly startChange: Float64Array;
  private readonly targetChange: Float64Array;
  private share = 0;

  constructor(private readonly model: L1Model) {
    [this.cauchy, this.step, this.start] = [0, 1, 2].map(() => new Float64Array(model.linearized.lower.length));
    [this.startChange, this.targetChange] = [0, 1].map(() => new Float64Array(model.rowChange.length));
  }

  /** Sets `cauchy` and `step` to the Cauchy point, and returns its share of the LP step. */
  toCauchyPoint(lpStep: Float64Array, radius: number): number {
    const model = this.model.look(lpStep);
    const first = Math.min(1, radius / norm2(lpStep));
    const isEnough = (share: number) => model.quadraticFall(share) >= CAUCHY_SHARE * model.linearFall(share);
    const share = model.linearFall() > 0 ? backtrack({ first, least: first * LEAST_CAUCHY_STEP }, isEnough) : 0;
    scale(this.cauchy, share, lpStep);
    this.step.set(this.cauchy);
    return share;
  }

  /** Moves `step` along the segment to `target`, projected on the bounds, and returns its share of the segment. */
  toward(target: Float64Array): number {
    const { model } = this;
    this.start.set(this.step);
    let best = { share: 0, fall: model.look(this.start).quadraticFall() };
    this.startChange.set(model.rowChange);
    const isBest = (share: number, allowance = 0) => {
      const fall = this.fallAt(target, share) + allowance;
      if (!(fall >= best.fall)) return false;
      best = { share, fall };
      return true;
    };
    const blocked = this.firstBlock(target);
    isBest(1, model.noise);
    if (blocked < 1) isBest(blocked);
    if (best.share < 1 || blocked < 1) {
      for (let share = 0.5, found = best.share === 1; share >= LEAST_SEGMENT_STEP; share /= 2) {
        if (isBest(share)) found = true;
        else if (found || share < best.share) break;
      }
    }
    this.fallAt(target, best.share);
    return (this.share = best.share);
  }

  /**
   * After `toward`: adds to the set what stopped the step on its way to `target`. With `mayDrop`, it also takes out the
   * inequalities that the step fell short of. False when nothing changed.
   */
  revise({ variables, rows, violated }: WorkingSet, target: Float64Array, mayDrop: boolean): boolean {
    const { rowChange, linearized } = this.model;
    const drops = mayDrop && this.share < 1;
    let changed = false;
    const scan = (sides: Int8Array, at: Float64Array, to: Float64Array, lower: Float64Array, upper: Float64Array) => {
      for (let j = 0; j < sides.length; j++) {
        const side = sides[j] || (to[j] < lower[j] ? 1 : to[j] > upper[j] ? -1 : 0);
        if (side === 0 || lower[j] === upper[j] || (sides === rows && violated[j])) continue;
        const bound = side > 0 ? lower[j] : upper[j];
        const noise = sides === rows ? linearized.rowRounding[j] : 0;
        const isReached = side * (at[j] - bound) <= REACHED * Math.abs(to[j] - at[j]) + noise;
        if (sides[j] ? isReached || !drops || side * bound >= -noise : !isReached) continue;
        sides[j] = isReached ? side : 0;
        changed = true;
      }
    };
    scan(variables, this.step, target, linearized.lower, linearized.upper);
    scan(rows, rowChange, this.targetChange, linearized.rowLower, linearized.rowUpper);
    return changed;
  }

  private fallAt(target: Float64Array, share: number): number {
    const { start, step, model } = this;
    const { lower, upper } = model.linearized;
    for (let j = 0; j < step.length; j++) {
      const point = share === 1 ? target[j] : start[j] + share * (target[j] - start[j]);
      step[j] = clamp(point, lower[j], upper[j]);
    }
    return model.look(step).quadraticFall();
  }

  /** The share of the segment at which it first leaves a bound or a linearized row. */
  private firstBlock(target: Float64Array): number {
    const { rowChange, linearized } = this.model.lookLinearly(target);
    this.targetChange.set(rowChange);
    let first = 1;
    const scan = (from: Float64Array, to: Float64Array, lower: Float64Array, upper: Float64Array) => {
      for (let j = 0; j < from.length; j++) {
        if (from[j] <= lower[j] || from[j] >= upper[j]) continue;
        const reached = clamp(to[j], lower[j], upper[j]);
        if (reached !== to[j]) first = Math.min(first, (reached - from[j]) / (to[j] - from[j]));
      }
    };
    scan(this.start, target, linearized.lower, linearized.upper);
    scan(this.startChange, rowChange, linearized.rowLower, linearized.rowUpper);
    return first;
  }
}
