import { withValues, type SparseMatrix } from '../../linalg/sparse.js';
import type { ChainRule } from './chain-rule.js';
import type { Plan } from './plan.js';
import type { Rows } from './rows.js';

/** How much is known at the current point. */
enum Known {
  Values,
  Partials,
  Gradients,
}

/**
 * The intermediates and their derivatives at the last point, which the objective, the constraints and all derivatives
 * share. Everywhere a zero passes nothing on, so that a branch not taken, or a row without weight, may be undefined.
 */
export class PointState {
  /** One value a row. The intermediates' values are also the tail of z. */
  readonly values: Float64Array;
  readonly adjoint: Float64Array;
  readonly gradients: Float64Array;
  readonly curvature: SparseMatrix;
  private readonly z: Float64Array;
  private readonly partials: SparseMatrix;
  private readonly weights: Float64Array;
  private readonly tangent: Float64Array;
  private rows: Rows | undefined;
  private known = Known.Values;

  constructor(
    private readonly plan: Plan,
    private readonly chain: ChainRule,
  ) {
    const { variables, intermediates, objective } = plan;
    this.z = plan.memory?.z ?? new Float64Array(variables + objective.endRow);
    this.values = this.z.subarray(variables);
    this.adjoint = plan.memory?.gradient ?? new Float64Array(variables + intermediates);
    this.tangent = new Float64Array(variables + intermediates);
    this.weights = new Float64Array(objective.endRow);
    this.gradients = new Float64Array(chain.pattern.column.length);
    this.partials = withValues(plan.partials);
    this.curvature = withValues(plan.curvature);
  }

  /** Returns z at x, for the parameters that `rows` holds. */
  moveTo(x: Float64Array, rows: Rows): Float64Array {
    const { z, plan } = this;
    let same = 0;
    while (same < plan.variables && Object.is(x[same], z[same])) same++;
    if (same === plan.variables && rows === this.rows) return z;
    for (let j = same; j < plan.variables; j++) z[j] = x[j];
    for (const level of plan.levels) rows.values(level, z, this.values);
    this.rows = rows;
    this.known = Known.Values;
    return z;
  }

  updateGradients(rows: Rows): void {
    if (this.known === Known.Gradients) return;
    this.chain.gradients(this.updatedPartials(rows), this.gradients);
    this.known = Known.Gradients;
  }

  /** Passes a gradient by z down through the intermediates, after which its head is the gradient by the variables. */
  sweepBack(adjoint: Float64Array, rows: Rows): void {
    const { variables, intermediates } = this.plan;
    const partials = this.updatedPartials(rows);
    for (let row = intermediates - 1; row >= 0; row--) addRow(partials, row, adjoint[variables + row], adjoint);
  }

  /** Of all batches, or of the listed ones. */
  updateCurvature(
    x: Float64Array,
    objectiveWeight: number,
    rowWeights: Float64Array,
    rows: Rows,
    listed?: readonly number[],
  ): void {
    const weights = this.weigh(x, objectiveWeight, rowWeights, rows);
    if (listed) rows.curvatureOf(listed, this.z, weights, this.curvature.values);
    else rows.curvature(this.z, weights, this.curvature.values);
  }

  /** Each row's weight. The curvature of an intermediate counts as much as the weighted functions change with it. */
  weigh(x: Float64Array, objectiveWeight: number, rowWeights: Float64Array, rows: Rows): Float64Array {
    const { adjoint, weights } = this;
    const { variables, intermediates, objective } = this.plan;
    const z = this.moveTo(x, rows);
    const partials = this.updatedPartials(rows);
    if (objectiveWeight === 0) adjoint.fill(0);
    else rows.objectiveGradient(z, adjoint);
    for (let k = variables; k < adjoint.length; k++) adjoint[k] *= objectiveWeight;
    for (let row = intermediates; row < objective.firstRow; row++) {
      weights[row] = rowWeights[row - intermediates];
      addRow(partials, row, weights[row], adjoint);
    }
    this.sweepBack(adjoint, rows);
    for (let row = 0; row < intermediates; row++) weights[row] = adjoint[variables + row];
    weights[objective.firstRow] = objectiveWeight;
    return weights;
  }

  /** out = the Hessian times v: forward through the intermediates, across the curvature, and back. */
  multiply(v: Float64Array, rows: Rows, out: Float64Array): void {
    const { tangent, adjoint, partials } = this;
    const { variables, intermediates } = this.plan;
    const { rowStart, column, values } = this.curvature;
    tangent.set(v);
    for (let row = 0; row < intermediates; row++) {
      let total = 0;
      for (let k = partials.rowStart[row]; k < partials.rowStart[row + 1]; k++) {
        if (partials.values[k] !== 0) total += partials.values[k] * tangent[partials.column[k]];
      }
      tangent[variables + row] = total;
    }
    adjoint.fill(0);
    for (let i = 0; i < adjoint.length; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        if (values[k] === 0) continue;
        adjoint[i] += values[k] * tangent[column[k]];
        if (column[k] !== i) adjoint[column[k]] += values[k] * tangent[i];
      }
    }
    this.sweepBack(adjoint, rows);
    for (let j = 0; j < variables; j++) out[j] = adjoint[j];
  }

  private updatedPartials(rows: Rows): SparseMatrix {
    if (this.known === Known.Values) {
      rows.partials(this.z, this.partials.values);
      this.known = Known.Partials;
    }
    return this.partials;
  }
}

function addRow({ rowStart, column, values }: SparseMatrix, row: number, scale: number, out: Float64Array): void {
  if (scale === 0) return;
  for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) out[column[k]] += scale * values[k];
}
