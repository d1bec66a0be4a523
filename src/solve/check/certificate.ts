import { keepIndices, newBytes, newVector, portable } from '../../linalg/arena.js';
import { withValues, type SparseMatrix } from '../../linalg/sparse.js';
import { allFinite } from '../../linalg/vector.js';
import { hasConstantJacobian } from '../../problem/classify.js';
import { floorOf, type Magnitudes } from '../../problem/magnitudes.js';
import { pinnedVariables } from '../../problem/pinned.js';
import type { Problem } from '../../problem/problem.js';
import type { Point } from '../../problem/reformulation.js';
import * as code from './certificate.as.js';
import {
  BEYOND_ROUNDING,
  BOUND_PRODUCT,
  DRIFT,
  EXCESS,
  FINEST,
  GAIN,
  GRADIENT_SCALE,
  KINKS,
  LARGEST_PRODUCT,
  OBJECTIVE_SCALE,
  OWN_VIOLATION,
  PRODUCTS,
  TOTAL_PRODUCT,
  UNBALANCED,
  UNEARNED,
  VIOLATION,
} from './certificate.as.js';
import { Travel } from './travel.js';

const passes = portable(code);

/** The complementarity errors together may be this many times the tolerance, since their sum is the objective's error. */
export const TOTAL_GAP_ALLOWANCE = 100;

/** The first-order errors of a point. Each is relative, and is compared with the tolerance as it stands. */
export interface Measure {
  /** As the user states it. */
  readonly objective: number;
  readonly violation: number;
  readonly stationarity: number;
  readonly complementarity: number;
  /** The largest of the three; Infinity where a function is undefined. */
  readonly error: number;
  /**
   * The stationarity for reports, which is at most `error`. Near a bound an entry of the gradient fades with the gap,
   * where `stationarity` drops it at once.
   */
  readonly fadingStationarity: number;
  /**
   * A stricter error, with each variable and each row weighed on its own terms and not against the largest of all. It
   * does not depend on their units. It is worth a few more iterations, but rounding may put it out of reach.
   */
  readonly finest: number;
  /** The rows' part of that. */
  readonly ownViolation: number;
  /** What the Lagrangian would gain, to first order, if every variable moved by its length. */
  readonly gain: number;
  /** The largest change of the Lagrangian, to first order, when a variable that no bound holds changes by its own size. */
  readonly drift: number;
  /** What the objective gains from the inequalities' violation, relative to its size and allowed as the gaps' sum is. */
  readonly unearned: number;
  /** The violation, less what the rounding of each row's terms explains. */
  readonly violationBeyondRounding: number;
  /** The largest violation in the row's own units, less rounding. */
  readonly excess: number;
  /** What the errors are relative to: the size of the gradient, and of the objective. */
  readonly gradientScale: number;
  readonly objectiveScale: number;
  /** The product of a multiplier and its gap that counts as a complementarity error of 1. */
  readonly productScale: number;
}

/** The error, less what the rounding of the rows' terms explains. */
export function errorBeyondRounding(measure: Measure): number {
  return Math.max(measure.violationBeyondRounding, measure.stationarity, measure.complementarity);
}

/**
 * The first-order check. It knows no method and no reformulation: it takes x and the shadow prices, evaluates the
 * problem as it was given, and takes what is left of the gradient as the bounds' multipliers.
 */
export class Certificate {
  /** These hold the values at the point last measured. */
  readonly values: Float64Array;
  readonly gradient: Float64Array;
  readonly jacobian: SparseMatrix;
  /** grad f - J'y */
  readonly reduced: Float64Array;
  /** For each variable, the sum of the sizes of the terms of `reduced`. */
  readonly terms: Float64Array;
  private readonly swings: Float64Array;
  private readonly isLinear: Int8Array;
  private readonly x: Float64Array;
  private readonly tally = new Float64Array(KINKS + 1);
  /** All 0 until a derivative is not finite. */
  private readonly pinned: Int8Array;
  private hasPinned = false;
  /** The Jacobian is finite, and the same at every point. */
  private isJacobianFinal = false;

