import { AugmentedBarrierMerit } from '../../globalization/merits/augmented-barrier.js';
import { fractionToBoundary } from '../../steps/sides.js';
import { AugmentedBarrierSearch } from '../../globalization/searches/augmented-barrier.js';
import { Filter } from '../../globalization/merits/filter.js';
import { dot, norm2 } from '../../linalg/vector.js';
import type { AugmentedNewton } from '../../steps/augmented-newton.js';
import type { PenaltyUpdates } from './updates.js';

/** theta_max, relative to the first violation. */
const LARGEST_VIOLATION = 1e4;
/** gamma_theta and gamma_f */
const MARGIN = 1e-5;

/** Takes a trial point that the filter accepts, or failing that, one that lowers the merit function. */
export class FilterSearch {
  readonly filter: Filter;
  private readonly merit: AugmentedBarrierMerit;
  private readonly search: AugmentedBarrierSearch;
  private readonly work: Float64Array;

  constructor(private readonly state: AugmentedNewton) {
    const { v, residual } = state.interior.iterate;
    this.filter = new Filter(LARGEST_VIOLATION * Math.max(1, norm2(residual)));
    this.merit = new AugmentedBarrierMerit(state);
    this.search = new AugmentedBarrierSearch(state, this.merit);
    this.work = new Float64Array(v.length);
  }

  async take({ floor, radius }: PenaltyUpdates): Promise<{ kind: string; step: number }> {
    const { state, merit, filter } = this;
    const { objective, residual, trial } = state.interior.iterate;
    const violation = norm2(residual);
    const margin = MARGIN * this.envelope();
    merit.begin(floor.value, radius);

    let filtered = false;
    const move = await this.search.run(fractionToBoundary(state.barrier), (step) => {
      state.resetTrialSlacks(merit.penaltyAt(norm2(trial.residual)));
      const trialViolation = norm2(trial.residual) + margin;
      const trialObjective = trial.objective + margin;
      const improves = trialViolation < violation || trialObjective < objective;
      filtered = improves && filter.allows(trialViolation, trialObjective);
      return filtered || merit.descends(step);
    });
    state.moveMultipliers(1, move.dualStep, move.along);

    if (move.step === 0) return { kind: 'failed', step: 0 };
    if (filtered) filter.add(violation, objective);
    return { kind: move.corrected ? 'corrected' : filtered ? 'filter' : 'merit', step: move.step };
  }

  /** Equation 2.14: the 2-norm of the barrier problem's residuals. */
  private envelope(): number {
    const { interior, weight, target } = this.state;
    const { gap, z, iterate } = interior;
    interior.dualResidual(this.work, weight);
    let squares = dot(this.work, this.work) + dot(iterate.residual, iterate.residual);
    for (let k = 0; k < z.length; k++) squares += (z[k] - target / gap[k]) ** 2;
    return Math.sqrt(squares);
  }
}
