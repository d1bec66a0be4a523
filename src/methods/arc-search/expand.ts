/** The EXPAND rule against cycling: P. E. Gill, W. Murray, M. A. Saunders and M. H. Wright, Math. Programming 45 (1989). */
import { normInf } from '../../linalg/vector.js';
import { firstCrossing, type Arc } from './arc.js';
import type { WorkingSet } from './working-set.js';

/** dP, the farthest that a variable strays outside its bounds, and the shares of it that a period begins and ends with. */
export const STRAY = 1e-10;
const FIRST_SHARE = 0.5;
const LAST_SHARE = 0.99;
const PERIOD = 1000;
/** dT: the tolerance grows by this much a step, so each step can move a variable at least so far. */
const INCREMENT = ((LAST_SHARE - FIRST_SHARE) * STRAY) / PERIOD;
/** dS: entries of a direction below this share of its largest are rounding. */
const NEGLIGIBLE = 1e-11;

export interface Block {
  /** The entry that meets a bound, or -1. */
  readonly index: number;
  readonly step: number;
  /** That bound, where the step ends on it and not beyond. */
  readonly bound?: number;
}

export class Expand {
  private steps = 0;

  constructor(private readonly set: WorkingSet) {}

  get isSpent(): boolean {
    return this.steps >= PERIOD;
  }

  restart(): void {
    this.steps = 0;
  }

  /**
   * The first pass finds where the arc leaves the widened bounds. The second takes, of the entries that meet their true
   * bounds by then, the one with the largest pivot. The step ends on that bound, unless it is degenerate.
   */
  block(arc: Arc): Block {
    const { point, lower, upper } = this.set;
    const { ray, bend, gap } = arc;
    const noise = { ray: NEGLIGIBLE * normInf(ray), bend: NEGLIGIBLE * normInf(bend) };
    const eachCrossing = (widening: number, visit: (j: number, step: number, bound?: number) => void) => {
      for (let j = 0; j < point.length; j++) {
        if (Math.abs(ray[j]) <= noise.ray && Math.abs(bend[j]) <= noise.bend) continue;
        for (let sign = -1; sign <= 1; sign += 2) {
          const bound = sign < 0 ? lower[j] : upper[j];
          const room = sign * (bound - point[j]) + widening;
          const step = firstCrossing(sign * ray[j], sign * bend[j], gap, Math.max(room, INCREMENT));
          if (step < Infinity) visit(j, step, room > INCREMENT ? bound : undefined);
        }
      }
    };
    let limit = Infinity;
    eachCrossing(FIRST_SHARE * STRAY + (this.steps + 1) * INCREMENT, (_, step) => (limit = Math.min(limit, step)));
    let block: Block = { index: -1, step: Infinity };
    let largest = -1;
    eachCrossing(0, (index, step, bound) => {
      const pivot = Math.abs(ray[index] + bend[index] / (1 + gap * step) ** 2);
      if (step <= limit && pivot > largest) [block, largest] = [{ index, step, bound }, pivot];
    });
    return block;
  }

  /** Counts a step. One that ended at a block adds it to the working set. */
  finish(block?: Block): void {
    this.steps++;
    if (!block) return;
    if (block.bound !== undefined) this.set.point[block.index] = block.bound;
    this.set.hold(block.index);
  }
}
