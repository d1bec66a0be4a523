import type { Interior } from './interior.js';

/**
 * Evaluates trial points. In feasible mode, an inequality that once holds strictly is kept so: its slack is set to its
 * value at every trial point, and the objective is not called where that leaves the bounds (Byrd, Nocedal and Waltz
 * 2005, equation 6.21).
 */
export class TrialPoints {
  /** For the first side of each slack, whether its row is being kept. */
  private readonly kept: Uint8Array;
  /** r at the trial point, with the kept rows' slacks where the step put them. A second-order correction aims at this. */
  readonly residual: Float64Array;
  /** The last trial point failed only for leaving a kept row. */
  hasLeft = false;

  constructor(
    private readonly interior: Interior,
    readonly feasible: boolean,
  ) {
    this.kept = new Uint8Array(feasible ? interior.gap.length : 0);
    const { residual } = interior.iterate.trial;
    this.residual = feasible ? residual.slice() : residual;
    if (!feasible) return;
    interior.aim(new Float64Array(interior.iterate.v.length), 0);
    interior.iterate.trial.copy(interior.iterate);
    this.keepSatisfiedRows();
    interior.acceptTrial();
  }

  /** Evaluates v + step dv. False when it is outside a function's domain or a kept row. */
  evaluate(dv: Float64Array, step: number): boolean {
    return this.evaluateRows(dv, step) && this.interior.iterate.trial.evaluateObjective();
  }

  /** The same, short of the objective. */
  evaluateRows(dv: Float64Array, step: number): boolean {
    const { interior } = this;
    const { trial } = interior.iterate;
    interior.aim(dv, step);
    this.hasLeft = false;
    if (!trial.evaluateRows()) return false;
    if (this.feasible) this.residual.set(trial.residual);
    for (let k = interior.sides.firstOfSlacks; k < this.kept.length; k++) {
      if (!this.kept[k]) continue;
      if ((this.hasLeft = !this.holds(k))) return false;
      interior.setTrialSlack(k, trial.rowValue(interior.sides.index[k]));
    }
    interior.resetTrialSlacks();
    return true;
  }

  /** Makes the kept rows exact in an operator, and leaves the others out. False when none is kept. */
  maskKeptRows(rowDiagonal: Float64Array): boolean {
    const { sides, iterate } = this.interior;
    rowDiagonal.fill(Infinity);
    this.kept.forEach((isKept, k) => {
      if (isKept) rowDiagonal[iterate.form.slackRow[sides.index[k] - iterate.x.length]] = 0;
    });
    return rowDiagonal.includes(0);
  }

  /** False, with no change, when a derivative is not finite at the trial point. */
  accept(): boolean {
    if (!this.interior.acceptTrial()) return false;
    if (this.feasible && this.keepSatisfiedRows()) this.interior.acceptTrial();
    return true;
  }

  private holds(k: number): boolean {
    const { trial, form } = this.interior.iterate;
    const j = this.interior.sides.index[k];
    const value = trial.rowValue(j);
    return value > form.lower[j] && value < form.upper[j];
  }

  private keepSatisfiedRows(): boolean {
    const { sides, iterate } = this.interior;
    let changed = false;
    for (let k = sides.firstOfSlacks; k < sides.count; k += sides.isAlone(k) ? 1 : 2) {
      if (this.kept[k] || !this.holds(k)) continue;
      this.kept[k] = 1;
      this.interior.setTrialSlack(k, iterate.trial.rowValue(sides.index[k]));
      changed = true;
    }
    return changed;
  }
}
