import { ROUNDOFF, Stop, type Status } from '../../../../kernels/backend.js';
import { newVector } from '../../arena.js';
import { addScaled, combine, dot, norm2 } from '../../vector.js';
import { Chooser } from '../preconditioners/chooser.js';
import { projectionAccuracy, projectOut } from '../projections/projection.js';
import { ConjugateGradients } from '../recurrences/cg.js';
import type { Region } from '../recurrences/region.js';
import type { ScaledSystem } from '../system/scaled-system.js';
import { Refiner } from './refiner.js';

/** In an equilibrated system, curvature of fewer roundoffs than this cannot be told from none. */
const FLATNESS = 2;
/** A true residual of this many roundoffs of its terms is as small as f64 can tell. */
const NOISE = 4;
/** A residual that stalls within this many counts as the limit of f64 too. */
const STALLED_NOISE = 1000;
/** A device's boundary stop stands if the host finds the line's minimizer at least this far toward the boundary. */
const NEAR_BOUNDARY = 0.99;
const FEW_ROWS = 8;
/** CG keeps some dot products equal. A device's are believed while they differ by less than this share. */
const AGREEMENT = 0.1;
/** A loose solve may end at the noise of the device's products, while that is below this share of its right side. */
const TOLERATED_NOISE = 0.02;

export type Ending = 'solved' | 'stalled' | 'negative-curvature' | 'boundary';

export interface Goal {
  readonly tolerance: number;
  /** The length that `tolerance` is relative to, given the first projected residual. */
  reference(residual: Float64Array, length: number): number;
  readonly region?: Region;
  /** Receives the multipliers of the projected rows. */
  readonly multipliers?: Float64Array;
  /** The caller has put a start in x. Otherwise it is zero. */
  readonly hasStart?: boolean;
}

/**
 * Minimizes x'Kx / 2 - force'x over a start plus the null space, by CG in any precision. A loose solve takes the products
 * that come back with the device's answer. A tight one, and one whose products do not add up, is refined in f64.
 */
export class Minimizer {
  /** The caller sets `force`, which then loses its part in the range of the rows. */
  readonly x: Float64Array;
  readonly force: Float64Array;
  /** The projected residual at x, after the ending `solved` on a system with a projection. */
  readonly residual: Float64Array;
  readonly refiner: Refiner;
  /** K x */
  private readonly image: Float64Array;
  private readonly trialImage: Float64Array;
  private direction?: [Float64Array, Float64Array];
  private isLoose = false;
  private moved = false;
  /** x was taken from CG's own residual, and `image` is out of date. */
  private lacksImage = false;

  /** `equilibrated`: the matrix has a diagonal of about 1, so that its rounding errors are known. */
  constructor(
    private readonly system: ScaledSystem,
    private readonly equilibrated: boolean,
  ) {
    const vector = () => newVector(system.size);
    [this.x, this.force, this.residual, this.image, this.trialImage] = [0, 1, 2, 3, 4].map(vector);
    const cg = new ConjugateGradients(system.curvature.product, system.projection);
    // Steihaug's stops need the metric as the preconditioner. Under many rows, one made without them is of no use.
    const kind = system.projectedRows <= FEW_ROWS ? 'curvature' : 'hopeless';
    const chooser = equilibrated
      ? new Chooser(system.ladder, cg, { candidate: () => system.constant(), kind })
      : undefined;
    this.refiner = new Refiner(system.ladder, cg, chooser);
  }

  async minimize(goal: Goal): Promise<Ending> {
    const { x, refiner, residual, system } = this;
    const { curvature, projection, ladder } = system;
    const { region } = goal;
    const accuracy = projectionAccuracy(goal.tolerance);
    const flatness = this.equilibrated ? FLATNESS : 0;
    await this.begin(goal);
    let length = await this.measure(goal, accuracy);
    const reference = goal.reference(residual, length);
    const target = goal.tolerance * reference;
    const reached = (roundoffs: number) => length <= target || (this.moved && length <= roundoffs * this.rounding());

    refiner.begin();
    while (!reached(NOISE)) {
      if (!Number.isFinite(length)) return 'stalled';
      const status = await refiner.pass(residual, length, target, {
        flatness,
        unit: curvature.unit,
        // Later passes make small corrections, which the host alone keeps inside.
        region: this.moved ? undefined : region?.inUnitsOf(length / curvature.unit),
        image: this.isLoose ? this.trialImage : undefined,
        direction: () => (this.direction ??= [newVector(x.length), newVector(x.length)]),
      });
      const { correction } = refiner;
      const solvedInF64 = ladder.atTop && !projection && !region && status.stop === Stop.converged && !this.isLoose;
      if (solvedInF64 && Math.sqrt(status.residual) * length <= target && this.trusts(correction, target)) {
        addScaled(x, 1, correction);
        this.lacksImage = true;
        return 'solved';
      }
      await projection?.solve(correction, undefined, undefined, accuracy);
      const noise = this.isLoose ? system.noise(norm2(correction)) : 0;
      if (this.isLoose && !(noise <= TOLERATED_NOISE * reference && this.addsUp(status))) this.tighten();
      const step = this.takeCorrection(region);
      if (step > 0 && step < 1) return 'boundary';
      if (status.stop === Stop.curvature || status.stop === Stop.boundary) {
        const ending = await this.followDirection(region, flatness, accuracy, length * status.residual);
        if (ending) return ending;
      }
      const before = length;
      length = await this.measure(goal, accuracy);
      if (this.isLoose && status.stop === Stop.converged && length <= target + noise) return 'solved';
      if (this.isLoose && status.stop !== Stop.starved && !refiner.switched) {
        this.tighten();
        length = await this.measure(goal, accuracy);
      }
      if (!reached(NOISE) && !(await refiner.goesOn(status, length / before))) {
        return reached(STALLED_NOISE) ? 'solved' : 'stalled';
      }
    }
    return 'solved';
  }

