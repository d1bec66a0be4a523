import { hessianDiagonal, type Hessian } from '../linalg/hessian.js';
import type { KktOperator } from '../linalg/operator.js';
import { clamp, normInf } from '../linalg/vector.js';

/** The range of a row's shift, as a share of the row's entry on the diagonal of J inverse(diag H + D) J'. */
const PIVOT_SHARE = { least: 1e-14, most: 1e-10 };
/** The share of the shift that is left to a variable with no curvature. */
const LEAST_CURVATURE_SHARE = 1e-6;

/** Spreads a Newton system's shifts over its variables and rows by their sizes, in place of a multiple of the identity. */
export class ShiftShape {
  /** Each variable's part of the shift, as of the last `weigh`. */
  readonly weights: Float64Array;
  /** Shifts each variable in step with its row of the Hessian, so that a few sharply curved ones do not hold back the rest. */
  followsCurvature = false;
  private readonly sizes: Float64Array;

  constructor(size: number) {
    this.weights = new Float64Array(size);
    this.sizes = new Float64Array(size);
  }

  /** A weight falls with its variable's square where that exceeds 1, so that a large variable can still move far. */
  weigh(v: Float64Array, hessian: Hessian): void {
    const { weights, sizes } = this;
    for (let j = 0; j < v.length; j++) sizes[j] = Math.max(1, Math.abs(v[j]));
    if (this.followsCurvature) absoluteRowSums(hessian, sizes, weights);
    const most = this.followsCurvature ? normInf(weights) : 0;
    for (let j = 0; j < v.length; j++)
      weights[j] = (most > 0 ? Math.max(LEAST_CURVATURE_SHARE, weights[j] / most) : 1) / sizes[j] ** 2;
  }

  /** An absolute shift is lost in the rounding of a large pivot, and keeps a row with a small one from ever holding. */
  fitRows({ hessian, diagonal, jacobian }: KktOperator, rowShifts: Float64Array): void {
    const { rowStart, column, values } = jacobian;
    const own = this.sizes;
    hessianDiagonal(hessian, own);
    for (let i = 0; i < rowShifts.length; i++) {
      let pivot = 0;
      let isBounded = true;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        const curvature = Math.abs(own[column[k]]) + diagonal[column[k]];
        if (curvature > 0) pivot += values[k] ** 2 / curvature;
        else isBounded = false;
      }
      if (pivot > 0)
        rowShifts[i] = clamp(rowShifts[i], PIVOT_SHARE.least * pivot, isBounded ? PIVOT_SHARE.most * pivot : Infinity);
    }
  }
}

/** A bound on the sum of each row of |S H S|, for the diagonal S of `sizes`. */
function absoluteRowSums(hessian: Hessian, sizes: Float64Array, out: Float64Array): void {
  const { lower, factors, weights } = hessian;
  hessian.deferred?.evaluate();
  out.fill(0);
  for (let i = 0; i < lower.rows; i++) {
    for (let k = lower.rowStart[i]; k < lower.rowStart[i + 1]; k++) {
      const j = lower.column[k];
      const entry = Math.abs(lower.values[k]) * sizes[i] * sizes[j];
      out[i] += entry;
      if (j !== i) out[j] += entry;
    }
  }
  const { rowStart, column, values } = factors;
  for (let i = 0; i < factors.rows; i++) {
    let total = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) total += Math.abs(values[k]) * sizes[column[k]];
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
      out[column[k]] += Math.abs(weights[i] * values[k]) * sizes[column[k]] * total;
  }
}
