import { multiplyHessian } from '../linalg/hessian.js';
import type { KktOperator, LinearAlgebra, ReducedSolver } from '../linalg/operator.js';
import { addTransposed, multiply } from '../linalg/sparse.js';
import { addScaled, norm2, normInf, scale } from '../linalg/vector.js';
import { rowRooms, type Linearized } from './linearized.js';
import type { WorkingSet } from './working-set.js';

/** The step that reaches the working set may take this share of the radius. */
const NORMAL_SHARE = 0.8;

/**
 * The quadratic model on a working set, with the penalty of the violated rows in its gradient. The set's bounds are
 * masks of the operator, and its rows the exact ones.
 */
export class EqualityQp {
  static async create(linearized: Linearized, working: WorkingSet, linear: LinearAlgebra): Promise<EqualityQp> {
    const { curvature, jacobian } = linearized.iterate;
    const diagonal = new Float64Array(jacobian.columns);
    const operator = { hessian: curvature.matrix, diagonal, jacobian, rowDiagonal: new Float64Array(jacobian.rows) };
    const metric = new Float64Array(jacobian.columns).fill(1);
    return new EqualityQp(linearized, working, operator, await linear.reduced(operator, metric));
  }

  readonly step: Float64Array;
  /** The projected gradient in the max norm, as of `load`. */
  stationarity = Infinity;
  private readonly gradient: Float64Array;
  private readonly top: Float64Array;
  private readonly part: Float64Array;
  private readonly bottom: Float64Array;
  private readonly rowWork: Float64Array;

  private constructor(
    private readonly linearized: Linearized,
    private readonly working: WorkingSet,
    private readonly operator: KktOperator,
    private readonly solver: ReducedSolver,
  ) {
    const { rows, columns } = operator.jacobian;
    [this.step, this.gradient, this.top, this.part] = [0, 1, 2, 3].map(() => new Float64Array(columns));
    [this.bottom, this.rowWork] = [0, 1].map(() => new Float64Array(rows));
  }

  /** Takes the working set, and sets y: least squares on the set, the penalty on the violated rows, zero elsewhere. */
  async load(penalty: number): Promise<void> {
    const { gradient, rowWork, operator } = this;
    const { rows, violated } = this.working;
    const { iterate, rowLower, rowUpper } = this.linearized;
    const { y } = iterate;
    await this.loadSet();
    violated.forEach((side, i) => (y[i] = side * penalty));
    gradient.set(this.linearized.gradient);
    addTransposed(operator.jacobian, -1, y, gradient);
    await this.solver.project(gradient, this.bottom.fill(0), this.part, rowWork);
    this.stationarity = normInf(this.part);
    rows.forEach((side, i) => {
      if (side && (side * rowWork[i] > 0 || rowLower[i] === rowUpper[i])) y[i] = rowWork[i];
    });
  }

  /** Takes a changed working set, and keeps the model. */
  loadSet(): Promise<void> {
    const { diagonal, rowDiagonal } = this.operator;
    this.working.variables.forEach((side, j) => (diagonal[j] = side ? Infinity : 0));
    this.working.rows.forEach((side, i) => (rowDiagonal[i] = side ? 0 : Infinity));
    return this.solver.load();
  }

  /** Takes the iterate's Hessian for the multipliers of `load`. */
  loadHessian(): Promise<void> {
    this.linearized.iterate.updateHessian();
    return this.solver.load(true);
  }

  /** Fills `step`: the least step to the working set, then projected CG along it. */
  async solve(radius: number, tolerance: number): Promise<void> {
    const { step, top, part, bottom, operator, working } = this;
    const { lower, upper, rowLower, rowUpper } = this.linearized;
    working.variables.forEach((side, j) => (step[j] = side > 0 ? lower[j] : side < 0 ? upper[j] : 0));
    multiply(operator.jacobian, step, bottom);
    working.rows.forEach((side, i) => (bottom[i] = side ? (side > 0 ? rowLower[i] : rowUpper[i]) - bottom[i] : 0));
    await this.addLeastStep(step);
    const length = Math.min(norm2(step), NORMAL_SHARE * radius);
    if (length === NORMAL_SHARE * radius) scale(step, length / norm2(step));
    multiplyHessian(operator.hessian, step, top);
    addScaled(top, 1, this.gradient);
    await this.solver.steihaug(top, Math.sqrt(radius ** 2 - length ** 2), tolerance, part);
    addScaled(step, 1, part);
  }

  /**
   * How far the set's rows are, at the evaluated trial point, from the change `rowChange` that was predicted. NaN when
   * that is only rounding. `addLeastStep` then makes the second-order correction.
   */
  misfit(rowChange: Float64Array): number {
    const { bottom, rowWork } = this;
    const { iterate, rowLower, rowUpper, rowRounding } = this.linearized;
    rowRooms(iterate.trial, bottom, rowWork);
    this.working.rows.forEach((side, i) => {
      bottom[i] = side ? rowChange[i] + (side > 0 ? bottom[i] - rowLower[i] : rowWork[i] - rowUpper[i]) : 0;
    });
    return bottom.every((error, i) => Math.abs(error) <= rowRounding[i]) ? NaN : norm2(bottom);
  }

  /** step += the least change of the free variables that moves the set's rows by `bottom`. */
  async addLeastStep(step: Float64Array): Promise<void> {
    if (normInf(this.bottom) === 0) return;
    await this.solver.project(this.top.fill(0), this.bottom, this.part, this.rowWork);
    addScaled(step, 1, this.part);
  }
}
