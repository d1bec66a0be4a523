/**
 * The generalized Lanczos trust-region method: Gould, Lucidi, Roma and Toint, SIAM J. Optim. 9 (1999).
 * Departures: Lanczos runs from the first iteration, where the paper starts with CG; the basis is stored while it fits;
 * and the hard case is met with the least eigenvector, where the paper restarts Lanczos in the rest of the space.
 */
import type { Workspace } from '../../../../kernels/backend.js';
import type { LanczosStep } from '../../operator.js';
import { addScaled, dot, norm2, scale } from '../../vector.js';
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
/** From this tolerance down, a large problem is also tested for the hard case. */
const THOROUGH = 1e-8;

/** Works in the scaled variables, where the region is a ball. */
export class Gltr {
  /** The caller sets it before `solve`. */
  readonly gradient: Float64Array;
  readonly step: Float64Array;
  private readonly lanczos: Lanczos;
  private readonly start: Float64Array;
  private readonly image: Float64Array;
  private slope = 0;
  private tolerance = 0;
  private built?: LanczosResult;
  private eigenpair?: { value: number; vector: Float64Array };

  constructor(
    private readonly system: ScaledSystem,
    private readonly eigen: EigenSolver,
  ) {
    this.lanczos = new Lanczos(system);
    this.gradient = new Float64Array(system.size);
    this.step = new Float64Array(system.size);
    this.start = new Float64Array(system.size);
    this.image = new Float64Array(system.size);
  }

  async solve(radius: number, tolerance: number): Promise<LanczosStep> {
    const { gradient, system } = this;
    this.tolerance = Math.max(tolerance, 1e-15);
    this.built = this.eigenpair = undefined;
    this.slope = system.dimension > 0 ? await projectOut(system.projection, gradient, this.accuracy) : 0;
    if (this.slope > 0) scale(this.start, 1 / this.slope, gradient);
    system.ladder.require(this.tolerance);
    return this.resolve(radius);
  }

  private get accuracy(): number {
    return projectionAccuracy(this.tolerance);
  }

  /** Solves in the Krylov space of the last `solve`, and builds that first where it is missing. */
  async resolve(requested: number): Promise<LanczosStep> {
    const { ladder, dimension } = this.system;
    const radius = Math.min(requested, LARGEST_RADIUS);
    let found: LanczosStep | undefined;
    if (!(this.slope > 0 && radius > 0)) {
      this.step.fill(0);
      found = { value: 0, length: 0, stop: 'interior', multiplier: 0, leastEigenvalue: Infinity, hardCase: false };
    }
    while (!(found ??= await ladder.run((space) => this.attempt(space, radius)))) {
      this.built = undefined;
      await ladder.climb('Lanczos fell short');
    }
    const thorough = dimension <= SMALL_DIMENSION || this.tolerance <= THOROUGH;
    const mayBeHard = !this.built || this.built.ending === 'exhausted' || thorough;
    const spansAll = this.built?.matrix.size === dimension && this.lanczos.keepsOrthogonal(this.lanczos.space!);
    return mayBeHard && !spansAll && radius > 0 ? this.tryHardCase(found, radius) : found;
  }

  /** Undefined when a device's answer does not stand up in f64. */
  private async attempt(space: Workspace, radius: number): Promise<LanczosStep | undefined> {
    const { step, lanczos, tolerance } = this;
    const { unit } = this.system.curvature;
    const slope = this.slope / unit;
    const fresh = !this.built || lanczos.space !== space;
    const shortfall = (matrix: Tridiagonal) =>
      (matrix.tail * Math.abs(matrix.trustRegion(slope, radius).step[matrix.size - 1])) / (tolerance * slope);
    if (fresh) {
      const maxIterations = iterationLimit(this.system.dimension);
      this.built = await lanczos.iterate(space, {
        start: this.start,
        tolerance,
        maxIterations,
        memory: MEMORY,
        shortfall,
      });
    }
    const { matrix, ending } = this.built!;
    const solution = matrix.trustRegion(slope, radius);
    const multiplier = solution.multiplier * unit;
    await this.expand(solution.step);
    const length = norm2(step);
    if (multiplier > 0 || length > radius) scale(step, radius / length);
    const value = this.value();
    if (!space.host && !(value < 0 && (!fresh || (await this.satisfies(multiplier))))) return undefined;

    const leastEigenvalue = matrix.leastEigenvalue() * unit;
    const onBoundary = leastEigenvalue < 0 ? 'negative-curvature' : 'boundary';
    const stop = ending === 'limit' ? 'iteration-limit' : multiplier > 0 ? onBoundary : 'interior';
    return { value, length: norm2(step), stop, multiplier, leastEigenvalue, hardCase: solution.hardCase };
  }

  private async expand(coefficients: Float64Array): Promise<void> {
    const length = norm2(coefficients) || 1;
    scale(coefficients, 1 / length);
    await this.lanczos.expand(coefficients, this.step);
    await this.system.projection?.solve(this.step, undefined, undefined, this.accuracy);
    scale(this.step, length);
  }

  /** The model's value at the step. Leaves K step in `image`. */
  private value(): number {
    this.system.multiply(this.step, this.image);
    return dot(this.gradient, this.step) + dot(this.step, this.image) / 2;
  }

  private async satisfies(multiplier: number): Promise<boolean> {
    const { image } = this;
    addScaled(image, 1, this.gradient);
    addScaled(image, multiplier, this.step);
    return (await projectOut(this.system.projection, image, this.accuracy)) <= LENIENCE * this.tolerance * this.slope;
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
    if (!(-leastEigenvalue > found.multiplier)) return plain;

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
