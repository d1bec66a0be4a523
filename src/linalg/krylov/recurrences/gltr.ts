/**
 * The generalized Lanczos trust-region method: Gould, Lucidi, Roma and Toint, SIAM J. Optim. 9 (1999).
 * Departures: Lanczos runs from the first iteration, where the paper starts with CG; the basis is stored while it fits;
 * a rough solve also ends when the model's value stagnates; and the hard case is met with the least eigenvector,
 * where the paper restarts Lanczos in the rest of the space.
 */
import type { Workspace } from '../../../../kernels/backend.js';
import { newVector } from '../../arena.js';
import type { LanczosStep } from '../../operator.js';
import { addScaled, combine, dot, norm2, scale } from '../../vector.js';
import { iterationLimit } from './cg.js';
import { SMALL_DIMENSION, type EigenSolver } from './eigen.js';
import { Lanczos, type LanczosResult } from './lanczos.js';
import { projectionAccuracy, projectOut } from '../projections/projection.js';
import { Region } from './region.js';
import type { ScaledSystem } from '../system/scaled-system.js';
import type { Tridiagonal } from './tridiagonal.js';

/** The numbers of the basis that are stored. */
const MEMORY = 2 ** 24;
const LARGEST_RADIUS = 1e100;
/** The true residual of a device's step may exceed the tolerance by this factor. */
const LENIENCE = 3;
/** A device's value of the model is believed while it is within this share of the value that T gives. */
const AGREEMENT = 0.1;
/** From this tolerance down, a large problem is also tested for the hard case. */
const THOROUGH = 1e-8;
/**
 * Curvature below this share of the matrix's entries makes no hard case. A symmetry of the problem has an eigenvalue as
 * small as the gradient, and steps along it would spoil the last digits.
 */
const FAINT = 1e-6;
/**
 * The residual may fall long after the model has stopped falling, above all under negative curvature, where Lanczos must
 * first single out an eigenvector. So from this `tolerance` up, a run of so many `iterations` also ends when those beyond
 * the share `lookBack` of them brought less than the share `gain` of the fall.
 */
const STAGNATION = { tolerance: 0.05, iterations: 5, lookBack: 0.7, gain: 0.15, convexGain: 0.03 };

/** Works in the scaled variables, where the region is a ball. */
export class Gltr {
  /** The caller sets it before `solve`. */
  readonly ownGradient: Float64Array;
  readonly step: Float64Array;
  /** K times the offset, after a `solve` with one. */
  readonly offsetImage: Float64Array;
  /** The model's gradient, projected. */
  private readonly gradient: Float64Array;
  private readonly lanczos: Lanczos;
  private readonly start: Float64Array;
  private readonly image: Float64Array;
  private slope = 0;
  private tolerance = 0;
  /** The tolerance, or what a run that stagnated has left. */
  private allowedResidual = 0;
  private isLoose = false;
  private offset?: Float64Array;
  /** The offset as the device takes it, while the device is to add its image to the start. */
  private sent?: Float64Array;
  private wasSent = false;
  private spare?: Float64Array;
  private built?: LanczosResult;
  private eigenpair?: { value: number; vector: Float64Array };

  constructor(
    private readonly system: ScaledSystem,
    private readonly eigen: EigenSolver,
  ) {
    this.lanczos = new Lanczos(system);
    const vector = () => newVector(system.size);
    [this.ownGradient, this.gradient, this.step, this.offsetImage] = [0, 1, 2, 3].map(vector);
    [this.start, this.image] = [0, 1].map(vector);
  }

  /** The model's gradient is `ownGradient` + K offset. */
  async solve(radius: number, tolerance: number, offset?: Float64Array): Promise<LanczosStep> {
    const { system } = this;
    this.tolerance = Math.max(tolerance, 1e-15);
    this.built = this.eigenpair = undefined;
    this.allowedResidual = 0;
    this.offset = offset;
    system.ladder.require(this.tolerance);
    this.isLoose = system.isLoose(this.tolerance);
    // A nested projection may run short of iterations, which nothing would notice before the run.
    const canSend = this.isLoose && system.projection?.nesting === undefined && radius > 0 && system.dimension > 0;
    await (offset && canSend ? this.startOnDevice(offset) : this.startOnHost());
    return this.resolve(radius);
  }

