/**
 * Second derivatives by forward differences of the Lagrangian's gradient: the matrix where a few gradients give it,
 * else one difference a product (Byrd, Nocedal and Waltz, 2005, section 6). No step leaves the bounds.
 */
import { allocateHessian, makeFinite, zeroHessian, type Hessian } from '../linalg/hessian.js';
import { addTransposed, emptyPattern, fromCoordinates, withValues, type SparsePattern } from '../linalg/sparse.js';
import { allFinite, clamp, scale } from '../linalg/vector.js';
import type { Problem } from '../problem/problem.js';
import { columnGroups } from './colouring.js';
import { differencePattern, type Structure } from './structure.js';

/** Near a bound a function may bend sharply, so a variable's size falls with its gap, but no lower than this. */
const LEAST_SIZE = 1e-3;
/** Gradients that are differences themselves are taken to be no noisier than this from one point to the next. */
const GREATEST_NOISE = 1e-9;

/** What differences need of a problem. */
export type Differenced = Structure & Pick<Problem, 'upper' | 'gradient' | 'jacobian' | 'derivativeError'>;

export function differenceCurvature(problem: Differenced) {
  const size = problem.lower.length;
  const differences = new GradientDifferences(problem);
  const rowWeights = new Float64Array(problem.jacobianPattern.rows);
  const pattern = differencePattern(problem);
  const fill = pattern && matrixByDifferences(differences, pattern);
  const matrix: Hessian = pattern
    ? allocateHessian({ lower: pattern, factors: emptyPattern(0, size) })
    : { ...zeroHessian(size), addProduct: (v: Float64Array, out: Float64Array) => differences.addProduct(v, out) };
  return {
    matrix,
    update({ x }: { x: Float64Array }, objectiveWeight: number, y: Float64Array): void {
      scale(rowWeights, -1, y);
      differences.moveTo(x, objectiveWeight, rowWeights);
      fill?.(matrix.lower.values);
    },
  };
}

/** Differences of the gradient of objectiveWeight f + sum rowWeights[i] c_i about one point. */
class GradientDifferences {
  /** Each variable's own step, toward the side where it has room. */
  readonly steps: Float64Array;
  private readonly x: Float64Array;
  private readonly trial: Float64Array;
  private readonly base: Float64Array;
  private readonly change: Float64Array;
  private readonly rowWeights: Float64Array;
  private readonly jacobian;
  private objectiveWeight?: number;
  private hasRows = false;

  constructor(private readonly problem: Differenced) {
    const vector = () => new Float64Array(problem.lower.length);
    [this.steps, this.x, this.trial, this.base, this.change] = [vector(), vector(), vector(), vector(), vector()];
    this.rowWeights = new Float64Array(problem.jacobianPattern.rows);
    this.jacobian = withValues(problem.jacobianPattern);
  }

  moveTo(x: Float64Array, objectiveWeight: number, rowWeights: Float64Array): void {
    const { lower, upper, linearRows, objectiveDegree, derivativeError = 0 } = this.problem;
    const share = Math.sqrt(clamp(derivativeError, Number.EPSILON, GREATEST_NOISE));
    this.x.set(x);
    this.objectiveWeight = objectiveDegree === 'constant' || objectiveDegree === 'linear' ? 0 : objectiveWeight;
    for (let i = 0; i < rowWeights.length; i++) this.rowWeights[i] = linearRows?.[i] ? 0 : rowWeights[i];
    this.hasRows = this.rowWeights.some((weight) => weight !== 0);
    for (let j = 0; j < x.length; j++) {
      const [below, above] = [x[j] - lower[j], upper[j] - x[j]];
      const length = share * Math.max(Math.abs(x[j]), clamp(Math.min(below, above), LEAST_SIZE, 1));
      const step = above >= below ? Math.min(length, above / 2) : -Math.min(length, below / 2);
      this.steps[j] = x[j] + step - x[j];
    }
    this.gradientAt(this.x, this.base);
  }

