import { ACCEPT_RATIO, nextRadius, WaryRadius } from '../rules/radius.js';
import type { BarrierMerit } from '../merits/barrier.js';
import { newVector, portable } from '../../linalg/arena.js';
import type { LinearAlgebra } from '../../linalg/operator.js';
import { addScaled, combine, dot, norm2, scale, weightedDot } from '../../linalg/vector.js';
import * as code from '../../steps/composite-step.as.js';
import { Dogleg } from '../../steps/dogleg.js';
import type { TrialPoints } from '../../steps/feasible-mode.js';
import type { Interior } from '../../steps/interior.js';
import { ReducedSystem } from '../../steps/reduced-system.js';
import { RowCorrection } from '../../steps/row-correction.js';
import { fractionToBoundary, stepToBoundary } from '../../steps/sides.js';
import { TangentialStep } from '../../steps/tangential-step.js';
import { correctRepeatedly } from './correction.js';

const passes = portable(code);

/** The normal step's share of the radius and of the distance to the bounds. */
const NORMAL_SHARE = 0.8;
/** The cap on a multiplier that least squares made negative. */
const SMALL_MULTIPLIER = 1e-3;
const LEAST_RADIUS = 1e-18;
/** Each further second-order correction needs the last to have shrunk what it aimed at by this factor. */
const CORRECTION_PROGRESS = 0.5;
/** The share of the predicted decrease that a large problem's step may lose to the rows' curvature uncorrected. */
const RESIDUAL_COST = 0.3;
/** A bent step leaves this share of each gap, and its corrections half as much. */
const KEPT_GAP = 0.1;
/** After a rejected step, the same iteration's success widens the region to at most this share of that step. */
const REGROWTH = 0.5;
/** With fewer variables, Lanczos steps and Newton's corrections cost more outer iterations than they save. */
const MANY_VARIABLES = 100;

export type TangentialSolve = 'auto' | 'steihaug' | 'lanczos';

/**
 * The trust-region step of Byrd, Gilbert and Nocedal (2000): a dogleg step toward feasibility, then a Krylov solve of the
 * barrier problem's model. The region is |dx|^2 + sum (change of gap / gap)^2 <= radius^2.
 */
export class CompositeStep {
  radius = 1;
  readonly tangential: TangentialStep;
  private readonly dogleg: Dogleg;
  private readonly correction: RowCorrection;
  /** The gradient of the barrier problem's objective. */
  private readonly gradient: Float64Array;
  private readonly normal: Float64Array;
  private readonly step: Float64Array;
  private readonly work: Float64Array;
  private readonly gapChange: Float64Array;
  private readonly rowWork: Float64Array;
  private readonly noRows: Float64Array;
  private readonly linearResidual: Float64Array;
  /** Present for a large problem, where an evaluation or a rejected step is worth sparing. */
  private readonly wary?: WaryRadius;
  private keptRows?: ReducedSystem;

  static async create(
    interior: Interior,
    trials: TrialPoints,
    merit: BarrierMerit,
    linear: LinearAlgebra,
    solve: TangentialSolve,
  ) {
    const system = await ReducedSystem.create(interior.iterate, linear);
    return new CompositeStep(interior, trials, merit, system, linear, solve);
  }

  private constructor(
    private readonly interior: Interior,
    private readonly trials: TrialPoints,
    private readonly merit: BarrierMerit,
    private readonly system: ReducedSystem,
    private readonly linear: LinearAlgebra,
    solve: TangentialSolve,
  ) {
    const vectors = (count: number, size: number) => Array.from({ length: count }, () => newVector(size));
    [this.gradient, this.normal, this.step, this.work] = vectors(4, interior.iterate.v.length);
    this.gapChange = newVector(interior.gap.length);
    [this.rowWork, this.noRows, this.linearResidual] = vectors(3, interior.iterate.y.length);
    this.dogleg = new Dogleg(system);
    // These trade inner iterations for outer ones, which does not pay where each needs a solve with a factor.
    const trades = linear.kind === 'krylov' && interior.iterate.x.length >= MANY_VARIABLES;
    const usesLanczos = solve === 'auto' ? trades : solve === 'lanczos';
    this.tangential = new TangentialStep(interior, system, linear, usesLanczos, trades && usesLanczos);
    if (trades) this.wary = new WaryRadius();
    this.correction = new RowCorrection(interior.iterate, system, linear, trades);
  }

