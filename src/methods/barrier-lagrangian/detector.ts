import { InfeasibilityWatch } from '../../globalization/infeasibility.js';
import { clamp, scale } from '../../linalg/vector.js';
import { LEAST_WEIGHT, type AugmentedNewton } from '../../steps/augmented-newton.js';
import type { MethodContext } from '../method.js';

/** epsilon and epsilon_tol: for the violation, for rho, and for the violation's gradient. */
const TOLERANCE = 1e-8;
/** rho+ = min(DECAY rho, rho^POWER) */
const DECAY = 0.2;
const POWER = 1.4;
/** Where the convergence is not superlinear, a violation that is nearly stationary this many times is verdict enough. */
const PATIENCE = 5;

/** The feasibility parameter rho, which is the state's weight, and the verdict that it leads to. */
export class Detector {
  /** The flag F: no feasible point has been seen. */
  active = true;
  private readonly watch: InfeasibilityWatch;
  private waited = 0;

  constructor(
    private readonly state: AugmentedNewton,
    private readonly context: MethodContext,
  ) {
    this.watch = new InfeasibilityWatch(context.iterate);
  }

  /** Ends the detection for good at a feasible point. */
  noteFeasibility(): void {
    if (this.active && this.violation() <= TOLERANCE) this.active = false;
  }

  lowerWeight(): void {
    const { state } = this;
    state.weight = Math.max(LEAST_WEIGHT, Math.min(DECAY * state.weight, state.weight ** POWER));
    scale(state.estimate, state.weight);
  }

  /** Call once an iteration. */
  findsInfeasible(): boolean {
    const stuck = this.watch.isStuck(this.context.tolerance);
    if (!this.active) return stuck;
    if (this.state.weight > TOLERANCE || this.violation() <= TOLERANCE) return false;
    return this.watch.stationarity() <= TOLERANCE || (stuck && ++this.waited > PATIENCE);
  }

  /** The most by which a row misses its bounds. */
  private violation(): number {
    const { iterate } = this.context;
    const { rows, variables, slackRow, lower, upper } = iterate.form;
    let worst = 0;
    for (let i = 0, j = variables; i < rows; i++) {
      let miss = iterate.residual[i];
      if (slackRow[j - variables] === i) {
        const value = iterate.rowValue(j);
        miss = value - clamp(value, lower[j], upper[j]);
        j++;
      }
      worst = Math.max(worst, Math.abs(miss));
    }
    return worst;
  }
}
