import { ExtendedJacobian } from '../linalg/extend.js';
import type { SparsePattern } from '../linalg/sparse.js';
import { reformulated, type HessianFunction } from '../linalg/terms.js';
import { boundPasses } from './bounds.js';
import type { Problem } from './problem.js';

/** New variables e that turn the ascending `rows` into c(x) - e, and what they cost. */
export interface Excess {
  readonly rows: Int32Array;
  readonly lower: number;
  readonly upper: number;
  /** The objective becomes  f + slope sum e,  or without a slope,  |e|^2 / 2. */
  readonly slope?: number;
}

/** The problem in the variables (x, e). The outer one must be minimized. */
export function withExcess(outer: Problem, { rows, lower, upper, slope }: Excess): Problem {
  const count = outer.lower.length;
  const size = count + rows.length;
  const squared = slope === undefined;
  const own = (v: Float64Array) => v.subarray(0, count);
  const jacobian = new ExtendedJacobian(outer.jacobianPattern, rows);
  const jacobianValues = new Float64Array(outer.jacobianPattern.column.length);
  const { hessian, hessianPattern, hessianProduct, objectiveDegree } = outer;
  const extended =
    (inner?: HessianFunction): HessianFunction =>
    (v, objectiveWeight, rowWeights, out) => {
      const entries = hessianPattern!.lower.column.length;
      const lower = { ...hessianPattern!.lower, values: out.lower.values.subarray(0, entries) };
      inner?.(own(v), squared ? 0 : objectiveWeight, rowWeights, { ...out, lower });
      out.lower.values.fill(objectiveWeight, entries);
    };
  return {
    lower: lengthened(outer.lower, size, lower),
    upper: lengthened(outer.upper, size, upper),
    start: lengthened(outer.start, size, 0),
    constraintLower: outer.constraintLower,
    constraintUpper: outer.constraintUpper,
    linearRows: outer.linearRows,
    objectiveDegree: squared ? 'quadratic' : objectiveDegree === 'constant' ? 'linear' : objectiveDegree,
    derivativeError: outer.derivativeError,
    hessianIsApproximate: outer.hessianIsApproximate,
    objective(v) {
      let total = 0;
      for (let j = count; j < size; j++) total += squared ? v[j] ** 2 / 2 : slope * v[j];
      return squared ? total : total + outer.objective(own(v));
    },
    gradient(v, out) {
      if (squared) out.fill(0, 0, count).set(v.subarray(count), count);
      else outer.gradient(own(v), own(out.fill(slope, count)));
    },
    constraints(v, out) {
      outer.constraints(own(v), out);
      for (let k = 0; k < rows.length; k++) out[rows[k]] -= v[count + k];
    },
    jacobianPattern: jacobian.pattern,
    jacobian(v, out) {
      outer.jacobian(own(v), jacobianValues);
      jacobian.fill(jacobianValues, out);
    },
    hessianPattern: hessianPattern && {
      lower: grown(hessianPattern.lower, size, squared),
      factors: { ...hessianPattern.factors, columns: size, rowStart: hessianPattern.factors.rowStart.slice() },
    },
    hessian:
      hessian &&
      hessianPattern &&
      reformulated(hessian, extended, ({ bind, rest, isWhole, scale }) => ({
        bind: (v, objectiveWeight, rowWeights) => bind(own(v), squared ? 0 : objectiveWeight, rowWeights),
        scale: scale && lengthened(scale, size, 1),
        // The curvature of |e|^2 / 2 is in no group.
        rest: (rest ?? squared) ? extended(rest) : undefined,
        isWhole: isWhole && !squared,
      })),
    hessianProduct:
      hessianProduct &&
      ((v, objectiveWeight, rowWeights, direction, out) => {
        hessianProduct(own(v), squared ? 0 : objectiveWeight, rowWeights, own(direction), own(out));
        for (let j = count; j < size; j++) out[j] = squared ? objectiveWeight * direction[j] : 0;
      }),
  };
}

export function lengthened(head: Float64Array, size: number, rest: number): Float64Array {
  const all = new Float64Array(size).fill(rest);
  all.set(head);
  return all;
}

/** By how much each row lies above its bounds at x; negative below them. */
export function excessAt(problem: Problem, x: Float64Array): Float64Array {
  const { constraintLower, constraintUpper } = problem;
  const values = new Float64Array(constraintLower.length);
  problem.constraints(x, values);
  boundPasses(values.length).takeExcess(values, values.length, constraintLower, constraintUpper);
  return values;
}

function grown(lower: SparsePattern, size: number, withDiagonal: boolean): SparsePattern {
  const rowStart = new Int32Array(size + 1).fill(lower.column.length);
  const column = new Int32Array(lower.column.length + (withDiagonal ? size - lower.rows : 0));
  rowStart.set(lower.rowStart);
  column.set(lower.column);
  for (let i = lower.rows; withDiagonal && i < size; i++) {
    column[rowStart[i]] = i;
    rowStart[i + 1] = rowStart[i] + 1;
  }
  return { rows: size, columns: size, rowStart, column };
}
