/**
 * The restoration phase of A. Waechter and L. T. Biegler, Math. Programming 106 (2006), section 3.3. When the violation
 * blocks the line search, it lowers the violation alone, and hands the new point back to the same run.
 *
 * Departures:
 * - It minimizes the squares of the residuals and not their absolute values. So it needs no further variables, whose
 *   bounds would cut its steps short, and it shares the run's Newton system.
 * - The proximal term is centred on each iterate, with a weight that follows the steps, as in Levenberg-Marquardt. The
 *   rows' curvature is left out for as long as the violation falls.
 * - It asks for a larger fall of the violation, so that the line search is not blocked again at once.
 * - The run goes on with a barrier parameter that suits the new point.
 */
import { backtrack } from '../../globalization/searches/backtrack.js';
import { curvatureError } from '../../globalization/searches/correction.js';
import { roundingOf } from '../../steps/rounding.js';
import { addScaled, combine, dot, norm2, normInf } from '../../linalg/vector.js';
import { Convexifier } from '../../steps/convexify.js';
import { Direction, type PrimalDualNewton } from '../../steps/primal-dual.js';
import type { StepReport } from '../method.js';

/** The multiplier of the largest residual, and the most that a bound's multiplier begins with. */
const WEIGHT = 1e3;
/** The share of the violation that may be left; and the most, if the phase can get no further. */
const GOAL = 0.1;
const LEAST_GOAL = 0.9;
const FRACTION = 0.99;
const SUFFICIENT_DECREASE = 1e-4;
const LEAST_STEP = 1e-10;
/** The proximal weight falls by this factor after a LONG step, and rises by it after a SHORT one. */
const DAMPING_FACTOR = 10;
const LONG = 0.5;
const SHORT = 0.1;
/** A step is idle when it leaves this share of the least violation so far. A LONG one then lowers the barrier parameter. */
const IDLE = 0.98;
const BARRIER_DECREASE = 0.2;
/** Idle steps in a row before the rows' curvature is used, and before the phase gives up. */
const PATIENCE = { curvature: 2, phase: 8 };
const USUAL_BARRIER = 0.1;

/** Minimizes |r|^2 / (2 softness) plus the barrier term, whose multipliers are y = -r / softness. */
export class Restoration {
  private readonly convexifier: Convexifier;
  private readonly direction: Direction;
  private readonly corrected: Direction;
  private readonly path: Direction;
  private readonly gradient: Float64Array;
  private readonly primal: Float64Array;
  private readonly change: Float64Array;
  private readonly zeros: Float64Array;
  private softness = 0;
  private barrier = 0;

  constructor(private readonly newton: PrimalDualNewton) {
    const { interior, system } = newton;
    const { v, y } = interior.iterate;
    this.convexifier = new Convexifier(system);
    [this.direction, this.corrected, this.path] = [0, 1, 2].map(() => new Direction(interior));
    this.gradient = new Float64Array(v.length);
    [this.primal, this.change, this.zeros] = [0, 1, 2].map(() => new Float64Array(y.length));
  }

