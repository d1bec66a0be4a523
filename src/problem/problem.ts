import type { Hessian, HessianPattern } from '../linalg/hessian.js';
import type { SparsePattern } from '../linalg/sparse.js';
import type { Formulas } from './nonsmooth.js';

/** How a function depends on the variables. `nonlinear` is always a safe answer. */
export type Degree = 'constant' | 'linear' | 'quadratic' | 'nonlinear';

/**
 * minimize (or maximize) f(x)  subject to  constraintLower <= c(x) <= constraintUpper,  lower <= x <= upper
 *
 * A missing bound is infinite; equal bounds make an equality or fix a variable. A function that is undefined at x
 * gives NaN or an infinity and does not throw. Every `out` is overwritten whole, and no function keeps or changes x.
 */
export interface Problem {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly start: Float64Array;
  readonly constraintLower: Float64Array;
  readonly constraintUpper: Float64Array;
  /** Multipliers to start from. */
  readonly startMultipliers?: Float64Array;
  readonly maximize?: boolean;
  /** @internal The two sides of each complementarity condition in turn: a row's index, or ~j for variable j. */
  readonly pairs?: Int32Array;

  /** f as the user states it, also when it is maximized; 0 without an objective. */
  objective(x: Float64Array): number;
  gradient(x: Float64Array, out: Float64Array): void;
  constraints(x: Float64Array, out: Float64Array): void;
  readonly jacobianPattern: SparsePattern;
  jacobian(x: Float64Array, out: Float64Array): void;

  /** Present together with `hessian`. */
  readonly hessianPattern?: HessianPattern;
  /**
   * The Hessian of objectiveWeight f + sum rowWeights[i] c_i, into the values and weights of `out`. A function whose
   * weight is zero adds nothing, even where it is undefined.
   */
  hessian?(x: Float64Array, objectiveWeight: number, rowWeights: Float64Array, out: Hessian): void;
  /** out = that Hessian times v, for a problem that cannot form it. */
  hessianProduct?(
    x: Float64Array,
    objectiveWeight: number,
    rowWeights: Float64Array,
    v: Float64Array,
    out: Float64Array,
  ): void;
  /** The Hessian is an approximation, such as Gauss-Newton's, so the check of curvature does not use it. */
  readonly hessianIsApproximate?: boolean;
  /** The relative error of first derivatives that are not exact. Optimality cannot be checked more finely. */
  readonly derivativeError?: number;

  readonly objectiveDegree?: Degree;
  /** 1 for each constraint that is known to be linear. */
  readonly linearRows?: Uint8Array;
  variableName?(index: number): string;
  constraintName?(index: number): string;
  /** Names the function and the operation that give no finite value or derivative at x, if any does. */
  explainFailure?(x: Float64Array): string | undefined;
  /** @internal For this problem, or a copy with other numbers. Undefined when it has no kinks and no pairs as products. */
  formulas?(problem: Problem): Promise<Formulas> | undefined;
  /** Remarks on how the problem was read. The result repeats them. */
  readonly warnings?: readonly string[];
}

export function variableName(problem: Pick<Problem, 'variableName'>, index: number): string {
  return problem.variableName?.(index) ?? `x[${index}]`;
}

export function constraintName(problem: Pick<Problem, 'constraintName'>, index: number): string {
  return problem.constraintName?.(index) ?? `c[${index}]`;
}
