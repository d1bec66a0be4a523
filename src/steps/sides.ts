import { newBytes, newIndices, newVector, portable } from '../linalg/arena.js';
import { clamp } from '../linalg/vector.js';
import type { SlackForm } from '../problem/slack-form.js';
import * as code from './sides.as.js';

const passes = portable(code);

/**
 * The finite bounds of v, one side at a time: side k says  sign[k] (v[index[k]] - bound[k]) >= 0.  The left-hand side
 * is its gap. A variable's lower side comes just before its upper one, and those of x come before those of the slacks.
 */
export class Sides {
  readonly count: number;
  /** The sides from here on belong to slacks. */
  readonly firstOfSlacks: number;
  readonly index: Int32Array;
  readonly sign: Int8Array;
  readonly bound: Float64Array;

  constructor({ size, variables, lower, upper }: SlackForm) {
    this.count = passes(size).countSides(size, lower, upper);
    this.firstOfSlacks = size === variables ? this.count : passes(variables).countSides(variables, lower, upper);
    this.index = newIndices(this.count);
    this.sign = newBytes(this.count);
    this.bound = newVector(this.count);
    if (this.count > 0) passes(size).listSides(this.index, this.sign, this.bound, size, lower, upper);
  }

  /** Whether side k is its variable's only bound. */
  isAlone(k: number): boolean {
    return code.isAlone(k, this.count, this.index, this.sign);
  }

  gaps(v: Float64Array, out: Float64Array): void {
    passes(this.count).gaps(out, this.count, this.index, this.sign, this.bound, v);
  }

  /** The change of the gaps along dv. */
  gapChanges(dv: Float64Array, out: Float64Array): void {
    passes(this.count).gapChanges(out, this.count, this.index, this.sign, dv);
  }

  /** `stepToBoundary` for the gaps along dv. */
  stepInside(gap: Float64Array, dv: Float64Array, fraction: number): number {
    return passes(this.count).stepInside(this.count, this.index, this.sign, gap, dv, fraction);
  }

  /** Adds `factor` times the gradient of z'gaps to `out`. */
  addSigned(factor: number, z: Float64Array, out: Float64Array): void {
    passes(this.count).addSigned(out, this.count, this.index, this.sign, factor, z);
  }

  /** out[j] = the sum of z / gap over the sides of v[j]: the primal-dual curvature of a barrier. */
  curvature(z: Float64Array, gap: Float64Array, out: Float64Array): void {
    passes(this.count).addCurvature(out.fill(0), this.count, this.index, z, gap);
  }
}

/** How close to its bound one step may take a gap or a multiplier. It tends to 1, which fast convergence needs. */
export function fractionToBoundary(barrier: number): number {
  return clamp(1 - barrier, 0.995, 1 - 1e-10);
}

/** The longest step in (0, 1] along `change` that uses up at most the share `fraction` of each positive value. */
export function stepToBoundary(values: Float64Array, change: Float64Array, fraction: number): number {
  return passes(values.length).stepToBoundary(values.length, values, change, fraction);
}

/** The sum of the logarithms; NaN when a value is not positive. Products keep the calls of `log` rare. */
export function sumOfLogs(values: Float64Array): number {
  return passes(values.length).sumOfLogs(values.length, values);
}
