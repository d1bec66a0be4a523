import { dot, norm2 } from '../../linalg/vector.js';
import type { AugmentedNewton } from '../../steps/augmented-newton.js';
import { BarrierMerit } from './barrier.js';

const SUFFICIENT_DECREASE = 1e-4;

/**
 * weight (f - barrier sum log gap) - estimate'r + P(|r|), with the 2-norm.
 *
 * P is |r|^2 / (2 penalty) until its slope reaches `steepest`, and straight from there on. So it is the quadratic
 * penalty when `steepest` is infinite, and tends to the exact one, steepest |r|, as the penalty tends to zero.
 */
export class AugmentedBarrierMerit {
  /** Along the direction, at the iterate. */
  slope = 0;
  /** How much of a decrease, or of its absence, may be rounding. */
  rounding = 0;
  private penalty = 0;
  private steepest = Infinity;
  private violation = 0;
  private readonly barrierFunction: BarrierMerit;
  private readonly force: Float64Array;
  private readonly gradient: Float64Array;

  constructor(private readonly state: AugmentedNewton) {
    this.barrierFunction = new BarrierMerit(state.interior);
    this.force = new Float64Array(state.estimate.length);
    this.gradient = new Float64Array(state.direction.v.length);
  }

  /** Takes the current iterate and direction as those that trial points are compared with. */
  begin(penalty = this.state.penalty, steepest = Infinity): void {
    const { state, barrierFunction, force, gradient } = this;
    const { interior, estimate, weight } = state;
    const { residual } = interior.iterate;
    this.penalty = penalty;
    this.steepest = steepest;
    this.violation = norm2(residual);
    const local = this.penaltyAt(this.violation);
    for (let i = 0; i < force.length; i++) force[i] = estimate[i] - residual[i] / local;
    interior.iterate.lagrangianGradient(gradient, weight, force);
    interior.addBarrierGradient(state.target, gradient);
    this.slope = dot(gradient, state.direction.v);

    // The rows' rounding counts by the force on them. Their terms themselves are added in `decrease`.
    barrierFunction.begin(state.barrier);
    barrierFunction.penalty = (norm2(estimate) + this.violation / local) / weight;
    this.rounding = weight * barrierFunction.rounding();
    barrierFunction.penalty = 0;
  }

  /** The penalty of the quadratic that touches P from above at this violation. */
  penaltyAt(violation: number): number {
    return Math.max(this.penalty, violation / this.steepest);
  }

  /** The decrease at the evaluated trial point. */
  decrease(): number {
    const { interior, estimate, weight } = this.state;
    const { residual, trial } = interior.iterate;
    let rows = this.penaltyTerm(this.violation) - this.penaltyTerm(norm2(trial.residual));
    for (let i = 0; i < estimate.length; i++) rows += estimate[i] * (trial.residual[i] - residual[i]);
    return weight * this.barrierFunction.decrease() + rows;
  }

  /** Armijo's test of the evaluated trial point. A merit with further terms passes their decrease and their slope. */
  descends(step: number, moreDecrease = 0, moreSlope = 0): boolean {
    const wanted = -SUFFICIENT_DECREASE * step * Math.min(0, this.slope + moreSlope);
    return this.decrease() + moreDecrease + this.rounding >= wanted;
  }

  private penaltyTerm(violation: number): number {
    const { penalty, steepest } = this;
    if (violation <= penalty * steepest) return violation ** 2 / (2 * penalty);
    return steepest * (violation - (penalty * steepest) / 2);
  }
}
