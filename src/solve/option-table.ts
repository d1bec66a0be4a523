import { BARRIER_RULES } from '../globalization/rules/barrier-rule.js';
import { HESSIANS } from '../hessian/index.js';
import { METHODS, type MethodName } from '../methods/registry.js';

export interface ChoiceOption<T extends string = string> {
  readonly type: 'choice';
  readonly choices: readonly T[];
  readonly default: T;
  readonly help: string;
}

export interface NumberOption {
  readonly type: 'number';
  readonly default: number;
  /** The values that it takes, in words and as a test. */
  readonly range: string;
  readonly accepts: (value: number) => boolean;
  readonly help: string;
}

export interface FlagOption {
  readonly type: 'flag';
  readonly default: boolean;
  readonly help: string;
}

export type Option = ChoiceOption | NumberOption | FlagOption;

function choice<const T extends string>(choices: readonly T[], help: string): ChoiceOption<T | 'auto'> {
  return { type: 'choice', choices: ['auto', ...choices], default: 'auto', help };
}

function number(value: number, range: string, accepts: NumberOption['accepts'], help: string): NumberOption {
  return { type: 'number', default: value, range, accepts, help };
}

function whole(usual: number, least: number, help: string): NumberOption {
  const accepts = (value: number) => value === usual || (value >= least && Number.isSafeInteger(value));
  return number(usual, `a whole number of ${least} or more`, accepts, help);
}

function flag(value: boolean, help: string): FlagOption {
  return { type: 'flag', default: value, help };
}

/** The options that have plain values. Validation, the command line's flags and help, and the manual all come from here. */
export const OPTION_TABLE = {
  method: choice(
    Object.keys(METHODS) as MethodName[],
    'The algorithm. Only auto may switch to another during a solve.',
  ),
  backend: choice(
    ['webgpu', 'webgl', 'cpu'],
    'Where the Krylov solver runs. auto starts on the CPU, and moves long solves to a GPU if that is measured to be faster.',
  ),
  linearSolver: choice(
    ['direct', 'krylov'],
    'Sparse factorization on the CPU, or conjugate gradients on the back end.',
  ),
  hessian: choice(HESSIANS, 'The source of second derivatives. auto uses exact ones if the problem has them.'),
  crossover: flag(
    false,
    'After the solve, find a linearly independent active set that holds to rounding error. Other multipliers are then exactly zero.',
  ),
  tolerance: number(
    1e-8,
    'a number above 0 and below 1',
    (value) => value > 0 && value < 1,
    'The largest relative violation, stationarity and complementarity of an optimal point.',
  ),
  maxViolation: number(
    Infinity,
    'a number above 0',
    (value) => value > 0,
    'The largest absolute constraint violation of an answer, apart from rounding error.',
  ),
  maxIterations: number(
    3000,
    'a whole number of 0 or more',
    (value) => value >= 0 && Math.floor(value) === value,
    'The limit on iterations, summed over all methods and restarts.',
  ),
  timeLimit: number(
    Infinity,
    'a number of seconds, 0 or more',
    (value) => value >= 0,
    'The limit on wall-clock time, in seconds.',
  ),
  starts: whole(1, 1, 'How many starts to solve from: the given one, and others spread over the bounds.'),
  seed: whole(0, 0, 'The random seed of the other starts.'),
  threads: whole(Infinity, 1, 'How many threads share the starts. By default there is one for each core.'),
  presolve: flag(true, 'Turn linear constraints on one variable into bounds, and merge duplicate constraints.'),
  scaling: flag(
    true,
    'Scale the objective, the constraints and the variables, and again when their sizes change. The answer is in your units either way.',
  ),
  preconditioner: choice(['jacobi', 'polynomial', 'multigrid'], 'The preconditioner of conjugate gradients.'),
  barrierRule: choice(BARRIER_RULES, 'How interior-direct and interior-cg choose the barrier parameter.'),
  tangentialStep: choice(
    ['steihaug', 'lanczos'],
    'For interior-cg and interior-direct: whether CG stops at the trust-region boundary (steihaug) or continues along it (lanczos). auto is lanczos with the Krylov solver and 100 variables or more.',
  ),
  feasible: flag(
    false,
    'For interior-direct and interior-cg: once an inequality holds, evaluate the objective only where it does, except in finite differences.',
  ),
  initialPoint: choice(
    ['given', 'newton'],
    'Whether interior-direct initializes slacks and multipliers by a Newton step. auto does for linear and quadratic programs.',
  ),
  convexify: flag(
    false,
    'Let interior-direct regularize an indefinite Hessian before it falls back on a trust-region step.',
  ),
  filter: flag(false, 'Let interior-direct also use a filter line search, with feasibility restoration.'),
  elastic: flag(
    false,
    'Relax the constraints with a penalty that rises until they hold. It can help from a start that is far from feasible.',
  ),
  multiplierBounds: flag(
    false,
    'For augmented-lagrangian: bound the multipliers, and widen those bounds only as the penalty rises.',
  ),
} as const satisfies Record<string, Option>;

type ValueOf<T> = T extends ChoiceOption<infer Name> ? Name : T extends NumberOption ? number : boolean;

export type PlainOptions = { readonly [Name in keyof typeof OPTION_TABLE]: ValueOf<(typeof OPTION_TABLE)[Name]> };
