/**
 * Second derivatives by forward differences of the Lagrangian's gradient: the matrix where a few gradients give it,
 * else one difference a product (Byrd, Nocedal and Waltz, 2005, section 6). Their step is a fixed share of x; ours is
 * searched for on the function. No step leaves the bounds.
 */
import { allocateHessian, zeroHessian, type Hessian } from '../linalg/hessian.js';
import { emptyPattern } from '../linalg/sparse.js';
import { DifferenceMatrix } from './difference-matrix.js';
import { DifferenceProducts } from './difference-products.js';
import { GradientChanges, type Differenced } from './gradient-changes.js';
import { differencePattern } from './structure.js';

export function differenceCurvature(problem: Differenced) {
  const size = problem.lower.length;
  const changes = new GradientChanges(problem);
  const pattern = differencePattern(problem);
  let matrix: Hessian;
  let renew: () => void;
  if (pattern) {
    const entries = new DifferenceMatrix(changes, pattern);
    matrix = allocateHessian({ lower: pattern, factors: emptyPattern(0, size) });
    renew = () => entries.fill(matrix.lower.values);
  } else {
    const products = new DifferenceProducts(changes);
    matrix = { ...zeroHessian(size), addProduct: (v, out) => products.add(v, out) };
    renew = () => products.chooseSteps();
  }
  return {
    matrix,
    update({ x }: { x: Float64Array }, objectiveWeight: number, y: Float64Array): void {
      changes.moveTo(x, objectiveWeight, y);
      renew();
    },
  };
}
