import { allocateHessian, makeFinite, multiplyHessian, zeroHessian } from '../linalg/hessian.js';
import { termsOf } from '../linalg/terms.js';
import { addScaled, scale } from '../linalg/vector.js';
import type { Problem } from '../problem/problem.js';
import type { Curvature } from './curvature.js';

/**
 * The problem's own Hessian: the matrix if it has one, else its products. With `defer`, a matrix that a device could
 * evaluate for itself is left uncomputed until the host reads it.
 */
export function exactCurvature(problem: Problem, defer = false): Curvature {
  const { hessian, hessianPattern } = problem;
  if (!hessian || !hessianPattern) return productCurvature(problem);
  const matrix = allocateHessian(hessianPattern);
  const rowWeights = new Float64Array(problem.constraintLower.length);
  const evaluate = (x: Float64Array, objectiveWeight: number) => {
    hessian(x, objectiveWeight, rowWeights, matrix);
    makeFinite(matrix.lower.values);
    makeFinite(matrix.factors.values);
    makeFinite(matrix.weights);
  };
  const terms = defer && termsOf(hessian);
  if (!terms) {
    return {
      matrix,
      update({ x }, objectiveWeight, y) {
        scale(rowWeights, -1, y);
        evaluate(x, objectiveWeight);
      },
    };
  }

  let evaluated = 0;
  const deferred = {
    version: 0,
    x: new Float64Array(problem.lower.length),
    objectiveWeight: 0,
    rowWeights,
    terms,
    evaluate() {
      if (evaluated !== deferred.version) evaluate(deferred.x, deferred.objectiveWeight);
      evaluated = deferred.version;
    },
  };
  return {
    matrix: { ...matrix, deferred },
    update({ x }, objectiveWeight, y) {
      scale(rowWeights, -1, y);
      deferred.x.set(x);
      deferred.objectiveWeight = objectiveWeight;
      deferred.version++;
    },
  };
}

/** The problem's own Hessian-vector products, or else products with its matrix. */
export function productCurvature(problem: Problem): Curvature {
  if (!problem.hessianProduct && problem.hessian && problem.hessianPattern) return asProducts(exactCurvature(problem));
  const count = problem.lower.length;
  const point = new Float64Array(count);
  const product = new Float64Array(count);
  const rowWeights = new Float64Array(problem.constraintLower.length);
  let weight: number | undefined;
  const addProduct = (v: Float64Array, out: Float64Array) => {
    if (weight === undefined) return;
    problem.hessianProduct?.(point, weight, rowWeights, v, product);
    makeFinite(product);
    addScaled(out, 1, product);
  };
  return {
    matrix: { ...zeroHessian(count), addProduct },
    update({ x }, objectiveWeight, y) {
      point.set(x);
      scale(rowWeights, -1, y);
      weight = objectiveWeight;
    },
  };
}

function asProducts({ matrix, update }: Curvature): Curvature {
  const product = new Float64Array(matrix.lower.rows);
  const addProduct = (v: Float64Array, out: Float64Array) => {
    multiplyHessian(matrix, v, product);
    addScaled(out, 1, product);
  };
  return { matrix: { ...zeroHessian(product.length), addProduct }, update };
}
