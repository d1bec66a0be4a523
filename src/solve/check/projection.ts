import { zeroHessian } from '../../linalg/hessian.js';
import type { KktOperator, LinearAlgebra, ReducedSolver } from '../../linalg/operator.js';
import { withValues } from '../../linalg/sparse.js';
import { clamp, normInf } from '../../linalg/vector.js';
import type { Problem } from '../../problem/problem.js';
import { ROW_ROUNDING } from './certificate.as.js';
import { isLarge } from './settling.js';

const ITERATIONS = 40;
/** On a large problem it gives up after so many steps in a row that leave this share of the least violation so far. */
const IDLE = { steps: 4, share: 0.9 };
/** Huge terms are sums of rounded products, each from a linear solve. */
const SOLVE_ROUNDING = 100 * ROW_ROUNDING;

/** Brings trial points back to the constraints by Gauss-Newton steps of least norm. It never evaluates the objective. */
export class Projection {
  private readonly operator: KktOperator;
  private readonly values: Float64Array;
  private solver?: ReducedSolver;

  constructor(
    private readonly problem: Problem,
    private readonly linear: LinearAlgebra,
    /** What each row may be missed by, beyond its rounding. */
    private readonly allowed: (row: number) => number,
  ) {
    const { rows, columns } = problem.jacobianPattern;
    this.values = new Float64Array(rows);
    this.operator = {
      hessian: zeroHessian(columns),
      diagonal: new Float64Array(columns),
      jacobian: withValues(problem.jacobianPattern),
      rowDiagonal: new Float64Array(rows),
    };
  }

  /** A feasible point near `from`, if there is one. Each variable moves in proportion to its size; with 0 it stays. */
  async of(from: Float64Array, sizeOf: (j: number, value: number) => number): Promise<Float64Array | undefined> {
    const { lower, upper } = this.problem;
    const { diagonal, rowDiagonal } = this.operator;
    const x = from.map((value, j) => clamp(value, lower[j], upper[j]));
    const [zero, move] = [new Float64Array(x.length), new Float64Array(x.length)];
    diagonal.fill(0);
    rowDiagonal.fill(Infinity);
    for (let count = 0, least = Infinity, idle = 0; count < ITERATIONS; count++) {
      const sizes = x.map((value, j) => sizeOf(j, value));
      const missing = this.linearize(x, sizes);
      if (!missing) return x;
      const violation = normInf(missing);
      [least, idle] = violation < IDLE.share * least ? [violation, 0] : [least, idle + 1];
      if ((idle >= IDLE.steps && isLarge(this.problem)) || !missing.every(Number.isFinite)) break;
      this.solver ??= await this.linear.reduced(this.operator, new Float64Array(x.length).fill(1));
      await this.solver.load();
      await this.solver.project(zero, missing, move, new Float64Array(missing.length));
      for (let j = 0; j < x.length; j++) {
        const wanted = x[j] + sizes[j] * move[j];
        x[j] = clamp(wanted, lower[j], upper[j]);
        if (x[j] !== wanted) diagonal[j] = Infinity;
      }
    }
    return undefined;
  }

  /** Scales the Jacobian to the sizes and to rows of norm 1. Returns how far those rows are to move, if any is violated. */
  private linearize(x: Float64Array, sizes: Float64Array): Float64Array | undefined {
    const { problem, values } = this;
    const { jacobian, rowDiagonal } = this.operator;
    const { rowStart, column, values: entries } = jacobian;
    problem.constraints(x, values);
    problem.jacobian(x, entries);
    let isFeasible = true;
    const missing = values.map((value, i) => {
      const target = clamp(value, problem.constraintLower[i], problem.constraintUpper[i]);
      let [terms, norm] = [Math.abs(target), 0];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        terms += Math.abs(entries[k] * x[column[k]]);
        entries[k] *= sizes[column[k]];
        norm = Math.max(norm, Math.abs(entries[k]));
      }
      for (let k = rowStart[i]; norm > 0 && k < rowStart[i + 1]; k++) entries[k] /= norm;
      const holds = value === target || Math.abs(target - value) <= this.allowed(i) + SOLVE_ROUNDING * terms;
      isFeasible &&= holds && terms < Infinity;
      if (!holds || problem.constraintLower[i] === problem.constraintUpper[i]) rowDiagonal[i] = 0;
      return holds && norm === 0 ? 0 : (target - value) / norm;
    });
    return isFeasible ? undefined : missing;
  }
}
