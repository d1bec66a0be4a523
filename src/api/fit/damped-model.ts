import { addScaled, dot, norm2 } from '../../linalg/vector.js';
import { clarityOf, type Direction, type Linearization } from './linearization.js';

/** The damping is found when the step is within this share of the radius. */
const RADIUS_SLACK = 0.05;
const NEWTON_STEPS = 50;

/** Gauss-Newton's model of a fit, over those directions of the free parameters that the data determine. */
export class DampedModel {
  /** How far the full step would lower the sum of squares. */
  readonly gain: number;
  /** The largest squared singular value. */
  readonly steepness: number;
  readonly undetermined: Direction[];
  private readonly directions: Direction[];
  private readonly squares: Float64Array;
  private readonly slopes: Float64Array;

  constructor(
    readonly at: Linearization,
    readonly free: readonly number[],
    private readonly scales: Float64Array,
  ) {
    const all = at.principalDirections(free, scales);
    this.directions = all.filter((direction) => clarityOf(direction) > 1);
    this.undetermined = all.filter((direction) => !this.directions.includes(direction));
    this.squares = Float64Array.from(this.directions, ({ image }) => dot(image, image));
    this.steepness = Math.max(0, ...this.squares);
    this.slopes = Float64Array.from(this.directions, ({ image }) => dot(image, at.residuals));
    this.gain = this.slopes.reduce((total, slope, k) => total + slope * (slope / this.squares[k]), 0);
  }

  /** The damping at which the step has that length, by Newton's method on its reciprocal. 0 if the full step is shorter. */
  dampingFor(radius: number): number {
    const { slopes, squares } = this;
    let damping = 0;
    for (let count = 0; count < NEWTON_STEPS; count++) {
      const parts = slopes.map((slope, k) => slope / (squares[k] + damping));
      const length = norm2(parts);
      if (length <= (1 + RADIUS_SLACK) * radius) break;
      const rate = parts.reduce((total, part, k) => total + (part / length) ** 2 / (squares[k] + damping), 0);
      damping += (length / radius - 1) / rate;
    }
    return damping;
  }

  /** The damped step that cancels these residuals. */
  stepAgainst(residuals: Float64Array, damping: number): Float64Array {
    const sum = new Float64Array(this.scales.length);
    this.directions.forEach(({ step, image }, k) =>
      addScaled(sum, -dot(image, residuals) / (this.squares[k] + damping), step),
    );
    return sum;
  }

  /** The change of the residuals. */
  imageOf(move: Float64Array): Float64Array {
    const weighted = move.map((value, j) => value * this.scales[j] * this.scales[j]);
    const sum = new Float64Array(this.at.residuals.length);
    for (const { step, image } of this.directions) addScaled(sum, dot(step, weighted), image);
    return sum;
  }

  lengthOf(move: Float64Array): number {
    return norm2(move.map((value, j) => value * this.scales[j]));
  }

  /** How far the sum of squares falls when the residuals change by that much. */
  fallBy(change: Float64Array): number {
    return -2 * dot(this.at.residuals, change) - dot(change, change);
  }
}
