import type { EigenOptions, KktOperator, LanczosStep, ReducedSolver, TrustRegionStep } from '../operator.js';
import { clamp, dot } from '../vector.js';
import { EigenSolver } from './recurrences/eigen.js';
import { Gltr } from './recurrences/gltr.js';
import type { Ladder } from './precision/ladder.js';
import { Minimizer, type Ending } from './precision/minimizer.js';
import type { Projector } from './projections/projection.js';
import { Region } from './recurrences/region.js';
import { plainRoles } from './system/rows.js';
import { ScaledSystem } from './system/scaled-system.js';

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
  private system!: ScaledSystem;
  private minimizer?: Minimizer;
  private eigen?: EigenSolver;
  private gltr?: Gltr;
  private curvatureLoaded = false;

  constructor(
    private readonly ladder: Ladder,
    private readonly operator: KktOperator,
    private readonly metric: Float64Array,
    private readonly projector?: Projector,
  ) {
    this.scale = new Float64Array(metric.length);
    this.work = new Float64Array(metric.length);
  }

  async load(curvatureOnly = false): Promise<void> {
    const { scale, metric, operator } = this;
    let rowsChanged = !curvatureOnly;
    for (let j = 0; j < scale.length; j++) {
      const next = operator.diagonal[j] === Infinity ? 0 : 1 / Math.sqrt(metric[j]);
      if (next !== scale[j]) rowsChanged = true;
      scale[j] = next;
    }
    const roles = plainRoles(operator.rowDiagonal);
    if (!this.system?.hasRoles(roles)) {
      for (const part of [this.minimizer, this.eigen, this.gltr, this.system]) part?.dispose();
      this.minimizer = this.eigen = this.gltr = undefined;
      this.system = new ScaledSystem(this.ladder, operator, scale, roles, this.projector);
      rowsChanged = true;
    }
    if (rowsChanged && this.system.projection) await this.projector?.load();
    if (rowsChanged) this.system.loadRows();
    this.curvatureLoaded = false;
    this.ladder.reload();
  }

  /** Put off until it is needed, since many loads serve only projections. */
  private loadCurvature(): void {
    if (!this.curvatureLoaded) this.system.curvature.load(false);
    this.curvatureLoaded = true;
  }

  async project(top: Float64Array, bottom: Float64Array, x: Float64Array, y: Float64Array): Promise<void> {
    const { system, work } = this;
    if (this.projector && system.projection) return this.projector.project(top, bottom, x, y);
    system.rescale(top, work);
    y.fill(0);
    await system.projection?.solve(work, bottom, y, ACCURACY);
    // Once more, for what rounding left of a top that lay mostly in the range of the rows.
    if (system.projection?.rank !== undefined) await system.projection.solve(work, bottom, y, ACCURACY);
    system.rescale(work, x);
  }

  async steihaug(gradient: Float64Array, radius: number, tolerance: number, step: Float64Array, norm?: Float64Array) {
    const { system, work, scale } = this;
    this.loadCurvature();
    const minimizer = (this.minimizer ??= new Minimizer(system, false));
    const { x, force } = minimizer;
    const region = new Region(radius, norm && scale.map((factor, j) => (factor === 0 ? 0 : norm[j] * factor * factor)));
    system.rescale(gradient, force);
    for (let j = 0; j < force.length; j++) force[j] = -force[j];
    x.fill(0);
    const goal = {
      tolerance: clamp(tolerance, 1e-16, 0.9),
      reference: (_residual: Float64Array, length: number) => length,
      region: radius < Infinity ? region : undefined,
    };
    const ending = radius > 0 ? await minimizer.minimize(goal) : 'boundary';
    system.multiply(x, work);
    system.rescale(x, step);
    // On the null space the force equals minus the gradient, and it has lost the part that would only add rounding.
    return { value: dot(x, work) / 2 - dot(force, x), length: Math.sqrt(region.inner(x, x)), stop: STOPS[ending] };
  }

  async trustRegion(gradient: Float64Array, radius: number, tolerance: number, step: Float64Array) {
    this.loadCurvature();
    this.gltr ??= new Gltr(this.system, (this.eigen ??= new EigenSolver(this.system)));
    this.system.rescale(gradient, this.gltr.gradient);
    const found = await this.gltr.solve(radius, tolerance);
    this.system.rescale(this.gltr.step, step);
    return found;
  }

  async shrink(radius: number, step: Float64Array): Promise<LanczosStep> {
    if (!this.gltr) throw new Error('shrink must follow a trustRegion solve.');
    this.loadCurvature();
    const found = await this.gltr.resolve(radius);
    this.system.rescale(this.gltr.step, step);
    return found;
  }

  async leastEigenpair(vector: Float64Array, options: EigenOptions = {}): Promise<number> {
    this.loadCurvature();
    this.eigen ??= new EigenSolver(this.system);
    const value = await this.eigen.solve(options);
    if (value < (options.vectorBelow ?? Infinity)) this.system.rescale(this.eigen.vector, vector);
    return value;
  }

  dispose(): void {
    this.ladder.dispose();
  }
}
