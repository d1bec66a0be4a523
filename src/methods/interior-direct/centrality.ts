/** J. Gondzio, "Multiple centrality corrections in a primal-dual method for linear programming", COAP 6 (1996). */
import { clamp } from '../../linalg/vector.js';
import { Direction, type PrimalDualNewton } from '../../steps/primal-dual.js';

const CORRECTIONS = 2;
/** Steps longer than this are left as they are. */
const LONG = 0.7;
/** A correction aims at twice the steps, plus REACH. It must stretch the primal one, and leave most of the dual one. */
const REACH = 0.05;
const WANTED = { primal: 1.1, dual: 0.8 };
/** The products of gaps and multipliers should stay within this factor of the barrier parameter. */
const SPREAD = 10;

/** Bends a direction away from the few bounds that cut it short, by further solves with the same factors. */
export class Centrality {
  private spare?: [Direction, Direction];
  private plainTarget?: Float64Array;

  constructor(private readonly newton: PrimalDualNewton) {}

  /** The bent direction, which the Newton system then aims at; undefined when none allows a longer step. */
  async bend(plain: Direction, barrier: number): Promise<Direction | undefined> {
    const { newton } = this;
    const { target, interior } = newton;
    const { gap, z } = interior;
    let [best, limits] = [plain, plain.limits(1)];
    for (let count = 0; count < CORRECTIONS && limits.primal < LONG; count++) {
      const next = (this.spare ??= [new Direction(interior), new Direction(interior)])[count % 2];
      const [primal, dual] = [limits.primal, limits.dual].map((step) => Math.min(1, 2 * step + REACH));
      const before = target.slice();
      if (count === 0) this.plainTarget = before;
      for (let k = 0; k < gap.length; k++) {
        const product = (gap[k] + primal * best.gap[k]) * (z[k] + dual * best.z[k]);
        target[k] += Math.max(clamp(product, barrier / SPREAD, barrier * SPREAD) - product, -SPREAD * barrier);
      }
      await newton.solve(next);
      const longer = next.limits(1);
      if (!(longer.primal >= WANTED.primal * limits.primal && longer.dual >= WANTED.dual * limits.dual)) {
        target.set(before);
        break;
      }
      [best, limits] = [next, longer];
    }
    return best === plain ? undefined : best;
  }

  /** Aims the Newton system at the plain direction again. */
  straighten(): void {
    this.newton.target.set(this.plainTarget!);
  }
}
