import { hasLinearRowsOnly } from '../problem/classify.js';
import type { Point } from '../problem/reformulation.js';
import { Solvers } from './engines.js';
import { fullCheck, type Refuted } from './full-check.js';
import type { Start } from './prepare.js';
import { Restoration } from './restore.js';
import { run, type RunOutcome, type Stage } from './run.js';
import type { CurvatureCheck } from './second-order.js';
import type { Session } from './session.js';
import { ACCEPTABLE, type Candidate, type Task } from './task.js';
import { isLarge, type Settled } from './settling.js';
import { pursue } from './unbounded.js';
import type { Advice } from './watches.js';

const ESCAPES = 20;
/** A stage that has a successor restarts less often than one that is the last resort. */
const RESTARTS = { alone: 4, followed: 1 };

/** The price of violating an elastic row: at first, its growth, and the most before the violation is minimized alone. */
const ELASTIC = { first: 1e3, growth: 100, last: 1e7 };

const REFUTATIONS = {
  step: 'can still be improved by a Newton step; the solve goes on with new scaling',
  saddle: 'is a saddle or a maximum; the solve goes on below it',
  degenerate: 'is held only by a constraint whose gradient vanishes; the solve goes on below it',
};

/** Why a stationary point is no more than acceptable: a trial refuted it, it leans on the tolerance, or rounding blurs it. */
export type Doubt = Refuted['kind'] | 'unearned' | 'blurring';

export type Finding =
  | {
      readonly kind: 'solved';
      readonly at: Candidate;
      readonly curvature: CurvatureCheck;
      /** Its errors are above the tolerance, but rounding alone is left. */
      readonly isRounded?: boolean;
      readonly doubt?: Doubt;
    }
  | { readonly kind: 'infeasible'; readonly at: Candidate; readonly shares: Float64Array; readonly isCertain: boolean }
  | { readonly kind: 'unbounded'; readonly at: Candidate; readonly far: Point }
  | { readonly kind: 'restored'; readonly at: Candidate }
  | { readonly kind: 'failed'; readonly at?: Candidate; readonly message: string; readonly advice?: Advice };

/**
 * One method's whole try at a task. It goes on from saddles, checks claims of infeasibility and unboundedness, and
 * restarts the same method when it stalls. It never calls another method.
 */
export class Attempt {
  private restarts = 0;
  private escapes = 0;
  private elasticPenalty?: number;
  /** The last point that looked optimal and was not. */
  private refuted?: { readonly at: Candidate; readonly by: Refuted };
  /** An answer that leans on the widening of the inequalities. It stands if the exact ones cannot be solved. */
  private widened?: Candidate;
  /** A point known to be feasible. */
  private feasible?: Candidate;

  constructor(
    private readonly session: Session,
    private readonly task: Task,
    private readonly stage: Stage,
  ) {
    if (stage.settings.elastic && !task.definition.restoration) this.elasticPenalty = ELASTIC.first;
  }

  async from(first: Start): Promise<Finding> {
    let next: Start | Finding = (await this.settledAtOnce(first)) ?? first;
    while (!('kind' in next)) {
      const outcome = await run(this.session, this.task, this.stage, { ...next, elasticPenalty: this.elasticPenalty });
      next = outcome
        ? await this.after(outcome)
        : { kind: 'failed', message: 'the functions could not be evaluated at a restart' };
    }
    return next.kind === 'failed' && this.refuted ? this.backAt(this.refuted.at, this.refuted.by) : next;
  }

  /** A warm start may be the answer as it stands, before an interior method moves it off its bounds. */
  private async settledAtOnce({ point, nearness }: Start): Promise<Start | Finding | undefined> {
    const { tolerance, presolved } = this.task.definition;
    if (nearness === undefined && presolved.problem.lower.length > 0) return undefined;
    const candidate = this.task.examine(point);
    return candidate.measure.error <= tolerance
      ? this.check(candidate, isLarge(presolved.problem) ? {} : undefined)
      : undefined;
  }

