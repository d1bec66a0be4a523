import type { ForsgrenGillMerit } from '../../globalization/merits/forsgren-gill.js';
import type { Pacer } from '../../linalg/pacer.js';
import { combineDirections, scaleDirection, type DoublyAugmented } from '../../steps/doubly-augmented.js';
import { Direction } from '../../steps/primal-dual.js';

/** Bisection's first upper end, and how fast it grows while there is none. */
const FIRST_SIGMA = 1e-4;
const GROWTH = 10;
const INVERSE_ITERATIONS = 3;
const MOST_TRIALS = 60;
/** A Hessian that is convex with this shift is flat, and no step to the boundary would gain anything. */
const FLAT = 1e-12;
/** That is, unless the shift holds back a gradient larger than this, as it does along a ray of descent. */
const LEAST_FORCE = 1e-6;

export type StepKind = 'newton' | 'boundary' | 'hard-case';

/**
 * Minimizes g's + s'Bs / 2 for |s|_T <= radius by Algorithm 5.1, a variant of J. J. More and D. C. Sorensen's: it looks
 * for the sigma at which B + sigma T is positive definite and the step's length is about the radius.
 */
export class Subproblem {
  readonly step: Direction;
  sigma = 0;
  private readonly nearNull: Direction;
  private readonly work: Direction;

  /** `accuracy` is the paper's epsilon: the share by which the length may miss the radius. */
  constructor(
    private readonly merit: ForsgrenGillMerit,
    private readonly matrix: DoublyAugmented,
    private readonly pacer: Pacer,
    private readonly accuracy = 0.1,
  ) {
    this.step = new Direction(merit.interior);
    this.nearNull = new Direction(merit.interior);
    this.work = new Direction(merit.interior);
  }

  /**
   * Undefined when no sigma gives a step. CG sees only the curvature that its right-hand side reaches, so with
   * `thorough` each sigma is tried on a random one as well.
   */
  async solve(radius: number, thorough: boolean): Promise<StepKind | undefined> {
    const { matrix, step, work, accuracy } = this;
    const guess = this.sigma || FIRST_SIGMA;
    let [low, high] = [-1, Infinity];
    let sigma = this.sigma;
    for (let trial = 0; trial < MOST_TRIALS; trial++) {
      await this.pacer.pause();
      let next = -1;
      if (await this.solveShifted(sigma, thorough)) {
        this.sigma = sigma;
        const length = matrix.length(step);
        const excess = length / radius - 1;
        if (sigma <= FLAT && sigma * length <= LEAST_FORCE && excess < accuracy) return 'newton';
        if (Math.abs(excess) < accuracy) return 'boundary';
        if (length > 0 && (await matrix.solveMetric(step, work)) !== 'indefinite')
          next = Math.max(0, sigma + (excess * length ** 2) / matrix.inner(step, work));
        if (excess > 0) {
          low = sigma;
        } else if (low < 0 && next <= 0) {
          // While Newton's step is untried it may yet lie inside, however close to singular the matrix is.
          [high, next] = [sigma, 0];
        } else {
          const curvature = await this.findNearNull();
          // Inverse iteration may meet negative curvature that CG missed on the gradient.
          if (curvature > 0) high = sigma;
          low = Math.max(low, sigma - curvature);
          if (low >= 0 && this.reachesBoundary(radius, curvature)) return 'hard-case';
        }
        // The bracket has closed on a solve that is too coarse to settle the length.
        if (high - Math.max(0, low) <= accuracy ** 3 * high && high < Infinity) {
          if (excess > 0) scaleDirection(step, radius / length);
          return 'boundary';
        }
      } else {
        low = sigma;
      }
      if (next > low && next < high) sigma = next;
      else if (high === Infinity) sigma = Math.max(guess, GROWTH * sigma);
      else sigma = Math.max(Math.sqrt(Math.max(0, low) * high), low + (high - low) / GROWTH, high / GROWTH);
    }
    return undefined;
  }

  /** False when B + sigma T is not positive definite. */
  private async solveShifted(sigma: number, thorough: boolean): Promise<boolean> {
    const { matrix } = this;
    const inertia = await matrix.shift(sigma);
    if (inertia === 'wrong' || inertia === 'singular') return false;
    if (inertia === 'unknown' && thorough) {
      matrix.refresh(this.nearNull);
      if ((await matrix.solveMetric(this.nearNull, this.work)) === 'indefinite') return false;
    }
    return (await matrix.newtonStep(this.step)) !== 'indefinite' && Number.isFinite(matrix.length(this.step));
  }

  /** Inverse iteration for a vector z of length 1 with a small z'(B + sigma T) z, which it returns. */
  private async findNearNull(): Promise<number> {
    const { matrix, nearNull, work } = this;
    let curvature = Infinity;
    matrix.refresh(nearNull);
    for (let count = 0; count < INVERSE_ITERATIONS; count++) {
      if ((await matrix.solveMetric(nearNull, work)) === 'indefinite') return 0;
      const length = matrix.length(work);
      if (!(length > 0 && length < Infinity)) return Infinity;
      curvature = matrix.inner(nearNull, work) / length ** 2;
      scaleDirection(nearNull, 1 / length, work);
    }
    return curvature;
  }

  /** The hard case: goes on downhill along the near-null vector to the boundary, if that is nearly optimal. */
  private reachesBoundary(radius: number, curvature: number): boolean {
    const { matrix, merit, step, nearNull, accuracy } = this;
    if (!(curvature > 0)) return false;
    const sign = merit.slope(nearNull) > 0 ? -1 : 1;
    const along = sign * matrix.inner(step, nearNull);
    const distance = Math.sqrt(along ** 2 + radius ** 2 - matrix.inner(step, step)) - along;
    const gain = this.sigma * radius ** 2 - merit.slope(step);
    if (!(distance ** 2 * curvature <= accuracy * (2 - accuracy) * gain)) return false;
    combineDirections(step, step, sign * distance, nearNull);
    return true;
  }
}