  private async startOnHost(): Promise<void> {
    const { offset } = this;
    this.sent = undefined;
    if (offset) await this.system.product(offset, this.offsetImage, this.isLoose);
    await this.takeGradient(offset !== undefined);
    if (this.slope > 0) scale(this.start, 1 / this.slope, this.gradient);
  }

  /** Spares the readback of K offset. Until that arrives, `slope` is only the size that both parts are divided by. */
  private async startOnDevice(offset: Float64Array): Promise<void> {
    const { unit } = this.system.curvature;
    this.wasSent = false;
    await this.takeGradient(false);
    this.slope += unit * norm2(offset);
    scale(this.start, 1 / this.slope, this.gradient);
    scale((this.sent = this.spare ??= newVector(offset.length)), unit / this.slope, offset);
  }

  private async takeGradient(withOffset: boolean): Promise<void> {
    const { gradient, system } = this;
    if (withOffset) combine(gradient, this.ownGradient, 1, this.offsetImage);
    else gradient.set(this.ownGradient);
    this.slope = system.dimension > 0 ? await projectOut(system.projection, gradient, this.accuracy) : 0;
  }

  private get isRough(): boolean {
    return this.tolerance >= STAGNATION.tolerance;
  }

  private get accuracy(): number {
    return projectionAccuracy(this.tolerance);
  }

  /** Solves in the Krylov space of the last `solve`, and builds that first where it is missing. */
  async resolve(requested: number): Promise<LanczosStep> {
    const { ladder, dimension } = this.system;
    const radius = Math.min(requested, LARGEST_RADIUS);
    let found: LanczosStep | undefined;
    while (!found) {
      if (!(this.slope > 0 && radius > 0)) {
        this.step.fill(0);
        found = { value: 0, length: 0, stop: 'interior', multiplier: 0, leastEigenvalue: Infinity, hardCase: false };
      } else if (!(found = await ladder.run((space) => this.attempt(space, radius)))) {
        this.built = undefined;
        this.isLoose = false;
        await ladder.climb('Lanczos was too inaccurate');
        await this.startOnHost();
      }
    }
    const thorough = dimension <= SMALL_DIMENSION || this.tolerance <= THOROUGH;
    const mayBeHard = !this.built || this.built.ending === 'exhausted' || thorough;
    const spansAll = this.built?.matrix.size === dimension && this.lanczos.keepsOrthogonal(this.lanczos.space!);
    return mayBeHard && !spansAll && radius > 0 ? this.tryHardCase(found, radius) : found;
  }

  /** Undefined when a device's answer does not stand up. */
  private async attempt(space: Workspace, radius: number): Promise<LanczosStep | undefined> {
    const { step, image, lanczos } = this;
    const { unit } = this.system.curvature;
    const fresh = !this.built || lanczos.space !== space;
    // The offset goes to one run only. A second follows a fault.
    if (fresh && this.sent && this.wasSent) await this.startOnHost();
    if (fresh) this.built = await this.build(space, radius);
    if (!(this.slope > 0)) return undefined;
    const { matrix, ending } = this.built!;
    const solution = matrix.trustRegion(this.slope / unit, radius);
    const multiplier = solution.multiplier * unit;
    const promised = (this.slope * solution.step[0] - multiplier * dot(solution.step, solution.step)) / 2;
    const loose = this.isLoose && !space.host;
    await this.expand(solution.step, loose ? image : undefined);
    const length = norm2(step);
    if (multiplier > 0 || length > radius) scale(step, radius / length);
    if (loose && (multiplier > 0 || length > radius)) scale(image, radius / length);

    let value = loose ? this.valueFromImage() : NaN;
    const isClear = this.system.noise(length) * length <= -AGREEMENT * promised;
    if (!(isClear && Math.abs(value - promised) <= -AGREEMENT * promised && this.system.audit(step, image))) {
      value = this.value();
      if (!space.host && !(value < 0 && (!fresh || (await this.satisfies(multiplier))))) return undefined;
    }

    const leastEigenvalue = matrix.leastEigenvalue() * unit;
    const onBoundary = leastEigenvalue < 0 ? 'negative-curvature' : 'boundary';
    const stop = ending === 'limit' ? 'iteration-limit' : multiplier > 0 ? onBoundary : 'interior';
    return { value, length: norm2(step), stop, multiplier, leastEigenvalue, hardCase: solution.hardCase };
  }

