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
    let total = 0;
    for (let j = 0; j < u.length; j++) total += u[j] * v[j] * (weights ? weights[j] : 1);
    return total;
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
      for (let j = 0; j < out.length; j++) out[j] = Math.min(LARGEST_WEIGHT, factor * (this.weights?.[j] ?? 1));
    };
  }
}
