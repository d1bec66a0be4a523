import { newVector } from '../linalg/arena.js';
import { scaleEntries, withValues } from '../linalg/sparse.js';
import { reformulated } from '../linalg/terms.js';
import { allAre, clamp, divide, scale as scaleBy, times } from '../linalg/vector.js';
import { powerOfTwo, type Sizes } from './magnitudes.js';
import type { Problem } from './problem.js';
import { outputs, type Reformulation } from './reformulation.js';

/** Functions whose gradients are larger are scaled down to this. */
const LARGEST_GRADIENT = 100;
/** Functions whose gradients are smaller are scaled up to about 1. */
const SMALLEST_GRADIENT = 1e-2;
const LEAST_FACTOR = 1e-12;
const GREATEST_FACTOR = 1e30;

/** scaled f = objective f, scaled c = rows c, x = variables (scaled x). All are powers of two, so no digit is lost. */
export interface ScaleFactors {
  readonly objective: number;
  readonly rows: Float64Array;
  readonly variables?: Float64Array;
}

export function factorFor(magnitude: number): number {
  if (magnitude === 0 || (magnitude >= SMALLEST_GRADIENT && magnitude <= LARGEST_GRADIENT)) return 1;
  return powerOfTwo(clamp((magnitude > 1 ? LARGEST_GRADIENT : 1) / magnitude, LEAST_FACTOR, GREATEST_FACTOR));
}

export function chooseScaleFactors({ objective, rows, unit }: Sizes): ScaleFactors {
  return {
    objective: factorFor(objective),
    rows: rows.map(factorFor),
    variables: allAre(unit, 1) ? undefined : unit,
  };
}

/** Units for variables that are seen to change by these distances. Those of an ordinary size keep the unit 1. */
export function unitsFor(distances: Float64Array): Float64Array {
  return distances.map((distance) => (factorFor(distance) === 1 ? 1 : powerOfTwo(distance)));
}

export function unitScaleFactors(problem: Problem): ScaleFactors {
  return { objective: 1, rows: new Float64Array(problem.constraintLower.length).fill(1) };
}

/** The scaled problem, which is always minimized. */
export function scaled(outer: Problem, factors: ScaleFactors): Reformulation {
  const { rows, variables } = factors;
  const objective = outer.maximize ? -factors.objective : factors.objective;
  const { hessian, hessianProduct } = outer;
  const point = new Float64Array(variables?.length ?? 0);
  const direction = new Float64Array(point.length);
  const weights = new Float64Array(rows.length);
  const prices = divide(rows, new Float64Array(rows.length).fill(objective));
  const hasScaledRows = !allAre(rows, 1);
  const [outerPoints, outerPrices] = [outputs(point.length), outputs(rows.length)];
  const unscale = (x: Float64Array) => (variables ? times(x, variables, point) : x);
  const scale = (x: Float64Array) => (variables ? divide(x, variables) : x);

  const problem: Problem = {
    ...outer,
    maximize: false,
    lower: scale(outer.lower),
    upper: scale(outer.upper),
    start: scale(outer.start),
    constraintLower: times(outer.constraintLower, rows, newVector(rows.length)),
    constraintUpper: times(outer.constraintUpper, rows, newVector(rows.length)),
    objective: (x) => objective * outer.objective(unscale(x)),
    gradient(x, out) {
      outer.gradient(unscale(x), out);
      if (objective !== 1) scaleBy(out, objective);
      if (variables) times(out, variables, out);
    },
    constraints(x, out) {
      outer.constraints(unscale(x), out);
      if (hasScaledRows) times(out, rows, out);
    },
    jacobian(x, out) {
      outer.jacobian(unscale(x), out);
      if (hasScaledRows || variables)
        scaleEntries(withValues(outer.jacobianPattern, out), hasScaledRows ? rows : undefined, variables);
    },
    hessian:
      hessian &&
      reformulated(
        hessian,
        (inner) => (x, objectiveWeight, rowWeights, out) => {
          inner(unscale(x), objective * objectiveWeight, times(rowWeights, rows, weights), out);
          if (!variables) return;
          scaleEntries(out.lower, variables, variables);
          scaleEntries(out.factors, undefined, variables);
        },
        ({ bind, scale }) => ({
          bind: (x, objectiveWeight, rowWeights) =>
            bind(unscale(x), objective * objectiveWeight, times(rowWeights, rows, weights)),
          scale: scale && variables ? times(scale, variables) : (scale ?? variables),
        }),
      ),
    hessianProduct:
      hessianProduct &&
      ((x, objectiveWeight, rowWeights, v, out) => {
        const unscaled = variables ? times(v, variables, direction) : v;
        hessianProduct(unscale(x), objective * objectiveWeight, times(rowWeights, rows, weights), unscaled, out);
        if (variables) times(out, variables, out);
      }),
  };
  return {
    problem,
    inward({ x, y }) {
      const inner = new Float64Array(y.length);
      scaleBy(inner, objective, y);
      return { x: scale(x), y: divide(inner, rows, inner) };
    },
    outward: ({ x, y }, reuse) => ({
      x: variables ? times(x, variables, outerPoints(reuse)) : x,
      y: times(y, prices, reuse ? outerPrices(reuse) : undefined),
    }),
  };
}
