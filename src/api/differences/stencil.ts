/**
 * Differences of second order with given steps: central where the bounds leave room, else on one side. Columns that
 * share no row are stepped together.
 */
import { columnGroups } from '../../hessian/colouring.js';
import { transpose, type SparsePattern } from '../../linalg/sparse.js';
import { clamp } from '../../linalg/vector.js';
import { Resolution } from './resolution.js';

export interface Box {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly start: Float64Array;
}

/** For each entry, the parabola through three values: its slope at x, and its second difference over the step. */
export interface Parabolas {
  readonly slopes: Float64Array;
  readonly bends: Float64Array;
}

export class Stencil {
  readonly byColumn;
  readonly resolution = new Resolution();
  private readonly groups: number[][];
  /** The two points of each difference, and the values there. */
  private readonly points: Float64Array[];
  private readonly values: Float64Array[];

  constructor(
    private readonly evaluate: (x: Float64Array, out: Float64Array) => void,
    private readonly pattern: SparsePattern,
    private readonly box: Box,
  ) {
    this.groups = columnGroups(pattern);
    this.byColumn = transpose(pattern);
    this.points = [box.start.slice(), box.start.slice()];
    this.values = [new Float64Array(pattern.rows), new Float64Array(pattern.rows)];
  }

  /** `base` holds the values at x. A column whose step is 0, as a fixed variable's is, gets zeros. */
  take(x: Float64Array, base: Float64Array, steps: Float64Array, out = this.allocate()): Parabolas {
    const { points, values } = this;
    const { rowStart, column: row, source } = this.byColumn;
    const [slopes, bends] = [out.slopes.fill(0), out.bends.fill(0)];
    for (const point of points) point.set(x);
    for (const group of this.groups) {
      if (!group.some((j) => steps[j] > 0)) continue;
      for (const j of group) this.place(j, x[j], steps[j]);
      this.evaluate(points[0], values[0]);
      this.evaluate(points[1], values[1]);
      for (const j of group) {
        // These are the steps that were really taken, whatever the rounding of x made of them.
        const a = points[0][j] - x[j];
        const b = points[1][j] - x[j];
        points[0][j] = points[1][j] = x[j];
        if (a === 0 || b === 0 || a === b) continue;
        for (let k = rowStart[j]; k < rowStart[j + 1]; k++) {
          const i = row[k];
          const first = values[0][i] - base[i];
          const second = values[1][i] - base[i];
          if (first !== 0) this.resolution.observe(values[0][i]);
          slopes[source[k]] = ((b / a) * first - (a / b) * second) / (b - a);
          bends[source[k]] = 2 * (steps[j] / (b - a)) * (second * (steps[j] / b) - first * (steps[j] / a));
        }
      }
    }
    return out;
  }

  allocate(): Parabolas {
    const count = this.pattern.column.length;
    return { slopes: new Float64Array(count), bends: new Float64Array(count) };
  }

  private place(j: number, value: number, step: number): void {
    const [lower, upper] = [this.box.lower[j], this.box.upper[j]];
    const isCentral = value - step > lower && value + step < upper;
    const first = value + (isCentral || upper - value >= value - lower ? step : -step) - value;
    this.points[0][j] = clamp(value + first, lower, upper);
    this.points[1][j] = clamp(value + (isCentral ? -first : 2 * first), lower, upper);
  }
}
