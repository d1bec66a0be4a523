import type { Problem } from '../problem/problem.js';
import { compose, unchanged, type Reformulation } from '../problem/reformulation.js';
import { scaled, unitScaleFactors } from '../problem/scaling.js';

/** What a pass measures in: the objective is multiplied by the one, and each variable divided by its own. Powers of two. */
export interface Units {
  readonly objective: number;
  readonly variables: Float64Array;
}

/**
 * The problem as a pass sees it. A pass that begins near the answer learns the function's scale by looking around, over
 * a share of each variable's size. So its variables are counted from that `origin`, where a unit is their size.
 */
export function passView(given: Problem, units: Units | undefined, origin: Float64Array | undefined): Reformulation {
  if (!units) return unchanged(given);
  const outer = origin ? shifted(given, origin) : unchanged(given);
  return compose(outer, scaled(outer.problem, { ...unitScaleFactors(given), ...units }));
}

function shifted(outer: Problem, origin: Float64Array): Reformulation {
  const { hessian, hessianProduct } = outer;
  const inward = (x: Float64Array) => x.map((value, j) => value - origin[j]);
  const [lower, upper] = [inward(outer.lower), inward(outer.upper)];
  // The rounding of the sum must not take a point off its bound, or across it.
  const outward = (x: Float64Array) =>
    x.map((move, j) => {
      if (move <= lower[j]) return outer.lower[j] + (move - lower[j]);
      if (move >= upper[j]) return outer.upper[j] + (move - upper[j]);
      return Math.min(Math.max(origin[j] + move, outer.lower[j]), outer.upper[j]);
    });
  return {
    problem: {
      ...outer,
      lower,
      upper,
      start: new Float64Array(origin.length),
      objective: (x) => outer.objective(outward(x)),
      gradient: (x, out) => outer.gradient(outward(x), out),
      constraints: (x, out) => outer.constraints(outward(x), out),
      jacobian: (x, out) => outer.jacobian(outward(x), out),
      hessian: hessian && ((x, ...rest) => hessian(outward(x), ...rest)),
      hessianProduct: hessianProduct && ((x, ...rest) => hessianProduct(outward(x), ...rest)),
    },
    inward: ({ x, y }) => ({ x: inward(x), y }),
    outward: ({ x, y }) => ({ x: outward(x), y }),
  };
}
