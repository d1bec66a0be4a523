import { newCopy, newVector, portable } from '../linalg/arena.js';
import { clamp, combine, dot, norm1, normInf } from '../linalg/vector.js';
import { START_MARGIN } from '../problem/start.js';
import * as code from './interior.as.js';
import type { Iterate } from './iterate.js';
import { Sides, sumOfLogs } from './sides.js';

const passes = portable(code);

/** The average multiplier above which the dual errors are taken relative to it. */
const LARGE_MULTIPLIER = 100;

export interface KktErrors {
  readonly dual: number;
  readonly primal: number;
  /** The largest |gap z - barrier|. */
  complementarity(barrier: number): number;
  /** The largest of the three. */
  total(barrier: number): number;
}

/** An iterate that stays strictly inside its bounds, with a positive multiplier z for each side. */
export class Interior {
  readonly sides: Sides;
  readonly gap: Float64Array;
  readonly trialGap: Float64Array;
  readonly z: Float64Array;
  /** The damping's weight in each side's barrier term. */
  readonly damping: Float64Array;
  private readonly work: Float64Array;
  /** The least and the greatest gap z. */
  private readonly range = new Float64Array(2);

  /** Moves the slacks `margin` inside their bounds; x must be inside already. All z start at 1. */
  constructor(
    readonly iterate: Iterate,
    margin = START_MARGIN,
  ) {
    iterate.moveSlacksInside(margin);
    this.sides = new Sides(iterate.form);
    const { count, index, sign, bound } = this.sides;
    this.gap = newVector(count);
    this.damping = newVector(count);
    this.sides.gaps(iterate.v, this.gap);
    passes(count).startSides(this.gap, this.damping, count, index, sign, bound);
    this.trialGap = newCopy(this.gap);
    this.z = newVector(count).fill(1);
    this.work = newVector(iterate.form.size);
  }

  /** Makes the damping relative to the present gaps, where those are known to be of the solution's size. */
  fitDamping(): void {
    for (let k = 0; k < this.gap.length; k++) this.damping[k] /= Math.max(1, this.gap[k]);
  }

  /** Raises the damping until the barrier alone pushes no gap past `reach` times its present size, or its bound's, or 1. */
  dampWithin(reach: number): void {
    const { damping, gap, sides } = this;
    for (let k = 0; k < gap.length; k++)
      if (damping[k] > 0)
        damping[k] = Math.max(damping[k], 1 / (reach * Math.max(1, gap[k], Math.abs(sides.bound[k]))));
  }

  /** For a warm start: each z takes its part of grad f - A'y, but no less than centrality asks for. */
  inferMultipliers(barrier: number): void {
    const { index, sign } = this.sides;
    this.iterate.lagrangianGradient(this.work);
    for (let k = 0; k < this.z.length; k++) {
      const central = barrier / this.gap[k];
      // Far from a bound, what is left of the gradient is an error to remove and no multiplier.
      this.z[k] = clamp(sign[k] * this.work[index[k]], central, Math.max(central, barrier / this.gap[k] ** 3));
    }
  }

  /** Sets the trial point to v + step dv, with its gaps. It is not evaluated. */
  aim(dv: Float64Array, step: number): void {
    const { index, sign, bound, count } = this.sides;
    const { gap, trialGap } = this;
    const { v } = this.iterate;
    const trial = this.iterate.trial.v;
    combine(trial, v, step, dv);
    passes(count).aimGaps(trial, trialGap, count, index, sign, bound, gap, step, dv);
  }

  /** Sets a slack of the trial point, and its gaps. `k` is the slack's first side. */
  setTrialSlack(k: number, value: number): void {
    const { index, sign, bound, count } = this.sides;
    const j = index[k];
    this.iterate.trial.setSlack(j, value);
    for (; k < count && index[k] === j; k++) this.trialGap[k] = sign[k] * (value - bound[k]);
  }

  /**
   * Moves each slack of the trial point toward its row's value where that leads away from its bounds, which lowers
   * both the residual and the barrier.
   */
  resetTrialSlacks(): void {
    const { index, sign, bound, count, firstOfSlacks } = this.sides;
    const { v, residual, form } = this.iterate.trial;
    passes(count - firstOfSlacks).resetSlacks(
      v,
      residual,
      this.trialGap,
      count,
      firstOfSlacks,
      index,
      sign,
      bound,
      form.slackRow,
      form.variables,
    );
  }

  /** False, with no change, when a derivative is not finite at the trial point. */
  acceptTrial(): boolean {
    if (!this.iterate.acceptTrial()) return false;
    this.gap.set(this.trialGap);
    return true;
  }

  /** The barrier term for a barrier parameter of 1: about -sum log gap. NaN outside the interior. */
  barrierValue(gap: Float64Array = this.gap): number {
    return dot(this.damping, gap) - sumOfLogs(gap);
  }

  /** out += barrier times the gradient of `barrierValue`. */
  addBarrierGradient(barrier: number, out: Float64Array): void {
    const { index, sign, count } = this.sides;
    passes(count).addBarrierGradient(out, count, index, sign, barrier, this.damping, this.gap);
  }

  /** The mean of gap z; 0 without bounds. */
  meanComplementarity(): number {
    return dot(this.gap, this.z) / Math.max(1, this.z.length);
  }

  confineMultipliers(barrier: number): void {
    passes(this.z.length).confineMultipliers(this.z, this.z.length, this.gap, barrier);
  }

  /** out = objectiveWeight grad f - A'y - (the sides' multipliers) */
  dualResidual(out: Float64Array, objectiveWeight = 1, y: Float64Array = this.iterate.y): void {
    this.iterate.lagrangianGradient(out, objectiveWeight, y);
    this.sides.addSigned(-1, this.z, out);
  }

  /** The optimality errors in the max norm, relative to the multipliers where those are large. `noise` in r is no error. */
  errors(noise = 0): KktErrors {
    const { gap, z, work, range } = this;
    const { count, index, sign } = this.sides;
    const { y, residual } = this.iterate;
    this.iterate.lagrangianGradient(work);
    const total = passes(count).tallySides(work, range, count, index, sign, gap, z) + norm1(y);
    const least = range[0];
    const most = range[1];
    const size = Math.max(1, total / Math.max(1, z.length + y.length) / LARGE_MULTIPLIER);
    const dual = normInf(work) / size;
    const primal = Math.max(0, normInf(residual) - noise);
    const complementarity = (barrier: number) => Math.max(0, most - barrier, barrier - least) / size;
    return { dual, primal, complementarity, total: (barrier) => Math.max(dual, primal, complementarity(barrier)) };
  }
}
