import { portable } from '../../linalg/arena.js';
import { norm2 } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import { roundingOf } from '../../steps/rounding.js';
import * as code from '../barrier.as.js';

const passes = portable(code);

/** The share of the predicted decrease that must come from the residual. */
const RESIDUAL_SHARE = 0.1;
const LEAST_GROWTH = 1.5;
const LEAST_PENALTY = 1e-6;
/** When the barrier problem changes, the penalty may fall by this factor. */
const RELAXATION = 0.1;

/** The merit may be unbounded below far from the constraints, so |r| may never pass this multiple of its first value. */
const RESIDUAL_GROWTH = 1e4;

/** f - barrier sum log gap + penalty |r|, with the 2-norm, not squared. */
export class BarrierMerit {
  penalty = LEAST_PENALTY;
  barrier = NaN;
  private barrierTerm = 0;
  private residual = 0;
  /** The rounding of |r| at the last iterate that was compared with. */
  noise = 0;
  /** Set at the first iterate that is compared with, since an initial-point strategy may move far from the rows. */
  private largestResidual = 0;

  constructor(private readonly interior: Interior) {}

  /** Takes the current iterate as the one that trial points are compared with. */
  begin(barrier: number): void {
    const { iterate } = this.interior;
    if (barrier !== this.barrier) this.relax();
    this.barrier = barrier;
    this.barrierTerm = this.interior.barrierValue();
    this.residual = norm2(iterate.residual);
    this.largestResidual ||= RESIDUAL_GROWTH * Math.max(1, this.residual);
    // Each row's value is rounded relative to its terms, however small their sum is.
    const { rows, rowStart, column, values } = iterate.jacobian;
    this.noise = roundingOf(Math.sqrt(passes(column.length).squaredTerms(rows, rowStart, column, values, iterate.x)));
  }

  reset(): void {
    this.penalty = LEAST_PENALTY;
  }

  relax(): void {
    this.penalty = Math.max(LEAST_PENALTY, RELAXATION * this.penalty);
  }

  /** Raises the penalty until a step that changes the objective's model by `model` and lowers |r| by `gain` is good. */
  raisePenaltyFor(model: number, gain: number): void {
    if (!(gain > 0)) return;
    const needed = model / ((1 - RESIDUAL_SHARE) * Math.max(gain, this.noise));
    if (needed > this.penalty) this.penalty = Math.max(needed, LEAST_GROWTH * this.penalty);
  }

  /** The merit's decrease at the evaluated trial point. */
  decrease(): number {
    const { iterate, trialGap } = this.interior;
    const residual = norm2(iterate.trial.residual);
    if (residual > this.largestResidual) return -Infinity;
    const barrierDecrease = this.barrier * (this.barrierTerm - this.interior.barrierValue(trialGap));
    return iterate.objective - iterate.trial.objective + barrierDecrease + this.penalty * (this.residual - residual);
  }

  /** How much of a decrease, or of its absence, may be rounding. */
  rounding(): number {
    const { objective, v } = this.interior.iterate;
    const terms = Math.abs(objective) + Math.abs(this.barrier * this.barrierTerm);
    return roundingOf(terms * Math.sqrt(v.length)) + this.penalty * this.noise;
  }
}
