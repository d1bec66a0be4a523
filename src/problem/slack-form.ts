import { newVector } from '../linalg/arena.js';
import { boundPasses, rangesOf } from './bounds.js';
import type { Problem } from './problem.js';

/**
 * The form that the methods work on:  minimize f(x)  subject to  r(v) = 0,  lower <= v <= upper,  with v = (x, s).
 * An equality has r = c(x) - bound. Every other row has a slack, r = c(x) - s, which carries the row's bounds.
 * The Jacobian of r is A = [J, -I].
 */
export class SlackForm {
  /** The number of x. */
  readonly variables: number;
  /** The number of v. */
  readonly size: number;
  readonly rows: number;
  /** Slack k is v[variables + k], and belongs to the row slackRow[k]. */
  readonly slackRow: Int32Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;

  /** `widening(i)` moves the bounds of inequality i outward, to give an interior to rows that have none. */
  constructor(
    readonly problem: Problem,
    widening?: (row: number) => number,
  ) {
    const { constraintLower, constraintUpper } = problem;
    this.variables = problem.lower.length;
    this.rows = constraintLower.length;
    this.slackRow = rangesOf(constraintLower, constraintUpper);
    this.size = this.variables + this.slackRow.length;
    this.lower = newVector(this.size);
    this.upper = newVector(this.size);
    this.lower.set(problem.lower);
    this.upper.set(problem.upper);
    this.slackRow.forEach((i, k) => {
      const width = widening?.(i) ?? 0;
      this.lower[this.variables + k] = constraintLower[i] - width;
      this.upper[this.variables + k] = constraintUpper[i] + width;
    });
  }

  /** out = r(v), where x is the first part of v. */
  residual(x: Float64Array, v: Float64Array, out: Float64Array): void {
    const { constraintLower, constraintUpper } = this.problem;
    this.problem.constraints(x, out);
    boundPasses(this.rows).subtractTargets(out, this.rows, constraintLower, constraintUpper, v, this.variables);
  }
}
