import { noEvaluations, type Evaluations } from '../problem/memoize.js';
import { ACCEPTABLE } from '../solve/check/checked-problem.js';
import type { Interrupt } from '../solve/driver/clock.js';
import type { Result, Status } from '../solve/result.js';
import { isSameObjective, Optima, type Outline } from './optima.js';

/** An unbounded way beats any optimum. Other results rank below these: first the feasible ones, and then the rest. */
const VERIFIED: readonly Status[] = ['unbounded', 'optimal', 'acceptable'];

const STOPPED = {
  'iteration-limit': 'The iteration limit ended the search',
  'time-limit': 'The time limit ended the search',
  aborted: 'The search was aborted',
};

/** What the starts have found. The same results in the same order give the same tally. */
export class Tally {
  finished = 0;
  iterations = 0;
  best?: { readonly start: number; readonly result: Result };
  readonly optima: Optima;
  private readonly statuses: Partial<Record<Status, number>> = {};
  private readonly evaluations = noEvaluations();
  private readonly krylov = { solves: 0, iterations: 0 };

  constructor(private readonly outline: Outline) {
    this.optima = new Optima(outline);
  }

  /** A start that was cut short counts for its work and for its point alone. */
  add(start: number, result: Result, isFinished: boolean): void {
    const { status, krylov, evaluations } = result;
    this.iterations += result.iterations;
    this.krylov.solves += krylov.solves;
    this.krylov.iterations += krylov.iterations;
    for (const name of Object.keys(evaluations) as (keyof Evaluations)[]) this.evaluations[name] += evaluations[name];
    if (!this.best || this.isBetter(result, this.best.result)) this.best = { start, result };
    if (!isFinished) return;
    this.finished++;
    this.statuses[status] = (this.statuses[status] ?? 0) + 1;
    if (status === 'optimal' || status === 'acceptable') this.optima.add(start, result);
  }

  /** The best start's result, with the work and the findings of all. */
  conclude(requested: number, seconds: number, events: readonly string[], stop?: Interrupt['status']): Result {
    const { finished, iterations, statuses, evaluations, optima } = this;
    const { start, result } = this.best!;
    const isVerified = VERIFIED.includes(result.status);
    const stopped = stop && `${STOPPED[stop]} after ${finished} of ${requested} starts.`;
    const verdict =
      stop === 'aborted' || (stop && !isVerified)
        ? { status: stop, message: `${stopped} This is the best point so far.`, conflicts: [], runaways: [] }
        : { message: `${result.message} ${this.findings(result)}${stopped ? ` ${stopped}` : ''}` };
    return Object.assign(result, verdict, {
      iterations,
      seconds,
      evaluations,
      krylov: { ...result.krylov, ...this.krylov },
      events: [...events, `The result is that of start ${start}.`, ...result.events],
      warnings: [
        ...result.warnings,
        ...(optima.isCut ? [`Only the best ${optima.list.length} optima are listed.`] : []),
      ],
      starts: { requested, finished, best: start, statuses },
      optima: optima.list,
    });
  }

  private findings({ status, objective, checks }: Result): string {
    const { finished, optima } = this;
    if (status === 'unbounded') return `${this.statuses.unbounded} of ${finished} starts were unbounded.`;
    if (!VERIFIED.includes(status)) return `None of ${finished} starts reached an optimum.`;
    const alike = optima.list.filter((other) => isSameObjective(objective, other.objective, checks.tolerance));
    const count = alike.reduce((total, other) => total + other.count, 0);
    return `It is the best from ${finished} starts, of which ${count} reached this objective.`;
  }

  private isBetter(a: Result, b: Result): boolean {
    const [first, second] = [a, b].map((result) => this.standing(result));
    return first.rank === second.rank ? first.cost < second.cost : first.rank < second.rank;
  }

  private standing({ status, objective, violation, checks, conflicts }: Result): { rank: number; cost: number } {
    const cost = this.outline.maximize ? -objective : objective;
    const rank = VERIFIED.length;
    if (VERIFIED.includes(status)) return { rank: VERIFIED.indexOf(status), cost };
    if (status !== 'infeasible' && violation <= ACCEPTABLE * checks.tolerance) return { rank, cost };
    if (status === 'infeasible')
      return { rank: rank + 1, cost: conflicts.reduce((sum, row) => sum + row.violation, 0) };
    return { rank: rank + 2, cost: Number.isNaN(violation) ? Infinity : violation };
  }
}
