import { zeroHessian } from '../../linalg/hessian.js';
import { jacobiScale } from '../../linalg/krylov/preconditioners/jacobi.js';
import { plainRole } from '../../linalg/krylov/system/rows.js';
import type { KktOperator, LinearAlgebra, ReducedSolver } from '../../linalg/operator.js';
import type { Pacer } from '../../linalg/pacer.js';
import { emptyPattern, withValues } from '../../linalg/sparse.js';
import { addScaled, dot, scale, weightedDot } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import { NewtonSystem } from '../../steps/newton-system.js';
import { NullSpaceBasis } from '../../steps/null-space-basis.js';
import type { Direction } from '../../steps/primal-dual.js';
import type { MethodContext } from '../method.js';
import { WholeSystem, type ReducedEquations } from './whole-system.js';

/** In the scaling, each variable has at least this curvature, relative to its size. */
const FLAT = 1e-4;
const LANCZOS = { tolerance: 1e-4, maxIterations: 50, vectorBelow: 0 };
/** Up to this dimension, and with the direct solver, CG is run to the tight tolerance. */
const SMALL_DIMENSION = 50;
const TIGHT = 1e-12;
/** Otherwise it gets this share of the forcing term, since its right-hand side holds W times the particular solution. */
const FORCING_SHARE = 0.1;
/** The direct solver takes over from CG once a solve has needed more products than this. */
const MOST_PRODUCTS = 200;

/**
 * Z'W Z, with W the Hessian of the Lagrangian plus the barrier's diagonal.
 *
 * On the CPU a product takes two solves with the basis. Those cannot go to a device, so there CG and Lanczos keep to the
 * null space by projection, and the basis only maps their answers. Without equalities neither is needed: Z = [I; J], as
 * in equation 3.7, and Z'W Z is the condensed operator.
 */
export class ReducedHessian {
  readonly basis: NullSpaceBasis;
  /** The scaled variables have the norm of this diagonal. The paper's sigma I is sigma times it. */
  readonly metric: Float64Array;
  private readonly isCondensed: boolean;
  private isProjected = false;
  private readonly barrierDiagonal: Float64Array;
  /** W and A, for the scaling to look at. */
  private readonly unreduced: KktOperator;
  private readonly scale: Float64Array;
  /** The shift on the nonbasic variables, and a mask on the others. */
  private readonly shifts: Float64Array;
  private solver!: ReducedSolver;
  private whole?: WholeSystem;
  private products = 0;
  private readonly work: Float64Array;
  private readonly image: Float64Array;

  static async create(interior: Interior, { linear, pacer, note }: MethodContext): Promise<ReducedHessian> {
    const reduced = new ReducedHessian(interior, linear, pacer, note);
    const operator = await reduced.pose();
    reduced.solver = await linear.reduced(operator, reduced.metric.subarray(0, operator.diagonal.length));
    return reduced;
  }

  private constructor(
    private readonly interior: Interior,
    private readonly linear: LinearAlgebra,
    private readonly pacer: Pacer,
    private readonly note: MethodContext['note'],
  ) {
    const { iterate } = interior;
    const { size, rows, slackRow } = iterate.form;
    const vector = () => new Float64Array(size);
    [this.barrierDiagonal, this.scale, this.metric, this.shifts] = [0, 1, 2, 3].map(vector);
    [this.work, this.image] = [0, 1].map(vector);
    this.basis = new NullSpaceBasis(iterate);
    const { jacobian } = this.basis;
    this.unreduced = { hessian: iterate.hessian, diagonal: vector(), jacobian, rowDiagonal: new Float64Array(rows) };
    this.isCondensed = linear.kind === 'krylov' && slackRow.length === rows;
  }

  /** The operator that Lanczos works on, and CG too unless there is a whole system. */
  private async pose(): Promise<KktOperator> {
    if (this.isCondensed) return (await this.openWhole()).system.operator;
    this.isProjected = await this.linear.offloads(this.unreduced);
    if (!this.isProjected) return this.byProducts();
    await this.openWhole();
    return this.unreduced;
  }

