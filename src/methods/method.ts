import type { BarrierRuleName } from '../globalization/rules/barrier-rule.js';
import type { LinearAlgebra } from '../linalg/operator.js';
import type { Pacer } from '../linalg/pacer.js';
import type { Problem } from '../problem/problem.js';
import type { Iterate } from '../steps/iterate.js';

/** The user's options that concern single methods. */
export interface MethodSettings {
  readonly barrierRule: BarrierRuleName | 'auto';
  readonly tangentialStep: 'auto' | 'steihaug' | 'lanczos';
  readonly feasible: boolean;
  readonly initialPoint: 'auto' | 'given' | 'newton';
  readonly convexify: boolean;
  readonly filter: boolean;
  readonly multiplierBounds: boolean;
}

export interface MethodContext {
  /** The scaled problem at its start. For an interior method x is strictly inside its bounds. */
  readonly iterate: Iterate;
  readonly linear: LinearAlgebra;
  readonly pacer: Pacer;
  readonly settings: MethodSettings;
  /** Adds a sentence to the result's events. */
  readonly note: (event: string) => void;
  /**
   * Set when x and y come from an earlier solution: roughly how far from optimal they are. It suggests the first
   * barrier parameter and the slacks' margin. On a cold start y is zero unless the user gave multipliers.
   */
  readonly warm?: { readonly barrier: number; readonly margin: number };
  /**
   * The scaled residual at which the final check is expected to pass. It is revised after each iteration. Barrier
   * parameters should be allowed to fall to about a tenth of it.
   */
  tolerance: number;
}

/** What a method says after each iteration. */
export interface StepReport {
  /** A word for the log: the kind of step. */
  readonly kind: string;
  /** The step's length, as a share of the full step or in the trust region's norm. */
  readonly step: number;
  /** The method's own parameters after the iteration, by name. */
  readonly parameters?: Readonly<Record<string, number>>;
  /** The shadow prices of the scaled problem, where those are not `iterate.y`. */
  readonly multipliers?: Float64Array;
}

/** Why a method cannot go on. A claim of infeasibility is checked before the user hears of it. */
export interface Ending {
  readonly reason: 'stalled' | 'infeasible';
  /** A clause in lower case, such as "the line search failed". */
  readonly message: string;
}

export type Iterations = AsyncGenerator<StepReport, Ending, void>;

/**
 * A method only iterates. It never judges optimality or unboundedness, and knows no limit: the driver checks each
 * iterate on the user's problem and stops asking for more. The driver also frees the linear solvers.
 */
export interface Method {
  /** An interior method starts strictly inside the bounds; an active-set method may start on them. */
  readonly family: 'interior' | 'active-set';
  /** Its point is to need no factorization, so `linearSolver: 'auto'` begins with conjugate gradients. */
  readonly factorizationFree?: boolean;
  /** Throws an InputError for a problem outside the method's class. */
  admit?(problem: Problem): void;
  iterations(context: MethodContext): Iterations;
}

export function stalled(message: string): Ending {
  return { reason: 'stalled', message };
}

export const STATIONARY_VIOLATION: Ending = { reason: 'infeasible', message: 'the violation no longer falls' };
