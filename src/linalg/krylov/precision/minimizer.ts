import { ROUNDOFF, Stop } from '../../../../kernels/backend.js';
import { addScaled, combine, dot, norm2 } from '../../vector.js';
import { ConjugateGradients } from '../recurrences/cg.js';
import { Chooser } from '../preconditioners/chooser.js';
import { projectionAccuracy, projectOut } from '../projections/projection.js';
import { Refiner } from './refiner.js';
import type { Region } from '../recurrences/region.js';
import type { ScaledSystem } from '../system/scaled-system.js';

/** In an equilibrated system, curvature of fewer roundoffs than this cannot be told from none. */
const FLATNESS = 2;
/** A true residual of this many roundoffs of its terms is as small as f64 can tell. */
const NOISE = 4;
/** A residual that stalls within this many counts as the limit of f64 too. */
const STALLED_NOISE = 1000;
/** A device's boundary stop stands if f64 finds the line's minimizer at least this far toward the boundary. */
const NEAR_BOUNDARY = 0.99;
const FEW_ROWS = 8;

export type Ending = 'solved' | 'stalled' | 'negative-curvature' | 'boundary';

export interface Goal {
  readonly tolerance: number;
  /** The length that `tolerance` is relative to, given the first projected residual. */
  reference(residual: Float64Array, length: number): number;
  readonly region?: Region;
  /** Receives the multipliers of the projected rows. */
  readonly multipliers?: Float64Array;
}

/** Minimizes x'Kx / 2 - force'x over a start plus the null space, by CG in any precision and refinement in f64. */
export class Minimizer {
  /** The caller sets these two. `force` loses its part in the range of the rows. */
  readonly x: Float64Array;
  readonly force: Float64Array;
  /** The projected residual at x, after the ending `solved` on a system with a projection. */
  readonly residual: Float64Array;
  readonly refiner: Refiner;
  /** K x */
  private readonly image: Float64Array;
  private readonly trialImage: Float64Array;
  private direction?: Float64Array;

  /** `equilibrated`: the matrix has a diagonal of about 1, so that its rounding errors are known. */
  constructor(
    private readonly system: ScaledSystem,
    private readonly equilibrated: boolean,
  ) {
    this.x = new Float64Array(system.size);
    this.force = new Float64Array(system.size);
    this.residual = new Float64Array(system.size);
    this.image = new Float64Array(system.size);
    this.trialImage = new Float64Array(system.size);
    const cg = new ConjugateGradients(system.curvature.product, system.projection);
    // Steihaug's stops need the metric as the preconditioner. Under many rows, one made without them is of no use.
    const kind = system.projectedRows <= FEW_ROWS ? 'curvature' : 'hopeless';
    const chooser = equilibrated
      ? new Chooser(system.ladder, cg, { candidate: () => system.constant(), kind })
      : undefined;
    this.refiner = new Refiner(system.ladder, cg, chooser);
  }

  async minimize(goal: Goal): Promise<Ending> {
    const { x, refiner, residual } = this;
    const { curvature, projection, ladder } = this.system;
    const { region } = goal;
    const accuracy = projectionAccuracy(goal.tolerance);
    const flatness = this.equilibrated ? FLATNESS : 0;
    let moved = norm2(x) > 0;
    if (moved) this.system.multiply(x, this.image);
    else this.image.fill(0);
    let length = await this.measure(goal, accuracy);
    const target = goal.tolerance * goal.reference(residual, length);
    const reached = (roundoffs: number) => length <= target || length <= roundoffs * this.rounding();

    refiner.begin();
    while (!reached(NOISE)) {
      if (!Number.isFinite(length)) return 'stalled';
      const status = await refiner.pass(residual, length, target, {
        flatness,
        unit: curvature.unit,
        // Later passes make small corrections, which the host alone keeps inside.
        region: moved ? undefined : region?.inUnitsOf(length / curvature.unit),
        direction: () => (this.direction ??= new Float64Array(x.length)),
      });
      const { correction } = refiner;
      const solvedInF64 = ladder.atTop && !projection && !region && status.stop === Stop.converged;
      if (solvedInF64 && Math.sqrt(status.residual) * length <= target && this.trusts(correction, target)) {
        addScaled(x, 1, correction);
        return 'solved';
      }
      await projection?.solve(correction, undefined, undefined, accuracy);
      const step = this.takeCorrection(region);
      moved ||= step > 0;
      if (step > 0 && step < 1) return 'boundary';
      if (status.stop === Stop.curvature || status.stop === Stop.boundary) {
        const ending = await this.followDirection(region, flatness, accuracy);
        if (ending) return ending;
      }
      const before = length;
      length = await this.measure(goal, accuracy);
      if (!reached(NOISE) && !(await refiner.goesOn(status, length / before))) {
        return reached(STALLED_NOISE) ? 'solved' : 'stalled';
      }
    }
    return 'solved';
  }

  /** Whether the gap between CG's residual and the true one is too small to be worth a product. */
  private trusts(correction: Float64Array, target: number): boolean {
    return this.equilibrated && STALLED_NOISE * STALLED_NOISE * ROUNDOFF.f64 * norm2(correction) <= target;
  }

  private rounding(): number {
    return ROUNDOFF.f64 * (norm2(this.image) + (this.equilibrated ? norm2(this.x) : 0));
  }

  private async measure({ multipliers }: Goal, accuracy: number): Promise<number> {
    const { force, residual, image } = this;
    const { projection } = this.system;
    combine(residual, force, -1, image);
    const length = await projectOut(projection, residual, accuracy, multipliers);
    if (projection) combine(force, residual, 1, image);
    return length;
  }

  /** Adds the correction, cut at the boundary, unless it raises the quadratic. Returns the share taken. */
  private takeCorrection(region?: Region): number {
    const { x, trialImage, residual } = this;
    const { correction } = this.refiner;
    this.system.multiply(correction, trialImage);
    if (!(dot(residual, correction) > dot(correction, trialImage) / 2)) return 0;
    const step = Math.min(1, region?.stepToBoundary(x, correction) ?? 1);
    addScaled(x, step, correction);
    addScaled(this.image, step, trialImage);
    return Math.max(step, Number.MIN_VALUE);
  }

  /** Checks in f64 the direction on which CG stopped, and follows it to the boundary. Undefined on a false alarm. */
  private async followDirection(region: Region | undefined, flatness: number, accuracy: number) {
    const { x, force, image, trialImage } = this;
    const direction = this.direction!;
    const unprojected = norm2(direction);
    const length = await projectOut(this.system.projection, direction, accuracy);
    if (!(length > unprojected / 2 && length < Infinity)) return undefined;
    this.system.multiply(direction, trialImage);
    const curvature = dot(direction, trialImage);
    const bent = curvature <= 2 * flatness * ROUNDOFF.f64 * length ** 2;
    if (!region) return bent ? 'negative-curvature' : undefined;
    const slope = dot(force, direction) - dot(image, direction);
    const step = region.stepToBoundary(x, direction, slope < 0 ? -1 : 1);
    if (!bent && !(slope / curvature / step >= NEAR_BOUNDARY)) return undefined;
    addScaled(x, step, direction);
    return bent ? 'negative-curvature' : 'boundary';
  }

  dispose(): void {
    this.refiner.dispose();
  }
}
