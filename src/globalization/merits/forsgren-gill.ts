import { termsOfRow } from '../../linalg/sparse.as.js';
import { clamp, dot, normInf, scale } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import type { Direction } from '../../steps/primal-dual.js';
import { roundingOf } from '../../steps/rounding.js';

/** One step takes a gap or a multiplier down to at most this share of its value. */
const LEAST_REMAINDER = 0.01;

/**
 * The primal-dual penalty-barrier function of A. Forsgren and P. E. Gill, SIAM J. Optim. 8 (1998), equation 3.1 with
 * nu = 1, and with Gertz and Gill's separate parameters for rows and sides:
 *
 *     M(v, y, z) = f + sum (r^2 + (r + penalty y)^2) / (2 penalty)
 *                    - barrier sum (log gap + log(gap z / barrier) + 1 - gap z / barrier).
 *
 * For a fixed v it is least at the primal estimates y = -r / penalty and z = barrier / gap, where it is the classical
 * penalty-barrier function.
 */
export class ForsgrenGillMerit {
  private readonly move: Float64Array;
  private readonly trialY: Float64Array;
  private readonly trialZ: Float64Array;
  private readonly rowWork: Float64Array;

  constructor(
    readonly interior: Interior,
    public penalty: number,
    public barrier: number,
  ) {
    this.trialY = interior.iterate.y.slice();
    this.trialZ = interior.z.slice();
    this.move = new Float64Array(interior.iterate.v.length);
    this.rowWork = new Float64Array(this.trialY.length);
  }

  /** The derivative along a direction, by equation 3.2a. */
  slope(direction: Direction): number {
    const { interior, penalty, barrier, move, rowWork } = this;
    const { iterate, gap, z, damping } = interior;
    interior.dualResidual(move);
    iterate.multiplyJacobian(direction.v, rowWork);
    let slope = dot(move, direction.v) + barrier * dot(damping, direction.gap);
    for (let i = 0; i < rowWork.length; i++)
      slope += (iterate.y[i] + iterate.residual[i] / penalty) * (2 * rowWork[i] + penalty * direction.y[i]);
    for (let k = 0; k < gap.length; k++)
      slope += (z[k] - barrier / gap[k]) * (2 * direction.gap[k] + (gap[k] / z[k]) * direction.z[k]);
    return slope;
  }

  /** Evaluates the point `step` along the direction, projected to stay inside. False when a function is undefined. */
  evaluate(direction: Direction, step: number): boolean {
    const { interior, move, trialY, trialZ } = this;
    const { iterate, sides, gap, trialGap, z } = interior;
    scale(move, step, direction.v);
    for (let k = 0; k < gap.length; k++) {
      const room = (1 - LEAST_REMAINDER) * gap[k];
      if (sides.sign[k] * move[sides.index[k]] < -room) move[sides.index[k]] = -sides.sign[k] * room;
    }
    interior.aim(move, 1);
    for (let i = 0; i < trialY.length; i++) trialY[i] = iterate.y[i] + step * direction.y[i];
    for (let k = 0; k < z.length; k++)
      trialZ[k] = Math.max(z[k] + step * direction.z[k], Math.min(z[k], this.barrier / trialGap[k]) * LEAST_REMAINDER);
    return iterate.trial.evaluate();
  }

  /**
   * Moves each slack of the trial point toward where M is least. With a small penalty the slack then follows its row,
   * and M is the paper's function of an inequality that has no slack.
   */
  settleSlacks(): void {
    const { interior, penalty, barrier, trialY, trialZ } = this;
    const { sides, trialGap, gap, damping } = interior;
    const { residual, v, form } = interior.iterate.trial;
    for (let first = sides.firstOfSlacks, last; first < sides.count; first = last + 1) {
      last = sides.isAlone(first) ? first : first + 1;
      const j = sides.index[first];
      const i = form.slackRow[j - form.variables];
      let slope = -2 * (residual[i] / penalty) - trialY[i];
      for (let k = first; k <= last; k++)
        slope += sides.sign[k] * (trialZ[k] + barrier * (damping[k] - 2 / trialGap[k]));
      // The logarithm of the side that the slack nears is kept. That of the one it leaves is bounded by a parabola.
      const toward = slope > 0 ? -1 : 1;
      let stiffness = 2 / penalty;
      let ahead = Infinity;
      let least = 0;
      for (let k = first; k <= last; k++) {
        if (sides.sign[k] === toward) stiffness += (2 * barrier) / trialGap[k] ** 2;
        else [ahead, least] = [trialGap[k], LEAST_REMAINDER * gap[k]];
      }
      const push = Math.abs(slope);
      const middle = stiffness + (push + (2 * barrier) / ahead) / ahead;
      const distance = (2 * push) / (middle + Math.sqrt(Math.max(0, middle ** 2 - (4 * stiffness * push) / ahead)));
      const change = toward * clamp(distance, 0, Math.max(0, ahead - least));
      interior.iterate.trial.setSlack(j, v[j] + change);
      for (let k = first; k <= last; k++) trialGap[k] += sides.sign[k] * change;
    }
  }

  /** M here less M at the trial point, term by term to avoid cancellation. */
  decrease(): number {
    const { penalty, barrier, trialY, trialZ } = this;
    const { iterate, gap, trialGap, z, damping } = this.interior;
    const rowTerm = (r: number, y: number) => (r * r + (r + penalty * y) ** 2) / (2 * penalty);
    let decrease = iterate.objective - iterate.trial.objective;
    for (let i = 0; i < trialY.length; i++)
      decrease += rowTerm(iterate.residual[i], iterate.y[i]) - rowTerm(iterate.trial.residual[i], trialY[i]);
    for (let k = 0; k < gap.length; k++) {
      const logarithms = Math.log((trialGap[k] / gap[k]) ** 2 * (trialZ[k] / z[k]));
      decrease +=
        barrier * (logarithms + damping[k] * (gap[k] - trialGap[k])) + gap[k] * z[k] - trialGap[k] * trialZ[k];
    }
    return decrease;
  }

  /** How much of a decrease, or of its absence, may be rounding. */
  rounding(): number {
    const { objective, v, y, residual, jacobian } = this.interior.iterate;
    const { rowStart, column, values } = jacobian;
    let size = Math.abs(objective) * Math.sqrt(v.length) + this.barrier * this.trialZ.length;
    for (let i = 0; i < y.length; i++) {
      const terms = termsOfRow(rowStart[i], rowStart[i + 1], column, values, v);
      size += terms * (Math.abs(y[i]) + (Math.abs(residual[i]) + roundingOf(terms)) / this.penalty);
    }
    return roundingOf(size);
  }

  /** False, with no change, when a derivative is not finite at the trial point. */
  acceptTrial(): boolean {
    const { interior } = this;
    if (!interior.acceptTrial()) return false;
    interior.iterate.y.set(this.trialY);
    interior.z.set(this.trialZ);
    return true;
  }

  /** Minimizes M in the multipliers alone, which sets them to their primal estimates. */
  resetMultipliers(): void {
    const { iterate, gap, z } = this.interior;
    scale(iterate.y, -1 / this.penalty, iterate.residual);
    for (let k = 0; k < z.length; k++) z[k] = this.barrier / gap[k];
  }

  /** The largest entry of r + penalty y. */
  rowError(): number {
    const { residual, y } = this.interior.iterate;
    for (let i = 0; i < y.length; i++) this.rowWork[i] = residual[i] + this.penalty * y[i];
    return normInf(this.rowWork);
  }
}
