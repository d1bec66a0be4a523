/** A number on a device is one f32 word, or two in double-single. */

/** Rounds to f32, or with two words a number to double-single. */
export function encodeNumbers(values: Float64Array, words: number, out: Float32Array): void {
  if (words === 1) return out.set(values);
  for (let i = 0; i < values.length; i++) {
    out[2 * i] = values[i];
    out[2 * i + 1] = values[i] - out[2 * i];
  }
}

/** Replaces the rounded values by what rounding left of them. */
export function toLowWords(values: Float64Array, rounded: Float32Array): void {
  for (let i = 0; i < values.length; i++) rounded[i] = values[i] - rounded[i];
}

export function decodeNumbers(encoded: Float32Array, words: number, out: Float64Array): void {
  if (words === 1) return out.set(encoded);
  for (let i = 0; i < out.length; i++) out[i] = encoded[2 * i] + encoded[2 * i + 1];
}
