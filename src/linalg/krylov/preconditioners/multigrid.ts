import type { Combination, Matrix, State, Vector, Workspace } from '../../../../kernels/backend.js';
import type { Pacer } from '../../pacer.js';
import type { SparseMatrix } from '../../sparse.js';
import { normInf } from '../../vector.js';
import type { Preconditioner } from '../recurrences/cg.js';
import type { SymmetricProduct } from '../system/product.js';
import { coarsen, COARSEST, type Coarsening } from './aggregation.js';
import { inverseFactor } from './inverse-factor.js';
import { absoluteProduct, formed, transposed } from './sparse-products.js';
import { spectralBound } from './spectrum.js';

/** Jacobi's damping, over the spectral bound. Below 2, the cycle is positive definite whatever the coarse levels hold. */
const DAMPING = 1.6;
/** The set-up gives up beyond so many multiplications an entry of the matrix, plus a few that always come cheap. */
const WORK_PER_ENTRY = 60;
const FREE_WORK = 1e6;
/** A cycle's vector work on a level, in matrix entries a row. */
const ROW_WORK = 8;

interface Level {
  readonly product: Pick<SymmetricProduct, 'queue'>;
  damping: number;
  /** A residual, and below the first level a right side and an answer. */
  readonly vectors: readonly Vector[];
  /** To the next level and back. On the last level, if it is small, the two factors of its inverse. */
  readonly transfer?: readonly Matrix[];
}

/**
 * A V-cycle of smoothed aggregation with one damped Jacobi sweep on each side: four products a level. It lives on one
 * workspace, and the host keeps no copy.
 */
export class Multigrid implements Preconditioner {
  readonly work = { entries: 0, dispatches: 0 };
  private readonly levels: Level[] = [];
  private readonly owned: (Matrix | Vector)[] = [];

  /** Sets up on the host. Undefined if the levels would fill in, or if nothing couples strongly enough to coarsen. */
  static build(product: SymmetricProduct, space: Workspace, candidate: Float64Array, pacer: Pacer) {
    const { square, left, right } = product.onHost(space);
    const mostWork = FREE_WORK + WORK_PER_ENTRY * product.entries;
    const matrix = left && right ? formed(square, left, right, mostWork / 4) : square;
    const hierarchy = matrix && coarsen(matrix, candidate, mostWork, pacer);
    if (!matrix || !hierarchy || (hierarchy.levels.length === 0 && matrix.rows > COARSEST)) return undefined;
    return new Multigrid(space, product, matrix, hierarchy.levels, hierarchy.work, pacer);
  }

  /** `setupWork` is the multiplications that the set-up took. */
  private constructor(
    readonly space: Workspace,
    private readonly finest: SymmetricProduct,
    matrix: SparseMatrix,
    coarsenings: readonly Coarsening[],
    readonly setupWork: number,
    pacer: Pacer,
  ) {
    this.work.entries = 2 * finest.entries;
    this.work.dispatches = 2 * finest.dispatches;
    for (let depth = 0; depth <= coarsenings.length; depth++) {
      const { rows } = matrix;
      const next: Coarsening | undefined = coarsenings[depth];
      const inverse = !next && rows <= COARSEST ? inverseFactor(matrix, pacer)[0] : undefined;
      const pair = next ? [next.restrictor, next.prolongator] : inverse && [transposed(inverse), inverse];
      const vectors = Array.from({ length: depth === 0 ? 1 : 3 }, () => space.vector(rows));
      this.owned.push(...vectors);
      this.work.entries += ROW_WORK * rows;
      this.levels.push({
        product: depth === 0 ? finest : productWith(this.place(matrix, 2)),
        damping: depth === 0 ? 0 : DAMPING / (normInf(absoluteProduct(matrix)) || 1),
        vectors,
        transfer: pair?.map((part) => this.place(part, 1)),
      });
      matrix = next?.coarse;
    }
  }

  private place(matrix: SparseMatrix, usesInCycle: number): Matrix {
    const placed = this.space.matrix(matrix);
    this.space.write(placed, (values) => values.set(matrix.values));
    this.owned.push(placed);
    this.work.dispatches += usesInCycle;
    this.work.entries += usesInCycle * matrix.values.length;
    return placed;
  }

  /** Takes new values on the first level, and keeps the others. */
  load(space: Workspace, bound = spectralBound(this.finest, space)): void {
    this.levels[0].damping = DAMPING / bound;
  }

  queue(space: Workspace, state: State, r: Vector, z: Vector): void {
    this.cycle(space, state, 0, r, { out: z, sum: ['preconditioned', r] });
  }

  private cycle(space: Workspace, state: State, depth: number, rhs: Vector, result: Combination): void {
    const { product, damping, vectors, transfer } = this.levels[depth];
    const [work] = vectors;
    const last = depth === this.levels.length - 1;
    if (!transfer) {
      product.queue(space, state, rhs, { ...result, factor: -(damping ** 2), addends: [[2 * damping, rhs]] });
      return;
    }
    const [down, up] = transfer;
    if (last) {
      space.combine(state, { out: work, products: [[down, rhs]] });
      space.combine(state, { ...result, products: [[up, work]] });
      return;
    }
    // The first sweep from zero is damping times rhs, and is never stored.
    const [, coarseRhs, coarseAnswer] = this.levels[depth + 1].vectors;
    product.queue(space, state, rhs, { out: work, factor: -damping, addends: [[1, rhs]] });
    space.combine(state, { out: coarseRhs, products: [[down, work]] });
    this.cycle(space, state, depth + 1, coarseRhs, { out: coarseAnswer });
    space.combine(state, { out: work, products: [[up, coarseAnswer]], addends: [[damping, rhs]] });
    const addends = [[1, work] as const, [damping, rhs] as const];
    product.queue(space, state, work, { ...result, factor: -damping, addends });
  }

  dispose(): void {
    for (const item of this.owned.splice(0)) this.space.free(item);
  }
}

function productWith(matrix: Matrix): Level['product'] {
  return { queue: (space, state, input, rest) => space.combine(state, { ...rest, products: [[matrix, input]] }) };
}
