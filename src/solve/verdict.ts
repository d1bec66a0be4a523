import { normInf } from '../linalg/vector.js';
import { constraintName, variableName, type Problem } from '../problem/problem.js';
import type { Point } from '../problem/reformulation.js';
import type { Doubt, Finding } from './driver/finding.js';
import type { Measure } from './check/certificate.js';
import type { Interrupt } from './driver/clock.js';
import type { Conflict, Runaway, Status } from './result.js';
import { ACCEPTABLE } from './check/checked-problem.js';

/** A variable runs away when it has grown at least to this power of the largest one. */
const RUNAWAY_POWER = 0.25;
const NAMED_IN_MESSAGE = 5;

export interface Verdict {
  readonly status: Status;
  readonly message: string;
  readonly conflicts?: Conflict[];
  readonly runaways?: Runaway[];
}

export interface FinalPoint {
  readonly problem: Problem;
  readonly start: Point;
  readonly tolerance: number;
  /** The final check, and the constraints' values that it found. */
  readonly measure: Measure;
  readonly values: Float64Array;
}

const STOPPED = {
  'iteration-limit': 'The iteration limit was reached.',
  'time-limit': 'The time limit was reached.',
  aborted: 'The solve was aborted.',
};

const DOUBTS: Record<Doubt, string> = {
  saddle:
    'The point is stationary but may be a saddle point: there is negative curvature, yet no better point was found.',
  step: 'Stalled close to a local optimum: a Newton step would still improve it a little.',
  degenerate: 'Stalled close to a local optimum, where the gradient of a constraint vanishes.',
  blurring:
    'Rounding errors leave a gradient too large to confirm that the point is optimal. Scaling the variables to similar sizes may help.',
  unearned:
    'The point is stationary, but the objective gains from a tiny violation of the constraints, so the true optimum may be worse.',
};

/** The status and its words. `optimal` and `acceptable` depend on the final check alone, whatever was found before. */
export function verdictOf(finding: Finding | Interrupt, final: FinalPoint): Verdict {
  const { error } = final.measure;
  if ('status' in finding)
    return { status: finding.status, message: `${STOPPED[finding.status]} This is the best point so far.` };
  if (finding.kind === 'infeasible') return infeasible(final, finding.shares, finding.isCertain);
  if (finding.kind === 'unbounded') return unbounded(final, finding.far);
  if (finding.kind === 'solved' && error <= Math.max(ACCEPTABLE * final.tolerance, 2 * finding.at.measure.error)) {
    if (finding.doubt) return { status: 'acceptable', message: DOUBTS[finding.doubt] };
    if (finding.isRounded)
      return { status: 'optimal', message: 'Found a local optimum, as closely as rounding allows.' };
    if (error <= final.tolerance) return { status: 'optimal', message: 'Found a local optimum.' };
    return {
      status: 'acceptable',
      message: `Stalled close to a local optimum, with an error of ${error.toExponential(1)}.`,
    };
  }
  const failure = finding.kind === 'failed' ? finding.message : 'the last point failed the final check';
  return { status: 'stalled', message: `The solve stalled with an error of ${error.toExponential(1)}: ${failure}.` };
}

function infeasible({ problem, values }: FinalPoint, shares: Float64Array, isCertain: boolean): Verdict {
  const conflicts: Conflict[] = [];
  shares.forEach((share, index) => {
    const violation = Math.max(
      0,
      problem.constraintLower[index] - values[index],
      values[index] - problem.constraintUpper[index],
    );
    if (share > 0) conflicts.push({ name: constraintName(problem, index), index, violation });
  });
  conflicts.sort((a, b) => b.violation - a.violation || shares[b.index] - shares[a.index]);
  const rows = listed(conflicts, ({ name, violation }) =>
    violation > 0 ? `${name} (off by ${Number(violation.toPrecision(3))})` : name,
  );
  return {
    status: 'infeasible',
    conflicts,
    message: isCertain
      ? `No feasible point exists. Within the variables' bounds, these linear constraints conflict: ${rows}. That is certain: a weighted sum of them cannot hold.`
      : `No feasible point was found. Within the variables' bounds, these constraints conflict: ${rows}. This is a local result: another start may find a feasible point.`,
  };
}

function unbounded({ problem, start }: FinalPoint, far: Point): Verdict {
  const moved = far.x.map((value, j) => value - start.x[j]);
  const least = Math.min(normInf(moved), Math.max(1, normInf(moved)) ** RUNAWAY_POWER);
  const runaways: Runaway[] = [];
  moved.forEach((distance, index) => {
    const open = Math.abs(distance > 0 ? problem.upper[index] : problem.lower[index]) === Infinity;
    if (open && distance !== 0 && Math.abs(distance) >= least)
      runaways.push({ name: variableName(problem, index), index, direction: Math.sign(distance) });
  });
  runaways.sort((a, b) => Math.abs(moved[b.index]) - Math.abs(moved[a.index]));
  const names = listed(runaways, ({ name, direction }) => `${name} (${direction > 0 ? 'up' : 'down'})`);
  const where = runaways.length > 0 ? `as these variables diverge: ${names}` : 'toward a point where it is undefined';
  return {
    status: 'unbounded',
    runaways,
    message: `The objective improves without limit over feasible points, ${where}.`,
  };
}

function listed<T>(items: readonly T[], describe: (item: T) => string): string {
  const more = items.length > NAMED_IN_MESSAGE ? ` and ${items.length - NAMED_IN_MESSAGE} more` : '';
  return items.slice(0, NAMED_IN_MESSAGE).map(describe).join(', ') + more;
}
