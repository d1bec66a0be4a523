// What a result loads for its `sensitivity` and its `gradient`.
import { InputError } from '../errors.js';
import type { Problem } from '../problem/problem.js';
import { resolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { gradientOf } from './adjoint.js';
import { analyse } from './analysis.js';
import { changeAlong } from './forward.js';
import { directionOf } from './items.js';
import type { Changes, Gradient, Sensitivity, SensitivityOptions } from './types.js';

const OPTIONS: readonly string[] = ['linearSolver', 'signal'] satisfies (keyof SensitivityOptions)[];

export function sensitivity(
  problem: Problem,
  result: Result,
  changes: Changes,
  options: SensitivityOptions = {},
): Promise<Sensitivity> {
  check(result, options);
  const direction = directionOf(changes, problem, result);
  return analyse(problem, result, options, (analysis) => changeAlong(analysis, direction, problem, result));
}

export function gradient(
  problem: Problem,
  result: Result,
  of: unknown,
  options: SensitivityOptions = {},
): Promise<Gradient> {
  check(result, options);
  return analyse(problem, result, options, (analysis) => gradientOf(analysis, of, problem, result));
}

function check({ status }: Result, options: SensitivityOptions): void {
  if (status !== 'optimal' && status !== 'acceptable')
    throw new InputError(`Sensitivities need a solution, and the status of this result is ${status}.`);
  if (typeof options === 'number')
    throw new InputError('An amount goes in a pair with its item, as in sensitivity([[price, 0.1]]).');
  const unknown = Object.keys(options ?? {}).find((name) => !OPTIONS.includes(name));
  if (unknown !== undefined)
    throw new InputError(`Sensitivities have no option "${unknown}": they take ${OPTIONS.join(' and ')}.`);
  resolveOptions(options);
}