  /** The gradient's change when the given variables take their steps. The array is reused. */
  changeOver(variables: readonly number[]): Float64Array {
    const { x, trial, steps } = this;
    trial.set(x);
    for (const j of variables) trial[j] += steps[j];
    return this.changeAtTrial();
  }

  /** out += H v. The entries of v that a bound stops are stepped backward instead, at the cost of a second gradient. */
  addProduct(v: Float64Array, out: Float64Array): void {
    const { x, trial, steps } = this;
    const { lower, upper } = this.problem;
    let length = Infinity;
    for (let j = 0; j < x.length; j++) if (steps[j] !== 0) length = Math.min(length, Math.abs(steps[j] / v[j]));
    if (this.objectiveWeight === undefined || !(length < Infinity)) return;
    for (const sign of [1, -1]) {
      let moves = false;
      for (let j = 0; j < x.length; j++) {
        const move = steps[j] === 0 ? 0 : length * v[j];
        const fits = move * steps[j] > 0 || (x[j] + move > lower[j] && x[j] + move < upper[j]);
        trial[j] = fits === sign > 0 ? x[j] + sign * move : x[j];
        moves ||= trial[j] !== x[j];
      }
      if (!moves) continue;
      const change = this.changeAtTrial();
      for (let j = 0; j < x.length; j++) out[j] += (sign * change[j]) / length;
    }
  }

  private changeAtTrial(): Float64Array {
    const { x, trial, base, change } = this;
    const { lower, upper } = this.problem;
    let sign = 1;
    this.gradientAt(trial, change);
    if (!allFinite(change)) {
      // The step has left the functions' domain, so the opposite one is tried if the bounds allow it.
      for (let j = 0; j < x.length; j++) trial[j] = 2 * x[j] - trial[j];
      sign = -1;
      if (trial.every((value, j) => value === x[j] || (value >= lower[j] && value <= upper[j])))
        this.gradientAt(trial, change);
    }
    for (let j = 0; j < x.length; j++) change[j] = sign * (change[j] - base[j]);
    makeFinite(change);
    return change;
  }

  private gradientAt(x: Float64Array, out: Float64Array): void {
    if (this.objectiveWeight) {
      this.problem.gradient(x, out);
      scale(out, this.objectiveWeight);
    } else {
      out.fill(0);
    }
    if (!this.hasRows) return;
    this.problem.jacobian(x, this.jacobian.values);
    addTransposed(this.jacobian, 1, this.rowWeights, out);
  }
}

/** Returns a function that fills the lower triangle at the point of the differences, with one gradient a colour. */
function matrixByDifferences(differences: GradientDifferences, lower: SparsePattern) {
  const rowOf = new Int32Array(lower.column.length);
  for (let i = 0; i < lower.rows; i++) rowOf.fill(i, lower.rowStart[i], lower.rowStart[i + 1]);
  const joined = (first: Int32Array, second: Int32Array) => {
    const both = new Int32Array(2 * first.length);
    both.set(first);
    both.set(second, first.length);
    return both;
  };
  const whole = fromCoordinates(lower.rows, lower.rows, joined(rowOf, lower.column), joined(lower.column, rowOf));
  const { rowStart, column } = whole.pattern;
  const groups = columnGroups(whole.pattern);
  const changes = new Float64Array(column.length);
  const { steps } = differences;

  return (out: Float64Array): void => {
    for (const group of groups) {
      const change = differences.changeOver(group);
      for (const j of group) for (let k = rowStart[j]; k < rowStart[j + 1]; k++) changes[k] = change[column[k]];
    }
    // An entry is seen from its row and from its column. Least squares trusts the longer step more.
    for (let k = 0; k < out.length; k++) {
      const [a, b] = [steps[rowOf[k]], steps[lower.column[k]]];
      out[k] = (a * changes[whole.slot[k]] + b * changes[whole.slot[k + out.length]]) / (a * a + b * b) || 0;
    }
  };
}
