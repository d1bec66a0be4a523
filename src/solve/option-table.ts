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
    'Where Krylov solves run. auto starts on the CPU, and moves long ones to a GPU if that proves quicker.',
  ),
  linearSolver: choice(
    ['direct', 'krylov'],
    'Sparse factorization on the CPU, or conjugate gradients on the back end.',
  ),
  hessian: choice(HESSIANS, 'The source of second derivatives. auto takes the exact ones where the problem has them.'),
  crossover: flag(
    false,
    'Move on from the solution to an independent active set, met to rounding, with multipliers of exactly zero off it.',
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
    'The most that an answer may miss a constraint by, in its own units, or its rounding if that is more.',
  ),
  maxIterations: number(
    3000,
    'a whole number of 0 or more',
    (value) => value >= 0 && Math.floor(value) === value,
    'The most iterations, over all methods and restarts.',
  ),
  timeLimit: number(
    Infinity,
    'a number of seconds, 0 or more',
    (value) => value >= 0,
    'The most seconds of wall-clock time.',
  ),
  starts: whole(1, 1, 'How many starts to solve from: the given one, and others spread over the bounds.'),
  seed: whole(0, 0, 'Chooses the other starts.'),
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
    'Whether a trust-region step of interior-cg or interior-direct ends where CG meets the boundary, or goes on along it. auto goes on with the Krylov solver, from 100 variables.',
  ),
  feasible: flag(
    false,
    'For interior-direct and interior-cg: once an inequality holds, never evaluate the objective where it does not.',
  ),
  initialPoint: choice(
    ['given', 'newton'],
    'Whether interior-direct first sizes slacks and multipliers by a Newton step. auto does for linear and quadratic programs.',
  ),
  convexify: flag(false, 'Let interior-direct shift an indefinite Hessian before it falls back on the trust region.'),
  filter: flag(
    false,
    'Let interior-direct also take the steps that a filter accepts, and restore feasibility when its steps are blocked.',
  ),
  elastic: flag(
    false,
    'Let the constraints be violated on the way, with a penalty that rises until they hold. It helps from a start that is far from feasible.',
  ),
  multiplierBounds: flag(
    false,
    'For augmented-lagrangian: keep the multipliers in a box that widens only as the penalty tightens.',
  ),
} as const satisfies Record<string, Option>;

type ValueOf<T> = T extends ChoiceOption<infer Name> ? Name : T extends NumberOption ? number : boolean;

export type PlainOptions = { readonly [Name in keyof typeof OPTION_TABLE]: ValueOf<(typeof OPTION_TABLE)[Name]> };
