import { hasOwnHessian } from '../../hessian/index.js';
import { exactCurvature } from '../../hessian/exact.js';
import { withValues } from '../../linalg/sparse.js';
import { constraintName, type Problem } from '../../problem/problem.js';
import type { Differentiable } from '../block.js';
import { denseLayout } from '../layout.js';

/** The objective, and the constraints. */
export function partsOf(problem: Problem): Differentiable[] {
  const { rows, columns } = problem.jacobianPattern;
  const gradient = withValues(denseLayout('fewer variables', 1, columns).pattern);
  const jacobian = withValues(problem.jacobianPattern);
  const values = new Float64Array(rows);
  const { matrix, update } = exactCurvature(problem);
  const weighted = (x: Float64Array, objectiveWeight: number, y: Float64Array) =>
    update({ x, gradient: gradient.values, jacobian }, objectiveWeight, y);
  return [
    {
      pattern: gradient,
      nameOf: () => 'the objective',
      valuesAt: (x) => Float64Array.of(problem.objective(x)),
      jacobianAt: (x) => (problem.gradient(x, gradient.values), gradient),
      hessian: hasOwnHessian(problem) ? { matrix, update: (x) => weighted(x, 1, new Float64Array(rows)) } : undefined,
    },
    {
      pattern: jacobian,
      nameOf: (i) => constraintName(problem, i),
      valuesAt: (x) => (problem.constraints(x, values), values),
      jacobianAt: (x) => (problem.jacobian(x, jacobian.values), jacobian),
      hessian: hasOwnHessian(problem)
        ? {
            matrix,
            update: (x, weights) =>
              weighted(
                x,
                0,
                weights.map((weight) => -weight),
              ),
          }
        : undefined,
    },
  ];
}