  private async after(outcome: RunOutcome): Promise<Start | Finding> {
    const { task } = this;
    const { tolerance } = task.definition;
    const { ending, message, advice, last, best } = outcome;
    if (ending === 'restored') return { kind: 'restored', at: last };
    if (task.best && task.isFeasible(task.best)) this.feasible = task.best;
    if (this.elasticPenalty && ending !== 'spent' && !task.isAcceptable(best)) {
      const again = this.afterElastic(outcome, this.elasticPenalty);
      if (again) return again;
    }
    if (ending === 'diverged' && !task.definition.restoration) return this.afterDivergence(last);
    const { widened } = this;
    const gain = Math.max(best.measure.unearned, best.measure.ownViolation);
    if (ending === 'converged' && !widened && gain > tolerance) {
      this.session.note(
        'The objective is sensitive to the least violation, so the solve goes on with exact inequalities.',
      );
      this.widened = best;
      return { point: best.point, nearness: gain, exactRows: true };
    }
    const answer = widened && ending !== 'converged' ? widened : task.isAcceptable(best) ? best : last;
    if (answer === widened || (task.isAcceptable(answer) ? !advice?.isWrongMethod : ending === 'stalled')) {
      const checked = await this.check(answer, answer === best ? outcome.settled : undefined);
      if (checked) return checked;
    }
    if (ending === 'spent' || !this.mayRestart()) return { kind: 'failed', at: best, message, advice };
    if (task.isFeasible(last) || task.definition.restoration) {
      this.session.note(`${this.stage.method} restarts with new scaling: ${message}.`);
      const isNear = this.restarts % 2 === 1;
      const distances = isNear ? this.distancesTo(last.point) : undefined;
      return { point: last.point, nearness: isNear ? last.measure.error : undefined, exactRows: true, distances };
    }
    this.session.note(`${this.stage.method} minimizes the violation alone: ${message}.`);
    return this.restore(
      Number.isFinite(last.measure.error) ? last.point : best.point,
      ending === 'infeasible' || ending === 'stretched',
    );
  }

  /** Raises a price that was too low. After any other ending, the rows are as they were stated again. */
  private afterElastic({ ending, last, first }: RunOutcome, penalty: number): Start | undefined {
    const tooLow =
      ending === 'stretched' || ending === 'outbid' || (ending === 'diverged' && !this.task.isFeasible(last));
    this.elasticPenalty = tooLow && penalty < ELASTIC.last ? ELASTIC.growth * penalty : undefined;
    if (!this.elasticPenalty) return undefined;
    this.session.note(
      `The elastic rows stay violated, so their price rises to ${this.elasticPenalty.toExponential(0)}.`,
    );
    return ending === 'stretched' ? { point: last.point, nearness: 1 } : { point: first.point };
  }

  private mayRestart(): boolean {
    return this.restarts++ < (this.stage.isFollowed ? RESTARTS.followed : RESTARTS.alone);
  }

  private async withSolvers<T>(work: (linear: Solvers) => Promise<T>): Promise<T> {
    const linear = new Solvers(this.stage.linearSolver, this.session.engines);
    return work(linear).finally(() => linear.dispose());
  }

  /** How far each variable is known to move, once the solve has come to this point. */
  private distancesTo(point: Point): Float64Array {
    const { travel, magnitudes } = this.task.certificate;
    this.task.examine(point);
    return travel.distancesAt(point.x, magnitudes.unit);
  }

  /** Puts the candidate to the full check. Undefined when it is not near enough to a solution for that. */
  private async check(candidate: Candidate, settled?: Settled): Promise<Start | Finding | undefined> {
    const { session, task, refuted } = this;
    const { restoration } = task.definition;
    const found = await this.withSolvers((linear) => fullCheck(task, candidate, linear, settled));
    if (!found) return undefined;
    if (found.kind === 'passed') {
      const leans = !restoration && task.leansOnTolerance(candidate);
      const { curvature, rounding } = found;
      const doubt =
        curvature === 'negative' ? 'saddle' : leans ? 'unearned' : rounding === 'blurring' ? rounding : undefined;
      return { kind: 'solved', at: candidate, curvature, isRounded: rounding !== undefined, doubt };
    }
    const isNoBetter = refuted && task.cost(candidate) > task.cost(refuted.at) - refuted.by.fall / 100;
    if (isNoBetter) return this.backAt(refuted.at, refuted.by);
    if (this.escapes++ >= ESCAPES) return this.backAt(candidate, found);
    session.note(`The point at iteration ${session.iterations} ${REFUTATIONS[found.kind]}.`);
    this.refuted = { at: candidate, by: found };
    this.widened = undefined;
    task.best = undefined;
    const { point, fall } = found;
    const nearness = Math.min(1, fall / (task.certificate.travel.worth || fall)) / Math.max(1, point.x.length);
    if (found.kind !== 'step')
      return { point: found.kind === 'saddle' ? point : { x: point.x, y: point.y.map(() => 0) }, nearness };
    task.certificate.travel.refocus(fall);
    return { point, nearness, distances: this.distancesTo(point) };
  }

