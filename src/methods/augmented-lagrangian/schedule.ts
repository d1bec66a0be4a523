import type { GillRobinsonMerit } from '../../globalization/merits/gill-robinson.js';
import { normInf } from '../../linalg/vector.js';

const PENALTY_CUT = 0.1;
export const LEAST_PENALTY = 1e-14;
/** eta_0 and omega_0, and the powers of the penalty by which they are reset and tightened. */
const FIRST_TARGET = 0.4;
const VIOLATION_POWERS = { reset: 0.1, tighten: 0.9 };
const DUAL_BOUND_POWER = 0.5;
const DUAL_POWER = 1.5;
/** tau_f: a multiplier this near to its bound counts as on it. */
const ON_BOUND = 1e-6;
/** A subproblem's errors may be these shares of the violation that it leaves, and of the change of y that follows. */
const VIOLATION_SHARE = 0.1;
const UPDATE_SHARE = 0.01;
/** eta*, relative to the tolerance. */
const FINEST_SHARE = 0.01;

/** The outer iteration of Algorithm 5.1: when a subproblem is solved, and what the next one is. */
export class Schedule {
  /** eta and omega */
  violationTarget = 0;
  stationarityTarget = 0;

  constructor(private readonly merit: GillRobinsonMerit) {
    this.resetTargets();
  }

  /** Test (5.4), for the stationarity in v that has been reached. */
  isSolved(stationarity: number, tolerance: number): boolean {
    const { penalty, iterate } = this.merit;
    const violation = normInf(iterate.residual);
    const omega = Math.max(
      this.stationarityTarget,
      tolerance,
      Math.min(VIOLATION_SHARE, (UPDATE_SHARE * violation) / penalty),
    );
    const tau = Math.max(Math.min(penalty * omega, penalty ** DUAL_POWER), VIOLATION_SHARE * violation);
    return stationarity <= omega && this.merit.dualStationarity() <= tau;
  }

  /** Steps 5 and 6. Says what it changed. */
  advance(multipliers: Float64Array, tolerance: number): 'multipliers' | 'penalty' {
    const { merit } = this;
    const successful = normInf(merit.iterate.residual) <= Math.max(FINEST_SHARE * tolerance, this.violationTarget);
    if (successful) {
      if (normInf(merit.iterate.y) > merit.dualBound - ON_BOUND) this.cutPenalty();
      this.violationTarget *= merit.penalty ** VIOLATION_POWERS.tighten;
      this.stationarityTarget *= merit.penalty;
    } else {
      this.fail();
    }
    if (normInf(multipliers) <= merit.dualBound) merit.estimate.set(multipliers);
    return successful ? 'multipliers' : 'penalty';
  }

  /** After an unsuccessful subproblem. */
  fail(): void {
    this.cutPenalty();
    this.resetTargets();
  }

  private cutPenalty(): void {
    this.merit.penalty *= PENALTY_CUT;
    this.merit.dualBound /= PENALTY_CUT ** DUAL_BOUND_POWER;
  }

  private resetTargets(): void {
    this.violationTarget = FIRST_TARGET * this.merit.penalty ** VIOLATION_POWERS.reset;
    this.stationarityTarget = FIRST_TARGET * this.merit.penalty;
  }
}
