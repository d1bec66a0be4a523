import { clamp, normInf, times } from '../../linalg/vector.js';
import { hasLinearRowsOnly } from '../../problem/classify.js';
import { leastViolation } from '../../problem/least-violation.js';
import { memoize, noEvaluations } from '../../problem/memoize.js';
import { magnitudesAt } from '../../problem/magnitudes.js';
import { presolve } from '../../problem/presolve.js';
import { chooseScaleFactors, scaled } from '../../problem/scaling.js';
import type { Point } from '../../problem/reformulation.js';
import { rowScale } from '../check/certificate.as.js';
import { isLarge } from '../check/settling.js';
import { farkasProof } from '../check/farkas.js';
import type { SharedState } from './shared-state.js';
import { CheckedProblem, type Candidate } from '../check/checked-problem.js';

/** The least-violation problem has done its work when no scaled row misses its bounds by more than this. */
const FEASIBLE = 1e-7;
const TOLERANCE = 1e-8;
/** Rows with a smaller share in a conflict are bystanders. */
const LEAST_SHARE = 1e-4;

/** The problem of least violation from one point, and the way back from it. */
export class Restoration {
  readonly checked: CheckedProblem;
  private readonly weights: Float64Array;

  constructor(
    shared: SharedState,
    private readonly outer: CheckedProblem,
    x: Float64Array,
  ) {
    const { problem, presolved, start, mayProbe } = outer.definition;
    // The rows are weighted as the methods weight them, so that a method's point of least violation is this problem's too.
    const { rows } = chooseScaleFactors(magnitudesAt(problem, start.x, mayProbe));
    const weighted = scaled(problem, { objective: 1, rows: shared.settings.scaling ? rows : rows.fill(1) }).problem;
    this.weights = rows;
    const inside = presolved.inward({ x, y: start.y });
    const { lower, upper } = presolved.problem;
    const from = presolved.outward({ x: inside.x.map((value, j) => clamp(value, lower[j], upper[j])), y: inside.y }).x;
    const derived = leastViolation(weighted, presolved.generalRows, from);
    const inner = memoize(derived.problem, noEvaluations());
    const values = new Float64Array(rows.length);
    const isFeasible = (point: { x: Float64Array }) => {
      weighted.constraints(point.x.subarray(0, x.length), values);
      return values.every(
        (value, i) =>
          Math.abs(value - clamp(value, weighted.constraintLower[i], weighted.constraintUpper[i])) <= FEASIBLE,
      );
    };
    // The outer check learns from each point that it measures, so using it here would let a listener change the solve.
    const violation = (point: Point) => {
      problem.constraints(point.x.subarray(0, x.length), values);
      return values.reduce((most, value, i) => {
        const bound = clamp(value, problem.constraintLower[i], problem.constraintUpper[i]);
        return Math.max(most, Math.abs(value - bound) / rowScale(bound, outer.certificate.magnitudes.rows[i]));
      }, 0);
    };
    // A small problem goes on to the least violation, where the fewest rows are in the proof.
    const mayEndEarly = hasLinearRowsOnly(problem) && isLarge(presolved.problem);
    const isHopeless = (point: Point) => mayEndEarly && this.conflictAt({ point }).isCertain;
    this.checked = new CheckedProblem({
      problem: inner,
      presolved: presolve(inner, shared.settings.presolve),
      tolerance: Math.max(TOLERANCE, problem.derivativeError ?? 0),
      start: derived.start,
      mayProbe: false,
      restoration: { variables: x.length, isFeasible, isHopeless, violation },
    });
    // This objective has a true zero. However little it has moved, a fall matters only beside the way down to that.
    this.checked.certificate.travel.variation = inner.objective(derived.start.x);
  }

  /** The user's variables at a point of this problem, with no multipliers. */
  back({ point }: Candidate): Candidate {
    const { start } = this.outer.definition;
    return this.outer.examine({ x: point.x.subarray(0, start.x.length), y: new Float64Array(start.y.length) });
  }

  /** The rows that conflict at the point of least violation, each with its part in that, from 0 to 1. */
  conflictAt({ point }: Pick<Candidate, 'point'>): { shares: Float64Array; isCertain: boolean } {
    const { problem, start } = this.outer.definition;
    const largest = normInf(point.y);
    const shares = point.y.map((value) => Math.abs(value) / largest);
    const proof = farkasProof(problem, point.x.slice(0, start.x.length), times(point.y, this.weights), shares);
    const takesPart = (share: number, i: number) =>
      proof === undefined ? share >= LEAST_SHARE : share > proof && problem.linearRows?.[i];
    return { shares: shares.map((share, i) => (takesPart(share, i) ? share : 0)), isCertain: proof !== undefined };
  }
}
