import type { State, Vector, Workspace } from '../../../../kernels/backend.js';
import type { Pacer } from '../../pacer.js';
import type { SparseMatrix } from '../../sparse.js';
import type { Work } from '../precision/prices.js';
import type { Preconditioner } from '../recurrences/cg.js';
import type { SymmetricProduct } from '../system/product.js';
import { Resident, scratch, type PerWorkspace } from '../system/resident.js';
import { inverseFactor } from './inverse-factor.js';
import { dissect, type Front } from './level-cuts.js';
import { formed, transposed } from './sparse-products.js';

/** Forming A A' gives up beyond so many multiplications an entry, as under a dense column. */
const FORMING_WORK = 30;
/** Bounds the fronts' memory, at some hundreds of megabytes. */
const MOST_WORK = 4e9;

/**
 * The exact inverse of the A A' of a projection, factored on the host and applied as products. It serves rows that
 * discretize a differential operator, whose A A' has its condition number squared and defeats aggregation.
 */
export class ConstraintInverse implements Preconditioner {
  private stages: Resident[] = [];
  private readonly spare: PerWorkspace<Vector[]>;

  /** Undefined if a factorization would take more than `mostWork` multiplications. */
  static build(product: SymmetricProduct, space: Workspace, mostWork: number, pacer: Pacer) {
    const pattern = gram(product, space, (part) => ({ ...part, values: new Float64Array(part.values.length).fill(1) }));
    const fronts = pattern && dissect(pattern, Math.min(mostWork, MOST_WORK));
    return fronts && new ConstraintInverse(product, fronts, pacer);
  }

  private constructor(
    private readonly product: SymmetricProduct,
    private readonly fronts: readonly Front[],
    private readonly pacer: Pacer,
  ) {
    this.spare = scratch(product.size);
  }

  get work(): Work {
    return { entries: this.stages.reduce((total, stage) => total + stage.entries, 0), dispatches: this.stages.length };
  }

  load(space: Workspace): void {
    const backward = inverseFactor(gram(this.product, space)!, this.pacer, this.fronts);
    for (const stage of this.stages) stage.dispose();
    this.stages = [...backward.map(transposed), ...backward.reverse()].map(Resident.of);
  }

  queue(space: Workspace, state: State, r: Vector, z: Vector): void {
    const [other] = this.spare.on(space);
    this.stages.reduce((input, stage, k) => {
      const out = k % 2 ? z : other;
      const sum = k === this.stages.length - 1 ? (['preconditioned', r] as const) : undefined;
      space.combine(state, { out, products: [[stage.on(space), input]], sum });
      return out;
    }, r);
  }

  dispose(): void {
    for (const stage of this.stages) stage.dispose();
    this.spare.dispose();
  }
}

function gram(product: SymmetricProduct, space: Workspace, change = (part: SparseMatrix) => part) {
  const { left, right } = product.onHost(space);
  return formed(undefined, change(left!), change(right!), FORMING_WORK * product.entries);
}
