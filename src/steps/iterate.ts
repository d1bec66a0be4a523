import type { Curvature, Linearization } from '../hessian/curvature.js';
import { keepIndices, newCopy, newVector, portable } from '../linalg/arena.js';
import { padHessian } from '../linalg/extend.js';
import { multiplyHessian, type Hessian } from '../linalg/hessian.js';
import { addTransposed, multiply, withValues, type SparseMatrix } from '../linalg/sparse.js';
import { allFinite, scale } from '../linalg/vector.js';
import { hasConstantJacobian } from '../problem/classify.js';
import type { Point } from '../problem/reformulation.js';
import type { SlackForm } from '../problem/slack-form.js';
import * as code from './slacks.as.js';

const passes = portable(code);

/** A point v = (x, s) of the slack form, with the functions' values there. */
export class Primal {
  readonly v: Float64Array;
  /** A view of the first part of v. */
  readonly x: Float64Array;
  readonly residual: Float64Array;
  objective = NaN;

  constructor(readonly form: SlackForm) {
    this.v = newVector(form.size);
    this.x = this.v.subarray(0, form.variables);
    this.residual = newVector(form.rows);
  }

  /** Each of these is false when a value is not finite. */
  evaluate(): boolean {
    return this.evaluateRows() && this.evaluateObjective();
  }

  evaluateRows(): boolean {
    this.form.residual(this.x, this.v, this.residual);
    return allFinite(this.residual);
  }

  evaluateObjective(): boolean {
    this.objective = this.form.problem.objective(this.x);
    return Number.isFinite(this.objective);
  }

  /** c(x) for the row of the slack v[j]. */
  rowValue(j: number): number {
    return this.v[j] + this.residual[this.form.slackRow[j - this.form.variables]];
  }

  /** Moves the slack v[j], which needs no new evaluation. */
  setSlack(j: number, value: number): void {
    code.setSlack(this.v, this.residual, j, this.form.slackRow[j - this.form.variables], value);
  }

  /** Moves each slack `margin` inside its bounds. */
  moveSlacksInside(margin: number): void {
    const { slackRow, variables, lower, upper } = this.form;
    const count = slackRow.length;
    passes(count).moveSlacksInside(this.v, this.residual, count, slackRow, variables, lower, upper, margin);
  }

  copy(other: Primal): void {
    this.v.set(other.v);
    this.residual.set(other.residual);
    this.objective = other.objective;
  }
}

/**
 * A method's current point, with its derivatives and the multipliers y of the Lagrangian f - y'r. To move, write
 * `trial.v`, evaluate the trial, and accept it. All arrays keep their identity.
 */
export class Iterate extends Primal implements Linearization {
  readonly trial: Primal;
  readonly y: Float64Array;
  /** Of f with respect to v, so zero for the slacks. */
  readonly gradient: Float64Array;
  /** J, without the slacks' columns. */
  readonly jacobian: SparseMatrix;
  /** With respect to v. It changes only in `updateHessian`. */
  readonly hessian: Hessian;
  private readonly gradientOfX: Float64Array;
  /** J is finite, and the same at every point. */
  private isJacobianFinal = false;

  /** The functions must be finite at `start.x`. Each slack starts as near to its row's value as its bounds allow. */
  constructor(
    form: SlackForm,
    readonly curvature: Curvature,
    start: Point,
  ) {
    super(form);
    this.trial = new Primal(form);
    this.y = newCopy(start.y);
    this.gradient = newVector(form.size);
    this.gradientOfX = this.gradient.subarray(0, form.variables);
    this.jacobian = withValues(form.problem.jacobianPattern, newVector(form.problem.jacobianPattern.column.length));
    keepIndices(this.jacobian.rowStart, this.jacobian.column, form.slackRow);
    this.hessian = padHessian(curvature.matrix, form.size);
    this.x.set(start.x);
    this.evaluate();
    const { slackRow, variables, lower, upper } = form;
    passes(slackRow.length).fitSlacks(this.v, this.residual, slackRow.length, slackRow, variables, lower, upper);
    this.differentiate(this.x);
  }

  /** Moves to the evaluated trial point. False, with no change, when a derivative is not finite there. */
  acceptTrial(): boolean {
    if (!this.differentiate(this.trial.x)) {
      this.differentiate(this.x);
      return false;
    }
    this.copy(this.trial);
    return true;
  }

  private differentiate(x: Float64Array): boolean {
    const { problem } = this.form;
    problem.gradient(x, this.gradientOfX);
    if (!this.isJacobianFinal) {
      problem.jacobian(x, this.jacobian.values);
      if (!allFinite(this.jacobian.values)) return false;
      this.isJacobianFinal = hasConstantJacobian(problem);
    }
    return allFinite(this.gradientOfX);
  }

  /** Makes `hessian` that of objectiveWeight f - y'c. */
  updateHessian(objectiveWeight = 1, y: Float64Array = this.y): void {
    this.curvature.update(this, objectiveWeight, y);
  }

  /** out = H d */
  multiplyHessian(d: Float64Array, out: Float64Array): void {
    multiplyHessian(this.hessian, d, out);
  }

  /** out = A d, with A = [J, -I]. */
  multiplyJacobian(d: Float64Array, out: Float64Array): void {
    const { slackRow, variables } = this.form;
    multiply(this.jacobian, d, out);
    passes(slackRow.length).subtractSlacks(out, slackRow.length, slackRow, variables, d);
  }

  /** out += factor A'y */
  addJacobianTransposed(factor: number, y: Float64Array, out: Float64Array): void {
    const { slackRow, variables } = this.form;
    addTransposed(this.jacobian, factor, y, out);
    passes(slackRow.length).subtractFromSlacks(out, slackRow.length, slackRow, variables, factor, y);
  }

  /** out = objectiveWeight grad f - A'y */
  lagrangianGradient(out: Float64Array, objectiveWeight = 1, y: Float64Array = this.y): void {
    if (objectiveWeight === 1 && out.length === this.gradient.length) out.set(this.gradient);
    else scale(out, objectiveWeight, this.gradient);
    this.addJacobianTransposed(-1, y, out);
  }
}