  /** Yields its steps, and returns whether the violation has fallen. Call `resume` afterward. */
  async *run(): AsyncGenerator<StepReport, boolean, void> {
    const { newton, convexifier, direction, primal, zeros } = this;
    const { interior, system } = newton;
    const { iterate, z } = interior;
    const { v, y, residual } = iterate;
    const first = norm2(residual);
    this.barrier = normInf(residual);
    this.softness = this.barrier / WEIGHT;
    let damping = Math.sqrt(this.barrier);
    y.fill(0);
    z.forEach((value, k) => (z[k] = Math.min(value, WEIGHT)));
    newton.objectiveWeight = 0;

    for (let least = first, idle = 0; idle < PATIENCE.phase && least > GOAL * first;) {
      iterate.updateHessian(0, idle < PATIENCE.curvature ? zeros : y);
      newton.prepare();
      v.forEach((value, j) => (system.diagonal[j] += damping / Math.max(1, value ** 2)));
      system.rowDiagonal.fill(this.softness);
      combine(primal, residual, this.softness, y);
      if (!(await convexifier.run(() => newton.aimAt(this.barrier).solve(direction, primal)))) break;
      const limits = direction.limits(FRACTION);
      const step = await this.search(limits.primal);
      addScaled(y, step, direction.y);
      addScaled(z, limits.dual, direction.z);
      interior.confineMultipliers(this.barrier);
      yield {
        kind: 'restoring',
        step,
        multipliers: zeros,
        parameters: { barrier: this.barrier, shift: convexifier.shift, room: limits.primal },
      };

      if (step < SHORT) damping *= step < SHORT ** 2 ? DAMPING_FACTOR ** 2 : DAMPING_FACTOR;
      else if (step > LONG) damping /= DAMPING_FACTOR;
      idle = norm2(residual) < IDLE * least ? 0 : idle + 1;
      if (idle === 0) least = norm2(residual);
      else if (step > LONG) this.barrier *= BARRIER_DECREASE;
      const shrink = Math.min(1, normInf(residual) / WEIGHT / this.softness);
      this.barrier *= shrink;
      this.softness *= shrink;
    }
    system.rowDiagonal.fill(0);
    newton.objectiveWeight = 1;
    return norm2(residual) <= LEAST_GOAL * first;
  }

  /**
   * Gives the run multipliers for the new point, and returns its barrier parameter: the earlier one, or one large enough
   * for the barrier to balance what the rows leave of the objective's gradient.
   */
  async resume(earlier: number): Promise<number> {
    const { newton, gradient } = this;
    const { interior } = newton;
    const { iterate, sides, gap, z } = interior;
    const centre = async (barrier: number) => {
      z.forEach((_, k) => (z[k] = Math.min(WEIGHT, barrier / gap[k])));
      iterate.y.fill(0);
      await newton.fitMultipliers();
      return barrier;
    };
    iterate.updateHessian(0, this.zeros);
    const least = await centre(Math.min(USUAL_BARRIER, Math.max(earlier, normInf(iterate.residual))));
    interior.dualResidual(gradient);
    const unbalanced = gap.map((room, k) => gradient[sides.index[k]] * Math.min(room, 1));
    const typical = norm2(unbalanced) / Math.sqrt(gap.length);
    return typical > least ? centre(typical) : least;
  }

  /** Backtracks from `first`. After a refusal the path bends by a second-order correction, to follow curved rows. */
  private async search(first: number): Promise<number> {
    const { newton, direction, corrected, path, gradient, primal, change, softness, barrier } = this;
    const { interior } = newton;
    const { iterate } = interior;
    const { residual, trial } = iterate;
    const merit = (r: Float64Array, gap: Float64Array) =>
      dot(r, r) / (2 * softness) + barrier * interior.barrierValue(gap);
    iterate.addJacobianTransposed(1 / softness, residual, gradient.fill(0));
    interior.addBarrierGradient(barrier, gradient);
    const slope = dot(gradient, direction.v);
    const before = merit(residual, interior.gap);
    const lowers = (along: Direction, step: number) => {
      interior.aim(along.v, step);
      if (!trial.evaluate()) return false;
      interior.resetTrialSlacks();
      const wanted = before + SUFFICIENT_DECREASE * step * slope + roundingOf(Math.abs(before));
      return merit(trial.residual, interior.trialGap) <= wanted && interior.acceptTrial();
    };
    if (lowers(direction, first)) return first;

    interior.aim(direction.v, first);
    const bends = trial.evaluateRows();
    if (bends) {
      addScaled(primal, 1, curvatureError(iterate, direction.v, first, change));
      await newton.solve(corrected, primal);
    }
    return backtrack({ first, least: LEAST_STEP }, (step) => {
      if (bends) path.blend(direction, step / first, corrected);
      if (bends && path.limits(FRACTION).primal >= step) return lowers(path, step);
      return step < first && lowers(direction, step);
    });
  }
}
