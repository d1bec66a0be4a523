import { backtrack } from '../../globalization/searches/backtrack.js';
import { newVector } from '../../linalg/arena.js';
import { addScaled, combine, norm2 } from '../../linalg/vector.js';
import type { NewtonSystem } from '../../steps/newton-system.js';
import type { ShiftedState } from './state.js';

const SUFFICIENT_DECREASE = 1e-2;
const LEAST_STEP = 1e-14;
/** A correction is tried when the rows' curvature makes up at least this share of the residual at a trial point. */
const CURVED = 0.5;

/** Armijo's search on M along the projected path. */
export class ProjectedSearch {
  private readonly bend: Float64Array;
  private readonly rowWork: Float64Array;
  private readonly arc: Float64Array;
  private readonly noDual: Float64Array;

  constructor(
    private readonly state: ShiftedState,
    private readonly system: NewtonSystem,
  ) {
    const { v, y } = state.iterate;
    [this.bend, this.rowWork] = [newVector(y.length), newVector(y.length)];
    // Without rows the path never bends.
    const size = y.length > 0 ? v.length : 0;
    [this.arc, this.noDual] = [newVector(size), newVector(size)];
  }

  /** Moves and returns the step; 0 when none lowers M; undefined when it took the shift from some bounds instead. */
  async run(forcing: number): Promise<number | undefined> {
    const { state } = this;
    const slope = Math.min(0, state.gradient().slope);
    let hardened = false;
    let defined = false;
    const succeeds = (step: number) => {
      defined = state.tryStep(step);
      if (!defined) return (hardened = state.hardenCrossedBounds());
      return state.fallsBy(-SUFFICIENT_DECREASE * step * slope) && state.acceptTrial();
    };
    if (succeeds(1)) return hardened ? undefined : 1;
    const bent = defined && (await this.bendPath(forcing));
    const step = backtrack({ first: bent ? 1 : 0.5, least: LEAST_STEP }, succeeds);
    state.arc = undefined;
    return hardened ? undefined : step;
  }

  /** Bends the path by the second-order correction of the full step, so that it follows the rows. */
  private async bendPath(forcing: number): Promise<boolean> {
    const { state, bend, rowWork, arc } = this;
    const { iterate } = state;
    if (bend.length === 0) return false;
    combine(arc, iterate.trial.v, -1, iterate.v);
    iterate.multiplyJacobian(arc, rowWork);
    combine(bend, iterate.trial.residual, -1, iterate.residual);
    addScaled(bend, -1, rowWork);
    if (!(norm2(bend) > CURVED * norm2(iterate.trial.residual))) return false;
    const outcome = await this.system.solve(this.noDual, bend, arc.fill(0), rowWork.fill(0), forcing);
    if (outcome === 'indefinite') return false;
    state.arc = arc;
    return true;
  }
}
