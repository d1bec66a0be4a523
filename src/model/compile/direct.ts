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
    hessian(x, objectiveWeight, rowWeights, out) {
      for (let i = 0; i < objectiveRow; i++) perRow[i] = rowWeights[i];
      perRow[objectiveRow] = objectiveWeight;
      rows.curvature(pointAt(x, rows), perRow, out.lower.values, out.weights);
      if (plan.factors.rows > 0) out.factors.values.set(rows.factorValues());
    },
  });
}
