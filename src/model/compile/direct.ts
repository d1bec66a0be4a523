import type { Problem } from '../../problem/problem.js';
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
  return (rows) => ({
    objective(x) {
      rows.values(plan.objective, x, perRow);
      return perRow[objectiveRow];
    },
    gradient: (x, out) => rows.objectiveGradient(x, out),
    constraints: (x, out) => rows.values(plan.constraints, x, out),
    jacobianPattern: plan.partials,
    jacobian: (x, out) => rows.partials(x, out),
    hessianPattern,
    hessian(x, objectiveWeight, rowWeights, out) {
      for (let i = 0; i < objectiveRow; i++) perRow[i] = rowWeights[i];
      perRow[objectiveRow] = objectiveWeight;
      rows.curvature(x, perRow, out.lower.values, out.weights);
      if (plan.factors.rows > 0) out.factors.values.set(rows.factorValues());
    },
  });
}
