import { newVector, portable } from '../linalg/arena.js';
import { fillRandom } from '../linalg/vector.js';
import { hasLinearRowsOnly } from './classify.js';
import * as code from './magnitudes.as.js';
import type { Problem } from './problem.js';

export { floorOf } from './magnitudes.as.js';

const passes = portable(code);

/** A variable whose bounds are closer than this has their distance for its unit. */
const NARROW_WIDTH = 1e-3;

/** Carries two magnitudes through a pass. */
const largest = new Float64Array(2);

export function powerOfTwo(value: number): number {
  return 2 ** Math.round(Math.log2(value));
}

/**
 * How much the functions change when each variable changes by its unit. Tolerances and scale factors are relative to
 * these, so that a function or a variable is not taken for settled just because it is tiny.
 */
export class Magnitudes {
  /** The largest |gradient entry|, and the largest such entry times its unit. */
  gradient = 0;
  objective = 0;
  /** For each variable, its largest |gradient entry|. */
  readonly entries: Float64Array;
  /** For each row, the largest |Jacobian entry| times its unit. */
  readonly rows: Float64Array;

  constructor(
    private readonly problem: Problem,
    /** A power of two: 1, or about the width of narrow bounds, or 0 for a fixed variable. */
    readonly unit = unitsOf(problem.lower, problem.upper),
  ) {
    this.entries = newVector(problem.lower.length);
    this.rows = newVector(problem.constraintLower.length);
  }

  /** Raises the magnitudes to those of the derivatives given. */
  observe(gradient: Float64Array, jacobian: Float64Array): void {
    this.observeGradient(gradient);
    this.observeJacobian(jacobian);
  }

  observeAt(x: Float64Array, withRows = true): void {
    const gradient = new Float64Array(x.length);
    this.problem.gradient(x, gradient);
    this.observeGradient(gradient);
    if (!withRows) return;
    const jacobian = new Float64Array(this.problem.jacobianPattern.column.length);
    this.problem.jacobian(x, jacobian);
    this.observeJacobian(jacobian);
  }

  observeGradient(gradient: Float64Array): void {
    largest[0] = this.gradient;
    largest[1] = this.objective;
    passes(gradient.length).observeGradient(this.entries, largest, gradient.length, gradient, this.unit);
    this.gradient = largest[0];
    this.objective = largest[1];
  }

  observeJacobian(jacobian: Float64Array): void {
    const { rows, rowStart, column } = this.problem.jacobianPattern;
    passes(column.length).observeJacobian(this.rows, rows, rowStart, column, jacobian, this.unit);
  }

  /**
   * A small derivative at x may only mean that x is nearly stationary. A second look nearby tells that from a function
   * that is small everywhere. It never raises a magnitude past 1.
   */
  probeNear(x: Float64Array): void {
    const { lower, upper, linearRows, objectiveDegree } = this.problem;
    const objectiveInDoubt = this.objective < 1 && objectiveDegree !== 'constant' && objectiveDegree !== 'linear';
    const rowsInDoubt = !hasLinearRowsOnly(this.problem) && this.rows.some((size, i) => size < 1 && !linearRows?.[i]);
    if (!objectiveInDoubt && !rowsInDoubt) return;
    const probe = fillRandom(new Float64Array(x.length));
    passes(x.length).placeProbe(probe, x.length, x, lower, upper, this.unit);
    const nearby = new Magnitudes(this.problem, this.unit);
    nearby.observeAt(probe, rowsInDoubt);
    this.gradient = code.raisedToward(this.gradient, nearby.gradient);
    this.objective = code.raisedToward(this.objective, nearby.objective);
    passes(x.length).raiseAllToward(this.entries, x.length, nearby.entries);
    if (rowsInDoubt) passes(this.rows.length).raiseAllToward(this.rows, this.rows.length, nearby.rows);
  }
}

/** The part of the magnitudes that decides the scaling. */
export type Sizes = Pick<Magnitudes, 'objective' | 'rows' | 'unit'>;

function unitsOf(lower: Float64Array, upper: Float64Array): Float64Array {
  const count = lower.length;
  const unit = newVector(count).fill(1);
  for (let j = passes(count).firstNarrow(count, lower, upper, NARROW_WIDTH); j < count; j++)
    if (upper[j] - lower[j] < NARROW_WIDTH) unit[j] = powerOfTwo(upper[j] - lower[j]);
  return unit;
}

/** The magnitudes at x. `probe` allows one more evaluation nearby. */
export function magnitudesAt(problem: Problem, x: Float64Array, probe: boolean, unit?: Float64Array): Magnitudes {
  const magnitudes = new Magnitudes(problem, unit);
  magnitudes.observeAt(x);
  if (probe) magnitudes.probeNear(x);
  return magnitudes;
}
