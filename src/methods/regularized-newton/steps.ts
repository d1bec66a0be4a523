import { AugmentedBarrierMerit } from '../../globalization/merits/augmented-barrier.js';
import { AugmentedBarrierSearch } from '../../globalization/searches/augmented-barrier.js';
import { clamp } from '../../linalg/vector.js';
import type { AugmentedNewton } from '../../steps/augmented-newton.js';
import { Checkpoint } from '../../steps/checkpoint.js';
import { Convexifier } from '../../steps/convexify.js';
import type { Records } from './records.js';

/** The range of kappa, the share of each gap and multiplier that a step may use up. */
const FRACTIONS = [0.95, 1 - 1e-10];

/** The two uses of one direction. */
export class Steps {
  private readonly merit: AugmentedBarrierMerit;
  private readonly search: AugmentedBarrierSearch;
  private readonly checkpoint: Checkpoint;
  private readonly unshifted: Convexifier;
  /** Whether the state's direction, and the loaded system, are those of the iterate. */
  private solved = false;

  constructor(
    private readonly state: AugmentedNewton,
    private readonly records: Records,
  ) {
    this.merit = new AugmentedBarrierMerit(state);
    this.search = new AugmentedBarrierSearch(state, this.merit);
    this.checkpoint = new Checkpoint(state.interior);
    this.unshifted = new Convexifier(state.newton.system, false);
  }

  /** Finds the direction, unless the last Newton test left it. False when no shift is enough. */
  async prepare(): Promise<boolean> {
    return (this.solved ||= await this.state.solve(this.state.errors()));
  }

  /** The step to the boundary, if it lowers the error enough and the matrix needs no shift there. Otherwise 0. */
  async newton(): Promise<number> {
    const { state, records, checkpoint } = this;
    const { primal, dual } = state.direction.limits(this.fraction);
    if (!state.evaluate(primal)) return 0;
    checkpoint.save();
    if (!state.interior.acceptTrial()) return 0;
    state.moveMultipliers(dual, dual);
    const errors = state.errors();
    if (records.isProgress(errors)) {
      const undo = records.acceptNewton(errors);
      state.restraint = 0;
      this.solved = await state.solve(errors, state.penalty, this.unshifted);
      if (this.solved) return primal;
      undo();
    }
    checkpoint.restore();
    return 0;
  }

  /** A line search on the augmented Lagrangian, whose multipliers stay as they are. */
  async fallback(): Promise<number> {
    const { state, merit } = this;
    merit.begin();
    const move = await this.search.run(this.fraction, (step) => {
      state.resetTrialSlacks(state.penalty);
      return merit.descends(step);
    });
    state.moveMultipliers(1, move.dualStep, move.along);
    this.solved = false;
    return move.step;
  }

  private get fraction(): number {
    return clamp(1 - this.records.error, FRACTIONS[0], FRACTIONS[1]);
  }
}
