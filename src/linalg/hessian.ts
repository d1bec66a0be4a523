import { addSymmetric, emptyPattern, withValues, type SparseMatrix, type SparsePattern } from './sparse.js';
import type { Deferral } from './terms.js';

/**
 * A symmetric matrix H = S + F' diag(weights) F + P. The factored part keeps a term g(a'x) with a long `a`, a
 * Gauss-Newton matrix or a limited-memory update from ever being formed. Weights may have either sign, or be zero.
 */
export interface Hessian {
  /** The lower triangle of S. Diagonal entries may be absent. */
  readonly lower: SparseMatrix;
  readonly factors: SparseMatrix;
  readonly weights: Float64Array;
  /** out += P v, for a part that is known by products alone. It cannot be factored or sent to a device. */
  readonly addProduct?: (v: Float64Array, out: Float64Array) => void;
  /** When set, the values and weights may be out of date: call its `evaluate` before reading them. */
  readonly deferred?: Deferral;
}

export interface HessianPattern {
  readonly lower: SparsePattern;
  readonly factors: SparsePattern;
}

export function allocateHessian({ lower, factors }: HessianPattern): Hessian {
  return { lower: withValues(lower), factors: withValues(factors), weights: new Float64Array(factors.rows) };
}

export function zeroHessian(size: number): Hessian {
  return allocateHessian({ lower: emptyPattern(size, size), factors: emptyPattern(0, size) });
}

/** out = H v */
export function multiplyHessian(hessian: Hessian, v: Float64Array, out: Float64Array): void {
  hessian.deferred?.evaluate();
  out.fill(0);
  addSymmetric(hessian.lower, v, out);
  const { rows, rowStart, column, values } = hessian.factors;
  for (let i = 0; i < rows; i++) {
    let total = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) total += values[k] * v[column[k]];
    total *= hessian.weights[i];
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) out[column[k]] += total * values[k];
  }
  hessian.addProduct?.(v, out);
}

/** The diagonal of H, without the part known by products. */
export function hessianDiagonal({ lower, factors, weights, deferred }: Hessian, out: Float64Array): void {
  deferred?.evaluate();
  copyDiagonal(lower, out);
  addWeightedSquares(factors, weights, out);
}

function copyDiagonal({ rows, rowStart, column, values }: SparseMatrix, out: Float64Array): void {
  for (let i = 0; i < rows; i++) {
    const last = rowStart[i + 1] - 1;
    out[i] = last >= rowStart[i] && column[last] === i ? values[last] : 0;
  }
}

function addWeightedSquares(
  { rows, rowStart, column, values }: SparseMatrix,
  weights: Float64Array,
  out: Float64Array,
): void {
  for (let i = 0, k = 0; i < rows; i++) {
    const weight = weights[i];
    for (const end = rowStart[i + 1]; k < end; k++) out[column[k]] += weight * values[k] * values[k];
  }
}

/** Stands in for an infinite second derivative, as x^1.5 has at 0. */
const STEEP = 1e12;

export function makeFinite(values: Float64Array): void {
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (value - value !== 0) values[k] = value !== value ? 0 : Math.sign(value) * STEEP;
  }
}
