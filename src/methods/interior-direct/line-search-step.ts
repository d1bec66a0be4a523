import { backtrack } from '../../globalization/searches/backtrack.js';
import { correctRepeatedly } from '../../globalization/searches/correction.js';
import { BarrierFilter } from '../../globalization/merits/barrier-filter.js';
import type { BarrierMerit } from '../../globalization/merits/barrier.js';
import type { BarrierRule } from '../../globalization/rules/barrier-rule.js';
import { fractionToBoundary } from '../../steps/sides.js';
import { newVector, portable } from '../../linalg/arena.js';
import { addScaled, combine, dot, norm2, times } from '../../linalg/vector.js';
import { classify, hasLinearRowsOnly, hasObjective } from '../../problem/classify.js';
import { Convexifier } from '../../steps/convexify.js';
import type { TrialPoints } from '../../steps/feasible-mode.js';
import * as code from '../../steps/interior.as.js';
import { Direction, type PrimalDualNewton } from '../../steps/primal-dual.js';
import { ShiftShape } from '../../steps/shift-shape.js';
import { Centrality } from './centrality.js';
import { LeastCurvature } from './least-curvature.js';
import { LocalDamping } from './local-damping.js';
import { NaturalSearch } from './natural-search.js';
import type { MethodSettings } from '../method.js';

const passes = portable(code);

/** Shorter steps than this are left to the trust region. */
const LEAST_STEP = 1e-5;
const SUFFICIENT_DECREASE = 1e-8;
/** Dependent rows are regularized by this times the fourth root of the barrier parameter. */
const REGULARIZATION = 1e-8;
/** An even shift keeps the first steps short. One that lasts this many steps only slows them, so it goes where it is needed. */
const LASTING_SHIFT = 12;

/** A regularized step that leaves this share of a clear residual shows rows that contradict, not rows that repeat. */
const CONTRADICTION = 1e-2;
const CLEAR_RESIDUAL = 1e-4;
/** When it leaves more than LOOSE of curved rows, a slight shift of the Hessian is tried first. */
const LOOSE = 1e-7;
const FIRMING_SHIFT = 1e-2;
/** After this many searches in a row that end below SHORT_SHARE of their first trial, the trust region gets a turn. */
const SHORT_SEARCHES = 3;
const SHORT_SHARE = 0.05;
/** A step that promises less than this share of the merit is below the noise of most functions; it may lose NOISE. */
const NEGLIGIBLE = 1e-11;
const NOISE = 1e-9;
/** Past this size the trust region's many solves with a factor are dear, so a much larger shift is tried first. */
const RETRY = { size: 2000, growth: 100 };
/** After a bent direction is refused, this many steps go without. */
const DOUBT = 10;

export interface LineSearchResult {
  readonly step: number;
  readonly corrected: boolean;
  /** In the trust region's norm. */
  readonly length: number;
}

/** Steps 3 to 7 of Algorithm 3.1: the Newton direction, the penalty rule and the backtracking search. */
export class LineSearchStep {
  readonly convexifier: Convexifier;
  readonly direction: Direction;
  /** The share of the last Newton step that the bounds left. */
  room = 1;
  private readonly filter?: BarrierFilter;
  private shortSearches = 0;
  private readonly centrality?: Centrality;
  private readonly natural?: NaturalSearch;
  private readonly leastCurvature?: LeastCurvature;
  private readonly damping?: LocalDamping;
  private readonly retries: boolean;
  private contradicts = false;
  private doubt = 0;
  private readonly correction: Direction;
  private readonly work: Float64Array;
  private readonly diagonal: Float64Array;
  private readonly rowWork: Float64Array;

