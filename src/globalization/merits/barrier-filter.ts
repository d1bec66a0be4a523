import { norm2 } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import { Filter } from './filter.js';

const VIOLATION_MARGIN = 1e-5;
const OBJECTIVE_MARGIN = 1e-8;
const SUFFICIENT_DECREASE = 1e-8;
/** The exponents of the switching condition. */
const SLOPE_POWER = 2.3;
const VIOLATION_POWER = 1.1;
/** Relative to the first violation: below the one, descent of the objective is demanded; the other is never passed. */
const SMALL_VIOLATION = 1e-4;
const LARGEST_VIOLATION = 1e3;

/**
 * The filter test of A. Waechter and L. T. Biegler, Math. Programming 106 (2006), section 2.3, on |r| and the barrier
 * problem's objective. It takes long steps along curved rows that a merit function with a large penalty refuses.
 * Departure: the ceiling on the violation is a tenth of theirs.
 */
export class BarrierFilter {
  private readonly filter: Filter;
  private readonly smallViolation: number;
  private barrier = NaN;
  private violation = 0;
  private objective = 0;
  private slope = 0;

  constructor(private readonly interior: Interior) {
    const first = Math.max(1, norm2(interior.iterate.residual));
    this.filter = new Filter(LARGEST_VIOLATION * first);
    this.smallViolation = SMALL_VIOLATION * first;
  }

  /** Takes the current iterate, and the slope of the barrier problem's objective along the direction. */
  begin(barrier: number, slope: number): void {
    const { iterate } = this.interior;
    if (barrier !== this.barrier) this.filter.clear();
    this.barrier = barrier;
    this.slope = slope;
    this.violation = norm2(iterate.residual);
    this.objective = iterate.objective + barrier * this.interior.barrierValue();
  }

  /** Judges the evaluated trial point. One that `passedMerit` is taken in any case, and only recorded. */
  accepts(step: number, passedMerit: boolean): boolean {
    const { iterate, trialGap } = this.interior;
    const violation = norm2(iterate.trial.residual);
    const objective = iterate.trial.objective + this.barrier * this.interior.barrierValue(trialGap);
    const promisesDescent = this.slope < 0 && step * (-this.slope) ** SLOPE_POWER > this.violation ** VIOLATION_POWER;
    const descends = promisesDescent && objective - this.objective <= SUFFICIENT_DECREASE * step * this.slope;
    const wantedViolation = (1 - VIOLATION_MARGIN) * this.violation;
    const wantedObjective = this.objective - OBJECTIVE_MARGIN * this.violation;
    const improves =
      promisesDescent && this.violation <= this.smallViolation
        ? descends
        : violation < wantedViolation || objective < wantedObjective;
    if (!passedMerit && !(improves && Number.isFinite(objective) && this.filter.allows(violation, objective)))
      return false;
    if (!descends) this.filter.add(wantedViolation, wantedObjective);
    return true;
  }
}
