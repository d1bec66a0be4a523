import { newVector, settled } from '../linalg/arena.js';
import { Picker } from '../linalg/picker.js';
import { gather, indicesWhere, selectAnew } from '../linalg/select.js';
import { addTransposed, withValues } from '../linalg/sparse.js';
import { allFinite } from '../linalg/vector.js';
import { hasConstantJacobian } from './classify.js';
import { Intervals, type LinearRows } from './linear-rows.js';
import type { Problem } from './problem.js';
import { outputs, type Reformulation } from './reformulation.js';
import { rowSubset } from './row-subset.js';

/** A constant row may miss its bound by this share, since the fixed values in it were rounded. */
const CONSTANT_ROUNDING = 1e-14;

/**
 * Turns linear rows of one variable into bounds, and drops the rows that have no bound or no variable. A row that
 * contradicts stays, so that the verdict can name it. Undefined when no row goes.
 */
export function withoutBoundRows(
  outer: Problem,
  linear: LinearRows,
): (Reformulation & { readonly kept: Int32Array }) | undefined {
  const { rows, columns, rowStart, column } = outer.jacobianPattern;
  const { values } = linear.coefficients;
  const bounds = new Intervals(outer.lower.slice(), outer.upper.slice());
  const coefficient = new Float64Array(rows);

  const absorb = (i: number): boolean => {
    if (outer.constraintLower[i] === -Infinity && outer.constraintUpper[i] === Infinity) return true;
    if (!linear.isLinear(i)) return false;
    let only = -1;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      if (values[k] === 0) continue;
      if (only >= 0) return false;
      only = k;
    }
    if (only < 0) {
      const slack = (bound: number) => CONSTANT_ROUNDING * Math.abs(bound);
      return linear.lower[i] <= slack(outer.constraintLower[i]) && linear.upper[i] >= -slack(outer.constraintUpper[i]);
    }
    coefficient[i] = values[only];
    return bounds.narrow(column[only], linear.lower[i] / values[only], linear.upper[i] / values[only], i);
  };
  const kept = indicesWhere(rows, (i) => !absorb(i));
  if (kept.length === rows) return undefined;

  const narrowed = indicesWhere(columns, (j) => bounds.lowerRow[j] >= 0 || bounds.upperRow[j] >= 0);
  const reducedAt = narrowed.length > 0 ? reducedGradient(outer, values, narrowed) : undefined;
  const picker = new Picker(kept);
  const prices = outputs(rows);
  return {
    kept,
    problem: { ...rowSubset(outer, kept), lower: settled(bounds.lower), upper: settled(bounds.upper) },
    inward: ({ x, y }) => ({ x, y: picker.gather(y) }),
    outward({ x, y: inner }, reuse) {
      const y = picker.scatter(inner, prices(reuse));
      reducedAt?.(x, y).forEach((reduced, position) => {
        const j = narrowed[position];
        const row = bounds.owner(j, reduced, outer.maximize);
        if (row < 0) return;
        // Far from the bound, what is left of the gradient is the solve's error and no multiplier.
        const gap = Math.abs(x[j] - (reduced > 0 === !outer.maximize ? bounds.lower[j] : bounds.upper[j]));
        if (gap < 1 && Number.isFinite(reduced)) y[row] = reduced / coefficient[row];
      });
      return { x, y };
    },
  };
}

/** A function that gives grad f - J'y in the `columns` alone. It takes over `values`, the Jacobian at some point. */
function reducedGradient(problem: Problem, values: Float64Array, columns: Int32Array) {
  const inColumns = selectAnew(problem.jacobianPattern, undefined, columns);
  const { rows, rowStart } = inColumns.pattern;
  const touched = indicesWhere(rows, (i) => rowStart[i] < rowStart[i + 1]);
  // Only empty rows go, so the entries keep their places.
  const { source } = inColumns;
  const jacobian = withValues(selectAnew(inColumns.pattern, touched).pattern, gather(values, source));
  const isConstant = hasConstantJacobian(problem) && allFinite(jacobian.values);
  const gradient = newVector(problem.lower.length);
  const reduced = new Float64Array(columns.length);
  const prices = new Float64Array(touched.length);
  return (x: Float64Array, y: Float64Array): Float64Array => {
    problem.gradient(x, gradient);
    if (!isConstant) {
      problem.jacobian(x, values);
      gather(values, source, jacobian.values);
    }
    addTransposed(jacobian, -1, gather(y, touched, prices), gather(gradient, columns, reduced));
    return reduced;
  };
}
