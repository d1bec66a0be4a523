import { clamp, normInf, times } from '../linalg/vector.js';
import { leastViolation } from '../problem/least-violation.js';
import { memoize, noEvaluations } from '../problem/memoize.js';
import { magnitudesAt } from '../problem/magnitudes.js';
import { presolve } from '../problem/presolve.js';
import { chooseScaleFactors, scaled } from '../problem/scaling.js';
import { provesInfeasible } from './farkas.js';
import type { Session } from './session.js';
import { Task, type Candidate } from './task.js';

/** The least-violation problem has done its work when no scaled row misses its bounds by more than this. */
const FEASIBLE = 1e-7;
const TOLERANCE = 1e-8;

/** The problem of least violation from one point, and the way back from it. */
export class Restoration {
  readonly task: Task;
  private readonly weights: Float64Array;

  constructor(
    session: Session,
    private readonly outer: Task,
    x: Float64Array,
  ) {
    const { problem, presolved, start, mayProbe } = outer.definition;
    // The rows are weighted as the methods weight them, so that a method's point of least violation is this problem's too.
    const { rows } = chooseScaleFactors(magnitudesAt(problem, start.x, mayProbe));
    const weighted = scaled(problem, { objective: 1, rows: session.settings.scaling ? rows : rows.fill(1) }).problem;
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
    this.task = new Task({
      problem: inner,
      presolved: presolve(inner, session.settings.presolve),
      tolerance: Math.max(TOLERANCE, problem.derivativeError ?? 0),
      start: derived.start,
      mayProbe: false,
      restoration: { variables: x.length, isFeasible },
    });
  }

  /** The user's variables at a point of this problem, with no multipliers. */
  back({ point }: Candidate): Candidate {
    const { start } = this.outer.definition;
    return this.outer.examine({ x: point.x.subarray(0, start.x.length), y: new Float64Array(start.y.length) });
  }

  /** Whether the prices at the point of least violation prove that the linear rows cannot hold together. */
  isProof(least: Candidate): boolean {
    const { problem, start } = this.outer.definition;
    const { x, y } = least.point;
    return provesInfeasible(problem, x.slice(0, start.x.length), times(y, this.weights), this.shares(least));
  }

  /** Each row's part in the conflict at the point of least violation, from 0 to 1. */
  shares({ point }: Candidate): Float64Array {
    const largest = normInf(point.y);
    return point.y.map((value) => Math.abs(value) / largest);
  }
}
