import { termsOfRow } from '../../linalg/sparse.as.js';
import { clamp, normInf } from '../../linalg/vector.js';
import type { Iterate, Primal } from '../../steps/iterate.js';
import { roundingOf } from '../../steps/rounding.js';

/**
 * The primal-dual augmented Lagrangian of P. E. Gill and D. P. Robinson, with nu = 1:
 *
 *     M(v, y) = f - estimate'r + |r|^2 / (2 penalty) + |r + penalty (y - estimate)|^2 / (2 penalty).
 *
 * It is minimized in v and y together. For a fixed v the best y is pi = estimate - r / penalty.
 */
export class GillRobinsonMerit {
  readonly estimate: Float64Array;
  /** M is minimized over |y| <= dualBound. */
  dualBound = Infinity;
  private readonly work: Float64Array;
  private readonly rowWork: Float64Array;

  constructor(
    readonly iterate: Iterate,
    public penalty: number,
  ) {
    this.estimate = iterate.y.slice();
    this.work = new Float64Array(iterate.v.length);
    this.rowWork = new Float64Array(iterate.y.length);
  }

  pi(i: number): number {
    return this.estimate[i] - this.iterate.residual[i] / this.penalty;
  }

  /** out = 2 pi - y, the multipliers with which the Lagrangian has the gradient of M in v. */
  impliedMultipliers(out: Float64Array): Float64Array {
    for (let i = 0; i < out.length; i++) out[i] = 2 * this.pi(i) - this.iterate.y[i];
    return out;
  }

  /** Whether y[i] is on its bound and M pushes it outward. */
  isPinned(i: number): boolean {
    const y = this.iterate.y[i];
    return Math.abs(y) >= this.dualBound && (this.pi(i) - y) * y > 0;
  }

  /** The largest entry of the Lagrangian's gradient, projected on the bounds. */
  stationarity(y: Float64Array): number {
    const { work } = this;
    const { v, form } = this.iterate;
    this.iterate.lagrangianGradient(work, 1, y);
    for (let j = 0; j < v.length; j++) work[j] = clamp(work[j], v[j] - form.upper[j], v[j] - form.lower[j]);
    return normInf(work);
  }

  /** The largest entry of M's gradient in y, projected on the dual bounds. */
  dualStationarity(): number {
    const { y } = this.iterate;
    let largest = 0;
    for (let i = 0; i < y.length; i++) {
      const entry = clamp(this.penalty * (y[i] - this.pi(i)), y[i] - this.dualBound, y[i] + this.dualBound);
      largest = Math.max(largest, Math.abs(entry));
    }
    return largest;
  }

  /** The derivative of M along (dv, dy). */
  slope(dv: Float64Array, dy: Float64Array): number {
    const { rowWork } = this;
    const { gradient, y } = this.iterate;
    this.iterate.multiplyJacobian(dv, rowWork);
    let total = 0;
    for (let j = 0; j < dv.length; j++) total += gradient[j] * dv[j];
    for (let i = 0; i < y.length; i++) {
      const pi = this.pi(i);
      total += (y[i] - pi) * (this.penalty * dy[i] + rowWork[i]) - pi * rowWork[i];
    }
    return total;
  }

  /** The second derivative of M along (dv, dy), with the iterate's Hessian as it stands. */
  curvature(dv: Float64Array, dy: Float64Array, penalty = this.penalty): number {
    const { work, rowWork } = this;
    this.iterate.multiplyHessian(dv, work);
    this.iterate.multiplyJacobian(dv, rowWork);
    let total = 0;
    for (let j = 0; j < dv.length; j++) total += work[j] * dv[j];
    for (let i = 0; i < dy.length; i++) total += (rowWork[i] ** 2 + (rowWork[i] + penalty * dy[i]) ** 2) / penalty;
    return total;
  }

  /** By how much M is lower at the iterate's trial point with `trialY`. Each term is differenced by itself. */
  decrease(trialY: Float64Array, penalty = this.penalty): number {
    const { objective, residual, trial, y } = this.iterate;
    let total = objective - trial.objective;
    for (let i = 0; i < y.length; i++) {
      const fall = residual[i] - trial.residual[i];
      const sum = residual[i] + trial.residual[i];
      const shiftedFall = fall + penalty * (y[i] - trialY[i]);
      const shiftedSum = sum + penalty * (y[i] + trialY[i] - 2 * this.estimate[i]);
      total += (fall * sum + shiftedFall * shiftedSum) / (2 * penalty) - this.estimate[i] * fall;
    }
    return total;
  }

  /** How much of a decrease, or of its absence, may be the rounding of f and of the rows' terms. */
  rounding(): number {
    const { objective, gradient, jacobian, x, y } = this.iterate;
    const { rowStart, column, values } = jacobian;
    let size = Math.abs(objective);
    for (let j = 0; j < x.length; j++) size += Math.abs(gradient[j] * x[j]);
    for (let i = 0; i < y.length; i++) {
      const terms = termsOfRow(rowStart[i], rowStart[i + 1], column, values, x);
      size += terms * (Math.abs(this.pi(i)) + Math.abs(y[i]) + roundingOf(terms) / this.penalty);
    }
    return roundingOf(size);
  }

  /** Moves each slack of an evaluated point to where M is least for these multipliers. */
  resetSlacks(point: Primal, y: Float64Array): void {
    const { variables, slackRow, lower, upper } = point.form;
    for (let k = 0, j = variables; k < slackRow.length; k++, j++) {
      const i = slackRow[k];
      const best = point.rowValue(j) - this.penalty * (this.estimate[i] - y[i] / 2);
      point.setSlack(j, clamp(best, lower[j], upper[j]));
    }
  }
}