  /** Takes the current point's Jacobian and gaps. */
  async linearize(): Promise<void> {
    const { sides, gap, iterate } = this.interior;
    const { metric } = this.system;
    const { variables } = iterate.form;
    metric.fill(1, 0, variables).fill(0, variables);
    passes(metric.length).addGapNorm(metric, sides.count, sides.index, gap);
    passes(metric.length).replaceZeros(metric, metric.length, variables, 1);
    await this.system.load();
  }

  /** Sets y and z by least squares on the dual equations and on gap z = barrier. */
  async fitMultipliers(barrier: number): Promise<void> {
    const { sides, gap, z, iterate } = this.interior;
    const { work, step, rowWork } = this;
    // Fitting the change of y keeps the right-hand side small near a solution, and with it the solve's error.
    iterate.lagrangianGradient(work);
    this.interior.addBarrierGradient(barrier, work);
    await this.system.solver.project(work, this.noRows, step, rowWork);
    addScaled(iterate.y, 1, rowWork);
    passes(step.length).fitSides(z, sides.count, sides.index, sides.sign, gap, step, barrier, SMALL_MULTIPLIER);
    if (iterate.form.slackRow.length === 0) return;
    work.fill(0);
    sides.addSigned(1, z, work);
    iterate.form.slackRow.forEach((i, k) => (iterate.y[i] = work[iterate.form.variables + k]));
  }

  /**
   * Shrinks the region until a step is accepted, and returns its length; 0 when none is. CG leaves the share `forcing`
   * of its residual. With `normalOnly` the step is Levenberg-Marquardt's for the equations alone.
   */
  async take(barrier: number, forcing: number, normalOnly = false): Promise<number> {
    const { interior, merit, gradient, normal, tangential, step, work } = this;
    const { iterate } = interior;
    const fraction = fractionToBoundary(1);
    if (!normalOnly) iterate.updateHessian();
    interior.sides.curvature(interior.z, interior.gap, this.system.diagonal);
    await this.system.load(true);
    await this.dogleg.prepare(iterate.residual, await this.loadKeptRows());
    gradient.set(iterate.gradient);
    interior.addBarrierGradient(barrier, gradient);
    // Taking A'y out changes nothing on the null space, and spares the projection a cancellation.
    work.set(gradient);
    iterate.addJacobianTransposed(-1, iterate.y, work);
    tangential.begin(work, barrier, forcing);
    merit.begin(barrier);
    // Below the multipliers' norm the merit function is not exact, and would reward a step for leaving the constraints.
    if (!normalOnly) merit.penalty = Math.max(merit.penalty, norm2(iterate.y));

    for (let ceiling = Infinity; this.radius > LEAST_RADIUS;) {
      this.dogleg.step(NORMAL_SHARE * this.radius, normal, (v) => this.shareInside(v, NORMAL_SHARE * fraction));
      if (!normalOnly) await tangential.compute(normal, this.radius);
      combine(step, normal, 1, tangential.step);
      const length = this.lengthOf(step);
      const curvature = normalOnly ? weightedDot(step, this.system.diagonal, step) : tangential.curvature;
      const model = dot(gradient, step) + curvature / 2;
      const gain = this.dogleg.gain(normal);
      merit.raisePenaltyFor(model, gain);
      const predicted = merit.penalty * gain - model;
      if (!(length > 0) || !(predicted > -merit.rounding())) return 0;

      let ratio = await this.correctedRatio(predicted, fraction);
      if (ratio >= ACCEPT_RATIO && !this.trials.accept()) ratio = -Infinity;
      const next = this.wary?.next(this.radius, ratio, length, tangential.overshoots);
      this.radius = Math.min(next ?? nextRadius(this.radius, ratio, length), Math.max(this.radius, ceiling));
      if (ratio >= ACCEPT_RATIO) return length;
      ceiling = REGROWTH * length;
    }
    return 0;
  }

