import { addTransposed, withValues } from '../linalg/sparse.js';
import { addScaled, allFinite, clamp, scale } from '../linalg/vector.js';
import type { Problem } from '../problem/problem.js';
import { firstStep, rangeAround, within, type StepRange } from './step-search.js';
import type { Structure } from './structure.js';

/** Gradients that are differences themselves are first taken to be no noisier than this from one point to the next. */
const GREATEST_NOISE = 1e-9;
/** A step is good enough when its error is within this factor of what a well-scaled function allows. */
const SLACK = 8;

/** What differences need of a problem. */
export type Differenced = Structure & Pick<Problem, 'start' | 'upper' | 'gradient' | 'jacobian' | 'derivativeError'>;

/** Changes of the gradient of objectiveWeight f + sum rowWeights[i] c_i about one point. */
export class GradientChanges {
  readonly x: Float64Array;
  /** The gradient at x. */
  readonly base: Float64Array;
  /** The gradient's relative rounding, and the relative error of a difference that is good enough. */
  readonly precision: number;
  readonly accuracy: number;
  private readonly trial: Float64Array;
  private readonly change: Float64Array;
  private readonly rowWeights: Float64Array;
  private readonly jacobian;
  private objectiveWeight = 0;
  private hasRows = false;

  constructor(readonly problem: Differenced) {
    const vector = () => new Float64Array(problem.lower.length);
    [this.x, this.trial, this.base, this.change] = [vector(), vector(), vector(), vector()];
    this.rowWeights = new Float64Array(problem.jacobianPattern.rows);
    this.jacobian = withValues(problem.jacobianPattern);
    this.precision = clamp(problem.derivativeError ?? 0, Number.EPSILON, GREATEST_NOISE);
    this.accuracy = SLACK * Math.sqrt(this.precision);
  }

  /** The rows' weights are the negatives of the shadow prices y. */
  moveTo(x: Float64Array, objectiveWeight: number, y: Float64Array): void {
    const { linearRows, objectiveDegree } = this.problem;
    this.x.set(x);
    this.objectiveWeight = objectiveDegree === 'constant' || objectiveDegree === 'linear' ? 0 : objectiveWeight;
    for (let i = 0; i < y.length; i++) this.rowWeights[i] = linearRows?.[i] ? 0 : -y[i];
    this.hasRows = this.rowWeights.some((weight) => weight !== 0);
    this.gradientAt(this.x, this.base);
  }

  /** That a variable is near zero says nothing of its scale, unless it was also given a small start. */
  sizeOf(j: number): number {
    return Math.max(Math.abs(this.x[j]), Math.abs(this.problem.start[j]) || 1);
  }

  guessFor(j: number): number {
    return firstStep(Math.sqrt(this.precision), this.sizeOf(j));
  }

  rangeOf(j: number): StepRange {
    const { lower, upper } = this.problem;
    return rangeAround(this.x[j], Math.max(this.x[j] - lower[j], upper[j] - this.x[j]));
  }

  /** A step of about that length toward the side with more room, which x + step holds exactly. */
  stepOf(j: number, length: number): number {
    const { lower, upper } = this.problem;
    const value = this.x[j];
    return value + (upper[j] - value >= value - lower[j] ? 1 : -1) * within(length, this.rangeOf(j)) - value;
  }

  /** The change when the given variables move, or all. The array is reused, and need not be finite. */
  over(moves: Float64Array, variables?: readonly number[]): Float64Array {
    const { x, trial, base, change } = this;
    const { lower, upper } = this.problem;
    trial.set(x);
    if (variables) for (const j of variables) trial[j] += moves[j];
    else addScaled(trial, 1, moves);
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
