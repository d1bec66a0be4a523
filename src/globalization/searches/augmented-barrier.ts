import { combine, dot, norm2 } from '../../linalg/vector.js';
import { hasLinearRowsOnly } from '../../problem/classify.js';
import type { AugmentedNewton } from '../../steps/augmented-newton.js';
import { Direction } from '../../steps/primal-dual.js';
import type { AugmentedBarrierMerit } from '../merits/augmented-barrier.js';
import { backtrack } from './backtrack.js';

/** The search fails below this share of its first step. */
const LEAST_STEP = 1e-12;
/** Corrections go on, up to this many, while each leaves less than CORRECTION_PROGRESS of the violation. */
const CORRECTIONS = 4;
const CORRECTION_PROGRESS = 0.99;
/** A step that is cut below this share restrains the next direction, by RESTRAINT_SHARE of the curvature it showed. */
const CRAWL = 0.02;
const RESTRAINT_SHARE = 0.1;

/** Judges the evaluated trial point, whose slacks it may move. */
export type Acceptance = (step: number, along: Direction) => boolean;

export interface Move {
  readonly along: Direction;
  /** 0 when the search failed. */
  readonly step: number;
  /** The longest step that keeps z positive. */
  readonly dualStep: number;
  /** Whether the first trial was refused, and a correction of it was not. */
  readonly corrected: boolean;
  readonly shortened: boolean;
}

/**
 * Backtracking from the boundary along a Newton direction. A refused first trial gets second-order corrections: the
 * same system, with the error of the rows' linearization added to r. Each replaces the direction.
 */
export class AugmentedBarrierSearch {
  private readonly correction: Direction;
  /** r at the last trial point, less the change that its linearization predicted. */
  private readonly curved: Float64Array;
  private readonly linear: boolean;
  private trialViolation = NaN;

  constructor(
    private readonly state: AugmentedNewton,
    private readonly merit: AugmentedBarrierMerit,
  ) {
    this.correction = new Direction(state.interior);
    this.curved = new Float64Array(state.estimate.length);
    this.linear = hasLinearRowsOnly(state.interior.iterate.form.problem);
  }

  /** Moves the primal variables. The merit function must have begun, and the multipliers are the caller's to move. */
  async run(fraction: number, accepts: Acceptance): Promise<Move> {
    const { state } = this;
    const first = state.direction.limits(fraction).primal;
    const move = await this.search(fraction, accepts);
    if (!move.shortened) state.easeRestraint();
    else if (move.step > 0 && move.step < CRAWL * first) this.restrain(move.step);
    return move;
  }

  /** Where the Hessian is nearly singular, the direction is far too long and its useful part is cut with the rest. */
  private restrain(step: number): void {
    const { state } = this;
    const dx = state.direction.v.subarray(0, state.interior.iterate.x.length);
    const curvature = -this.merit.slope / dot(dx, dx);
    if (curvature < Infinity) state.restraint = Math.max(state.restraint, (RESTRAINT_SHARE * curvature) / step);
  }

  private async search(fraction: number, accepts: Acceptance): Promise<Move> {
    const { state, correction } = this;
    const { direction } = state;
    const { primal: first, dual: dualStep } = direction.limits(fraction);
    const plain = { along: direction, step: first, dualStep, corrected: false, shortened: false };
    if (this.tries(first, direction, accepts)) return plain;

    // The linearization is to blame only when the trial gave less than half of what it promised.
    const blamed = !this.linear && this.trialViolation > (1 - first / 2) * norm2(state.interior.iterate.residual);
    for (let count = 0; blamed && count < CORRECTIONS; count++) {
      const before = this.trialViolation;
      if ((await state.solveAgain(correction, this.curved)) === 'indefinite') break;
      const { primal: step, dual } = correction.limits(fraction);
      if (this.tries(step, correction, accepts))
        return { along: correction, step, dualStep: dual, corrected: true, shortened: false };
      if (!(this.trialViolation < CORRECTION_PROGRESS * before)) break;
    }
    const shorter = { first: first / 2, least: LEAST_STEP * first };
    return { ...plain, step: backtrack(shorter, (step) => this.tries(step, direction, accepts)), shortened: true };
  }

  private tries(step: number, along: Direction, accepts: Acceptance): boolean {
    const { state, curved } = this;
    const { iterate } = state.interior;
    this.trialViolation = NaN;
    if (!state.evaluate(step, along)) return false;
    iterate.multiplyJacobian(along.v, curved);
    combine(curved, iterate.trial.residual, -step, curved);
    const accepted = accepts(step, along);
    this.trialViolation = norm2(iterate.trial.residual);
    return accepted && state.interior.acceptTrial();
  }
}
