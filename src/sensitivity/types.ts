import type { HasMultiplier, HasValue } from '../problem/source.js';

export type SensitivityStatus =
  /** The derivative exists, and is unique. */
  | 'differentiable'
  /** The active set changes here, so the opposite change has other derivatives. */
  | 'one-sided'
  /** The solution or its multipliers are one choice of many, and so is the answer. */
  | 'not-unique'
  /** The active set, the branch of a kink or the linear solve could not be confirmed. */
  | 'approximate'
  /** There is no derivative, and the numbers are NaN. */
  | 'none';

export interface SensitivityOptions {
  /** By default the one that the solve ended with. */
  readonly linearSolver?: 'auto' | 'direct' | 'krylov';
  /** Aborting it rejects the promise with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** A parameter, a variable, a constraint, a block of them, or the name of a variable or a constraint. */
export type Changeable = HasValue<unknown> | string;
type Amounts = number | ArrayLike<unknown> | ((...indices: number[]) => number);

/**
 * One item, which changes by 1, or items with their amounts. For a variable or a constraint, a plain amount moves both
 * bounds.
 */
export type Changes =
  | Changeable
  | Iterable<readonly [item: Changeable, amount: Amounts | { readonly lower?: Amounts; readonly upper?: Amounts }]>;

interface Judged {
  readonly status: SensitivityStatus;
  /** It names the constraints and the variables that are responsible. */
  readonly message: string;
}

/** How a result changes, to first order. Each field and method gives the change of the result's one of that name. */
export interface Sensitivity extends Judged {
  /** The multiple of the change at which, to first order, the active set changes next. */
  readonly reach: number;
  readonly objective: number;
  readonly x: Float64Array;
  readonly constraintValues: Float64Array;
  readonly multipliers: Float64Array;
  readonly boundMultipliers: Float64Array;
  value<T = number>(item: HasValue<T> | string): T;
  multiplier<T = number>(item: HasMultiplier<T> | string): T;
}

/** The derivatives of one function of a solution. */
export interface Gradient extends Judged {
  /** The derivative with respect to every parameter of the model, in the order in which they were added. */
  readonly parameters: Float64Array;
  /**
   * The derivative with respect to a parameter, or to the active bound of a constraint or a variable: 0 if none is
   * active.
   */
  by<T = number>(item: HasValue<T> | string): T;
}
