import { portable } from '../linalg/arena.js';
import * as code from './bounds.as.js';

export const boundPasses = portable(code);

/** The entries whose bounds differ. */
export function rangesOf(lower: Float64Array, upper: Float64Array): Int32Array {
  const indices = new Int32Array(lower.length);
  const found = boundPasses(lower.length).listRanges(indices, lower.length, lower, upper);
  return found === indices.length ? indices : indices.slice(0, found);
}

export function isOutside(x: Float64Array, lower: Float64Array, upper: Float64Array): boolean {
  return boundPasses(x.length).firstOutside(x.length, x, lower, upper) < x.length;
}