  /**
   * In feasible mode, the rows that the normal step must leave as they are. Were it to trade them against the others, the
   * slacks' reset would undo its gain at any radius (Byrd, Nocedal and Waltz, Comput. Optim. Appl. 26, 2003).
   */
  private async loadKeptRows(): Promise<ReducedSystem | undefined> {
    const { iterate } = this.interior;
    if (!this.trials.feasible || norm2(iterate.residual) === 0) return undefined;
    const system = (this.keptRows ??= await ReducedSystem.create(iterate, this.linear));
    if (!this.trials.maskKeptRows(system.rowDiagonal)) return undefined;
    system.metric.set(this.system.metric);
    await system.load();
    return system;
  }

  /**
   * The step's ratio, after second-order corrections. A small problem gets them if the residual at the trial point has
   * spoiled the ratio. A large one gets them first, while that residual costs much of the predicted decrease.
   */
  private async correctedRatio(predicted: number, fraction: number): Promise<number> {
    const { step, work, rowWork, linearResidual, merit, trials } = this;
    const { iterate, sides, gap } = this.interior;
    const { count, index, sign } = sides;
    const { overshoots } = this.tangential;
    iterate.multiplyJacobian(step, linearResidual);
    addScaled(linearResidual, 1, iterate.residual);
    const slack = this.wary ? (RESIDUAL_COST * predicted + merit.rounding()) / merit.penalty : 0;
    const allowed = norm2(linearResidual) + slack;
    if (overshoots) passes(count).bendAtBounds(step, count, index, sign, gap, KEPT_GAP);

    let ratio: number | undefined;
    const isSettled = () => {
      ratio = !trials.evaluateRows(step, 1) ? -Infinity : this.wary ? undefined : this.ratio(predicted);
      if (ratio === -Infinity) return !trials.hasLeft;
      return ratio! >= ACCEPT_RATIO || !(norm2(trials.residual) > allowed);
    };
    const excess = () => {
      combine(rowWork, linearResidual, -1, trials.residual);
      return norm2(rowWork);
    };
    const correct = async () => {
      await this.correction.solve(rowWork, work);
      if (!(this.lengthOf(work) <= this.lengthOf(step))) return true;
      addScaled(step, 1, work);
      if (overshoots) passes(count).clipAtBounds(step, count, index, sign, gap, KEPT_GAP / 2);
      else if (this.shareInside(step, 1) < 1) scale(step, this.shareInside(step, fraction));
      return isSettled();
    };
    if (!isSettled()) await correctRepeatedly(excess, correct, CORRECTION_PROGRESS);
    return ratio ?? this.ratio(predicted);
  }

  /** At the trial point, whose rows have been evaluated. */
  private ratio(predicted: number): number {
    if (!this.interior.iterate.trial.evaluateObjective()) return -Infinity;
    const rounding = this.merit.rounding();
    const ratio = (this.merit.decrease() + rounding) / (predicted + rounding);
    return Number.isNaN(ratio) ? -Infinity : ratio;
  }

  private shareInside(step: Float64Array, fraction: number): number {
    this.interior.sides.gapChanges(step, this.gapChange);
    return stepToBoundary(this.interior.gap, this.gapChange, fraction);
  }

  private lengthOf(step: Float64Array): number {
    return Math.sqrt(weightedDot(step, this.system.metric, step));
  }
}
