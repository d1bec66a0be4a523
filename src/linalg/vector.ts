import { portable } from './arena.js';
import * as code from './vector.as.js';

export { clamp } from './vector.as.js';

const passes = portable(code);

export function dot(a: Float64Array, b: Float64Array): number {
  return passes(a.length).dot(a.length, a, b);
}

/** a' diag(weights) b */
export function weightedDot(a: Float64Array, weights: Float64Array, b: Float64Array): number {
  return passes(a.length).weightedDot(a.length, a, weights, b);
}

export function norm2(a: Float64Array): number {
  return Math.sqrt(dot(a, a));
}

export function norm1(a: Float64Array): number {
  return passes(a.length).norm1(a.length, a);
}

/** NaN when an entry is NaN. */
export function normInf(a: Float64Array): number {
  return passes(a.length).normInf(a.length, a);
}

/** out += factor a */
export function addScaled(out: Float64Array, factor: number, a: Float64Array): void {
  passes(out.length).addScaled(out, out.length, factor, a);
}

/** out = a + factor b */
export function combine(out: Float64Array, a: Float64Array, factor: number, b: Float64Array): void {
  passes(out.length).combine(out, out.length, a, factor, b);
}

/** out = factor a */
export function scale(out: Float64Array, factor: number, a: Float64Array = out): void {
  passes(out.length).scale(out, out.length, factor, a);
}

/** Entry by entry, for the length of `a`. */
export function times(a: Float64Array, b: Float64Array, out: Float64Array = new Float64Array(a.length)): Float64Array {
  passes(a.length).times(out, a.length, a, b);
  return out;
}

export function divide(a: Float64Array, b: Float64Array, out: Float64Array = new Float64Array(a.length)): Float64Array {
  passes(a.length).divide(out, a.length, a, b);
  return out;
}

export function allFinite(a: Float64Array): boolean {
  return passes(a.length).firstNotFinite(a.length, a) === a.length;
}

export function allAre(a: Float64Array, value: number): boolean {
  return passes(a.length).firstOtherThan(a.length, a, value) === a.length;
}

/** Whether `b` begins with `a`. A NaN differs from everything. */
export function areEqual(a: Float64Array, b: Float64Array): boolean {
  return passes(a.length).firstDifference(a.length, a, b) === a.length;
}

/** Fills `out` with numbers in (-1, 1), the same for the same seed (xorshift32). */
export function fillRandom(out: Float64Array, seed = 1): Float64Array {
  passes(out.length).fillRandom(out, out.length, Math.imul(seed, 0x9e3779b1) | 1);
  return out;
}
