import { ROUNDOFF, Stop, type Status } from '../../../../kernels/backend.js';
import { newVector } from '../../arena.js';
import { scale } from '../../vector.js';
import { iterationLimit, type CgPass, type ConjugateGradients } from '../recurrences/cg.js';
import type { Ladder } from './ladder.js';
import type { Chooser } from '../preconditioners/chooser.js';

/** The true residual seldom follows CG's own below this many roundoffs. */
const PASS_FLOOR = 30;
/** A pass that leaves more of the true residual than this has stalled. */
const STALL = 0.4;
/** In f64, a pass may stall this often: the second has reorthogonalization, if that helps. */
const PATIENCE = 2;
const MOST_PASSES = 40;

export interface PassOptions extends Pick<CgPass, 'unit' | 'region' | 'image' | 'direction'> {
  /** In roundoffs. */
  readonly flatness: number;
}

/**
 * The passes of iterative refinement (Carson and Higham, SIAM J. Sci. Comput. 40, 2018). The caller computes true
 * residuals in f64; this runs CG on them in the precision of the ladder, and decides what follows a pass.
 */
export class Refiner {
  readonly correction: Float64Array;
  private passes = 0;
  private stalls = 0;
  private asked = 0;
  /** The last pass ended with a change of preconditioner. */
  switched = false;

  constructor(
    private readonly ladder: Ladder,
    readonly cg: ConjugateGradients,
    readonly chooser?: Chooser,
  ) {
    this.correction = newVector(cg.product.size);
  }

  /** The matrix has new values. */
  reload(): void {
    this.chooser?.reload();
  }

  /** Starts a solve. */
  begin(): void {
    this.passes = this.stalls = 0;
    this.chooser?.begin();
  }

  /** Computes a `correction` that takes the residual from `length` toward `target`. */
  async pass(residual: Float64Array, length: number, target: number, options: PassOptions): Promise<Status> {
    const { cg, ladder, correction } = this;
    this.passes++;
    const status = await ladder.run(async (space) => {
      await cg.product.ready(space);
      const allowed = (await this.chooser?.prepare(space, target / length)) ?? Infinity;
      const roundoff = ROUNDOFF[space.precision];
      this.asked = passTolerance(target / length, roundoff);
      return cg.run(ladder, space, {
        residual,
        factor: 1 / length,
        tolerance: this.asked,
        maxIterations: Math.min(allowed, iterationLimit(correction.length)),
        flatness: options.flatness * roundoff,
        region: options.region,
        image: options.image,
        unit: options.unit,
        direction: options.direction,
        answer: correction,
      });
    });
    this.switched = this.chooser?.observe(status, target / length) ?? false;
    scale(correction, length / (options.unit ?? 1));
    if (options.image) scale(options.image, length);
    return status;
  }

  /** Whether another pass may help, after one that left the share `left` of the true residual. */
  async goesOn(status: Status, left: number): Promise<boolean> {
    if (this.passes >= MOST_PASSES) return false;
    if (status.stop === Stop.starved || this.switched) return true;
    const finished = status.stop === Stop.converged || status.stop === Stop.limit;
    if (finished && left <= Math.max(STALL, Math.sqrt(this.asked))) return true;
    if (await this.ladder.climb('Iterative refinement stalled')) return true;
    return status.stop === Stop.limit && ++this.stalls < PATIENCE;
  }

  dispose(): void {
    this.cg.dispose();
    this.chooser?.dispose();
  }
}

/** The reduction to ask of a pass, so that the fewest equal passes give the reduction `needed`. */
function passTolerance(needed: number, roundoff: number): number {
  const floor = PASS_FLOOR * roundoff;
  // A little more than is needed, lest the true residual miss the target by a hair and cost a whole pass.
  const aim = 0.9 * Math.max(needed, 1e-17);
  return aim >= floor ? aim : Math.max(floor, aim ** (1 / Math.ceil(Math.log(aim) / Math.log(floor))));
}
