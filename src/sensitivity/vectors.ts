import { addScaled } from '../linalg/vector.js';

/** A new vector, without negative zeros. */
export function scaled(vector: Float64Array, factor: number): Float64Array {
  const out = new Float64Array(vector.length);
  addScaled(out, factor, vector);
  return out;
}
