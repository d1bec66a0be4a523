import { LEAST_PENALTY, PenaltyFloor } from '../../globalization/rules/penalty-floor.js';
import type { AugmentedErrors, AugmentedNewton } from '../../steps/augmented-newton.js';
import { leastBarrier } from '../interior-start.js';
import type { MethodContext } from '../method.js';

/** The most that mu may be, and lambda_d / r_mu. The paper has Infinity and 1. */
const LARGEST_BARRIER = 0.1;
const PENALTY_SHARE = 1e-3;
/** q */
const PROGRESS = 0.9;
/** delta */
const BARRIER_SHARE = 0.1;
const FIRST_BETA = 10;
/** The Lagrangian is taken to have no minimum once the violation is this many times the first. */
const RUNAWAY = 10;
/** After SHORT_RUN steps below SHORT_STEP, mu and lambda_d rise by the factor RELAXATION. */
const SHORT_STEP = 0.05;
const SHORT_RUN = 3;
const RELAXATION = 10;

/**
 * The least errors that were accepted, and the parameters that follow from them. A fallback step leaves them alone.
 * The paper's y is the state's estimate, and lambda_d its penalty.
 */
export class Records {
  /** r */
  error: number;
  /** r_mu */
  private barrierError: number;
  /** 1 / beta */
  private largestPenalty: number;
  private readonly firstViolation: number;
  private shortSteps = 0;
  private readonly floor: PenaltyFloor;
  private readonly savedEstimate: Float64Array;

  constructor(
    private readonly state: AugmentedNewton,
    private readonly context: MethodContext,
  ) {
    const errors = state.errors();
    this.floor = new PenaltyFloor(state);
    this.savedEstimate = state.estimate.slice();
    this.firstViolation = errors.primal;
    this.error = errors.total(0);
    if (context.warm) this.error = Math.max(this.error, state.barrier / BARRIER_SHARE);
    else state.barrier = this.barrierFor(this.error);
    this.barrierError = errors.total(state.barrier);
    // Lemma 2: the Lagrangian has a minimum for beta >= 2 m mu.
    const beta = Math.max(FIRST_BETA, 2 * state.interior.gap.length * state.barrier);
    this.largestPenalty = Math.max(this.floor.value, 1 / beta);
    state.penalty = this.penaltyFor(this.error);
  }

  isProgress(errors: AugmentedErrors): boolean {
    return errors.total(0) <= PROGRESS * this.error;
  }

  /** Records a Newton step. Returns a function that takes it back. */
  acceptNewton(errors: AugmentedErrors): () => void {
    const { state, error, barrierError, savedEstimate } = this;
    const { barrier, penalty } = state;
    savedEstimate.set(state.estimate);
    state.takeEstimate();
    this.advance(errors);
    return () => {
      [this.error, this.barrierError, state.barrier, state.penalty] = [error, barrierError, barrier, penalty];
      state.estimate.set(savedEstimate);
    };
  }

  /** Once the Lagrangian is minimized, either the multipliers move or beta doubles. Returns which of the three it was. */
  afterFallback(errors: AugmentedErrors, step: number): 'fallback' | 'multipliers' | 'penalty' {
    const { state } = this;
    this.largestPenalty = state.penalty;
    const wanted = PROGRESS * this.barrierError;
    const minimized = step === 0 || errors.settled || errors.subproblem <= Math.min(state.barrier, wanted);
    const runsAway = errors.primal > RUNAWAY * Math.max(1, this.firstViolation);
    this.shortSteps = step < SHORT_STEP && errors.primal < errors.dual ? this.shortSteps + 1 : 0;
    if (!minimized && !runsAway) {
      if (this.shortSteps >= SHORT_RUN) this.relax();
      return 'fallback';
    }
    if (errors.total(state.barrier) > wanted) {
      this.largestPenalty = state.penalty = Math.max(LEAST_PENALTY, state.penalty / 2);
      return 'penalty';
    }
    state.takeEstimate();
    this.barrierError = errors.total(state.barrier);
    if (this.isProgress(errors)) this.advance(errors);
    return 'multipliers';
  }

  /** Records that were set by luck leave a Lagrangian too stiff to minimize. */
  private relax(): void {
    const { state } = this;
    const barrier = Math.min(LARGEST_BARRIER, BARRIER_SHARE * this.error, RELAXATION * state.barrier);
    state.barrier = Math.max(state.barrier, barrier);
    this.largestPenalty = state.penalty = Math.min(1 / FIRST_BETA, RELAXATION * state.penalty);
    this.shortSteps = 0;
  }

  private advance(errors: AugmentedErrors): void {
    const { state } = this;
    this.floor.revise(errors);
    this.error = errors.total(0);
    state.barrier = this.barrierFor(this.error);
    this.barrierError = errors.total(state.barrier);
    state.penalty = this.penaltyFor(this.barrierError);
  }

  private barrierFor(error: number): number {
    const barrier = Math.min(LARGEST_BARRIER, BARRIER_SHARE * error, error ** 2);
    return Math.max(leastBarrier(this.context), barrier);
  }

  private penaltyFor(error: number): number {
    return Math.min(this.largestPenalty, Math.max(this.floor.value, PENALTY_SHARE * error));
  }
}
