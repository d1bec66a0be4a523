import type { Lifting } from '../../problem/nonsmooth.js';
import type { Problem } from '../../problem/problem.js';
import { movedInside } from '../../problem/start.js';
import { ACCEPTABLE, type Candidate, type CheckedProblem } from '../check/checked-problem.js';
import { conclude } from '../conclude.js';
import { Interrupt } from '../driver/clock.js';
import type { Finding } from '../driver/finding.js';
import { TOO_SLOW, type SharedState } from '../driver/shared-state.js';
import type { IterationReport } from '../iteration-report.js';
import type { Result } from '../result.js';
import { solveSmooth, type Stage } from '../solve.js';
import type { WarmStart } from '../warm-start.js';

/** How often a solve goes on from an answer that fails the check once its terms have their true values. */
const REPEATS = 2;
const LOOSE = 'its answer fails the check once abs, min and max have their true values';

const BRIEF_ITERATIONS = 60;

class Spent extends Interrupt {}

/** Calls `watch` after each iteration of a solve, which it may end by throwing an `Interrupt`. */
export async function observed<T>(
  shared: SharedState,
  watch: (report: IterationReport) => void,
  solve: () => Promise<T>,
): Promise<T> {
  const { onIteration } = shared;
  shared.onIteration = (report) => (onIteration?.(report), watch(report));
  try {
    return await solve();
  } finally {
    shared.onIteration = onIteration;
  }
}

/** The outcome of one smooth problem. */
export interface Attempt {
  readonly result: Result;
  /** Absent when the problem could not be evaluated. */
  readonly finding?: Finding | Interrupt;
  /** Where it began. */
  readonly start?: Float64Array;
  /** How far each variable moved. */
  readonly distances?: Float64Array;
  /** The problem was the last of several branches, all with the same verdict. */
  readonly isOfBranch?: boolean;
}

export const isSolved = ({ result: { status } }: Attempt): boolean => status === 'optimal' || status === 'acceptable';

/** An abort counts as one. */
export const metLimit = ({ finding }: Attempt): boolean => finding !== undefined && 'status' in finding;

/** Whether a limit or an undefined function leaves no use in another attempt. */
export const isFinal = (attempt: Attempt): boolean => !attempt.finding || metLimit(attempt);

/** The same attempt with another word on it. */
export function restated(attempt: Attempt, changes: Partial<Result>): Attempt {
  // A method must not be enumerable, or the result could not be sent to another thread.
  const result = Object.defineProperty({ ...attempt.result, ...changes }, 'activeRows', {
    value: attempt.result.activeRows,
  });
  return { ...attempt, result };
}

/** The point of one attempt, with the limit that a later one has met. */
export function cutShort(best: Attempt, { finding, result: { status, message } }: Attempt): Attempt {
  return { ...restated(best, { status, message, conflicts: [] }), finding };
}

/** Solves the smooth problems that stand for one nonsmooth problem. They share its limits, its counts and its log. */
export class Stages {
  constructor(
    readonly shared: SharedState,
    private readonly lifting?: Lifting,
  ) {}

  /** A problem whose answer is only a step on the way. */
  rough(problem: Problem, warmStart: WarmStart | undefined, tolerance: number): Promise<Attempt> {
    return this.attempt(problem, { warmStart, tolerance, crossover: false }, (_, finding) =>
      finding instanceof Spent ? { kind: 'failed', message: TOO_SLOW } : finding,
    );
  }

  /** The same, for one that starts near its answer, and is given up if it is not soon there. */
  brief(problem: Problem, warmStart: WarmStart): Promise<Attempt> {
    const { shared } = this;
    const slow = shared.budget(BRIEF_ITERATIONS);
    const watch = () => {
      if (slow()) throw new Spent('iteration-limit');
    };
    return observed(shared, watch, () => this.rough(problem, warmStart, shared.settings.tolerance));
  }

  /**
   * A problem whose answer may be the user's. It is checked with each term at its true value, where the objective and
   * the rows are the user's own, and the prices of the new rows are the terms' subgradients.
   */
  async exact(problem: Problem, warmStart?: WarmStart): Promise<Attempt> {
    const { shared, lifting } = this;
    const { tolerance, crossover } = shared.settings;
    let stage: Stage = { warmStart, tolerance, crossover };
    for (let repeats = 0; ; repeats++) {
      let isLoose = false;
      const attempt = await this.attempt(problem, stage, (checked, finding) => {
        if (!lifting) return finding;
        const tight = ({ point }: Candidate) =>
          checked.examine({ x: movedInside(problem, lifting.tight(point.x), 0), y: point.y });
        if ('status' in finding || finding.kind === 'failed') {
          checked.best &&= tight(checked.best);
          return finding;
        }
        const at = tight(finding.at);
        if (finding.kind !== 'solved') return { ...finding, at };
        const allowed = Math.max(checked.definition.tolerance, finding.isRounded ? 2 * finding.at.measure.error : 0);
        const { error, violation, stationarity } = at.measure;
        if (error <= Math.max(allowed, finding.at.measure.error)) return { ...finding, at };
        // The terms' small gaps have only moved into the gap of the row that adds them up.
        if (Math.max(violation, stationarity) <= allowed && checked.meetsCap(at)) return finding;
        isLoose = true;
        if (error <= ACCEPTABLE * checked.definition.tolerance) return { ...finding, at, isRounded: false };
        checked.best = at;
        return { kind: 'failed', message: LOOSE };
      });
      if (!isLoose || repeats === REPEATS) return attempt;
      shared.note('The solve goes on with abs, min and max at their true values.');
      stage = { ...stage, warmStart: attempt.result, exactRows: true };
    }
  }

  private async attempt(
    problem: Problem,
    stage: Stage,
    amend: (checked: CheckedProblem, finding: Finding | Interrupt) => Finding | Interrupt,
  ): Promise<Attempt> {
    let seen: Omit<Attempt, 'result'> = {};
    const result = await solveSmooth(this.shared, problem, stage, (shared, given, checked, found, crossover) => {
      const finding = amend(checked, found);
      const { distances } = checked.certificate.travel;
      seen = { finding, start: checked.definition.start.x.slice(), distances: distances.slice() };
      return conclude(shared, given, checked, finding, crossover);
    });
    return { ...seen, result };
  }
}
