import type { Hessian } from './hessian.js';
import type { SparseMatrix } from './sparse.js';

/**
 * The one operator that every method needs, with n variables and m rows:
 *
 *     [ H + D   J' ]
 *     [ J      -E  ]        or, condensed,  K = H + D + J' W J  with  W = 1 / E.
 *
 * A row with E = 0 is exact: it is left out of K, and K acts on the null space of such rows. A row with E = Infinity is
 * absent. A solver is made for one operator and keeps its arrays: patterns never change, the caller rewrites values
 * in place and then calls `load`. Values must stay as they are between a `load` and the solves that follow it.
 */
export interface KktOperator {
  readonly hessian: Hessian;
  /** D, of either sign. A variable with D = Infinity is held at zero, which masks an active bound. */
  readonly diagonal: Float64Array;
  readonly jacobian: SparseMatrix;
  /** E, from 0 to Infinity. */
  readonly rowDiagonal: Float64Array;
  /** It serves only a solve or two, which does not repay sending dense factors to a device. */
  readonly isBrief?: boolean;
}

/**
 * - `correct`: K is positive definite on the null space of the exact rows, and those are independent.
 * - `wrong`: K has a negative eigenvalue there.
 * - `singular`: neither; the exact rows are dependent, or K has a zero eigenvalue.
 * - `unknown`: a Krylov solver learns of wrong inertia only while it solves.
 */
export type Inertia = 'correct' | 'wrong' | 'singular' | 'unknown';

/**
 * - `solved`: to the tolerance, or to the limit of f64.
 * - `indefinite`: CG met curvature that is not positive. The answer is its last iterate.
 * - `inexact`: the residual stalled above the tolerance. The answer is the best found.
 */
export type SolveOutcome = 'solved' | 'indefinite' | 'inexact';

/** Solves with the operator, by a factorization or by preconditioned CG. */
export interface KktSolver {
  readonly kind: 'direct' | 'krylov';
  load(): Promise<Inertia>;
  /**
   * Solves [H + D, J'; J, -E] (x; y) = (top; bottom). Masked variables get x = 0, absent rows y = 0. A direct solver
   * refines to the limit of f64. A Krylov solver starts from zero, stops once the true residual of the condensed
   * system, scaled by its diagonal, has fallen by `tolerance`, and recovers y from x so that the bottom rows hold.
   * From a tolerance of 1e-5 up a device computes that residual itself, and the rounding of its product, up to a
   * fiftieth of the right side, is allowed on top.
   */
  solve(
    top: Float64Array,
    bottom: Float64Array,
    x: Float64Array,
    y: Float64Array,
    tolerance: number,
  ): Promise<SolveOutcome>;
  dispose(): void;
}

export interface TrustRegionStep {
  /** g's + s'Ks / 2 */
  readonly value: number;
  /** The step's length, in the norm of the region. */
  readonly length: number;
  readonly stop: 'interior' | 'boundary' | 'negative-curvature' | 'iteration-limit';
}

export interface LanczosStep extends TrustRegionStep {
  /** The sigma >= 0 with (K + sigma M) s = -g. */
  readonly multiplier: number;
  /** The least Ritz value of K relative to M. */
  readonly leastEigenvalue: number;
  readonly hardCase: boolean;
}

/** A step that has been taken already. The model's gradient gains K `vector`, which is also written to `image`. */
export interface Offset {
  readonly vector: Float64Array;
  readonly image: Float64Array;
}

export interface EigenOptions {
  /** Stop when the Ritz pair's residual is below this share of the spectrum's extent. Default 1e-6. */
  readonly tolerance?: number;
  /** Default: the dimension, but at most 300. */
  readonly maxIterations?: number;
  /** The vector is computed only when the eigenvalue lies below this. Default: always. */
  readonly vectorBelow?: number;
}

/**
 * Krylov solves with K on the null space of the exact rows A (the whole space when there are none), in the positive
 * diagonal metric M that the solver was made with. M is the preconditioner of the projection and, unless said
 * otherwise, the norm of the trust region: |s|^2 = s'Ms. Dependent exact rows are allowed.
 */
export interface ReducedSolver {
  /** Takes the operator's values and the metric's. `curvatureOnly`: only H, D and E > 0 changed since the last load. */
  load(curvatureOnly?: boolean): Promise<void>;
  /**
   * Solves [M, A'; A, 0] (x; y) = (top; bottom), in the least-squares sense when A x = bottom has no solution. With
   * bottom = 0 that is a projection and least-squares multipliers; with top = 0, a least-norm step. Both `bottom` and
   * `y` have an entry for every row of J; y is 0 off the exact rows.
   */
  project(top: Float64Array, bottom: Float64Array, x: Float64Array, y: Float64Array): Promise<void>;
  /** The diagonal of H, to precondition with. From a device it may be that of the Hessian before. */
  hessianDiagonal(out: Float64Array): Promise<void>;
  /**
   * Projected CG from zero with Steihaug's stops on g's + s'Ks / 2, until the projected residual has fallen by
   * `tolerance`. `norm` is another positive diagonal to measure the radius in. The radius may be Infinity; on
   * negative curvature the step is then the last iterate.
   */
  steihaug(
    gradient: Float64Array,
    radius: number,
    tolerance: number,
    step: Float64Array,
    norm?: Float64Array,
    offset?: Offset,
  ): Promise<TrustRegionStep>;
  /** The Lanczos trust-region solve (GLTR): on past the boundary, and through the hard case. */
  trustRegion(
    gradient: Float64Array,
    radius: number,
    tolerance: number,
    step: Float64Array,
    offset?: Offset,
  ): Promise<LanczosStep>;
  /** The last `trustRegion` problem again for a smaller radius, in the Krylov space already built. */
  shrink(radius: number, step: Float64Array): Promise<LanczosStep>;
  /**
   * Lanczos from a fixed pseudo-random vector: the least eigenvalue of K v = lambda M v, with v'Mv = 1. It is
   * Infinity when the null space is {0}.
   */
  leastEigenpair(vector: Float64Array, options?: EigenOptions): Promise<number>;
  dispose(): void;
}

/** Where a method gets its solvers. It decides between direct and Krylov, picks the back end, and frees them all. */
export interface LinearAlgebra {
  /** Whether `kkt` factors, and `reduced` projects by a factorization. */
  readonly kind: 'direct' | 'krylov';
  /** Whether solves with this operator go to a GPU at present. Under `auto` that may change with each load. */
  offloads(operator: KktOperator): Promise<boolean>;
  kkt(operator: KktOperator): Promise<KktSolver>;
  reduced(operator: KktOperator, metric: Float64Array): Promise<ReducedSolver>;
}
