import { roundingOf } from './rounding.js';
import { clamp } from '../linalg/vector.js';
import type { Iterate, Primal } from './iterate.js';

/** The constraints as a step d in x sees them:  rowLower <= J d <= rowUpper,  lower <= d <= upper. */
export class Linearized {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly rowLower: Float64Array;
  readonly rowUpper: Float64Array;
  /** Of the objective, with respect to x. */
  readonly gradient: Float64Array;
  /** How finely each row can be evaluated. */
  readonly rowRounding: Float64Array;

  constructor(readonly iterate: Iterate) {
    const { variables, rows } = iterate.form;
    [this.lower, this.upper] = [0, 1].map(() => new Float64Array(variables));
    [this.rowLower, this.rowUpper, this.rowRounding] = [0, 1, 2].map(() => new Float64Array(rows));
    this.gradient = iterate.gradient.subarray(0, variables);
    this.update();
  }

  /** Call when the iterate has moved. */
  update(): void {
    const { form, x, jacobian } = this.iterate;
    const { rowStart, column, values } = jacobian;
    for (let j = 0; j < x.length; j++) {
      this.lower[j] = form.lower[j] - x[j];
      this.upper[j] = form.upper[j] - x[j];
    }
    rowRooms(this.iterate, this.rowLower, this.rowUpper);
    for (let i = 0; i < form.rows; i++) {
      const { constraintLower, constraintUpper } = form.problem;
      const bound = -this.rowLower[i] < this.rowUpper[i] ? constraintLower[i] : constraintUpper[i];
      let size = Number.isFinite(bound) ? Math.abs(bound) : 0;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) size += Math.abs(values[k] * x[column[k]]);
      this.rowRounding[i] = roundingOf(size);
    }
  }

  /** By how much row i misses its bounds after it changes by this much. */
  rowViolation(i: number, change = 0): number {
    return Math.max(0, this.rowLower[i] - change, change - this.rowUpper[i]);
  }

  /**
   * Evaluates the trial point x + step, kept within the bounds and exactly on those that the step reaches. Its residual
   * is each row's violation. False when a value is not finite.
   */
  tryStep(step: Float64Array): boolean {
    const { trial, form, x, v } = this.iterate;
    const { lower, upper } = form;
    trial.v.set(v);
    for (let j = 0; j < x.length; j++) {
      const reached = step[j] <= this.lower[j] ? lower[j] : step[j] >= this.upper[j] ? upper[j] : x[j] + step[j];
      trial.x[j] = clamp(reached, lower[j], upper[j]);
    }
    if (!trial.evaluate()) return false;
    for (let j = x.length; j < v.length; j++) trial.setSlack(j, clamp(trial.rowValue(j), lower[j], upper[j]));
    return true;
  }
}

/** Each row's bounds less its value at the point. */
export function rowRooms({ form, v, residual }: Primal, lower: Float64Array, upper: Float64Array): void {
  for (let i = 0; i < form.rows; i++) lower[i] = upper[i] = -residual[i];
  form.slackRow.forEach((i, k) => {
    const j = form.variables + k;
    lower[i] += form.lower[j] - v[j];
    upper[i] += form.upper[j] - v[j];
  });
}
