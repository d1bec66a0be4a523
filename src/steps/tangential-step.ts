import { newVector, portable } from '../linalg/arena.js';
import type { LinearAlgebra, Offset, TrustRegionStep } from '../linalg/operator.js';
import { addScaled, combine, dot, norm1, norm2, scale, weightedDot } from '../linalg/vector.js';
import * as code from './composite-step.as.js';
import type { Interior } from './interior.js';
import { ReducedSystem } from './reduced-system.js';
import { fractionToBoundary, stepToBoundary } from './sides.js';

const passes = portable(code);

/** When the bounds leave less than this share of a step, it is computed again in a smaller region. */
const SEVERE_CUT = 0.1;
const RECOMPUTATIONS = 2;
/** A preconditioned step stands alone if it ends inside the region and the bounds leave this share of it. */
const MILD_CUT = 0.5;
/** Otherwise plain CG gets its say too, at this loose tolerance. */
const SECOND_OPINION = 0.3;
/** The preconditioner takes no entry of the Hessian's diagonal as smaller than this share of their mean. */
const LEAST_DIAGONAL = 1e-2;
const SMALL_BARRIER = 1e-4;
/** A Lanczos step is near the model's least value long before its residual is small, so it gets a looser tolerance. */
const LANCZOS = { leniency: 10, loosest: 0.1 };
/** A normal step below this share of the point is lost in its rounding, and has no curvature to speak of. */
const NEGLIGIBLE = 16 * Number.EPSILON;

/**
 * Minimizes the barrier problem's model in the rows' null space, and cuts the step back to the bounds. In the region's own
 * norm the model's curvature spreads from the barrier parameter up to 1, so once that is small, or steps end inside the
 * region, CG with the diagonal as its preconditioner goes first.
 *
 * A step along negative curvature gathers on a few variables, and a cut at their bounds would stop all the others. So
 * once a barrier problem has shown some, a step that `mayOvershoot` is left whole.
 *
 * The solvers return all that is needed of the Hessian, so nothing here multiplies by it.
 */
export class TangentialStep {
  readonly step: Float64Array;
  stop: TrustRegionStep['stop'] = 'boundary';
  /** The step crosses bounds, and the caller must bend it. */
  overshoots = false;
  /** s'K s, for the sum s of the normal step and this one. */
  curvature = 0;
  private barrier = 0;
  private forcing = 0;
  private value = 0;
  private preconditioned?: ReducedSystem;
  private isLoaded = false;
  /** In this barrier problem. */
  private hasMetCurvature = false;
  /** The model's gradient at the iterate, and after the normal step. */
  private readonly first: Float64Array;
  private readonly gradient: Float64Array;
  /** The squared length of the normal step that `gradient` is for. */
  private normalSquares = NaN;
  private readonly normalImage: Float64Array;
  /** Set while `gradient` still lacks K times the normal step. The next solve adds that. */
  private pending?: Offset;
  private normalCurvature = 0;
  /** The system's solver has a Lanczos basis for `gradient`. */
  private hasBasis = false;
  private readonly candidate: Float64Array;
  /** How far each gap may fall in a step that is cut, and in one that is not. */
  private readonly room: Float64Array;
  private readonly fineRoom: Float64Array;
  private readonly gapChange: Float64Array;

  /** The system's metric is the norm of the region. */
  constructor(
    private readonly interior: Interior,
    private readonly system: ReducedSystem,
    private readonly linear: LinearAlgebra,
    private readonly usesLanczos: boolean,
    private readonly mayOvershoot: boolean,
  ) {
    const vector = () => newVector(interior.iterate.v.length);
    [this.step, this.candidate, this.first, this.gradient, this.normalImage] = [0, 1, 2, 3, 4].map(vector);
    [this.room, this.fineRoom, this.gapChange] = [0, 1, 2].map(() => newVector(interior.gap.length));
  }

  /** Call when the system has been loaded anew. A solve leaves the share `forcing` of its residual. */
  begin(gradient: Float64Array, barrier: number, forcing: number): void {
    this.first.set(gradient);
    if (barrier !== this.barrier) this.hasMetCurvature = false;
    [this.barrier, this.forcing, this.normalSquares, this.isLoaded] = [barrier, forcing, NaN, false];
  }

