import { dot, normInf, scale, weightedDot } from '../../vector.js';

/** Keeps the region's diagonal within the range of f32. A larger entry stops the first step all the same. */
const LARGEST_WEIGHT = 1e24;

/** The ellipsoid x' diag(weights) x <= radius^2, a ball without weights. */
export class Region {
  constructor(
    readonly radius: number,
    private readonly weights?: Float64Array,
  ) {}

  inner(u: Float64Array, v: Float64Array): number {
    const { weights } = this;
    return weights ? weightedDot(u, weights, v) : dot(u, v);
  }

  /** The t, of the given sign, that puts x + t direction on the boundary. */
  stepToBoundary(x: Float64Array, direction: Float64Array, sign = 1): number {
    const length = Math.sqrt(this.inner(direction, direction));
    const along = (sign * this.inner(x, direction)) / length / this.radius;
    const room = Math.max(0, 1 - (Math.sqrt(this.inner(x, x)) / this.radius) ** 2);
    const root = Math.sqrt(along ** 2 + room);
    return ((sign * this.radius) / length) * (along > 0 ? room / (along + root) : root - along);
  }

  /** Writes the diagonal N for which the region is u'Nu <= 1, where x = unit u. */
  inUnitsOf(unit: number): (out: Float64Array) => void {
    const factor = (unit / this.radius) ** 2;
    return (out) => {
      if (!this.weights) return void out.fill(Math.min(LARGEST_WEIGHT, factor));
      scale(out, factor, this.weights);
      if (factor * normInf(this.weights) > LARGEST_WEIGHT)
        out.set(out.map((weight) => Math.min(LARGEST_WEIGHT, weight)));
    };
  }
}
