import { withTerms, type HessianFunction } from '../../linalg/terms.js';
import type { Problem } from '../../problem/problem.js';
import { LastPoint } from './last-point.js';
import type { Plan } from './plan.js';
import type { Rows } from './rows.js';

export type Functions = Pick<
  Problem,
  | 'objective'
  | 'gradient'
  | 'constraints'
  | 'jacobianPattern'
  | 'jacobian'
  | 'hessianPattern'
  | 'hessian'
  | 'hessianProduct'
>;

/** The functions of a plan without intermediates, whose rows are the problem's own. */
export function directFunctions(plan: Plan): (rows: Rows) => Functions {
  const hessianPattern = { lower: plan.curvature, factors: plan.factors };
  const objectiveRow = plan.objective.firstRow;
  const perRow = new Float64Array(objectiveRow + 1);
  // A small plan is evaluated in less time than it takes to remember anything.
  const last = plan.batches.some(({ large }) => large) ? new LastPoint(plan) : undefined;
  const pointAt = (x: Float64Array, rows: Rows) => (last ? last.moveTo(x, rows) : x);
  const weigh = (objectiveWeight: number, rowWeights: Float64Array) => {
    for (let i = 0; i < objectiveRow; i++) perRow[i] = rowWeights[i];
    perRow[objectiveRow] = objectiveWeight;
    return perRow;
  };
  const hessianOf =
    (rows: Rows, listed?: readonly number[]): HessianFunction =>
    (x, objectiveWeight, rowWeights, out) => {
      const z = pointAt(x, rows);
      const weights = weigh(objectiveWeight, rowWeights);
      if (listed) rows.curvatureOf(listed, z, weights, out.lower.values, out.weights);
      else rows.curvature(z, weights, out.lower.values, out.weights);
      if (plan.factors.rows > 0) out.factors.values.set(rows.factorValues());
    };
  return (rows) => ({
    objective(x) {
      if (last) return last.objective(x, rows);
      rows.values(plan.objective, x, perRow);
      return perRow[objectiveRow];
    },
    gradient: (x, out) => (last ? last.gradient(x, rows, out) : rows.objectiveGradient(x, out)),
    constraints(x, out) {
      if (objectiveRow > 0) rows.values(plan.constraints, pointAt(x, rows), out);
    },
    jacobianPattern: plan.partials,
    jacobian(x, out) {
      if (objectiveRow > 0) rows.partials(pointAt(x, rows), out);
    },
    hessianPattern,
    hessian: withTerms(hessianOf(rows), async () =>
      (await import('./device-terms.js')).deviceTerms(rows, {
        lower: plan.curvature,
        bind: (point, objectiveWeight, rowWeights) => ({ point, weights: weigh(objectiveWeight, rowWeights) }),
        only: (listed) => hessianOf(rows, listed),
      }),
    ),
  });
}
