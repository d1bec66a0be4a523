import { ROUNDOFF, type Workspace } from '../../../../kernels/backend.js';
import { newVector } from '../../arena.js';
import type { EigenOptions } from '../../operator.js';
import { dot, fillRandom, scale } from '../../vector.js';
import { Lanczos } from './lanczos.js';
import { projectionAccuracy, projectOut } from '../projections/projection.js';
import type { ScaledSystem } from '../system/scaled-system.js';
import type { Tridiagonal } from './tridiagonal.js';

const DEFAULT_TOLERANCE = 1e-6;
const DEFAULT_ITERATIONS = 300;
/** Up to this dimension it is cheap to resolve the eigenvalue relative to itself, however wide the spectrum. */
export const SMALL_DIMENSION = 64;
/** The numbers of the basis that are stored when the vector is wanted, and when it may not be. */
const MEMORY = 2 ** 23;
const MEMORY_IN_CASE = 2 ** 20;
/** A device's Rayleigh quotients must match those of f64 to this many roundoffs of the spectrum's extent. */
const AGREEMENT = 256;

/** The least eigenpair of a system's curvature on its null space, in the scaled variables. */
export class EigenSolver {
  readonly vector: Float64Array;
  private readonly lanczos: Lanczos;
  private readonly start: Float64Array;
  private readonly image: Float64Array;

  constructor(private readonly system: ScaledSystem) {
    this.lanczos = new Lanczos(system);
    this.vector = newVector(system.size);
    this.start = newVector(system.size);
    this.image = newVector(system.size);
  }

  async solve(options: EigenOptions): Promise<number> {
    const { start, system } = this;
    const { tolerance = DEFAULT_TOLERANCE } = options;
    fillRandom(start);
    for (let j = 0; j < start.length; j++) if (system.scale[j] === 0) start[j] = 0;
    const length = system.dimension > 0 ? await projectOut(system.projection, start, projectionAccuracy(tolerance)) : 0;
    if (length === 0) return Infinity;
    scale(start, 1 / length);
    system.ladder.require(tolerance);
    for (;;) {
      const value = await system.ladder.run((space) => this.attempt(space, tolerance, options));
      if (value !== undefined) return value;
      await system.ladder.climb('Lanczos was too inaccurate');
    }
  }

  /** Undefined when a device's answer does not stand up in f64. */
  private async attempt(space: Workspace, tolerance: number, options: EigenOptions): Promise<number | undefined> {
    const { start, vector, lanczos } = this;
    const { dimension, curvature, projection } = this.system;
    const { maxIterations = Math.min(DEFAULT_ITERATIONS, 4 * dimension), vectorBelow = Infinity } = options;
    const small = dimension <= SMALL_DIMENSION;
    const shortfall = (matrix: Tridiagonal) => {
      const residual = matrix.tail * Math.abs(matrix.leastEigenvector()[matrix.size - 1]);
      return residual / (tolerance * (small ? Math.abs(matrix.leastEigenvalue()) : matrix.extent));
    };
    const memory = vectorBelow === Infinity ? MEMORY : MEMORY_IN_CASE;
    const run = { start, tolerance, maxIterations: Math.max(1, maxIterations), memory, shortfall };
    const { matrix } = await lanczos.iterate(space, run);
    const value = matrix.leastEigenvalue() * curvature.unit;
    const error = AGREEMENT * ROUNDOFF[space.precision] * Math.max(matrix.extent, 1) * curvature.unit;
    if (!space.host) {
      const agrees = Math.abs(this.quotient(start) - matrix.first * curvature.unit) <= error;
      if (!agrees || !Number.isFinite(value) || (small && error > 0.1 * Math.abs(value))) return undefined;
    }
    if (!(value < vectorBelow)) return value;

    await lanczos.expand(matrix.leastEigenvector(), vector);
    scale(vector, 1 / (await projectOut(projection, vector, projectionAccuracy(tolerance))));
    const quotient = this.quotient(vector);
    return space.host || Math.abs(quotient - value) <= error ? quotient : undefined;
  }

  private quotient(vector: Float64Array): number {
    this.system.multiply(vector, this.image);
    return dot(vector, this.image);
  }

  dispose(): void {
    this.lanczos.dispose();
  }
}