  /** `leastScale` replaces the floors of the objective's scales, for a problem whose objective is wanted at any size. */
  constructor(
    readonly problem: Problem,
    readonly magnitudes: Magnitudes,
    readonly travel = new Travel(problem.start),
    private readonly leastScale?: number,
  ) {
    const { rows, columns, column } = problem.jacobianPattern;
    this.values = newVector(rows);
    this.gradient = newVector(columns);
    // Without rows the gradient is its own only term.
    this.reduced = rows > 0 ? newVector(columns) : this.gradient;
    this.terms = rows > 0 ? newVector(columns) : this.gradient;
    this.swings = newVector(rows);
    this.isLinear = newBytes(rows);
    this.isLinear.set(problem.linearRows ?? []);
    this.x = newVector(columns);
    this.pinned = newBytes(columns);
    this.jacobian = withValues(problem.jacobianPattern, newVector(column.length));
    keepIndices(this.jacobian.rowStart, column);
  }

  /** With `trustLinear` off, even rows that are said to be linear have their Jacobian evaluated again. */
  measure(point: Point, trustLinear = true): Measure {
    const { problem, x, values, gradient, jacobian, magnitudes, tally } = this;
    x.set(point.x);
    problem.constraints(x, values);
    const objective = problem.objective(x);
    problem.gradient(x, gradient);
    magnitudes.observeGradient(gradient);
    if (!this.isJacobianFinal || !trustLinear) {
      problem.jacobian(x, jacobian.values);
      magnitudes.observeJacobian(jacobian.values);
      this.isJacobianFinal = hasConstantJacobian(problem) && allFinite(jacobian.values);
    }
    this.travel.record(x, objective);
    this.tallyAll(point.y, objective);
    if (tally[KINKS] > 0 && !this.hasPinned) {
      this.pinned.set(pinnedVariables(problem, jacobian));
      this.hasPinned = true;
      this.tallyAll(point.y, objective);
    }

    const [gradientScale, objectiveScale, violation] = [
      tally[GRADIENT_SCALE],
      tally[OBJECTIVE_SCALE],
      tally[VIOLATION],
    ];
    const productScale = Math.min(gradientScale, objectiveScale);
    const totalScale = TOTAL_GAP_ALLOWANCE * objectiveScale;
    const stationarity = tally[UNBALANCED] / gradientScale;
    const largestProduct = Math.max(tally[LARGEST_PRODUCT], tally[BOUND_PRODUCT]);
    const complementarity = Math.max(largestProduct / productScale, tally[TOTAL_PRODUCT] / totalScale);
    const largest = Math.max(violation, stationarity, complementarity);
    const error = Number.isFinite(largest + objective + gradientScale) ? largest : Infinity;
    return {
      objective,
      violation,
      stationarity,
      complementarity,
      error,
      fadingStationarity: Math.max(stationarity, tally[BOUND_PRODUCT] / gradientScale),
      finest: Math.max(error, tally[FINEST], tally[OWN_VIOLATION]),
      ownViolation: tally[OWN_VIOLATION],
      excess: tally[EXCESS],
      gain: tally[GAIN],
      drift: tally[DRIFT],
      unearned: tally[UNEARNED] / totalScale,
      violationBeyondRounding: tally[BEYOND_ROUNDING],
      gradientScale,
      objectiveScale,
      productScale: Math.min(productScale, totalScale / Math.max(1, tally[PRODUCTS])),
    };
  }

  private tallyAll(y: Float64Array, objective: number): void {
    const { x, values, gradient, reduced, terms, tally, pinned, magnitudes } = this;
    const { lower, upper, constraintLower, constraintUpper, maximize } = this.problem;
    const { rows, columns, rowStart, column, values: entries } = this.jacobian;
    const { unit } = magnitudes;
    const sense = maximize ? -1 : 1;
    const gradientFloor = this.leastScale ?? floorOf(magnitudes.gradient);
    tally.fill(0);
    tally[GRADIENT_SCALE] = gradientFloor;
    tally[OBJECTIVE_SCALE] = Math.max(Math.abs(objective), this.leastScale ?? floorOf(magnitudes.objective));
    passes(columns).tallyGradient(tally, columns, gradient, x, lower, upper, unit, pinned);
    if (rows > 0)
      passes(columns + column.length).balanceGradient(
        reduced,
        terms,
        columns,
        gradient,
        rows,
        rowStart,
        column,
        entries,
        y,
      );
    passes(rows).tallyRows(
      tally,
      this.swings,
      rows,
      rowStart,
      column,
      entries,
      x,
      y,
      values,
      constraintLower,
      constraintUpper,
      magnitudes.rows,
      this.travel.distances,
      this.isLinear,
      sense,
    );
    passes(columns).tallyVariables(
      tally,
      columns,
      reduced,
      terms,
      x,
      lower,
      upper,
      unit,
      magnitudes.entries,
      this.travel.distances,
      pinned,
      sense,
      this.travel.focus,
    );
  }
}
