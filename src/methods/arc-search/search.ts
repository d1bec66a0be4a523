import { roundingOf } from '../../steps/rounding.js';
import { allFinite, clamp, normInf } from '../../linalg/vector.js';
import type { Arc } from './arc.js';
import type { WorkingSet } from './working-set.js';

/** dF and dG */
const SUFFICIENT_DECREASE = 1e-4;
const FLATTENING = 0.9;
/** dV: an eigenvalue above minus this, and not positive, suggests no first step. */
const FLAT = 1e-7;
/** The first trial, and the last, move no farther than so many times the size of x. */
const REACH = { first: 1e3, last: 1e6 };
const EXTRAPOLATION = 5;
/** Interpolation keeps within these shares of the bracket. */
const BRACKET = [0.05, 0.7];
const TRIALS = 60;
/** Newton's step may give back this share of what the steps before it have gained: H. Zhang and W. W. Hager's rule (2004). */
const CREDIT_SHARE = 0.85;

/** Searches along an arc, and moves the working set's point and the iterate. */
export class ArcSearch {
  private credit = 0;
  private readonly point: Float64Array;
  private readonly gradient: Float64Array;

  constructor(
    private readonly set: WorkingSet,
    private readonly arc: Arc,
  ) {
    this.point = set.vector();
    this.gradient = new Float64Array(set.iterate.x.length);
  }

  firstTrial(): number {
    const { least } = this.arc;
    return Math.min(least > 0 || least < -FLAT ? 1 / Math.abs(least) : 1, this.stepFor(REACH.first));
  }

  /** Newton's step if the credit covers it. Else one with enough decrease and, short of `limit`, a flatter slope; or 0. */
  run(limit: number): number {
    const { arc } = this;
    const { objective, trial } = this.set.iterate;
    const rounding = this.rounding();
    const last = Math.min(limit, this.stepFor(REACH.last));
    let good = { step: 0, value: 0, slope: 0 };
    let far: { step: number; value: number } | undefined;
    let step = Math.min(this.firstTrial(), last);
    for (let count = 0; count < TRIALS && step !== good.step; count++) {
      const value = this.tryStep(step) ? trial.objective - objective : NaN;
      const isNewton = count === 0 && step === 1 / arc.least;
      const wanted = Math.min(good.value, SUFFICIENT_DECREASE * arc.predicted(step)) + (isNewton ? this.credit : 0);
      const slope = value <= wanted + rounding ? this.slopeAt(step) : NaN;
      if (Number.isNaN(slope)) {
        far = { step, value };
      } else {
        const flat = Math.abs(slope) <= -FLATTENING * arc.predictedSlope(step);
        if (isNewton || flat || (step === last && slope < 0)) return this.accept(step, value);
        if (slope * ((far?.step ?? Infinity) - step) > 0) far = good;
        good = { step, value, slope };
      }
      // The arc is far from straight, so its chord tells more than its tangent at the start.
      if (far && good.step === 0) good.slope = arc.predicted(far.step) / far.step;
      step = far ? interpolate(good, far) : Math.min(last, EXTRAPOLATION * step);
    }
    return good.step > 0 && this.tryStep(good.step) ? this.accept(good.step, good.value) : 0;
  }

  private accept(step: number, change: number): number {
    this.credit = CREDIT_SHARE * Math.max(0, this.credit - change);
    return this.set.accept(this.point) ? step : 0;
  }

  /** A step that goes at most about `reach` times the size of x. */
  private stepFor(reach: number): number {
    const { ray, bend, gap } = this.arc;
    const distance = reach * (1 + normInf(this.set.iterate.x));
    const bent = normInf(bend);
    return Math.min(
      distance / normInf(ray),
      bent > gap * distance ? distance / (bent - gap * distance) : Infinity,
      Number.MAX_VALUE,
    );
  }

  private rounding(): number {
    const { objective, gradient, x } = this.set.iterate;
    return roundingOf(x.reduce((size, value, j) => size + Math.abs(value * gradient[j]), Math.abs(objective)));
  }

  private tryStep(step: number): boolean {
    this.arc.move(this.set.point, step, this.point);
    return this.set.evaluate(this.point);
  }

  private slopeAt(step: number): number {
    const { form, trial } = this.set.iterate;
    form.problem.gradient(trial.x, this.gradient);
    return allFinite(this.gradient) ? this.arc.slopeAt(step, this.gradient) : NaN;
  }
}

/** The minimizer of the parabola through a good step, with its slope, and a worse one. */
function interpolate(good: { step: number; value: number; slope: number }, far: { step: number; value: number }) {
  const width = far.step - good.step;
  const share = (-good.slope * width) / (2 * (far.value - good.value - good.slope * width));
  return good.step + width * (share > 0 ? clamp(share, BRACKET[0], BRACKET[1]) : 1 / 2);
}
