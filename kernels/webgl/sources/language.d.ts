/**
 * The files `*.gpu.ts` are never run as JavaScript. ../sources.ts reads them as text, which no minifier touches, and
 * gpu.js turns each function into GLSL. So they hold only exported functions, with types in their signatures alone.
 * A kernel is a function with a `this`, and returns entry `this.thread.x` of its output.
 */

export interface Thread {
  readonly thread: { readonly x: number };
}

/** A high and a low f32. */
export type Words = readonly [number, number];
/** A number in the precision of the workspace. */
export type Real = { readonly brand: 'real' };
/** Textures. */
export type Reals = ArrayLike<Real>;
export type Indices = ArrayLike<number>;

// Both real-f32.gpu.ts and real-double-single.gpu.ts define these.
export function real(words: Words): Real;
export function widened(a: number): Real;
export function rounded(a: Real): number;
export function negated(a: Real): Real;
export function add(a: Real, b: Real): Real;
export function mul(a: Real, b: Real): Real;
export function div(a: Real, b: Real): Real;
export function root(a: Real): Real;

// These are written in GLSL, in ../sources.ts, since gpu.js cannot see the bits of a float.

/** The first twelve bits of `a`. */
export function highHalf(a: number): number;
/** `a`, where a compiler cannot see what it was computed from. */
export function opaque(a: number): number;
/** 1 if a > b, 0 if they are equal, and otherwise -1: also for NaN, whatever the driver's comparisons make of it. */
export function order(a: number, b: number): number;