  /** Fills `step`, which together with `normal` stays within `radius`, and inside the bounds unless it `overshoots`. */
  async compute(normal: Float64Array, radius: number): Promise<void> {
    const { gap, iterate } = this.interior;
    const { gradient, candidate, system, forcing } = this;
    this.follow(normal);
    radius = Math.sqrt(Math.max(0, radius ** 2 - this.normalSquares));
    const wasInside = this.stop === 'interior' || this.stop === 'iteration-limit';
    this.value = 0;
    this.overshoots = false;
    this.curvature = this.normalCurvature;
    this.step.fill(0);

    let tolerance = forcing;
    const hasDiagonal = !iterate.hessian.addProduct && (gap.length > 0 || iterate.y.length === 0);
    if ((wasInside || this.barrier < SMALL_BARRIER) && hasDiagonal) {
      const { solver } = await this.loadPreconditioned();
      const found = await solver.steihaug(gradient, radius, forcing, candidate, system.metric, this.pending);
      if (this.consider(found) >= MILD_CUT && found.stop === 'interior') return;
      tolerance = SECOND_OPINION;
    }
    for (let attempt = 0; attempt <= RECOMPUTATIONS; attempt++) {
      const found = await this.solveInRegion(radius, tolerance);
      this.hasMetCurvature ||= found.stop === 'negative-curvature';
      const share = this.consider(found, this.mayOvershoot && this.hasMetCurvature);
      if (share >= SEVERE_CUT) return;
      radius = found.length * Math.sqrt(share) * SEVERE_CUT ** (attempt / 2);
    }
  }

  /** Takes the normal step, unless it is the same as before. */
  private follow(normal: Float64Array): void {
    const { sides, gap, iterate } = this.interior;
    const squares = weightedDot(normal, this.system.metric, normal);
    if (squares === this.normalSquares) return;
    this.normalSquares = squares;
    this.hasBasis = false;
    this.normalCurvature = 0;
    this.gradient.set(this.first);
    this.normalImage.fill(0);
    const counts = squares > 0 && norm2(normal) > NEGLIGIBLE * norm2(iterate.v);
    this.pending = counts ? { vector: normal, image: this.normalImage } : undefined;
    sides.gapChanges(normal, this.room);
    combine(this.fineRoom, this.room, fractionToBoundary(this.barrier), gap);
    addScaled(this.room, fractionToBoundary(1), gap);
  }

  private solveInRegion(radius: number, tolerance: number): Promise<TrustRegionStep> {
    const { gradient, candidate, pending } = this;
    const { solver } = this.system;
    if (!this.usesLanczos) return solver.steihaug(gradient, radius, tolerance, candidate, undefined, pending);
    if (this.hasBasis) return solver.shrink(radius, candidate);
    this.hasBasis = true;
    const loose = Math.min(LANCZOS.loosest, LANCZOS.leniency * tolerance);
    return solver.trustRegion(gradient, radius, loose, candidate, pending);
  }

  /** Takes the candidate, `whole` or cut back to the bounds, if it is the best so far. Returns the share of it that is left. */
  private consider({ value, stop }: TrustRegionStep, whole = false): number {
    const { candidate, gradient, pending, normalImage } = this;
    if (pending) {
      addScaled(gradient, 1, normalImage);
      this.curvature = this.normalCurvature = dot(pending.vector, normalImage);
      this.pending = undefined;
    }
    this.interior.sides.gapChanges(candidate, this.gapChange);
    // A gap that stops a step must not collapse: in this norm it would take many steps to open again.
    const isInside = stepToBoundary(this.fineRoom, this.gapChange, 1) === 1;
    const share = isInside || whole ? 1 : stepToBoundary(this.room, this.gapChange, 1);
    const slope = dot(gradient, candidate);
    const cutValue = share * slope + share ** 2 * (value - slope);
    if (cutValue < this.value) {
      this.value = cutValue;
      this.stop = stop;
      this.overshoots = whole && !isInside;
      this.curvature = this.normalCurvature + 2 * share * (dot(normalImage, candidate) + share * (value - slope));
      scale(this.step, share, candidate);
    }
    return share;
  }

  private async loadPreconditioned(): Promise<ReducedSystem> {
    const { iterate } = this.interior;
    const system = (this.preconditioned ??= await ReducedSystem.create(iterate, this.linear));
    if (this.isLoaded) return system;
    const { metric, diagonal } = system;
    diagonal.set(this.system.diagonal);
    await this.system.solver.hessianDiagonal(metric);
    const least = (LEAST_DIAGONAL * norm1(metric)) / iterate.x.length;
    const smallest = passes(metric.length).addCurvatureSizes(metric, metric.length, iterate.x.length, least, diagonal);
    // A variable with no curvature of its own is moved by the rows alone.
    passes(metric.length).replaceZeros(metric, metric.length, 0, smallest);
    await system.load();
    this.isLoaded = true;
    return system;
  }
}
