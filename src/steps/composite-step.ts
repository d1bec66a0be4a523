import { ACCEPT_RATIO, nextRadius } from '../globalization/radius.js';
import type { BarrierMerit } from '../globalization/barrier-merit.js';
import { fractionToBoundary } from '../globalization/barrier-rule.js';
import { newVector, portable } from '../linalg/arena.js';
import type { LinearAlgebra } from '../linalg/operator.js';
import { addScaled, combine, dot, norm2, scale, weightedDot } from '../linalg/vector.js';
import * as code from './composite-step.as.js';
import { Dogleg } from './dogleg.js';
import type { TrialPoints } from './feasible-mode.js';
import type { Interior } from './interior.js';
import { ReducedSystem } from './reduced-system.js';
import { RowCorrection } from './row-correction.js';
import { stepToBoundary } from './sides.js';
import { TangentialStep } from './tangential-step.js';

const passes = portable(code);

/** The normal step's share of the radius and of the distance to the bounds. */
const NORMAL_SHARE = 0.8;
/** The cap on a multiplier that least squares made negative. */
const SMALL_MULTIPLIER = 1e-3;
const LEAST_RADIUS = 1e-18;
/** Each further second-order correction needs the last to have shrunk what it aimed at by CORRECTION_PROGRESS. */
const CORRECTIONS = 4;
const CORRECTION_PROGRESS = 0.5;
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
    linear: LinearAlgebra,
    solve: TangentialSolve,
  ) {
    const vectors = (count: number, size: number) => Array.from({ length: count }, () => newVector(size));
    [this.gradient, this.normal, this.step, this.work] = vectors(4, interior.iterate.v.length);
    this.gapChange = newVector(interior.gap.length);
    [this.rowWork, this.noRows, this.linearResidual] = vectors(3, interior.iterate.y.length);
    this.dogleg = new Dogleg(system);
    // Both trade inner iterations for outer ones, which does not pay where each needs a solve with a factor.
    const trades = linear.kind === 'krylov' && interior.iterate.x.length >= MANY_VARIABLES;
    this.tangential = new TangentialStep(interior, system, linear, solve === 'auto' ? trades : solve === 'lanczos');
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
    await this.dogleg.prepare(iterate.residual);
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
      this.radius = Math.min(nextRadius(this.radius, ratio, length), Math.max(this.radius, ceiling));
      if (ratio >= ACCEPT_RATIO) return length;
      ceiling = REGROWTH * length;
    }
    return 0;
  }

  /** The step's ratio, after second-order corrections if the residual at the trial point is what spoiled it. */
  private async correctedRatio(predicted: number, fraction: number): Promise<number> {
    const { iterate } = this.interior;
    const { step, work, rowWork, linearResidual } = this;
    let ratio = this.ratio(predicted);
    if (ratio >= ACCEPT_RATIO) return ratio;
    iterate.multiplyJacobian(step, linearResidual);
    addScaled(linearResidual, 1, iterate.residual);
    for (let count = 0, before = Infinity; count < CORRECTIONS && ratio < ACCEPT_RATIO && ratio > -Infinity; count++) {
      combine(rowWork, linearResidual, -1, iterate.trial.residual);
      const excess = norm2(rowWork);
      if (!(norm2(iterate.trial.residual) > norm2(linearResidual) && excess < CORRECTION_PROGRESS * before)) break;
      before = excess;
      await this.correction.solve(rowWork, work);
      if (!(this.lengthOf(work) <= this.lengthOf(step))) break;
      addScaled(step, 1, work);
      if (this.shareInside(step, 1) < 1) scale(step, this.shareInside(step, fraction));
      ratio = this.ratio(predicted);
    }
    return ratio;
  }

  private ratio(predicted: number): number {
    if (!this.trials.evaluate(this.step, 1)) return -Infinity;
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