  /** The solve has found nothing that passes below a point that a trial refuted. */
  private backAt(at: Candidate, { kind, fall }: Refuted): Finding {
    const { task } = this;
    const { best } = task;
    const { worth, variation } = task.certificate.travel;
    const size = Math.max(worth, Math.min(variation, Math.abs(at.measure.objective)));
    const isSlight = fall <= ACCEPTABLE * task.definition.tolerance * size;
    const isBelow = best && task.isFeasible(best) && !task.isAcceptable(best) && task.cost(best) < task.cost(at);
    if (kind === 'saddle' ? isBelow : !isSlight)
      return {
        kind: 'failed',
        at: best,
        message: 'it left a point that only looked optimal, but did not converge below it',
      };
    return { kind: 'solved', at, curvature: kind === 'saddle' ? 'negative' : 'not-checked', doubt: kind };
  }

  /** Minimizes the violation from the point. A feasible point is a new start; a minimum above zero is a verdict. */
  async restore(point: Point, settled = false): Promise<Start | Finding> {
    const { session, task } = this;
    const restoration = new Restoration(session, task, point.x);
    const { start } = restoration.task.definition;
    const nearness = settled ? restoration.task.examine(start).measure.error : undefined;
    const finding = await new Attempt(session, restoration.task, this.stage).from({ point: start, nearness });
    if (!finding.at) return finding;
    const at = restoration.back(finding.at);
    task.offer(at);
    if (finding.kind === 'restored' || task.isFeasible(at)) {
      this.feasible = at;
      session.note(`A feasible point is found, and ${this.stage.method} goes on from it.`);
      return { point: at.point, nearness: this.restarts % 2 === 1 ? 1 : undefined };
    }
    if (finding.kind !== 'solved')
      return { kind: 'failed', at, message: 'it found neither a feasible point nor one of least violation' };
    if (!this.feasible) {
      const conflict = restoration.conflictAt(finding.at);
      if (conflict.isCertain || !hasLinearRowsOnly(task.definition.problem))
        return { kind: 'infeasible', at, ...conflict };
      return { kind: 'failed', at, message: 'it found neither a feasible point nor a proof that there is none' };
    }
    session.note(`That minimum of the violation is only local, so ${this.stage.method} returns to a feasible point.`);
    return { point: this.feasible.point, nearness: 1 };
  }

  /** Unbounded needs a feasible point, and evidence that the way from it has no end. */
  private async afterDivergence(diverged: Candidate): Promise<Start | Finding> {
    const { task, session } = this;
    const { start } = task.definition;
    let next: Start | Finding | undefined;
    if (!this.feasible) {
      session.note(`The iterates diverge, so ${this.stage.method} first looks for a feasible point.`);
      task.best = undefined;
      next = await this.restore(start);
      if ('kind' in next) return next;
    }
    const feasible = this.feasible ?? diverged;
    const { isUnbounded, reached } = await this.withSolvers((linear) => pursue(task, start, diverged.point, linear));
    if (isUnbounded && reached) {
      const far = task.examine(reached);
      return { kind: 'unbounded', at: task.isFeasible(far) ? far : feasible, far: reached };
    }
    if (!this.mayRestart())
      return {
        kind: 'failed',
        message: `the iterates ran far ${reached ? 'out, but the objective may have a limit' : 'outside the constraints'}`,
      };
    if (!reached) return next ?? { point: feasible.point, nearness: 1 };
    session.note(`The iterates ran far out, but not without limit, so ${this.stage.method} goes on with new scaling.`);
    return { point: reached, nearness: 1, distances: this.distancesTo(reached) };
  }
}
