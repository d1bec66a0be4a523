import type { Curvature } from '../hessian/curvature.js';
import { hessianDiagonal } from '../linalg/hessian.js';
import { withValues, type SparseMatrix } from '../linalg/sparse.js';
import { scale } from '../linalg/vector.js';
import { constraintName, variableName, type Problem } from '../problem/problem.js';

/** No variable counts as softer than this share of the stiffest, each over its own size. */
const SOFTEST = 1e-6;

/**
 * A point with its derivatives, and the limits that hold there. The limits are the variables' bounds, and then the rows:
 * each list has an entry for every one. Prices have the sign for which less is better, so positive at a lower bound.
 */
export class Stance {
  readonly columns: number;
  readonly sense: number;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly values: Float64Array;
  readonly prices: Float64Array;
  /** 1 for a limit that is held at its lower bound, -1 at its upper, and 0 for one that is not held. */
  readonly held: Int8Array;
  /** What a change of each value is relative to. */
  readonly sizes: Float64Array;
  /** About how far each value would move under a unit of its price. It makes values and prices comparable. */
  readonly compliance: Float64Array;
  readonly gradient: Float64Array;
  readonly jacobian: SparseMatrix;

  constructor(
    readonly problem: Problem,
    readonly curvature: Curvature,
    x: Float64Array,
    multipliers: Float64Array,
  ) {
    const { rows, columns } = problem.jacobianPattern;
    const joined = (head: Float64Array, tail: Float64Array) => {
      const all = new Float64Array(columns + rows);
      all.set(head);
      all.set(tail, columns);
      return all;
    };
    this.columns = columns;
    this.sense = problem.maximize ? -1 : 1;
    this.lower = joined(problem.lower, problem.constraintLower);
    this.upper = joined(problem.upper, problem.constraintUpper);
    [this.values, this.prices, this.sizes, this.compliance] = [0, 0, 0, 0].map(() => new Float64Array(columns + rows));
    this.values.set(x);
    scale(this.prices.subarray(columns), this.sense, multipliers);
    this.held = new Int8Array(columns + rows);
    this.gradient = new Float64Array(columns);
    this.jacobian = withValues(problem.jacobianPattern);
  }

  get x(): Float64Array {
    return this.values.subarray(0, this.columns);
  }

  nameOf(k: number): string {
    return k < this.columns ? variableName(this.problem, k) : constraintName(this.problem, k - this.columns);
  }

  bound(k: number, side: number): number {
    return side > 0 ? this.lower[k] : this.upper[k];
  }

  /** From x and the rows' prices. The variables' prices become what is left of the gradient. */
  evaluate(): void {
    const { problem, columns, values, prices, gradient, jacobian, sense } = this;
    const [x, rowValues] = [this.x.slice(), new Float64Array(jacobian.rows)];
    problem.constraints(x, rowValues);
    values.set(rowValues, columns);
    problem.gradient(x, gradient);
    problem.jacobian(x, jacobian.values);
    this.curvature.update({ x, gradient, jacobian }, sense, prices.slice(columns));
    const [own, terms] = [new Float64Array(columns), new Float64Array(columns)];
    hessianDiagonal(this.curvature.matrix, own);
    scale(prices.subarray(0, columns), sense, gradient);
    this.balance(terms);
    this.measureVariables(own, SOFTEST * (this.weigh(own, terms) || 1));
    this.measureRows();
  }

  /** Takes the rows' prices off the gradient, and adds up the sizes of what is taken. */
  private balance(terms: Float64Array): void {
    const { prices, columns } = this;
    const { rows, rowStart, column, values } = this.jacobian;
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        const term = prices[columns + i] * values[k];
        prices[column[k]] -= term;
        terms[column[k]] += Math.abs(term);
      }
    }
  }

  /** Sets the variables' sizes, and for now, as its compliance, what each is worth over its size. Returns the most. */
  private weigh(own: Float64Array, terms: Float64Array): number {
    const { columns, values, lower, upper, sizes, compliance, gradient } = this;
    let most = 0;
    for (let j = 0; j < columns; j++) {
      const size = (sizes[j] = Math.max(Math.abs(values[j]), Math.min(1, upper[j] - lower[j] || 1)));
      compliance[j] = (Math.abs(own[j]) * size + Math.abs(gradient[j]) + terms[j]) * size;
      if (lower[j] < upper[j] && compliance[j] > most) most = compliance[j];
    }
    return most;
  }

  /** A variable's own curvature counts however small it is, so that a problem in mixed units is not taken for flat. */
  private measureVariables(own: Float64Array, least: number): void {
    const { columns, sizes, compliance } = this;
    for (let j = 0; j < columns; j++)
      compliance[j] = (sizes[j] * sizes[j]) / Math.max(compliance[j], own[j] === 0 ? least : 0);
  }

  private measureRows(): void {
    const { columns, sizes, compliance } = this;
    const { rows, rowStart, column, values } = this.jacobian;
    for (let i = 0; i < rows; i++) {
      let size = 0;
      let give = 0;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        size += Math.abs(values[k]) * sizes[column[k]];
        give += values[k] * values[k] * compliance[column[k]];
      }
      sizes[columns + i] = size || 1;
      compliance[columns + i] = give || 1;
    }
  }
}