  private build(space: Workspace, radius: number): Promise<LanczosResult> {
    const { start, tolerance, sent, offsetImage, slope: size, isRough } = this;
    const { curvature, dimension } = this.system;
    const falls: [size: number, fall: number][] = [];
    const shortfall = (matrix: Tridiagonal) => {
      const slope = this.slope / curvature.unit;
      const { step, multiplier, isConvex } = matrix.trustRegion(slope, radius);
      const residual = (matrix.tail * Math.abs(step[matrix.size - 1])) / slope;
      const fall = multiplier * dot(step, step) - slope * step[0];
      const earlier = falls.filter(([size]) => size <= STAGNATION.lookBack * matrix.size).at(-1)?.[1] ?? 0;
      falls.push([matrix.size, fall]);
      const mayStagnate = isRough && matrix.size >= STAGNATION.iterations;
      const gain = isConvex ? STAGNATION.convexGain : STAGNATION.gain;
      this.allowedResidual = mayStagnate ? Math.max(tolerance, residual) : tolerance;
      return Math.min(residual / tolerance, mayStagnate ? (1 - earlier / fall) / gain : Infinity);
    };
    const arrived = () => {
      scale(offsetImage, size);
      return this.takeGradient(true);
    };
    const offset = sent && { vector: sent, image: offsetImage, arrived };
    this.wasSent = true;
    const maxIterations = iterationLimit(dimension);
    return this.lanczos.iterate(space, { start, offset, tolerance, maxIterations, memory: MEMORY, shortfall, isRough });
  }

  /** `image` receives K step from the device. */
  private async expand(coefficients: Float64Array, image?: Float64Array): Promise<void> {
    const length = norm2(coefficients) || 1;
    scale(coefficients, 1 / length);
    await this.lanczos.expand(coefficients, this.step, image);
    await this.system.projection?.solve(this.step, undefined, undefined, this.accuracy);
    scale(this.step, length);
    if (image) scale(image, length * this.system.curvature.unit);
  }

  /** The model's value at the step, in f64. Leaves K step in `image`. */
  private value(): number {
    this.system.multiply(this.step, this.image);
    return this.valueFromImage();
  }

  private valueFromImage(): number {
    return dot(this.gradient, this.step) + dot(this.step, this.image) / 2;
  }

  private async satisfies(multiplier: number): Promise<boolean> {
    const { image } = this;
    addScaled(image, 1, this.gradient);
    addScaled(image, multiplier, this.step);
    const allowed = LENIENCE * Math.max(this.tolerance, this.allowedResidual) * this.slope;
    return (await projectOut(this.system.projection, image, this.accuracy)) <= allowed;
  }

  /** The gradient's Krylov space may miss the most negative curvature, which then sets the multiplier. */
  private async tryHardCase(found: LanczosStep, radius: number): Promise<LanczosStep> {
    const { step, eigen, built } = this;
    const { ladder, curvature } = this.system;
    this.eigenpair ??= {
      value: await eigen.solve({ tolerance: Math.min(1e-6, Math.max(this.tolerance, 1e-12)), vectorBelow: 0 }),
      vector: eigen.vector.slice(),
    };
    const { value: leastEigenvalue, vector } = this.eigenpair;
    const plain = { ...found, leastEigenvalue: Math.min(leastEigenvalue, found.leastEigenvalue) };
    if (!(-leastEigenvalue > found.multiplier + FAINT * curvature.unit)) return plain;

    const kept = step.slice();
    const coefficients = built?.matrix.newtonStep(this.slope / curvature.unit, -leastEigenvalue / curvature.unit);
    // If the basis was on a rung that has been left since, it is built again on this one.
    const expanded = await ladder.run(async (space) => {
      if (coefficients && this.lanczos.space === space) await this.expand(coefficients);
      return !coefficients || this.lanczos.space === space;
    });
    if (!expanded) return this.resolve(radius);
    this.value();
    const downhill =
      dot(this.gradient, vector) + dot(this.image, vector) - leastEigenvalue * dot(step, vector) > 0 ? -1 : 1;
    addScaled(step, new Region(radius).stepToBoundary(step, vector, downhill), vector);
    const value = this.value();
    if (value < found.value) {
      const length = norm2(step);
      return {
        value,
        length,
        stop: 'negative-curvature',
        multiplier: -leastEigenvalue,
        leastEigenvalue,
        hardCase: true,
      };
    }
    step.set(kept);
    return plain;
  }

  dispose(): void {
    this.lanczos.dispose();
  }
}
