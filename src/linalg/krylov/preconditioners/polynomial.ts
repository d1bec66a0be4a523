import type { State, Vector, Workspace } from '../../../../kernels/backend.js';
import type { Work } from '../precision/prices.js';
import type { Preconditioner } from '../recurrences/cg.js';
import type { SymmetricProduct } from '../system/product.js';
import { scratch, type PerWorkspace } from '../system/resident.js';
import { spectralBound } from './spectrum.js';

/** The products that one application takes. */
const DEGREE = 3;
/** The polynomial is fitted down to this share of the spectral bound. CG itself takes care of what lies below. */
const LOW_END = 1 / 50;

/**
 * Chebyshev's approximation of the inverse (Saad, Iterative Methods for Sparse Linear Systems, section 12.3), as
 * Richardson steps on its roots. It trades CG's reductions and vector updates for bare products.
 */
export class Polynomial implements Preconditioner {
  private readonly spare: PerWorkspace<Vector[]>;
  private steps: number[] = [];

  constructor(private readonly product: SymmetricProduct) {
    this.spare = scratch(product.size);
  }

  get work(): Work {
    const { entries, size, dispatches } = this.product;
    return { entries: DEGREE * (entries + size), dispatches: DEGREE * dispatches };
  }

  load(space: Workspace, high = spectralBound(this.product, space)): void {
    const low = LOW_END * high;
    this.steps = Array.from({ length: DEGREE + 1 }, (_, k) => {
      return 2 / (high + low + (high - low) * Math.cos((Math.PI * (k + 0.5)) / (DEGREE + 1)));
    });
  }

  queue(space: Workspace, state: State, r: Vector, z: Vector): void {
    const [other] = this.spare.on(space);
    // The iterate is `weight` times `input`, which saves the step that would only scale r.
    let [weight, input] = [this.steps[0], r];
    for (let k = 1; k <= DEGREE; k++) {
      const out = (DEGREE - k) % 2 ? other : z;
      const addends = [[weight, input] as const, [this.steps[k], r] as const];
      const sum = k === DEGREE ? (['preconditioned', r] as const) : undefined;
      this.product.queue(space, state, input, { out, factor: -this.steps[k] * weight, addends, sum });
      [weight, input] = [1, out];
    }
  }

  dispose(): void {
    this.spare.dispose();
  }
}
