import { InputError } from '../errors.js';
import { allFinite } from '../linalg/vector.js';
import { boundPasses } from './bounds.js';
import { constraintName, variableName, type Problem } from './problem.js';

/** Refuses a problem whose sizes, bounds or start make no sense, naming the variable or the constraint. */
export function validate(problem: Problem): void {
  const { rows, columns } = problem.jacobianPattern;
  expectLength('lower', problem.lower, columns, 'variables');
  expectLength('upper', problem.upper, columns, 'variables');
  expectLength('start', problem.start, columns, 'variables');
  expectLength('constraintLower', problem.constraintLower, rows, 'constraints');
  expectLength('constraintUpper', problem.constraintUpper, rows, 'constraints');
  if (problem.startMultipliers) expectLength('startMultipliers', problem.startMultipliers, rows, 'constraints');
  checkBounds(problem.lower, problem.upper, (j) => `Variable ${variableName(problem, j)}`);
  checkBounds(problem.constraintLower, problem.constraintUpper, (i) => `Constraint ${constraintName(problem, i)}`);
  checkStart(problem.start, (j) => `Variable ${variableName(problem, j)}`);
  checkStart(problem.startMultipliers, (i) => `The multiplier of ${constraintName(problem, i)}`);
}

function expectLength(field: string, values: ArrayLike<number> | undefined, length: number, things: string): void {
  if (values?.length === length) return;
  throw new InputError(
    `The problem has ${length} ${things}, but its "${field}" has ${values?.length ?? 'no'} entries.`,
  );
}

function checkBounds(lower: Float64Array, upper: Float64Array, subject: (index: number) => string): void {
  const i = boundPasses(lower.length).firstEmptyRange(lower.length, lower, upper);
  if (i === lower.length) return;
  if (!(lower[i] < Infinity)) throw new InputError(`${subject(i)} has the lower bound ${lower[i]}.`);
  if (!(upper[i] > -Infinity)) throw new InputError(`${subject(i)} has the upper bound ${upper[i]}.`);
  throw new InputError(`${subject(i)} has crossed bounds: the lower, ${lower[i]}, is above the upper, ${upper[i]}.`);
}

function checkStart(values: Float64Array | undefined, subject: (index: number) => string): void {
  if (!values || (values instanceof Float64Array && allFinite(values))) return;
  const i = values.findIndex((value) => !Number.isFinite(value));
  if (i >= 0) throw new InputError(`${subject(i)} starts at ${values[i]}.`);
}
