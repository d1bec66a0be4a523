import { newVector, portable } from '../linalg/arena.js';
import type { Inertia, KktOperator, KktSolver, LinearAlgebra, SolveOutcome } from '../linalg/operator.js';
import { addTransposed, multiply } from '../linalg/sparse.js';
import { combine, scale } from '../linalg/vector.js';
import type { Iterate } from './iterate.js';
import * as code from './newton-system.as.js';
import type { ShiftShape } from './shift-shape.js';

const passes = portable(code);

/** No Krylov solve is asked for more than f64 can give. */
const FINEST_TOLERANCE = 1e-13;
/** On a device inner iterations are cheap and outer ones dear, so a solve leaves only this share of what it might. */
const DEVICE_FORCING = 0.1;

/**
 * Newton's equations at an iterate, over all of v:
 *
 *     (H + diagonal + shift I) dv - A' dy = -dual
 *               A dv + rowDiagonal dy     = -primal
 *
 * The slacks are eliminated, so the operator has the size of x, and an inequality shows as a weight in J'WJ.
 */
export class NewtonSystem {
  /** The caller's to fill. Infinity holds a variable or a slack still. A slack's entry must not be negative. */
  readonly diagonal: Float64Array;
  /** The caller's to fill; 0 makes a row exact. */
  readonly rowDiagonal: Float64Array;
  /** Without one, the shifts are multiples of the identity. */
  shape?: ShiftShape;
  private readonly top: Float64Array;
  private readonly bottom: Float64Array;
  private readonly rowWork: Float64Array;
  private readonly work: Float64Array;
  /** The slacks' part of the shifted diagonal. */
  private readonly curvature: Float64Array;
  private shift = 0;
  /** What the last `load` added to each entry of `rowDiagonal`. */
  private readonly rowShifts: Float64Array;

  static async create(iterate: Iterate, linear: LinearAlgebra): Promise<NewtonSystem> {
    const operator = {
      hessian: iterate.curvature.matrix,
      diagonal: newVector(iterate.form.variables),
      jacobian: iterate.jacobian,
      rowDiagonal: newVector(iterate.form.rows),
    };
    return new NewtonSystem(iterate, operator, await linear.kkt(operator));
  }

  private constructor(
    readonly iterate: Iterate,
    /** The condensed operator, as of the last `load`. */
    readonly operator: KktOperator,
    private readonly solver: KktSolver,
  ) {
    const { size, variables, rows } = iterate.form;
    this.diagonal = newVector(size);
    this.rowDiagonal = newVector(rows);
    this.rowShifts = newVector(rows);
    this.top = newVector(variables);
    this.work = newVector(variables);
    this.curvature = newVector(size - variables);
    this.bottom = newVector(rows);
    this.rowWork = newVector(rows);
  }

  get kind(): 'direct' | 'krylov' {
    return this.solver.kind;
  }

  /** Takes the iterate's Hessian and Jacobian and the two diagonals. `rowShift`, shaped and times `boost`, is added to `rowDiagonal`. */
  load(shift = 0, rowShift = 0, boost = 1): Promise<Inertia> {
    const { variables, slackRow } = this.iterate.form;
    const { diagonal, rowDiagonal } = this.operator;
    this.shift = shift;
    if (shift > 0) this.shape?.weigh(this.iterate.v, this.operator.hessian);
    this.writeShifted(diagonal, 0);
    this.rowShifts.fill(rowShift);
    if (rowShift > 0) {
      if (this.kind === 'direct') this.shape?.fitRows(this.operator, this.rowShifts);
      scale(this.rowShifts, boost);
    }
    combine(rowDiagonal, this.rowDiagonal, 1, this.rowShifts);
    this.writeShifted(this.curvature, variables);
    passes(slackRow.length).condenseSlacks(rowDiagonal, slackRow.length, slackRow, this.curvature);
    return this.solver.load();
  }

  /** The norm of the rows' residual that the shifts of the last `load` leave after a step with this `dy`. */
  leftByRowShifts(dy: Float64Array): number {
    let squares = 0;
    for (let i = 0; i < dy.length; i++) squares += (this.rowShifts[i] * dy[i]) ** 2;
    return Math.sqrt(squares);
  }

  /** The diagonal's entry with the shift of the last `load`. */
  shiftedDiagonal(j: number): number {
    return this.diagonal[j] + (this.shape && this.shift > 0 ? this.shift * this.shape.weights[j] : this.shift);
  }

  /** Fills `out` with `shiftedDiagonal`, from entry `first` on. */
  writeShifted(out: Float64Array, first: number): void {
    const { diagonal, shift } = this;
    const weights = shift > 0 ? this.shape?.weights : undefined;
    passes(out.length).shiftDiagonal(out, out.length, first, diagonal, shift, !!weights, weights ?? diagonal);
  }

  /** A Krylov solve leaves at most the share `forcing` of the right-hand side; a direct one leaves nothing. */
  async solve(
    dual: Float64Array,
    primal: Float64Array,
    dv: Float64Array,
    dy: Float64Array,
    forcing: number,
  ): Promise<SolveOutcome> {
    const { variables, slackRow } = this.iterate.form;
    const { top, bottom, rowWork, curvature } = this;
    const slacks = slackRow.length;
    scale(top, -1, dual);
    scale(bottom, -1, primal);
    this.writeShifted(curvature, variables);
    const flat = passes(slacks).eliminateSlacks(bottom, rowWork.fill(0), slacks, slackRow, variables, curvature, dual);
    if (flat > 0) addTransposed(this.iterate.jacobian, 1, rowWork, top);

    const dx = dv.subarray(0, variables);
    const tolerance = this.kind === 'krylov' ? Math.max(FINEST_TOLERANCE, forcing * this.shareBeforeCondensing()) : 0;
    const outcome = await this.solver.solve(top, bottom, dx, dy, tolerance);

    scale(dy, -1);
    if (slacks > 0) multiply(this.iterate.jacobian, dx, rowWork);
    passes(slacks).recoverSlacks(
      dv,
      dy,
      slacks,
      slackRow,
      variables,
      curvature,
      dual,
      primal,
      rowWork,
      this.rowDiagonal,
      this.rowShifts,
    );
    return outcome;
  }

  /**
   * Condensing multiplies the rows' residuals by their weights, and all that a Krylov solve leaves ends up in the dual
   * equation. So the tolerance is tightened by the ratio of the right-hand side's size before and after.
   */
  private shareBeforeCondensing(): number {
    const { top, bottom, rowWork, work } = this;
    const { diagonal, rowDiagonal } = this.operator;
    if (bottom.length === 0) return 1;
    const before = passes(bottom.length).weighRows(rowWork, bottom.length, bottom, rowDiagonal);
    work.set(top);
    addTransposed(this.iterate.jacobian, 1, rowWork, work);
    return passes(top.length).shareOfCondensed(top.length, before, top, work, diagonal);
  }

  dispose(): void {
    this.solver.dispose();
  }
}

/** The share of the residual that a Krylov solve may leave: loose at first, and tighter as `error` falls. */
export function forcingFor(error: number, onDevice = false): number {
  return Math.max(1e-4, (onDevice ? DEVICE_FORCING : 1) * Math.min(0.05, Math.sqrt(error)));
}
