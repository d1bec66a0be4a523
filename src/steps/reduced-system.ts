import { keepIndices, newVector } from '../linalg/arena.js';
import { ExtendedJacobian } from '../linalg/extend.js';
import type { KktOperator, LinearAlgebra, ReducedSolver } from '../linalg/operator.js';
import { withValues } from '../linalg/sparse.js';
import type { Iterate } from './iterate.js';

/**
 * The operator over all of v, with A = [J, -I] written out, for the Krylov solves of `ReducedSolver`: projections,
 * trust-region steps and eigenpairs. The caller fills `diagonal`, `rowDiagonal` and `metric`, loads, and uses `solver`.
 */
export class ReducedSystem {
  static async create(iterate: Iterate, linear: LinearAlgebra): Promise<ReducedSystem> {
    const { size, rows, slackRow } = iterate.form;
    const extension = new ExtendedJacobian(iterate.jacobian, slackRow);
    keepIndices(extension.pattern.rowStart, extension.pattern.column);
    const operator = {
      hessian: iterate.hessian,
      diagonal: newVector(size),
      jacobian: withValues(extension.pattern, newVector(extension.pattern.column.length)),
      rowDiagonal: newVector(rows),
    };
    const metric = newVector(size).fill(1);
    return new ReducedSystem(iterate, extension, operator, metric, await linear.reduced(operator, metric));
  }

  private constructor(
    private readonly iterate: Iterate,
    private readonly extension: ExtendedJacobian,
    readonly operator: KktOperator,
    readonly metric: Float64Array,
    readonly solver: ReducedSolver,
  ) {}

  get diagonal(): Float64Array {
    return this.operator.diagonal;
  }

  get rowDiagonal(): Float64Array {
    return this.operator.rowDiagonal;
  }

  /** Takes other values of J than the iterate's, for projections. */
  loadRows(values: Float64Array): Promise<void> {
    this.extension.fill(values, this.operator.jacobian.values);
    return this.solver.load();
  }

  /** Takes the iterate's Hessian and Jacobian. `curvatureOnly`: the Jacobian, the masks and the metric are as before. */
  load(curvatureOnly = false): Promise<void> {
    return curvatureOnly ? this.solver.load(true) : this.loadRows(this.iterate.jacobian.values);
  }
}
