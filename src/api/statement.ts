// The arguments of minimize and leastSquares, checked and sorted into blocks of functions and the solver's options.
import { InputError } from '../errors.js';
import { emptyPattern } from '../linalg/sparse.js';
import type { Problem } from '../problem/problem.js';
import { inside, START_MARGIN } from '../problem/start.js';
import { validate } from '../problem/validate.js';
import { OPTION_TABLE } from '../solve/option-table.js';
import { resolveOptions, type SolveOptions } from '../solve/options.js';
import { Block, type Space, type Vector } from './block.js';
import type { FunctionConstraint, LeastSquaresOptions, MinimizeOptions } from './types.js';
import { boundsFrom, checkFields, described, namesFrom, numberFrom, startFrom, type Fields } from './values.js';

export interface Statement {
  readonly space: Space;
  /** With `isSquares`, the objective is half the sum of this block's squares. */
  readonly objective: Block;
  readonly isSquares: boolean;
  readonly constraints: readonly Block[];
  readonly variableName?: (index: number) => string;
  readonly options: SolveOptions;
}

const SOLVE_FIELDS: Record<Exclude<keyof SolveOptions, keyof typeof OPTION_TABLE>, 'any'> = {
  ...Object.fromEntries(Object.keys(OPTION_TABLE).map((name) => [name, 'any'])),
  warmStart: 'any',
  signal: 'any',
  onIteration: 'any',
  onStart: 'any',
};
const SHARED_FIELDS: Fields = { lower: 'any', upper: 'any', constraints: 'any', variableNames: 'any', ...SOLVE_FIELDS };
const FIRST_DERIVATIVES: Fields = { jacobian: 'function', jacobianPattern: 'any' };
const SECOND_DERIVATIVES: Fields = { hessian: 'function', hessianPattern: 'any', hessianProduct: 'function' };
const CONSTRAINT_FIELDS: Fields = {
  ...{ name: 'string', value: 'function', lower: 'any', upper: 'any', equals: 'any', linear: 'boolean' },
  ...FIRST_DERIVATIVES,
  ...SECOND_DERIVATIVES,
};

export function minimization(f: (x: Vector) => number, start: unknown, options: MinimizeOptions<Vector>): Statement {
  checkFields('The options of minimize', options, { gradient: 'function', ...SECOND_DERIVATIVES, ...SHARED_FIELDS });
  checkFunction('objective', f);
  const { gradient, hessian, hessianPattern, hessianProduct, ...shared } = options;
  const own = typeof hessian === 'function' ? hessian : undefined;
  const rest = { ...shared, hessian: typeof hessian === 'function' ? undefined : hessian };
  // The objective's weight is applied afterward, so its second derivatives take none.
  const definition: FunctionConstraint<Vector> = {
    value: (x) => numberFrom('The value of the objective', f(x)),
    jacobian: gradient,
    hessian: own && ((x) => own(x)),
    hessianPattern,
    hessianProduct: hessianProduct && ((x, _, v) => hessianProduct(x, v)),
  };
  return state(
    start,
    rest,
    false,
    (space) => new Block(definition, 'the objective', 'the objective', space, 'objective'),
  );
}

export function fitting(
  residuals: (x: Vector) => ArrayLike<number>,
  start: unknown,
  options: LeastSquaresOptions<Vector>,
): Statement {
  checkFields('The options of leastSquares', options, { ...FIRST_DERIVATIVES, ...SHARED_FIELDS });
  checkFunction('residuals', residuals);
  const { jacobian, jacobianPattern, ...rest } = options;
  const definition = { value: residuals, jacobian, jacobianPattern };
  return state(start, rest, true, (space) => new Block(definition, 'the residuals', 'residuals', space, 'objective'));
}

function checkFunction(what: string, value: unknown): void {
  if (typeof value !== 'function')
    throw new InputError(`The ${what} must be a function of x, not ${described(value)}.`);
}

function state(
  given: unknown,
  { lower, upper, constraints = [], variableNames, ...options }: LeastSquaresOptions<Vector>,
  isSquares: boolean,
  objectiveIn: (space: Space) => Block,
): Statement {
  resolveOptions(options);
  const start = startFrom('The start', given);
  const variableName = namesFrom('The variableNames', variableNames, start.length);
  const box = {
    start,
    lower: boundsFrom('The option "lower"', lower, start.length, -Infinity),
    upper: boundsFrom('The option "upper"', upper, start.length, Infinity),
  };
  const none = new Float64Array(0);
  const rows = { jacobianPattern: emptyPattern(0, start.length), constraintLower: none, constraintUpper: none };
  validate({ ...box, ...rows, variableName } as Partial<Problem> as Problem);
  const space: Space = {
    ...box,
    first: start.map((value, j) => inside(value, box.lower[j], box.upper[j], START_MARGIN)),
    copy: Array.isArray(given) ? plainCopy : (values) => values.slice(),
  };
  const list = [constraints].flat();
  list.forEach(checkConstraint);
  const names = list.map(({ name }, index) => name ?? `constraints[${index}]`);
  namesFrom("The constraints' names", names, list.length);
  return {
    space,
    objective: objectiveIn(space),
    isSquares,
    constraints: list.map((constraint, index) => {
      const label = constraint.name === undefined ? names[index] : `the constraint ${JSON.stringify(constraint.name)}`;
      return new Block(constraint, label, names[index], space, 'constraint');
    }),
    variableName,
    options,
  };
}

function plainCopy(values: Float64Array): number[] {
  const copy: number[] = new Array(values.length);
  for (let j = 0; j < values.length; j++) copy[j] = values[j];
  return copy;
}

function checkConstraint(constraint: FunctionConstraint<Vector>, index: number): void {
  const subject = `constraints[${index}]`;
  if (typeof constraint === 'function')
    throw new InputError(`${subject} is a bare function. Give it a bound, as in { value: f, lower: 0 }.`);
  checkFields(subject, constraint, CONSTRAINT_FIELDS);
  const { value, lower, upper, equals } = constraint;
  if (!value) throw new InputError(`${subject} needs a function "value".`);
  if ((equals === undefined) === (lower === undefined && upper === undefined))
    throw new InputError(`${subject} needs either "equals", or one or both of "lower" and "upper".`);
}
