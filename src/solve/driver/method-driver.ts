import { hasLinearRowsOnly } from '../../problem/classify.js';
import type { Point } from '../../problem/reformulation.js';
import type { Finding } from './finding.js';
import type { MethodSetup } from './method-setup.js';
import type { Start } from './prepare.js';
import { loadEvidence } from './load-evidence.js';
import { Review } from './review.js';
import { runMethod, type RunOutcome } from './iteration-loop.js';
import type { SharedState } from './shared-state.js';
import { errorBeyondRounding } from '../check/certificate.js';
import { isLarge } from '../check/settling.js';
import type { Candidate, CheckedProblem } from '../check/checked-problem.js';

/** A setup that has a successor restarts less often than one that is the last resort. */
const RESTARTS = { alone: 4, followed: 1 };

/** The most iterations for going on with exact inequalities, which may well leave no interior. */
const EXACT_ITERATIONS = 50;

/** The price of violating an elastic row: at first, its growth, and the most before the violation is minimized alone. */
const ELASTIC = { first: 1e3, growth: 100, last: 1e7 };

/**
 * One method's whole try at a problem. It goes on from points that fail the full check, checks claims of infeasibility and unboundedness, and
 * restarts the same method when it stalls. It never calls another method.
 */
export class MethodDriver {
  private restarts = 0;
  private readonly review: Review;
  private elasticPenalty?: number;
  /** An answer that leans on the widening of the inequalities. It stands if the exact ones cannot be solved. */
  private widened?: Candidate;
  /** A point known to be feasible. */
  private feasible?: Candidate;

  constructor(
    private readonly shared: SharedState,
    private readonly checked: CheckedProblem,
    private readonly setup: MethodSetup,
  ) {
    this.review = new Review(shared, checked, setup);
    if (setup.settings.elastic && !checked.definition.restoration) this.elasticPenalty = ELASTIC.first;
  }

  async from(first: Start): Promise<Finding> {
    let next: Start | Finding = (await this.settledAtOnce(first)) ?? first;
    while (!('kind' in next)) {
      const outcome = await runMethod(this.shared, this.checked, this.widened ? this.brief() : this.setup, {
        ...next,
        elasticPenalty: this.elasticPenalty,
      });
      next = outcome
        ? await this.after(outcome)
        : { kind: 'failed', message: 'the functions could not be evaluated at a restart' };
    }
    return next.kind === 'failed' ? this.review.afterFailure(next) : next;
  }

  private brief(): MethodSetup {
    const { setup } = this;
    const slow = this.shared.budget(EXACT_ITERATIONS);
    return { ...setup, givesWay: (linear) => slow() ?? setup.givesWay(linear) };
  }

  /** A warm start may be the answer as it stands, before an interior method moves it off its bounds. */
  private async settledAtOnce({ point, nearness }: Start): Promise<Start | Finding | undefined> {
    const { tolerance, presolved } = this.checked.definition;
    if (nearness === undefined && presolved.problem.lower.length > 0) return undefined;
    const candidate = this.checked.examine(point);
    return candidate.measure.error <= tolerance
      ? this.review.of(candidate, isLarge(presolved.problem) ? {} : undefined)
      : undefined;
  }

  private async after(outcome: RunOutcome): Promise<Start | Finding> {
    const { checked } = this;
    const { tolerance } = checked.definition;
    const { ending, message, advice, last, best, closest = last } = outcome;
    if (ending === 'restored') return { kind: 'restored', at: last };
    if (checked.best && checked.isFeasible(checked.best)) this.feasible = checked.best;
    if (this.elasticPenalty && ending !== 'spent' && !checked.isAcceptable(best)) {
      const again = this.afterElastic(outcome, this.elasticPenalty);
      if (again) return again;
    }
    if (ending === 'diverged' && !checked.definition.restoration) return this.afterDivergence(last);
    const { widened } = this;
    const gain = Math.max(best.measure.unearned, best.measure.ownViolation);
    if (ending === 'converged' && !widened && gain > tolerance) {
      this.shared.note(
        'Even a tiny violation changes the objective, so the solve goes on without relaxing the inequalities.',
      );
      this.widened = best;
      return { point: best.point, nearness: gain, exactRows: true };
    }
    let answers = ending === 'stalled' ? [closest, last] : [];
    if (checked.isAcceptable(best)) answers = advice?.isWrongMethod ? [] : [best];
    if (ending === 'stalled' && errorBeyondRounding(closest.measure) <= tolerance) answers.unshift(closest);
    if (widened && ending !== 'converged') answers = [widened];
    for (const answer of new Set(answers)) {
      const found = await this.review.of(answer, answer === best ? outcome.settled : undefined);
      if (found && !('kind' in found)) this.widened = undefined;
      if (found) return found;
    }
    if (ending === 'spent' || !this.mayRestart()) return { kind: 'failed', at: best, message, advice };
    if (checked.isFeasible(last) || checked.definition.restoration) {
      this.shared.note(`${this.setup.method} restarts with new scaling: ${message}.`);
      const isNear = this.restarts % 2 === 1;
      const distances = isNear ? checked.distancesTo(last.point) : undefined;
      return { point: last.point, nearness: isNear ? last.measure.error : undefined, exactRows: true, distances };
    }
    this.shared.note(`${this.setup.method} minimizes only the constraint violation: ${message}.`);
    // With linear rows any start leads to the least violation, and the last iterate may lie far out.
    if (hasLinearRowsOnly(checked.definition.problem)) return this.restore(checked.definition.start);
    return this.restore(
      Number.isFinite(last.measure.error) ? last.point : best.point,
      ending === 'infeasible' || ending === 'stretched',
    );
  }

