import { LEAST_PENALTY, PenaltyFloor } from '../../globalization/rules/penalty-floor.js';
import { Recent } from '../../globalization/rules/recent.js';
import { clamp, norm2 } from '../../linalg/vector.js';
import type { AugmentedErrors, AugmentedNewton } from '../../steps/augmented-newton.js';
import { leastBarrier } from '../interior-start.js';
import type { MethodContext } from '../method.js';
import type { Detector } from './detector.js';

/** Test 7 and the tolerance of step 8: a measure must fall below PROGRESS of its recent worst, plus a relaxation. */
const PROGRESS = 0.9;
const REMEMBERED = { violations: 3, residuals: 5 };
const RELAXATION = 10;
const STEP_POWER = 0.2;
/** sigma starts at FIRST_PENALTY, and falls by these factors as test 7 passes or fails. */
const FIRST_PENALTY = 0.1;
const LEAST_WARM_PENALTY = 1e-6;
const PENALTY_DECAY = { pass: 0.2, fail: 0.1 };
/** The inner iterations raise sigma no further than this multiple of the error, nor than 1 / k. */
const PENALTY_PER_ERROR = 1e4;
/**
 * mu+ = min(BARRIER_DECAY mu, mu^BARRIER_POWER), but it does not run ahead of the share PRUDENCE of the error, as far
 * as the cut by LEAST_CUT that the paper requires allows.
 */
const BARRIER_DECAY = 0.2;
const LEAST_CUT = 0.95;
const BARRIER_POWER = 1.5;
const PRUDENCE = 1e-4;
/** delta / mu */
const REGULARIZATION = 1e-2;
const INNER_ITERATIONS = 20;

/** The parameters of the outer iterations, and the end of the inner ones. */
export class Updates {
  /** epsilon_k */
  tolerance = Infinity;
  private readonly violations = new Recent(REMEMBERED.violations);
  private readonly residuals = new Recent(REMEMBERED.residuals);
  private readonly floor: PenaltyFloor;
  private before = { weight: 1, barrier: 0 };
  private largestPenalty = FIRST_PENALTY;
  private outer = 0;
  private inner = 0;

  constructor(
    private readonly state: AugmentedNewton,
    private readonly context: MethodContext,
    private readonly detector: Detector,
  ) {
    this.floor = new PenaltyFloor(state);
    state.penalty = context.warm ? Math.max(LEAST_WARM_PENALTY, context.warm.barrier) : FIRST_PENALTY;
  }

  /** Sets the trial parameters, of which at most one of rho and mu is lower. Returns the regularization delta. */
  beginOuter(errors: AugmentedErrors): number {
    const { state, floor } = this;
    const { weight, barrier, penalty } = state;
    this.before = { weight, barrier };
    this.outer++;
    this.inner = 0;
    this.residuals.add(errors.absolute);
    this.detector.noteFeasibility();
    const passes = this.isProgress(errors);
    if (!passes && this.detector.active) {
      this.detector.lowerWeight();
      this.largestPenalty = penalty;
      return penalty;
    }

    const error = errors.total(0);
    if (passes) {
      this.violations.add(errors.primal);
      floor.revise(errors);
      state.takeEstimate();
      state.penalty = Math.max(Math.min(penalty, floor.value), PENALTY_DECAY.pass * Math.min(penalty, error));
    } else {
      state.penalty = Math.max(LEAST_PENALTY, PENALTY_DECAY.fail * penalty);
    }
    this.largestPenalty = Math.min(FIRST_PENALTY, 1 / this.outer, PENALTY_PER_ERROR * error);
    const fastest = Math.min(BARRIER_DECAY * barrier, barrier ** BARRIER_POWER);
    state.barrier = Math.max(
      leastBarrier(this.context),
      clamp(PRUDENCE * errors.total(barrier), fastest, LEAST_CUT * barrier),
    );
    return Math.min(state.penalty, Math.max(REGULARIZATION * state.barrier, floor.value));
  }

  /** Moves rho and mu only as far as the boundary lets the variables move, and sets the tolerance. */
  damp(step: number): void {
    const { state, before } = this;
    state.weight += (1 - step) * (before.weight - state.weight);
    state.barrier += (1 - step) * (before.barrier - state.barrier);
    this.tolerance = PROGRESS * this.residuals.largest + RELAXATION * step ** STEP_POWER * state.target;
  }

  /** Whether the next iteration is an outer one. If not, sigma may grow to fit r + sigma (y - estimate) = 0. */
  endsInner(errors: AugmentedErrors, step: number): boolean {
    const { state } = this;
    if (step === 0 || this.inner++ >= INNER_ITERATIONS) return true;
    const doubtful = this.detector.active && !this.isProgress(errors) && errors.perturbed > errors.primal / 2;
    if (errors.absolute <= this.tolerance && !doubtful) return true;
    const fitting = norm2(state.interior.iterate.residual) / state.distanceFromEstimate();
    if (fitting > state.penalty) state.penalty = Math.max(state.penalty, Math.min(fitting, this.largestPenalty));
    return false;
  }

  /** Test 7. */
  private isProgress({ primal }: AugmentedErrors): boolean {
    return primal <= PROGRESS * this.violations.largest + RELAXATION * this.state.penalty * this.state.weight;
  }
}