  /** The quadratic at x. On the null space the force has lost only the part that would add rounding. */
  value(): number {
    const { x, image, force } = this;
    if (this.lacksImage) this.system.multiply(x, image);
    return dot(x, image) / 2 - dot(force, x);
  }

  private async begin({ tolerance, hasStart }: Goal): Promise<void> {
    const { x, image, system } = this;
    this.isLoose = system.isLoose(tolerance);
    this.lacksImage = false;
    this.moved = hasStart === true && norm2(x) > 0;
    if (this.moved) return system.product(x, image, this.isLoose);
    x.fill(0);
    image.fill(0);
  }

  /** Goes on in f64. */
  private tighten(): void {
    this.isLoose = false;
    if (this.moved) this.system.multiply(this.x, this.image);
  }

  /** Whether the device's correction c and its image are CG's: then c'K c = c'residual, at whichever iteration it stops. */
  private addsUp({ stop, iterations }: Status): boolean {
    const { correction } = this.refiner;
    const slope = dot(this.residual, correction);
    const energy = dot(correction, this.trialImage);
    if (slope === 0 && energy === 0) return iterations === 1 && (stop === Stop.curvature || stop === Stop.boundary);
    return Math.abs(slope - energy) <= AGREEMENT * slope && this.system.audit(correction, this.trialImage);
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
    if (this.moved) combine(residual, force, -1, image);
    else residual.set(force);
    const length = await projectOut(projection, residual, accuracy, multipliers);
    if (projection) combine(force, residual, 1, image);
    return length;
  }

  /** Adds the correction, cut at the boundary, unless it raises the quadratic. Returns the share taken. */
  private takeCorrection(region?: Region): number {
    const { x, trialImage, residual } = this;
    const { correction } = this.refiner;
    if (!this.isLoose) {
      this.system.multiply(correction, trialImage);
      if (!(dot(residual, correction) > dot(correction, trialImage) / 2)) return 0;
    }
    // A correction of length zero has no step to the boundary.
    const step = Math.min(1, region?.stepToBoundary(x, correction) ?? 1);
    if (Number.isNaN(step)) return 0;
    this.move(step, correction, trialImage);
    return Math.max(step, Number.MIN_VALUE);
  }

  private move(step: number, along: Float64Array, image: Float64Array): void {
    addScaled(this.x, step, along);
    addScaled(this.image, step, image);
    this.moved = true;
  }

  /**
   * Checks the direction on which CG stopped, and follows it to the boundary. Undefined on a false alarm.
   * `expected` is the slope along it that CG's own residual implies, without a preconditioner.
   */
  private async followDirection(region: Region | undefined, flatness: number, accuracy: number, expected: number) {
    const { x, force, image, system } = this;
    const [direction, bend] = this.direction!;
    const unprojected = norm2(direction);
    const length = system.projection ? await projectOut(system.projection, direction, accuracy) : unprojected;
    if (!(length > unprojected / 2 && length < Infinity)) return undefined;
    const slopeAlong = () => dot(force, direction) - dot(image, direction);
    let curvature = this.isLoose ? dot(direction, bend) : NaN;
    let slope = slopeAlong();
    const isClear = Math.abs(curvature) > length * system.noise(length);
    if (!(isClear && (region ? Math.abs(slope - expected) <= AGREEMENT * expected : slope > 0))) {
      if (this.isLoose) this.tighten();
      system.multiply(direction, bend);
      [curvature, slope] = [dot(direction, bend), slopeAlong()];
    }
    const bent = curvature <= 2 * flatness * ROUNDOFF.f64 * length ** 2;
    if (!region) return bent ? 'negative-curvature' : undefined;
    const step = region.stepToBoundary(x, direction, slope < 0 ? -1 : 1);
    if (!bent && !(slope / curvature / step >= NEAR_BOUNDARY)) return undefined;
    this.move(step, direction, bend);
    return bent ? 'negative-curvature' : 'boundary';
  }

  dispose(): void {
    this.refiner.dispose();
  }
}
