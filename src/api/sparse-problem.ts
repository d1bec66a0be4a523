import { InputError } from '../errors.js';
import { emptyPattern } from '../linalg/sparse.js';
import type { Problem } from '../problem/problem.js';
import { validate } from '../problem/validate.js';
import { sparseLayout, triangleLayout, type Layout } from './layout.js';
import type { Bound, SparseDefinition } from './types.js';
import { boundsFrom, checkFields, copyNumbers, described, isList } from './values.js';
import { namesFrom, numberFrom, startFrom, type Fields } from './values.js';

/** As in Ipopt, a bound this large is no bound. */
const INFINITE = 1e19;

const FIELDS: Record<keyof SparseDefinition, Fields[string]> = {
  start: 'any',
  lower: 'any',
  upper: 'any',
  constraintLower: 'any',
  constraintUpper: 'any',
  maximize: 'boolean',
  variableNames: 'any',
  constraintNames: 'any',
  objective: 'function',
  gradient: 'function',
  constraints: 'function',
  jacobianPattern: 'any',
  jacobian: 'function',
  hessianPattern: 'any',
  hessian: 'function',
  hessianProduct: 'function',
};

/** Whoever gives one of a group must give all. */
const TOGETHER: (keyof SparseDefinition)[][] = [
  ['start', 'objective', 'gradient'],
  ['constraints', 'jacobian', 'jacobianPattern', 'constraintLower', 'constraintUpper'],
  ['hessian', 'hessianPattern'],
];

/** A problem for `solve`, from callbacks with sparse derivatives in coordinate form, as Ipopt takes them. */
export function sparseProblem(definition: SparseDefinition): Problem {
  checkDefinition(definition);
  const { constraintLower = [], constraintUpper = [], jacobianPattern, hessianPattern } = definition;
  const start = startFrom('The start', definition.start);
  const [columns, rows] = [start.length, constraintLower.length];
  const noEntries = { rows: [], columns: [] };
  const jacobian = sparseLayout('The jacobianPattern', jacobianPattern ?? noEntries, rows, columns);
  const hessian = hessianPattern && triangleLayout('The hessianPattern', hessianPattern, columns, true);
  const jacobianValues = new Float64Array(jacobianPattern?.rows.length ?? 0);
  const hessianValues = new Float64Array(hessianPattern?.rows.length ?? 0);

  const problem: Problem = {
    start,
    lower: sides('lower', definition.lower, columns, -Infinity),
    upper: sides('upper', definition.upper, columns, Infinity),
    constraintLower: sides('constraintLower', constraintLower, rows, -Infinity),
    constraintUpper: sides('constraintUpper', constraintUpper, rows, Infinity),
    maximize: definition.maximize,
    variableName: namesFrom('The variableNames', definition.variableNames, columns),
    constraintName: namesFrom('The constraintNames', definition.constraintNames, rows),
    objective: (x) => numberFrom('The objective', definition.objective(x.slice())),
    gradient: (x, out) => fill('The gradient', out, definition.gradient(x.slice(), out.fill(0))),
    constraints: (x, out) => fill('The constraints', out, definition.constraints?.(x.slice(), out.fill(0))),
    jacobianPattern: jacobian.pattern,
    jacobian(x, out) {
      const returned = definition.jacobian?.(x.slice(), jacobianValues.fill(0));
      place('The Jacobian', jacobian, jacobianValues, returned, out);
    },
    hessianPattern: hessian && { lower: hessian.pattern, factors: emptyPattern(0, columns) },
    hessian:
      hessian &&
      ((x, objectiveWeight, weights, out) => {
        const returned = definition.hessian?.(x.slice(), objectiveWeight, weights.slice(), hessianValues.fill(0));
        place('The Hessian', hessian, hessianValues, returned, out.lower.values);
      }),
    hessianProduct:
      definition.hessianProduct &&
      ((x, objectiveWeight, weights, v, out) => {
        const returned = definition.hessianProduct?.(
          x.slice(),
          objectiveWeight,
          weights.slice(),
          v.slice(),
          out.fill(0),
        );
        fill('The Hessian product', out, returned);
      }),
  };
  validate(problem);
  return problem;
}

function checkDefinition(definition: SparseDefinition): void {
  checkFields('The argument of sparseProblem', definition, FIELDS);
  TOGETHER.forEach((group, index) => {
    const missing = group.find((field) => definition[field] === undefined);
    const present = group.find((field) => definition[field] !== undefined);
    if (!missing || (index > 0 && !present)) return;
    const hint =
      missing === 'gradient' || missing === 'jacobian' ? ' For a problem without derivatives, use minimize.' : '';
    throw new InputError(`sparseProblem needs "${missing}"${index > 0 ? `, since it has "${present}"` : ''}.${hint}`);
  });
  const { constraintLower = [] } = definition;
  if (!isList(constraintLower)) {
    throw new InputError(
      `"constraintLower" must be an array with a bound for each constraint, not ${described(constraintLower)}.`,
    );
  }
}

function sides(field: string, bound: Bound | undefined, count: number, none: number): Float64Array {
  const bounds = boundsFrom(`"${field}"`, bound, count, none);
  return bounds.map((value) => (value * Math.sign(none) >= INFINITE ? none : value));
}

/** A callback that returns an array means those values, and must not be read as all zeros. `false` is Ipopt's word for a failure. */
function fill(subject: string, out: Float64Array, returned: unknown): void {
  if (returned === false) out.fill(NaN);
  if (returned !== out && (isList(returned) || returned instanceof Promise)) copyNumbers(subject, returned, out);
}

function place(subject: string, layout: Layout, values: Float64Array, returned: unknown, out: Float64Array): void {
  fill(subject, values, returned);
  layout.read(subject, values, out);
}