  /** Takes the iterate, scales the variables by the diagonal of W, and factors a basis that suits them. */
  load(): void {
    const { basis, unreduced, scale, metric, barrierDiagonal } = this;
    const { iterate, sides, z, gap } = this.interior;
    iterate.updateHessian();
    sides.curvature(z, gap, barrierDiagonal);
    iterate.v.forEach((value, j) => (unreduced.diagonal[j] = barrierDiagonal[j] + FLAT / Math.max(1, value ** 2)));
    jacobiScale(unreduced, Array.from(unreduced.rowDiagonal, plainRole), scale);
    for (let j = 0; j < scale.length; j++) metric[j] = 1 / scale[j] ** 2;
    if (this.isCondensed) basis.chooseSlacks();
    else basis.choose(scale, this.pacer);
  }

  /** In the scaled variables. */
  lengthOf(d: Float64Array): number {
    return Math.sqrt(weightedDot(d, this.metric, d));
  }

  /** d'W d */
  curvature(d: Float64Array): number {
    this.multiply(d, this.image);
    return dot(d, this.image);
  }

  /** Lanczos: sets d = Z q for a q of length 1 with negative curvature, which it returns; 0 when it finds none. */
  async negativeCurvature(d: Float64Array): Promise<number> {
    if (this.isCondensed) await this.whole!.load(0);
    if (this.isProjected) this.unreduced.diagonal.set(this.barrierDiagonal);
    await this.loadSolver(0);
    const q = d.fill(0).subarray(0, this.isCondensed ? this.interior.iterate.x.length : d.length);
    if (!((await this.solver.leastEigenpair(q, LANCZOS)) < 0)) return 0;
    if (this.isProjected) this.basis.clearBasic(q);
    scale(q, 1 / this.lengthOf(d));
    this.basis.complete(d);
    return Math.min(0, this.curvature(d)) || 0;
  }

  /**
   * Sets dv = particular + Z p, and the dy for which A'dy = gradient + W dv + shift metric p. False when the matrix is not
   * positive definite.
   */
  async solve(equations: ReducedEquations, forcing: number, out: Direction): Promise<boolean> {
    if (this.whole) return this.whole.solve(equations, forcing, out);
    const { basis, work } = this;
    const reduceGradientAfter = (d: Float64Array) => {
      this.multiply(d, work);
      addScaled(work, 1, equations.gradient);
      basis.reduce(work, out.y);
    };
    await this.loadSolver(equations.shift);
    reduceGradientAfter(equations.particular);
    const isDirect = this.linear.kind === 'direct' && !this.unreduced.hessian.addProduct;
    const tolerance = isDirect || out.v.length - out.y.length <= SMALL_DIMENSION ? TIGHT : FORCING_SHARE * forcing;
    this.products = 0;
    const { stop } = await this.solver.steihaug(work, Infinity, tolerance, out.v);
    if (stop === 'negative-curvature') return false;
    if (isDirect && (stop === 'iteration-limit' || this.products > MOST_PRODUCTS)) {
      this.note('null-space factors the whole KKT system from here on: CG on the reduced Hessian is too slow.');
      return (await this.openWhole()).solve(equations, forcing, out);
    }
    basis.complete(out.v);
    addScaled(out.v, 1, equations.particular);
    reduceGradientAfter(out.v);
    return true;
  }

  /** out = W d */
  private multiply(d: Float64Array, out: Float64Array): void {
    this.interior.iterate.multiplyHessian(d, out);
    for (let j = 0; j < d.length; j++) out[j] += this.barrierDiagonal[j] * d[j];
  }

  private async openWhole(): Promise<WholeSystem> {
    const system = await NewtonSystem.create(this.interior.iterate, this.linear);
    return (this.whole = new WholeSystem(system, this.basis, this.barrierDiagonal, this.metric));
  }

  private loadSolver(shift: number): Promise<void> {
    for (let j = 0; j < this.shifts.length; j++)
      this.shifts[j] = this.basis.isBasic(j) ? Infinity : shift * this.metric[j];
    return this.solver.load();
  }

  private byProducts(): KktOperator {
    const { basis, image, shifts } = this;
    const lifted = new Float64Array(shifts.length);
    const addProduct = (p: Float64Array, out: Float64Array) => {
      this.products++;
      lifted.set(p);
      basis.complete(lifted);
      this.multiply(lifted, image);
      basis.reduce(image);
      addScaled(out, 1, image);
    };
    return {
      hessian: { ...zeroHessian(shifts.length), addProduct },
      diagonal: shifts,
      jacobian: withValues(emptyPattern(0, shifts.length)),
      rowDiagonal: new Float64Array(0),
    };
  }
}
