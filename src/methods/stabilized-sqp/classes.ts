import type { GillRobinsonMerit } from '../../globalization/merits/gill-robinson.js';
import { clamp, normInf } from '../../linalg/vector.js';

/** gamma: the regularization, and the width of the active set, follow this power of the error. */
export const ERROR_POWER = 0.5;
/** beta: the weight of the other error in each of the two measures of progress. */
const CROSS_WEIGHT = 1e-5;
const FIRST_TARGET = 1e3;
const FIRST_SUBPROBLEM_TARGET = 1e-2;
const GREATEST_ESTIMATE = 1e6;
const LEAST_REGULARIZATION = 1e-14;
/** The violation falls slowly when a full step leaves this share of it. */
const SLOW = 0.1;
const CEILING_CUT = 0.1;

/** Progress in the violation, in optimality, or in minimizing M; or none of these. */
export type IterateClass = 'V' | 'O' | 'M' | 'F';

/** Sorts the iterates into the paper's four classes, and updates the estimate and the regularization by them. */
export class Classifier {
  private violationTarget = FIRST_TARGET;
  private optimalityTarget = FIRST_TARGET;
  private subproblemTarget = FIRST_SUBPROBLEM_TARGET;
  private ceiling: number;
  private readonly implied: Float64Array;

  constructor(private readonly merit: GillRobinsonMerit) {
    this.ceiling = merit.penalty;
    this.implied = new Float64Array(merit.estimate.length);
  }

  /** `bend` is xi, the size of the most negative curvature. `settled`: M cannot be lowered beyond its rounding. */
  classify(bend: number, settled: boolean): IterateClass {
    const { merit } = this;
    const { y, residual } = merit.iterate;
    const violation = normInf(residual);
    const optimality = Math.max(merit.stationarity(y), bend);
    const error = Math.max(violation, optimality);
    const regularize = (most: number) => {
      const wanted = error > 0 ? Math.min(most, error ** ERROR_POWER) : merit.penalty / 2;
      merit.penalty = Math.max(LEAST_REGULARIZATION, wanted);
    };

    const lessViolation = violation + CROSS_WEIGHT * optimality <= this.violationTarget / 2;
    if (lessViolation || CROSS_WEIGHT * violation + optimality <= this.optimalityTarget / 2) {
      if (lessViolation) this.violationTarget /= 2;
      else this.optimalityTarget /= 2;
      merit.estimate.set(y);
      regularize(this.ceiling);
      return lessViolation ? 'V' : 'O';
    }
    if (!settled && !this.minimizesMerit(bend)) return 'F';
    for (let i = 0; i < y.length; i++) merit.estimate[i] = clamp(y[i], -GREATEST_ESTIMATE, GREATEST_ESTIMATE);
    this.subproblemTarget /= 2;
    regularize(merit.penalty / 2);
    return 'M';
  }

  /** Lowers the regularization for good when it explains most of a violation that fell slowly from `before`. */
  afterFullStep(before: number, dy: Float64Array, tolerance: number): void {
    const left = normInf(this.merit.iterate.residual);
    if (left <= Math.max(tolerance, SLOW * before) || this.merit.penalty * normInf(dy) <= left / 2) return;
    this.ceiling = Math.max(LEAST_REGULARIZATION, CEILING_CUT * Math.min(this.ceiling, this.merit.penalty));
  }

  private minimizesMerit(bend: number): boolean {
    const { merit } = this;
    const error = Math.max(
      merit.stationarity(merit.impliedMultipliers(this.implied)),
      merit.dualStationarity() / merit.penalty,
      bend,
    );
    return error <= this.subproblemTarget;
  }
}
