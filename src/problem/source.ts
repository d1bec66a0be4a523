import type { Problem } from './problem.js';

// How `solve` and its result work with a model without knowing the modelling API.
export const TO_PROBLEM = Symbol('toProblem');
export const VALUE_IN = Symbol('valueIn');
export const MULTIPLIER_IN = Symbol('multiplierIn');

/** Something that `solve` turns into a problem. The problem is a snapshot: later changes to the source leave it alone. */
export interface ProblemSource {
  [TO_PROBLEM](): Problem | Promise<Problem>;
}

export interface Solution {
  readonly problem: Problem;
  readonly x: Float64Array;
  readonly constraintValues: Float64Array;
  readonly multipliers: Float64Array;
  readonly boundMultipliers: Float64Array;
}

/** What `result.value` takes: a variable, an expression, a constraint, or a block of them. */
export interface HasValue<T> {
  [VALUE_IN](solution: Solution): T;
}

/** What `result.multiplier` takes: a constraint, a variable, or a block of them. */
export interface HasMultiplier<T> {
  [MULTIPLIER_IN](solution: Solution): T;
}
