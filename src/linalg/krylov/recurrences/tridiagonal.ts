import { addScaled, dot, norm2, scale } from '../../vector.js';
import { Region } from './region.js';

const BISECTIONS = 120;
const NEWTON_STEPS = 100;

export interface Subproblem {
  readonly step: Float64Array;
  readonly multiplier: number;
  /** The boundary was reached by adding an eigenvector. */
  readonly hardCase: boolean;
  readonly isConvex: boolean;
}

/** The matrix T that Lanczos builds. `log` holds each diagonal entry followed by the entry below it. */
export class Tridiagonal {
  private readonly pivots: number[];
  private least?: number;

  constructor(
    private readonly log: ArrayLike<number>,
    readonly size: number,
  ) {
    this.pivots = new Array<number>(size).fill(0);
  }

  /** The Rayleigh quotient of the starting vector. */
  get first(): number {
    return this.log[0];
  }

  /** The length of the Lanczos residual that the last row leaves. */
  get tail(): number {
    return this.log[2 * this.size - 1];
  }

  /** Gershgorin's bound on the size of the eigenvalues. */
  get extent(): number {
    const { log } = this;
    let extent = 0;
    for (let k = 0; k < this.size; k++) {
      extent = Math.max(extent, Math.abs(log[2 * k]) + (k > 0 ? log[2 * k - 1] : 0) + log[2 * k + 1]);
    }
    return extent;
  }

  /** Factors T + shift I. False unless that is positive definite. */
  private factor(shift: number): boolean {
    const { log, pivots } = this;
    for (let k = 0; k < this.size; k++) {
      pivots[k] = log[2 * k] + shift - (k > 0 ? log[2 * k - 1] ** 2 / pivots[k - 1] : 0);
      if (!(pivots[k] > 0)) return false;
    }
    return true;
  }

  private solve(x: Float64Array): Float64Array {
    const { log, pivots, size } = this;
    for (let k = 1; k < size; k++) x[k] -= (log[2 * k - 1] / pivots[k - 1]) * x[k - 1];
    for (let k = size - 1; k >= 0; k--) x[k] = (x[k] - (k < size - 1 ? log[2 * k + 1] * x[k + 1] : 0)) / pivots[k];
    return x;
  }

  /** By bisection, and from below: T less this is positive definite. */
  leastEigenvalue(): number {
    if (this.least !== undefined) return this.least;
    let above = this.log[0];
    let below = -2 * this.extent - 1e-100;
    for (let k = 0; k < BISECTIONS; k++) {
      const middle = (above + below) / 2;
      if (middle === above || middle === below) break;
      if (this.factor(-middle)) below = middle;
      else above = middle;
    }
    return (this.least = below);
  }

  /** By inverse iteration. No entry off the diagonal is negative, so the eigenvector alternates in sign. */
  leastEigenvector(): Float64Array {
    const vector = new Float64Array(this.size);
    for (let k = 0; k < this.size; k++) vector[k] = k % 2 ? -1 : 1;
    this.factor(-this.leastEigenvalue());
    for (let k = 0; k < 2; k++) scale(vector, 1 / norm2(this.solve(vector)));
    return vector;
  }

  /** -(T + shift I)^-1 slope e1, or undefined unless the matrix is positive definite. */
  newtonStep(slope: number, shift: number): Float64Array | undefined {
    if (!this.factor(shift)) return undefined;
    const step = new Float64Array(this.size);
    step[0] = -slope;
    return this.solve(step);
  }

  /** Minimizes slope h[0] + h'Th / 2 over |h| <= radius, by Moré and Sorensen (SIAM J. Sci. Stat. Comput. 4, 1983). */
  trustRegion(slope: number, radius: number): Subproblem {
    let multiplier = 0;
    let step = this.newtonStep(slope, 0);
    if (step && norm2(step) <= radius) return { step, multiplier, hardCase: false, isConvex: true };
    const isConvex = step !== undefined;
    if (!step) multiplier = -this.leastEigenvalue();
    step ??= this.newtonStep(slope, multiplier) ?? new Float64Array(this.size).fill(NaN);
    const hardCase = norm2(step) < radius;

    // From the left, Newton's method on 1 / |h| - 1 / radius rises to the root and never passes it.
    for (let k = 0, length = norm2(step); k < NEWTON_STEPS && length > radius; k++, length = norm2(step)) {
      const unit: Float64Array = step.map((value) => value / length);
      const next = multiplier + (length - radius) / radius / dot(unit, this.solve(unit.slice()));
      if (!(next > multiplier)) break;
      step = this.newtonStep(slope, (multiplier = next))!;
    }
    // Close to the hard case no multiplier in f64 gives the radius, and the eigenvector makes up the difference.
    if (!isConvex && Math.abs(norm2(step) - radius) > 1e-12 * radius) {
      const vector = this.leastEigenvector();
      const along = dot(step, vector);
      addScaled(step, -along, vector);
      addScaled(step, new Region(radius).stepToBoundary(step, vector, along < 0 ? -1 : 1), vector);
    }
    return { step, multiplier, hardCase, isConvex };
  }
}
