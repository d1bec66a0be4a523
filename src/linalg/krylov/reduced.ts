import { newVector } from '../arena.js';
import type { EigenOptions, KktOperator, LanczosStep, Offset, ReducedSolver, TrustRegionStep } from '../operator.js';
import { hessianDiagonal } from '../hessian.js';
import { addScaled, allAre, areEqual, clamp } from '../vector.js';
import { Outline } from './assembly/outline.js';
import { EigenSolver } from './recurrences/eigen.js';
import { Gltr } from './recurrences/gltr.js';
import type { Ladder } from './precision/ladder.js';
import { Minimizer, type Ending } from './precision/minimizer.js';
import type { Projector } from './projections/projection.js';
import { Region } from './recurrences/region.js';
import { plainRoles } from './system/rows.js';
import { ScaledSystem } from './system/scaled-system.js';
import { scalePasses } from './system/scales.js';

/** Of an iterative projection that is asked for by itself. */
const ACCURACY = 1e-13;

const STOPS: Record<Ending, TrustRegionStep['stop']> = {
  solved: 'interior',
  stalled: 'iteration-limit',
  boundary: 'boundary',
  'negative-curvature': 'negative-curvature',
};

/** Scales the variables so that the metric is the identity, and hands each task to a solver made on first use. */
export class KrylovReducedSolver implements ReducedSolver {
  private readonly scale: Float64Array;
  private readonly work: Float64Array;
  /** As of the last load. */
  private readonly rowDiagonal: Float64Array;
  private system!: ScaledSystem;
  private minimizer?: Minimizer;
  private eigen?: EigenSolver;
  private gltr?: Gltr;
  private weights?: Float64Array;
  private offset?: Float64Array;
  private curvatureLoaded = false;

  constructor(
    private readonly ladder: Ladder,
    private readonly operator: KktOperator,
    private readonly metric: Float64Array,
    private readonly projector?: Projector,
  ) {
    this.scale = newVector(metric.length);
    this.work = newVector(metric.length);
    this.rowDiagonal = newVector(operator.rowDiagonal.length);
  }

  async load(curvatureOnly = false): Promise<void> {
    const { scale, metric, operator } = this;
    let rowsChanged =
      scalePasses(scale.length).scaleOfMetric(scale, scale.length, metric, operator.diagonal) > 0 || !curvatureOnly;
    const isAsBefore = this.system && areEqual(this.rowDiagonal, operator.rowDiagonal);
    const roles = isAsBefore ? undefined : plainRoles(operator.rowDiagonal);
    if (roles) this.rowDiagonal.set(operator.rowDiagonal);
    if (roles && !this.system?.hasRoles(roles)) {
      for (const part of [this.minimizer, this.eigen, this.gltr, this.system]) part?.dispose();
      this.minimizer = this.eigen = this.gltr = undefined;
      this.system = new ScaledSystem(this.ladder, operator, scale, roles, this.projector);
      rowsChanged = true;
    }
    if (rowsChanged && this.system.projection) await this.projector?.load();
    if (rowsChanged) this.system.loadRows();
    this.curvatureLoaded = false;
    await this.ladder.reload();
  }

  /** Put off until it is needed, since many loads serve only projections. */
  private async loadCurvature(): Promise<void> {
    const { curvature } = this.system;
    if (!this.curvatureLoaded) curvature.load(false, await curvature.outline(true));
    this.curvatureLoaded = true;
  }

  async hessianDiagonal(out: Float64Array): Promise<void> {
    const { hessian } = this.operator;
    const known = hessian.deferred && this.ladder.mayAssemble ? Outline.of(hessian.deferred) : undefined;
    const outline = known?.serves(hessian.deferred!.version, true) ? known : await this.system.curvature.outline(true);
    if (outline) out.fill(0, outline.diagonal.length).set(outline.diagonal);
    else hessianDiagonal(hessian, out);
  }

  async project(top: Float64Array, bottom: Float64Array, x: Float64Array, y: Float64Array): Promise<void> {
    const { system, work } = this;
    if (this.projector && system.projection) return this.projector.project(top, bottom, x, y);
    system.rescale(top, work);
    y.fill(0);
    await system.projection?.solve(work, bottom, y, ACCURACY);
    // Once more, for what rounding left of a top that lay mostly in the range of the rows.
    if (system.projection?.rank !== undefined && !allAre(top, 0))
      await system.projection.solve(work, bottom, y, ACCURACY);
    system.rescale(work, x);
  }

  async steihaug(
    gradient: Float64Array,
    radius: number,
    tolerance: number,
    step: Float64Array,
    norm?: Float64Array,
    offset?: Offset,
  ): Promise<TrustRegionStep> {
    const { system, ladder, work, scale } = this;
    await this.loadCurvature();
    const { device } = ladder;
    const minimizer = (this.minimizer ??= new Minimizer(system, false));
    const { x, force } = minimizer;
    const weights = norm && (this.weights ??= newVector(scale.length));
    if (weights) scalePasses(scale.length).scaleNorm(weights, scale.length, scale, norm);
    const region = new Region(radius, weights);
    system.rescale(gradient, force, -1);
    if (offset) {
      await system.product(this.scaled(offset), work, system.isLoose(tolerance));
      addScaled(force, -1, work);
      system.unscale(work, offset.image);
    }
    if (!(radius > 0)) {
      step.fill(0);
      return { value: 0, length: 0, stop: 'boundary' };
    }
    const ending = await minimizer.minimize({
      tolerance: clamp(tolerance, 1e-16, 0.9),
      reference: (_residual, length) => length,
      region: radius < Infinity ? region : undefined,
    });
    // The offset's image may have come from a device that has since been found faulty.
    if (offset && ladder.device !== device) return this.steihaug(gradient, radius, tolerance, step, norm, offset);
    system.rescale(x, step);
    return { value: minimizer.value(), length: Math.sqrt(region.inner(x, x)), stop: STOPS[ending] };
  }

  async trustRegion(gradient: Float64Array, radius: number, tolerance: number, step: Float64Array, offset?: Offset) {
    await this.loadCurvature();
    this.gltr ??= new Gltr(this.system, (this.eigen ??= new EigenSolver(this.system)));
    this.system.rescale(gradient, this.gltr.ownGradient);
    const found = await this.gltr.solve(radius, tolerance, offset && this.scaled(offset));
    if (offset) this.system.unscale(this.gltr.offsetImage, offset.image);
    this.system.rescale(this.gltr.step, step);
    return found;
  }

  private scaled({ vector }: Offset): Float64Array {
    return this.system.unscale(vector, (this.offset ??= newVector(vector.length)));
  }

  async shrink(radius: number, step: Float64Array): Promise<LanczosStep> {
    if (!this.gltr) throw new Error('shrink must follow a trustRegion solve.');
    await this.loadCurvature();
    const found = await this.gltr.resolve(radius);
    this.system.rescale(this.gltr.step, step);
    return found;
  }

  async leastEigenpair(vector: Float64Array, options: EigenOptions = {}): Promise<number> {
    await this.loadCurvature();
    this.eigen ??= new EigenSolver(this.system);
    const value = await this.eigen.solve(options);
    if (value < (options.vectorBelow ?? Infinity)) this.system.rescale(this.eigen.vector, vector);
    return value;
  }

  dispose(): void {
    this.ladder.dispose();
  }
}
