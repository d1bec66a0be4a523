import type { SparseMatrix } from '../linalg/sparse.js';
import { reformulated } from '../linalg/terms.js';
import { clamp } from '../linalg/vector.js';
import { powerOfTwo, type Magnitudes } from './magnitudes.js';
import type { Problem } from './problem.js';
import type { Reformulation } from './reformulation.js';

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

export function chooseScaleFactors({ objective, rows, unit }: Magnitudes): ScaleFactors {
  return {
    objective: factorFor(objective),
    rows: rows.map(factorFor),
    variables: unit.some((size) => size !== 1) ? unit : undefined,
  };
}

export function unitScaleFactors(problem: Problem): ScaleFactors {
  return { objective: 1, rows: new Float64Array(problem.constraintLower.length).fill(1) };
}

/** The scaled problem, which is always minimized. */
export function scaled(outer: Problem, factors: ScaleFactors): Reformulation {
  const { rows, variables } = factors;
  const objective = outer.maximize ? -factors.objective : factors.objective;
  const { rowStart, column } = outer.jacobianPattern;
  const { hessian, hessianProduct } = outer;
  const point = new Float64Array(variables?.length ?? 0);
  const direction = new Float64Array(point.length);
  const weights = new Float64Array(rows.length);
  const prices = rows.map((factor) => factor / objective);
  const hasScaledRows = rows.some((factor) => factor !== 1);
  const unscale = (x: Float64Array) => (variables ? times(x, variables, point) : x);
  const scale = (x: Float64Array) => (variables ? x.map((value, j) => value / variables[j]) : x);

  const problem: Problem = {
    ...outer,
    maximize: false,
    lower: scale(outer.lower),
    upper: scale(outer.upper),
    start: scale(outer.start),
    constraintLower: times(outer.constraintLower, rows),
    constraintUpper: times(outer.constraintUpper, rows),
    objective: (x) => objective * outer.objective(unscale(x)),
    gradient(x, out) {
      outer.gradient(unscale(x), out);
      if (objective !== 1) for (let j = 0; j < out.length; j++) out[j] *= objective;
      if (variables) times(out, variables, out);
    },
    constraints(x, out) {
      outer.constraints(unscale(x), out);
      if (hasScaledRows) times(out, rows, out);
    },
    jacobian(x, out) {
      outer.jacobian(unscale(x), out);
      for (let i = 0; hasScaledRows && i < rows.length; i++) {
        if (rows[i] !== 1) for (let k = rowStart[i]; k < rowStart[i + 1]; k++) out[k] *= rows[i];
      }
      if (variables) for (let k = 0; k < out.length; k++) out[k] *= variables[column[k]];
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
    inward: ({ x, y }) => ({ x: scale(x), y: y.map((value, i) => (value * objective) / rows[i]) }),
    outward: ({ x, y }) => ({
      x: variables ? times(x, variables) : x,
      y: times(y, prices),
    }),
  };
}

function times(a: Float64Array, b: Float64Array, out: Float64Array = new Float64Array(a.length)): Float64Array {
  for (let i = 0; i < a.length; i++) out[i] = a[i] * b[i];
  return out;
}

function scaleEntries(matrix: SparseMatrix, rows: Float64Array | undefined, columns: Float64Array): void {
  const { rowStart, column, values } = matrix;
  for (let i = 0; i < matrix.rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) values[k] *= (rows ? rows[i] : 1) * columns[column[k]];
  }
}