  constructor(
    private readonly newton: PrimalDualNewton,
    private readonly trials: TrialPoints,
    private readonly merit: BarrierMerit,
    { convexify, filter }: MethodSettings,
  ) {
    const { interior } = newton;
    this.convexifier = new Convexifier(newton.system, convexify);
    if (filter && newton.system.kind === 'direct') this.centrality = new Centrality(newton);
    if (convexify) newton.system.shape = new ShiftShape(interior.iterate.v.length);
    if (filter && interior.iterate.y.length > 0) this.filter = new BarrierFilter(interior);
    const { x, y, form } = interior.iterate;
    if (this.centrality && x.length === y.length && classify(form.problem) === 'equations')
      this.natural = new NaturalSearch(newton, trials);
    if (newton.system.kind === 'direct' && y.length > 0 && hasLinearRowsOnly(form.problem))
      this.leastCurvature = new LeastCurvature(newton.system, merit);
    if (filter && y.length === 0) this.damping = new LocalDamping(newton);
    const isCurved = hasObjective(form.problem) && !hasLinearRowsOnly(form.problem);
    this.retries = convexify && !!this.centrality && isCurved && x.length + y.length > RETRY.size;
    this.direction = new Direction(interior);
    this.correction = new Direction(interior);
    this.work = newVector(interior.iterate.v.length);
    this.diagonal = newVector(interior.iterate.v.length);
    this.rowWork = newVector(interior.iterate.y.length);
  }

  /** Takes a step with the system as the caller has prepared it. Undefined when the safeguard must act. */
  async take(rule: BarrierRule): Promise<LineSearchResult | undefined> {
    this.leastCurvature?.add();
    this.damping?.add();
    const isCrawling = this.shortSearches >= SHORT_SEARCHES;
    if (isCrawling) this.shortSearches = SHORT_SEARCHES - 1;
    const result = isCrawling ? undefined : await this.attempt(rule, 0);
    if (result) this.damping?.learn(this.direction.v, result.step, result.step < this.room && !result.corrected);
    if (result || !this.retries || this.contradicts) return result;
    return this.attempt(rule, Math.max(FIRMING_SHIFT, RETRY.growth * this.convexifier.shift));
  }

  /** The last step failed on rows that contradict, in a problem too large for the trust region to be worth a try. */
  get needsRestoration(): boolean {
    return this.retries && this.contradicts;
  }

  private async attempt(rule: BarrierRule, leastShift: number): Promise<LineSearchResult | undefined> {
    const { newton, direction } = this;
    this.contradicts = false;
    const { shape, kind } = newton.system;
    if (shape && kind === 'direct') shape.followsCurvature ||= this.convexifier.shiftedInARow >= LASTING_SHIFT;
    const regularization = REGULARIZATION * rule.barrier ** 0.25;
    const solve = (shift = leastShift) =>
      this.convexifier.run(() => rule.solve(newton, direction), regularization, shift);
    if (!(await solve())) return undefined;
    if (this.leastCurvature?.mends(direction.v) && !(await solve())) return undefined;
    const residual = norm2(newton.interior.iterate.residual);
    const left = () => newton.system.leftByRowShifts(direction.y);
    // Dependent rows are shifted in step with their pivots, which variables without curvature make huge.
    const isLoose =
      !hasLinearRowsOnly(newton.interior.iterate.form.problem) && left() > Math.max(CONTRADICTION * residual, LOOSE);
    if (isLoose && shape && this.convexifier.shift === 0 && !(await solve(FIRMING_SHIFT))) return undefined;
    this.contradicts = residual > CLEAR_RESIDUAL && left() > CONTRADICTION * residual;
    if (this.contradicts) return undefined;
    if (this.natural) {
      const step = await this.natural.take(direction, LEAST_STEP);
      return step > 0 ? this.finish(direction, step, step, rule.barrier) : undefined;
    }
    const bent = this.doubt-- > 0 ? undefined : await this.centrality?.bend(direction, rule.barrier);
    if (bent) {
      const result = await this.search(rule.barrier, bent);
      if (result) return result;
      this.centrality!.straighten();
      this.doubt = DOUBT;
    }
    const result = await this.search(rule.barrier);
    if (result || !rule.adaptive) return result;
    // An adaptive rule's direction need not descend. The monotone rule's does.
    rule.holdStill();
    await rule.solve(newton, direction);
    return this.search(rule.barrier);
  }

