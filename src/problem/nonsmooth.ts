// What a problem that was compiled from formulas tells `solve` of its kinks, and of pairs that were written as products.
import type { Problem } from './problem.js';

/** A smooth problem with the same solutions. The user's variables and rows come first in it. */
export interface Lifting {
  readonly problem: Problem;
  /** Whether any of the user's rows holds a new variable. */
  readonly changesRows: boolean;
  /** Its point for the user's variables, which x starts with: each new variable has the value of its term. */
  tight(x: Float64Array): Float64Array;
  /** Whether the units of the new variables, which were chosen at another point, are right for x too. */
  suits(x: Float64Array): boolean;
}

/** A term that is neither in a convex position nor kept from its kink by the bounds. */
export interface Kink {
  readonly id: number;
  /** The sign tells on which branch the variables are. */
  readonly side: number;
  /** How far the variables are from the kink, relative to their size. */
  readonly distance: number;
  /** The term, and the function that it is in. */
  describe(): string;
}

/** A kink that a solution is on, and that the smooth problem has only one branch of. It is seen from a point nearby. */
export interface Corner {
  /** Whether that point is off the kink. */
  readonly hasLeft: boolean;
  /** Whether the smooth problem's branch is known to hold there. */
  readonly isOnItsBranch: boolean;
  describe(): string;
}

/** The corners of a solution, seen from other variables and parameters, or by default from its own. */
export type Corners = (x?: Float64Array, parameters?: Float64Array) => Corner[];

/** The term `coefficient first second` of a row that only complementary variables can meet. */
export interface Product {
  readonly row: number;
  readonly first: number;
  readonly second: number;
  readonly coefficient: number;
}

export interface Formulas {
  readonly products: readonly Product[];
  /** Whether there are any such kinks as `kinks` lists. */
  readonly keepsKinks: boolean;
  /** In units that suit x, with a complementary pair for each of the listed kinks. Undefined when no term is replaced. */
  lifting(x: Float64Array, paired?: readonly Kink[]): Promise<Lifting | undefined>;
  /** The nearest to x first. */
  kinks(x: Float64Array): Kink[];
  corners(x: Float64Array): Corners;
}
