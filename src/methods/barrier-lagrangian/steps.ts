import { AugmentedBarrierMerit } from '../../globalization/merits/augmented-barrier.js';
import { fractionToBoundary } from '../../steps/sides.js';
import { AugmentedBarrierSearch } from '../../globalization/searches/augmented-barrier.js';
import { combine, dot } from '../../linalg/vector.js';
import type { AugmentedNewton } from '../../steps/augmented-newton.js';
import { Checkpoint } from '../../steps/checkpoint.js';
import type { Primal } from '../../steps/iterate.js';
import type { Direction } from '../../steps/primal-dual.js';

type Limits = { readonly primal: number; readonly dual: number };

/** The outer and the inner step along the state's direction. Each returns its length, or 0 when it is refused. */
export class Steps {
  private readonly merit: AugmentedBarrierMerit;
  private readonly search: AugmentedBarrierSearch;
  private readonly checkpoint: Checkpoint;
  private readonly trialY: Float64Array;

  constructor(private readonly state: AugmentedNewton) {
    this.merit = new AugmentedBarrierMerit(state);
    this.search = new AugmentedBarrierSearch(state, this.merit);
    this.checkpoint = new Checkpoint(state.interior);
    this.trialY = state.estimate.slice();
  }

  limits(): Limits {
    return this.state.direction.limits(fractionToBoundary(this.state.target));
  }

  /** The step to the boundary, if the residual is within `tolerance` there or the merit function is lower. */
  outer({ primal, dual }: Limits, tolerance: number): number {
    const { state, checkpoint, merit } = this;
    merit.begin();
    if (!state.evaluate(primal)) return 0;
    state.resetTrialSlacks(state.penalty);
    const descends = merit.descends(primal);
    checkpoint.save();
    if (!state.interior.acceptTrial()) return 0;
    state.moveMultipliers(dual, dual);
    if (descends || state.errors().absolute <= tolerance) {
      state.easeRestraint();
      return primal;
    }
    checkpoint.restore();
    return 0;
  }

  /** A line search on the primal-dual merit function. */
  async inner(): Promise<number> {
    const { state, merit } = this;
    const { iterate } = state.interior;
    merit.begin();
    const before = this.dualTerm(iterate, 0, state.direction);
    const move = await this.search.run(fractionToBoundary(state.target), (step, along) => {
      state.resetTrialSlacks(state.penalty);
      return merit.descends(step, before - this.dualTerm(iterate.trial, step, along), -2 * before);
    });
    const { step, dualStep, along } = move;
    const whole = this.dualTerm(iterate, 1, along) < this.dualTerm(iterate, step, along);
    state.moveMultipliers(whole ? 1 : step, dualStep, along);
    return step;
  }

  /** psi = |r + sigma (y - estimate)|^2 / (2 sigma). Its slope along the direction is -2 psi. */
  private dualTerm({ residual }: Primal, step: number, along: Direction): number {
    combine(this.trialY, this.state.interior.iterate.y, step, along.y);
    const perturbed = this.state.perturb(residual, this.trialY);
    return dot(perturbed, perturbed) / (2 * this.state.penalty);
  }
}
