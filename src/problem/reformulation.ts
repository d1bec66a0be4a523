import { newVector } from '../linalg/arena.js';
import type { Problem } from './problem.js';

/** Variables, and the shadow prices of the constraints: grad f - J'y is what the bounds' multipliers must make up. */
export interface Point {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** An equivalent problem, and the maps between its points and the original's. A map may return its argument's arrays. */
export interface Reformulation {
  readonly problem: Problem;
  inward(point: Point): Point;
  /** With `reuse`, the arrays may be the map's own, which its next call overwrites. */
  outward(point: Point, reuse?: boolean): Point;
}

export function unchanged(problem: Problem): Reformulation {
  return { problem, inward: (point) => point, outward: (point) => point };
}

/** `inner` reformulates the problem of `outer`. */
export function compose(outer: Reformulation, inner: Reformulation | undefined): Reformulation {
  if (!inner) return outer;
  return {
    problem: inner.problem,
    inward: (point) => inner.inward(outer.inward(point)),
    outward: (point, reuse) => outer.outward(inner.outward(point, reuse), reuse),
  };
}

export function copyPoint({ x, y }: Point, out?: Point): Point {
  out?.x.set(x);
  out?.y.set(y);
  return out ?? { x: x.slice(), y: y.slice() };
}

/** Gives the zeros for an outward map to fill: new ones, or with `reuse`, the same array each time. */
export function outputs(length: number): (reuse?: boolean) => Float64Array {
  let own: Float64Array | undefined;
  return (reuse) => (reuse ? (own ??= newVector(length)).fill(0) : new Float64Array(length));
}
