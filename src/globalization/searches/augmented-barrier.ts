import { combine, dot, norm2 } from '../../linalg/vector.js';
import { hasLinearRowsOnly } from '../../problem/classify.js';
import type { AugmentedNewton } from '../../steps/augmented-newton.js';
import { Direction } from '../../steps/primal-dual.js';
import type { AugmentedBarrierMerit } from '../merits/augmented-barrier.js';
import { backtrack } from './backtrack.js';
import { correctRepeatedly, curvatureError } from './correction.js';

/** The search fails below this share of its first step. */
const LEAST_STEP = 1e-12;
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
  private readonly rowWork: Float64Array;
  private readonly linear: boolean;

  constructor(
    private readonly state: AugmentedNewton,
    private readonly merit: AugmentedBarrierMerit,
  ) {
    this.correction = new Direction(state.interior);
    this.rowWork = new Float64Array(state.estimate.length);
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
    const { state, correction, rowWork } = this;
    const { direction, interior } = state;
    const { residual, trial } = interior.iterate;
    const { primal: first, dual: dualStep } = direction.limits(fraction);
    const plain = { along: direction, step: first, dualStep, corrected: false, shortened: false };
    let move: Move = plain;
    let violation = NaN;
    let isAccepted = false;
    const tries = (step: number, along: Direction) => {
      violation = NaN;
      if (!state.evaluate(step, along)) return false;
      curvatureError(interior.iterate, along.v, step, rowWork);
      isAccepted = accepts(step, along) && interior.acceptTrial();
      violation = norm2(trial.residual);
      return isAccepted;
    };
    if (tries(first, direction)) return plain;

    // The linearization is to blame only when the trial gave less than half of what it promised.
    if (!this.linear && violation > (1 - first / 2) * norm2(residual)) {
      const correct = async () => {
        combine(rowWork, residual, move.step, rowWork);
        if ((await state.solveAgain(correction, rowWork)) === 'indefinite') return true;
        const { primal: step, dual } = correction.limits(fraction);
        move = { along: correction, step, dualStep: dual, corrected: true, shortened: false };
        return tries(step, correction);
      };
      await correctRepeatedly(() => violation, correct);
      if (isAccepted) return move;
    }
    const shorter = { first: first / 2, least: LEAST_STEP * first };
    return { ...plain, step: backtrack(shorter, (step) => tries(step, direction)), shortened: true };
  }
}