  /** Raises a price that was too low. After any other ending, the rows are as they were stated again. */
  private afterElastic({ ending, last, first }: RunOutcome, penalty: number): Start | undefined {
    const tooLow =
      ending === 'stretched' || ending === 'outbid' || (ending === 'diverged' && !this.checked.isFeasible(last));
    this.elasticPenalty = tooLow && penalty < ELASTIC.last ? ELASTIC.growth * penalty : undefined;
    if (!this.elasticPenalty) return undefined;
    this.shared.note(
      `The constraints stay violated in elastic mode, so the penalty rises to ${this.elasticPenalty.toExponential(0)}.`,
    );
    return ending === 'stretched' ? { point: last.point, nearness: 1 } : { point: first.point };
  }

  private mayRestart(): boolean {
    return this.restarts++ < (this.setup.isFollowed ? RESTARTS.followed : RESTARTS.alone);
  }

  /** Minimizes the violation from the point. A feasible point is a new start; a minimum above zero is a verdict. */
  async restore(point: Point, settled = false): Promise<Start | Finding> {
    const { shared, checked } = this;
    const { Restoration } = await loadEvidence();
    const restoration = new Restoration(shared, checked, point.x);
    const { start } = restoration.checked.definition;
    const nearness = settled ? restoration.checked.examine(start).measure.error : undefined;
    const finding = await new MethodDriver(shared, restoration.checked, this.setup).from({ point: start, nearness });
    if (!finding.at) return finding;
    const at = restoration.back(finding.at);
    checked.offer(at);
    const conflict = restoration.conflictAt(finding.at);
    if (conflict.isCertain && !this.feasible && !checked.isFeasible(at)) return { kind: 'infeasible', at, ...conflict };
    if (finding.kind === 'restored' || checked.isFeasible(at)) {
      this.feasible = at;
      shared.note(`A feasible point was found, and ${this.setup.method} goes on from it.`);
      return { point: at.point, nearness: this.restarts % 2 === 1 ? 1 : undefined };
    }
    if (finding.kind !== 'solved')
      return { kind: 'failed', at, message: 'it found neither a feasible point nor a minimum of the violation' };
    if (!this.feasible) {
      if (!hasLinearRowsOnly(checked.definition.problem)) return { kind: 'infeasible', at, ...conflict };
      return { kind: 'failed', at, message: 'it found neither a feasible point nor a proof that there is none' };
    }
    shared.note(`That minimum of the violation is only local, so ${this.setup.method} returns to a feasible point.`);
    return { point: this.feasible.point, nearness: 1 };
  }

  /** Unbounded needs a feasible point, and evidence that the way from it has no end. */
  private async afterDivergence(diverged: Candidate): Promise<Start | Finding> {
    const { checked, shared } = this;
    const { start } = checked.definition;
    let next: Start | Finding | undefined;
    if (!this.feasible) {
      shared.note(`The iterates diverge, so ${this.setup.method} first looks for a feasible point.`);
      checked.best = undefined;
      next = await this.restore(start);
      if ('kind' in next) return next;
    }
    const feasible = this.feasible ?? diverged;
    const { pursue } = await loadEvidence();
    const { isUnbounded, reached } = await shared.withSolvers(this.setup, (linear) =>
      pursue(checked, start, diverged.point, linear),
    );
    if (isUnbounded && reached) {
      const far = checked.examine(reached);
      return { kind: 'unbounded', at: checked.isFeasible(far) ? far : feasible, far: reached };
    }
    if (!this.mayRestart())
      return {
        kind: 'failed',
        message: `the iterates diverged ${reached ? 'though the objective may be bounded' : 'outside the feasible region'}`,
      };
    if (!reached) return next ?? { point: feasible.point, nearness: 1 };
    shared.note(
      `The iterates grew large, but the objective seems bounded, so ${this.setup.method} goes on with new scaling.`,
    );
    return { point: reached, nearness: 1, distances: checked.distancesTo(reached) };
  }
}
