// Solves a problem with kinks or complementarity conditions through smooth problems. It loads on first use.
import type { Formulas, Kink } from '../../problem/nonsmooth.js';
import type { Problem } from '../../problem/problem.js';
import { validate } from '../../problem/validate.js';
import { ACCEPTABLE } from '../check/checked-problem.js';
import type { SharedState } from '../driver/shared-state.js';
import type { Result } from '../result.js';
import { warmPoint } from '../warm-start.js';
import { Caught, kinkWatch } from './kink-watch.js';
import { LiftedSolve, type Warm } from './lifted-solve.js';
import { outward, reportOutward } from './outward.js';
import { cutShort, isFinal, isSolved, metLimit, observed, restated, type Attempt } from './stages.js';

/** A stall is put down to a kink that is this near, relative to the variables' size. */
const NEAR = 1e-3;
const NAMED_KINKS = 3;
const ONE_SIDED = 'The point is stationary along one side of a kink, and the other side could not be ruled out.';

export async function solveNonsmooth(shared: SharedState, given: Problem, formulas?: Formulas): Promise<Result> {
  validate(given);
  reportOutward(shared, given);
  const { warmStart } = shared.settings;
  const point = warmStart && warmPoint(given, warmStart);
  const warm = point && { x: point.x, multipliers: point.y, status: warmStart.status };
  const lifted = new LiftedSolve(shared, given, formulas);
  const attempt = formulas?.keepsKinks ? await new KeptKinks(lifted).solve(warm) : await lifted.from(given.start, warm);
  return outward(shared, given, attempt, lifted.products);
}

const isAnswer = ({ result: { status } }: Attempt) => status === 'optimal' || status === 'unbounded';
const isFeasible = ({ result }: Attempt) => result.violation <= ACCEPTABLE * result.checks.tolerance;

/**
 * The kinks that are not in convex positions are first left as they are, since most answers lie on none. A solve that
 * ends on one goes on with a complementary pair for each.
 */
class KeptKinks {
  /** An answer this near to a kink may be on it: by a weakly active bound, x is only known to the tolerance's root. */
  private readonly on: number;

  constructor(private readonly lifted: LiftedSolve) {
    this.on = Math.sqrt(lifted.shared.settings.tolerance);
  }

  async solve(warm?: Warm): Promise<Attempt> {
    const { lifted } = this;
    const { shared, given } = lifted;
    const plain = () => lifted.from(given.start, warm);
    if (shared.settings.feasible) return this.blamed(await plain());
    const watch = kinkWatch((x) => this.kinksAt(x));
    let first = await observed(shared, watch, plain);
    if (this.stands(first) || (isFinal(first) && !(first.finding instanceof Caught))) return this.blamed(first);

    const second = await this.paired(first);
    if (isAnswer(second)) return second;
    if (first.finding instanceof Caught) {
      if (metLimit(second)) return second;
      shared.note('The solve goes back to abs, min and max as they are stated.');
      first = await lifted.from(lifted.own(first).x);
      if (this.stands(first)) return first;
    }
    if (isFeasible(second) && (isSolved(second) || !isFeasible(first) || this.isLower(second, first)))
      return this.blamed(second);
    if (second.result.status === 'infeasible' && !isFeasible(first) && !isFinal(first)) return second;
    if (metLimit(second)) return this.blamed(cutShort(first, second));
    const isOneSided = first.result.status === 'optimal';
    return this.blamed(isOneSided ? restated(first, { status: 'acceptable', message: ONE_SIDED }) : first);
  }

  /** Whether an attempt has an outcome that no kink puts in doubt. */
  private stands(attempt: Attempt): boolean {
    const { status, x } = attempt.result;
    if (status === 'unbounded') return true;
    const isVerdict = status === 'optimal' || status === 'infeasible';
    return (
      this.kinksAt(x).every(({ distance }) => isVerdict && distance > this.on) && !(attempt.finding instanceof Caught)
    );
  }

  private async paired(first: Attempt): Promise<Attempt> {
    const { lifted } = this;
    const own = lifted.own(first);
    const kinks = this.kinksAt(own.x);
    const example = kinks.length > 0 ? `, such as that of ${kinks[0].describe()}` : '';
    lifted.shared.note(`The solve goes on with complementary pairs for its kinks${example}.`);
    if (first.result.status === 'optimal') {
      const on = kinks.filter(({ distance }) => distance <= this.on);
      const checked = await lifted.from(own.x, own, on);
      const ids = new Set(on.map(({ id }) => id));
      const isOnOthers = this.kinksAt(checked.result.x).some(({ id, distance }) => distance <= this.on && !ids.has(id));
      if (on.length === kinks.length || isFinal(checked) || (isAnswer(checked) && !isOnOthers)) return checked;
    }
    return lifted.from(own.x, isFeasible(first) ? own : undefined, kinks);
  }

  private kinksAt(x: Float64Array): Kink[] {
    const { formulas, given } = this.lifted;
    return formulas!.kinks(x.slice(0, given.lower.length));
  }

  private isLower(a: Attempt, b: Attempt): boolean {
    const { given } = this.lifted;
    const [first, second] = [a, b].map((attempt) => given.objective(this.lifted.own(attempt).x));
    return given.maximize ? first > second : first < second;
  }

  /** A solve that fell short names the terms that sit on their kinks. */
  private blamed(attempt: Attempt): Attempt {
    const { status, message, x } = attempt.result;
    if (isAnswer(attempt) || status === 'aborted' || status === 'evaluation-error') return attempt;
    const near = this.kinksAt(x).filter(({ distance }) => distance <= NEAR);
    if (near.length === 0) return attempt;
    const names = near.slice(0, NAMED_KINKS).map((kink) => kink.describe());
    const more = near.length > NAMED_KINKS ? ` and ${near.length - NAMED_KINKS} more` : '';
    const subject = near.length > 1 ? 'These terms sit on their kinks' : 'This term sits on its kink';
    return restated(attempt, { message: `${message} ${subject}: ${names.join('; ')}${more}.` });
  }
}