  /** A direction other than the plain one gets no backtracking. */
  private async search(barrier: number, direction = this.direction): Promise<LineSearchResult | undefined> {
    const { merit, trials } = this;
    const fraction = fractionToBoundary(barrier);
    const limits = direction.limits(fraction);
    this.room = limits.primal;
    if (Math.min(limits.primal, limits.dual) <= LEAST_STEP) return undefined;
    merit.begin(barrier);
    const slope = this.raisePenalty(barrier, direction);
    if (!(slope <= merit.rounding())) return undefined;
    const size = Math.abs(this.newton.interior.iterate.objective);
    const allowance = merit.rounding() + (-slope < NEGLIGIBLE * size ? NOISE * size : 0);
    const descends = (step: number) => {
      const passes = merit.decrease() + allowance >= -SUFFICIENT_DECREASE * step * slope;
      return this.filter?.accepts(step, passes) ?? passes;
    };
    const shortSearches = this.shortSearches;
    this.shortSearches = 0;

    const defined = trials.evaluate(direction.v, limits.primal);
    if (defined && descends(limits.primal) && trials.accept())
      return this.finish(direction, limits.primal, limits.dual, barrier);
    if (defined || trials.hasLeft) {
      const corrected = await this.correct(limits.primal, fraction, () => descends(limits.primal));
      if (corrected) return this.finish(this.correction, corrected.primal, corrected.dual, barrier);
    }
    if (direction !== this.direction) return undefined;
    const step = backtrack(
      { first: limits.primal / 2, least: LEAST_STEP },
      (trial) => trials.evaluate(direction.v, trial) && descends(trial) && trials.accept(),
    );
    if (step < SHORT_SHARE * limits.primal) this.shortSearches = shortSearches + 1;
    return step > 0 ? this.finish(direction, step, (limits.dual * step) / limits.primal, barrier) : undefined;
  }

  /** Equations 3.15 to 3.18. Returns the merit's slope along the direction. */
  private raisePenalty(barrier: number, direction: Direction): number {
    const { merit, work, diagonal, rowWork } = this;
    const { interior, system } = this.newton;
    const { iterate } = interior;
    work.set(iterate.gradient);
    interior.addBarrierGradient(barrier, work);
    const linear = dot(work, direction.v);
    if (rowWork.length === 0) return linear;
    this.filter?.begin(barrier, linear);
    iterate.multiplyHessian(direction.v, work);
    system.writeShifted(diagonal, 0);
    addScaled(work, 1, times(diagonal, direction.v, diagonal));
    iterate.multiplyJacobian(direction.v, rowWork);
    addScaled(rowWork, 1, iterate.residual);
    const gain = norm2(iterate.residual) - norm2(rowWork);
    merit.raisePenaltyFor(linear + Math.max(0, dot(work, direction.v)) / 2, gain);
    return linear - merit.penalty * Math.max(0, gain);
  }

  /** Second-order corrections of the rejected first trial. Returns the steps along `correction` once one is accepted. */
  private async correct(first: number, fraction: number, descends: () => boolean) {
    const { correction, rowWork, trials } = this;
    const { iterate } = this.newton.interior;
    const violation = () => norm2(trials.residual);
    if (!(violation() > (1 - first / 2) * norm2(iterate.residual))) return undefined;
    rowWork.set(iterate.residual);
    let limits = { primal: first, dual: 0 };
    let isAccepted = false;
    await correctRepeatedly(violation, async () => {
      combine(rowWork, trials.residual, limits.primal, rowWork);
      if ((await this.newton.solve(correction, rowWork)) === 'indefinite') return true;
      limits = correction.limits(fraction);
      if (!trials.evaluate(correction.v, limits.primal)) return !trials.hasLeft;
      return (isAccepted = descends() && trials.accept());
    });
    return isAccepted ? limits : undefined;
  }

  private finish(direction: Direction, step: number, dualStep: number, barrier: number): LineSearchResult {
    const { interior } = this.newton;
    const { iterate, gap, z } = interior;
    // A shift enters the step in y. Taken whole while x barely moves, it would raise the next shift, and so on.
    addScaled(iterate.y, this.convexifier.shift > 0 ? Math.min(step, dualStep) : dualStep, direction.y);
    addScaled(z, dualStep, direction.z);
    interior.confineMultipliers(barrier);
    const dx = direction.v.subarray(0, iterate.x.length);
    const squares = passes(gap.length).addRelativeSquares(gap.length, dot(dx, dx), gap, step, direction.gap);
    return { step, corrected: direction === this.correction, length: step * Math.sqrt(squares) };
  }
}
