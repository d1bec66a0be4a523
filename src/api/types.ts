import type { HessianKind } from '../hessian/index.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';

/** What your functions get as x: a plain array if the start is one, else a Float64Array. */
export type PointLike<Start> = Start extends readonly number[] ? number[] : Float64Array;
/** An array of rows, or one flat array in row-major order. With a sparsity pattern, one value for each of its entries. */
export type MatrixValues = ArrayLike<number> | readonly ArrayLike<number>[];
/** One bound for all, or one for each. null is no bound. */
export type Bound = number | null | ArrayLike<number | null>;

/** Entry k of a sparse matrix lies in row rows[k] and column columns[k], counted from 0. Repeated entries add up. */
export interface Sparsity {
  readonly rows: ArrayLike<number>;
  readonly columns: ArrayLike<number>;
}

/** lower <= value(x) <= upper, or value(x) = equals, for one value or an array of them. */
export interface FunctionConstraint<X = number[]> {
  readonly name?: string;
  readonly value: (x: X) => number | ArrayLike<number>;
  readonly lower?: Bound;
  readonly upper?: Bound;
  readonly equals?: number | ArrayLike<number>;
  /** The values are linear in x, so they need no second derivatives. */
  readonly linear?: boolean;
  readonly jacobian?: (x: X) => MatrixValues;
  readonly jacobianPattern?: Sparsity;
  /** The Hessian of the sum of weights[i] value(x)[i]. */
  readonly hessian?: (x: X, weights: X) => MatrixValues;
  readonly hessianPattern?: Sparsity;
  readonly hessianProduct?: (x: X, weights: X, v: X) => ArrayLike<number>;
}

interface FunctionOptions<X> extends SolveOptions {
  readonly lower?: Bound;
  readonly upper?: Bound;
  readonly constraints?: FunctionConstraint<X> | readonly FunctionConstraint<X>[];
  readonly variableNames?: readonly string[];
}

/** The options of `solve`, with the bounds, the constraints and any derivatives that you have. */
export interface MinimizeOptions<X = number[]> extends Omit<FunctionOptions<X>, 'hessian'> {
  readonly gradient?: (x: X) => ArrayLike<number>;
  /** The objective's Hessian, or a value of the option `hessian` of `solve`, such as `'lbfgs'`. */
  readonly hessian?: ((x: X) => MatrixValues) | HessianKind | 'auto';
  readonly hessianPattern?: Sparsity;
  readonly hessianProduct?: (x: X, v: X) => ArrayLike<number>;
}

/** The options of `solve`, with the bounds, the constraints and the residuals' Jacobian if you have it. */
export interface LeastSquaresOptions<X = number[]> extends FunctionOptions<X> {
  readonly jacobian?: (x: X) => MatrixValues;
  readonly jacobianPattern?: Sparsity;
}

/** The result of a fit. Its objective is half the sum of the squared residuals. */
export interface LeastSquaresResult extends Result {
  readonly residuals: Float64Array;
  /** 0 for a parameter on a bound, and Infinity for one that the data do not determine. Computed when first read. */
  readonly standardErrors: Float64Array;
  /** The parameters' covariance matrix, as an array of rows. Computed when first read, for at most 1,000 parameters. */
  readonly covariance: Float64Array[];
}

/** A problem as Ipopt takes it. Each `out` comes filled with zeros. Where a function is undefined, give NaN. */
export interface SparseDefinition {
  readonly start: ArrayLike<number>;
  readonly lower?: Bound;
  readonly upper?: Bound;
  readonly constraintLower?: ArrayLike<number | null>;
  readonly constraintUpper?: ArrayLike<number | null>;
  readonly maximize?: boolean;
  readonly variableNames?: readonly string[];
  readonly constraintNames?: readonly string[];
  objective(x: Float64Array): number;
  gradient(x: Float64Array, out: Float64Array): void;
  constraints?(x: Float64Array, out: Float64Array): void;
  readonly jacobianPattern?: Sparsity;
  jacobian?(x: Float64Array, out: Float64Array): void;
  /** The lower or the upper triangle. */
  readonly hessianPattern?: Sparsity;
  /** The Hessian of objectiveWeight f + the sum of weights[i] c_i. */
  hessian?(x: Float64Array, objectiveWeight: number, weights: Float64Array, out: Float64Array): void;
  hessianProduct?(
    x: Float64Array,
    objectiveWeight: number,
    weights: Float64Array,
    v: Float64Array,
    out: Float64Array,
  ): void;
}

/** An entry of a derivative that disagrees with finite differences. */
export interface DerivativeFault {
  /** "the objective", or the name of a constraint or a residual. */
  readonly of: string;
  /** One index for a first derivative, and two for a second. */
  readonly variables: readonly number[];
  readonly given: number;
  readonly estimated: number;
  readonly message: string;
}

export interface DerivativeCheck {
  /** Where the derivatives were compared. */
  readonly x: Float64Array;
  /** Empty when all entries agree. At most 20 are listed. */
  readonly faults: readonly DerivativeFault[];
}
