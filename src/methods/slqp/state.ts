import { L1Model } from './l1-model.js';
import { ACCEPT_RATIO, nextRadius } from '../../globalization/rules/radius.js';
import { correctRepeatedly } from '../../globalization/searches/correction.js';
import { steerPenalty } from './steering.js';
import { clamp, norm2, normInf } from '../../linalg/vector.js';
import { classify } from '../../problem/classify.js';
import { EqualityQp } from '../../steps/equality-qp.js';
import { Linearized } from '../../steps/linearized.js';
import { ElasticLp } from '../../steps/lp/elastic.js';
import { estimateWorkingSet, WorkingSet } from '../../steps/working-set.js';
import type { MethodContext } from '../method.js';
import { PENALTY_MARGIN } from './penalty-watch.js';
import { ModelSearches } from './searches.js';

const FIRST_PENALTY = 10;
/** The first box has this diagonal, and the first ball the radius 1. */
const FIRST_BOX = 0.8;
const BOX = { margin: 1.2, growth: 7, shrinkage: 0.1, afterRejection: 0.5 };
/** Right after a rejected step, the ball grows by no more than this. */
const CAUTIOUS_GROWTH = 1.5;
/** A step with a lower ratio gets second-order corrections, while they help. */
const CORRECT_BELOW = 0.9;
/** The EQP is solved again on the constraints that cut its step short, up to this many times in all. */
const EQP_ROUNDS = 10;
const FORCING = [1e-10, 1e-2];
/** The violation is stationary when no step lowers it by this share of the box's radius, or of 1. */
const STATIONARY = 1e-7;

/** The parts of an SLQP iteration, which crossover uses too. */
export class Slqp {
  static async create(context: MethodContext): Promise<Slqp> {
    const { iterate, linear } = context;
    const linearized = new Linearized(iterate);
    const working = new WorkingSet(iterate.x.length, iterate.y.length);
    return new Slqp(context, linearized, working, await EqualityQp.create(linearized, working, linear));
  }

  readonly model: L1Model;
  readonly lp: ElasticLp;
  readonly searches: ModelSearches;
  radius = 1;
  box: number;
  /** As of `identify`. */
  isViolationStationary = false;
  private readonly hasConstraints: boolean;
  private readonly kept: Float64Array;
  private readonly corrected: Float64Array;
  private wasRejected = false;

  private constructor(
    readonly context: MethodContext,
    readonly linearized: Linearized,
    readonly working: WorkingSet,
    readonly eqp: EqualityQp,
  ) {
    const { x, form } = context.iterate;
    this.model = new L1Model(linearized, FIRST_PENALTY);
    this.lp = new ElasticLp(linearized, context.pacer);
    this.searches = new ModelSearches(this.model);
    this.box = FIRST_BOX / Math.sqrt(x.length);
    this.hasConstraints = classify(form.problem) !== 'unconstrained';
    [this.kept, this.corrected] = [0, 1].map(() => new Float64Array(x.length));
  }

  /** Near a solution: guesses the working set from x and y, and makes it the start of the next LP. */
  estimate(): void {
    this.lp.startFrom(this.working, estimateWorkingSet(this.linearized, this.working, this.context.pacer));
  }

  trustMultipliers(): void {
    this.model.penalty = PENALTY_MARGIN * normInf(this.context.iterate.y) || FIRST_PENALTY;
  }

  /** The LP phase: the penalty, the LP step, the working set and its multipliers. */
  async identify(): Promise<void> {
    const { lp, model } = this;
    if (this.hasConstraints) {
      lp.load(this.box);
      const bestFall = await steerPenalty(lp, model);
      const reach = Math.min(1, this.box);
      this.isViolationStationary = !lp.isFeasible && bestFall <= STATIONARY * reach * Math.min(1, model.violation);
      lp.readWorkingSet(this.working);
    }
    await this.eqp.load(model.penalty);
  }

  /** How closely CG solves the EQP. */
  get forcing(): number {
    return clamp(this.eqp.stationarity / Math.max(1, normInf(this.linearized.gradient)), FORCING[0], FORCING[1]);
  }

  /** The EQP phase, from the Cauchy point. Returns the share of the last segment that was taken. */
  async minimizeModel(): Promise<number> {
    const { eqp, searches, working } = this;
    for (let round = 1; ; round++) {
      await eqp.solve(this.radius, this.forcing);
      const share = searches.toward(eqp.step);
      if (round === EQP_ROUNDS || !searches.revise(working, eqp.step, round === 1)) return share;
      await this.context.pacer.pause();
      await eqp.loadSet();
    }
  }

  /**
   * Moves by the searches' step if the penalty function falls, and returns the ratio of its fall to the model's.
   * `exactly`: even a good step is corrected, until the working set's rows are met to rounding.
   */
  async attempt(exactly = false): Promise<number> {
    const { model, linearized, kept, corrected } = this;
    const { noise } = model;
    const predicted = Math.max(0, model.look(this.searches.step).quadraticFall());
    const ratioOf = (step: Float64Array) =>
      linearized.tryStep(step) ? (model.trialFall() + noise) / (predicted + noise) || 0 : -Infinity;
    kept.set(this.searches.step);
    let ratio = ratioOf(kept);
    const isSettled = () => ratio === -Infinity || (!exactly && ratio >= CORRECT_BELOW);
    const correct = async () => {
      corrected.set(kept);
      await this.eqp.addLeastStep(corrected);
      const next = ratioOf(corrected);
      if (next <= ratio && !(exactly && next >= ACCEPT_RATIO)) {
        if (ratio >= ACCEPT_RATIO) linearized.tryStep(kept);
        return true;
      }
      ratio = next;
      kept.set(corrected);
      return isSettled();
    };
    if (!isSettled()) await correctRepeatedly(() => this.eqp.misfit(model.rowChange), correct);
    return ratio < ACCEPT_RATIO || this.accept() ? ratio : -Infinity;
  }

  accept(): boolean {
    const isAccepted = this.context.iterate.acceptTrial();
    if (isAccepted) this.linearized.update();
    return isAccepted;
  }

  updateRadii(ratio: number, cauchyShare: number): void {
    const { step, cauchy } = this.searches;
    const least = BOX.shrinkage * this.box;
    const largest = this.wasRejected ? CAUTIOUS_GROWTH * this.radius : Infinity;
    this.radius = Math.min(largest, nextRadius(this.radius, ratio, norm2(step)));
    this.wasRejected = ratio < ACCEPT_RATIO;
    if (ratio >= ACCEPT_RATIO) {
      const wanted = BOX.margin * Math.max(normInf(step), normInf(cauchy));
      this.box = clamp(wanted, least, cauchyShare === 1 ? BOX.growth * this.box : this.box);
    } else {
      this.box = clamp(BOX.afterRejection * normInf(step), least, this.box);
    }
  }
}
