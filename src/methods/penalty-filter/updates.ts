import { PenaltyFloor } from '../../globalization/rules/penalty-floor.js';
import { Recent } from '../../globalization/rules/recent.js';
import { norm2, scale } from '../../linalg/vector.js';
import { LEAST_WEIGHT, type AugmentedErrors, type AugmentedNewton } from '../../steps/augmented-newton.js';

/** tau: where it starts, its range, and chi_tau. */
const FIRST_RADIUS = 100;
const LEAST_RADIUS = 10;
const LARGEST_RADIUS = 1e5;
const RADIUS_GROWTH = 10;
/** tau is divided by RADIUS_DECAY when the multipliers have moved by less than the share UNUSED of it. */
const UNUSED = 0.01;
const RADIUS_DECAY = 3;
/** chi_rho */
const WEIGHT_DECAY = 0.1;
/** kappa_y */
const INSIDE = 0.9;
/** The subproblem is solved when its error is below this share of the worst of the last few that were. */
const PROGRESS = 0.9;
const REMEMBERED_ERRORS = 3;
/** Steps with y outside the ball after which tau rises, or rho falls, although the subproblem is not solved. */
const PATIENCE = { radius: 3, weight: 30 };

/** The updates of the estimate, of tau and of rho, which is the state's weight. */
export class PenaltyUpdates {
  /** tau: the weight of |r|, and so the radius of the ball about the estimate that y tends to. */
  radius = FIRST_RADIUS;
  /** Of sigma, which is the state's penalty. */
  readonly floor: PenaltyFloor;
  private readonly errors = new Recent(REMEMBERED_ERRORS);
  private outside = 0;

  constructor(private readonly state: AugmentedNewton) {
    this.floor = new PenaltyFloor(state);
    this.followViolation();
  }

  /** Takes the barrier parameter, and makes at most one update. `stuck`: the last search failed. */
  revise(errors: AugmentedErrors, barrier: number, stuck: boolean): void {
    const { state } = this;
    const newProblem = barrier < state.barrier;
    state.barrier = barrier;
    const solved = stuck || errors.subproblem <= PROGRESS * this.errors.largest;
    const inside = state.distanceFromEstimate() <= INSIDE * this.radius;
    this.outside = inside ? 0 : this.outside + 1;

    if (newProblem || (solved && inside)) this.takeEstimate(errors);
    else if (!inside && this.radius < LARGEST_RADIUS) {
      if (solved || this.outside >= PATIENCE.radius) this.widen();
    } else if (!inside && (stuck || errors.settled || this.outside >= PATIENCE.weight)) this.lowerWeight();

    if (newProblem) this.errors.clear();
    else if (solved) this.errors.add(errors.subproblem);
    this.followViolation();
  }

  /** sigma = |r| / tau */
  followViolation(): void {
    this.state.penalty = Math.max(this.floor.value, norm2(this.state.interior.iterate.residual) / this.radius);
  }

  private takeEstimate(errors: AugmentedErrors): void {
    const { state } = this;
    this.floor.revise(errors);
    if (state.distanceFromEstimate() < UNUSED * this.radius)
      this.radius = Math.max(LEAST_RADIUS, this.radius / RADIUS_DECAY);
    state.takeEstimate();
  }

  private widen(): void {
    this.radius = Math.min(LARGEST_RADIUS, RADIUS_GROWTH * this.radius);
    this.outside = 0;
  }

  private lowerWeight(): void {
    const { state } = this;
    state.weight = Math.max(LEAST_WEIGHT, WEIGHT_DECAY * state.weight);
    scale(state.estimate, WEIGHT_DECAY);
    this.outside = 0;
    this.errors.clear();
  }
}
