import { normInf } from '../../linalg/vector.js';
import { errorBeyondRounding } from '../check/certificate.js';
import { ACCEPTABLE, FAR, type Candidate, type CheckedProblem } from '../check/checked-problem.js';

/** Iterations without progress before a nearly optimal run is taken as stalled. Secant steps lower the error fitfully. */
const FINAL_PATIENCE = { newton: 12, secant: 40 };
/** Iterations that an optimal run may spend without halving its finest error. */
const POLISH_PATIENCE = 2;
/** A run has also stalled after so many idle iterations that change no variable by more than STILL of its size. */
const STILL_PATIENCE = 8;
const STILL = 1e-12;
const PROGRESS = 0.9;
/** A fall of the objective by this share of its scale is progress. */
const OBJECTIVE_PROGRESS = 1e-6;
/** A step that lowers the objective at a smaller violation than this is not idle, even if it breaks no record. */
const NEARLY_FEASIBLE = 1e-4;
/** An objective or a variable past this is taken as infinite. */
const INFINITE = 1e20;
/** A run that stalls at a gradient whose square overflows has reached a pole, or the end of the number range. */
const OVERFLOWING = 1e150;
/** With a relative error below this, a far or steep point is rather the minimum of a problem in huge units. */
const STATIONARY = 1e-6;
/** Variables run away when they are this large and grow by GROWTH while the objective falls by RUNAWAY_FALL of its size. */
const LARGE = 1e4;
const GROWTH = 1.1;
const RUNAWAY_FALL = 1e-3;

export type Verdict = 'converged' | 'diverged' | 'stalled';

export interface ProgressRules {
  /** Iterations without progress before the run has stalled. */
  readonly patience: number;
  /** The Hessian is a quasi-Newton one. */
  readonly secant: boolean;
  /** The inequalities are not widened, so the objective can be asked to gain nothing from their violation. */
  readonly exactRows?: boolean;
  /** The usual errors have been found to hide something, so only the finest ones end the run soon. */
  readonly isWary?: boolean;
}

/** Watches the iterates of one run, and says when it is over. */
export class Progress {
  /** The best iterate that meets the tolerance. */
  optimal?: Candidate;
  /** The best iterate of this run. */
  best: Candidate;
  /** The iterate with the least error but for rounding. Where rounding dominates, the objective cannot tell the best. */
  closest: Candidate;
  private last: Candidate;
  private record: { error: number; violation: number; cost: number };
  private leastFeasibleCost = Infinity;
  private idle = 0;
  private still = 0;
  private polishing = 0;
  private finestMark = Infinity;
  private isOutdated = false;
  private runningAway = false;
  private fellToHere = false;
  private readonly firstSize: number;
  private readonly firstCost: number;
  private readonly finalPatience: number;

  constructor(
    private readonly checked: CheckedProblem,
    first: Candidate,
    private readonly rules: ProgressRules,
  ) {
    this.finalPatience = FINAL_PATIENCE[rules.secant ? 'secant' : 'newton'];
    this.best = this.closest = this.last = first;
    this.firstSize = Math.max(1, normInf(first.point.x));
    this.firstCost = checked.cost(first);
    this.record = { error: Infinity, violation: first.measure.violation, cost: checked.cost(first) };
  }

  /** Whether the run, if it ends here, has gone far out, or into a pole, with a falling objective. */
  get isFarOut(): boolean {
    const { gradientScale, error, stationarity, drift } = this.last.measure;
    const atPole = gradientScale > OVERFLOWING && error > STATIONARY && this.checked.cost(this.last) < this.firstCost;
    const stillFalls = stationarity > STATIONARY || drift > this.clearFall;
    return atPole || (this.fellToHere && stillFalls && this.openSize() > FAR * this.firstSize);
  }

  observe(candidate: Candidate): Verdict | undefined {
    const { checked, last } = this;
    const { tolerance } = checked.definition;
    const { error, finest, drift, unearned } = candidate.measure;
    const cost = checked.cost(candidate);
    const size = normInf(candidate.point.x);
    // To come back down after a rise is not to fall.
    const fall = Math.min(checked.cost(last), this.leastFeasibleCost) - cost;
    if (checked.isFeasible(candidate) && cost < this.leastFeasibleCost) this.leastFeasibleCost = cost;
    this.last = candidate;
    if (size > LARGE && size > GROWTH * normInf(last.point.x)) {
      this.runningAway = this.fellToHere = fall > this.clearFall;
    } else {
      this.runningAway = false;
    }
    // A huge objective alone proves nothing: that of exp(x) passes any threshold while x is still within its bounds.
    if (this.runningAway && this.openSize() > (cost < -INFINITE ? FAR : INFINITE) * this.firstSize) return 'diverged';
    // A gradient that fades as the variables grow, as that of a logarithm does, marks no minimum.
    if (this.runningAway) {
      this.optimal = undefined;
      this.idle = 0;
      return undefined;
    }
    const held = !(this.fellToHere && size > LARGE && drift > this.clearFall);
    if (!held && checked.isAcceptable(candidate)) return ++this.idle >= this.finalPatience ? 'stalled' : undefined;

    if (checked.isBetter(candidate, this.best)) this.best = candidate;
    if (errorBeyondRounding(candidate.measure) <= errorBeyondRounding(this.closest.measure)) this.closest = candidate;
    const earned = !this.rules.exactRows || unearned <= tolerance;
    const { optimal } = this;
    const isLower = optimal && checked.cost(optimal) - cost > RUNAWAY_FALL * checked.certificate.travel.focus;
    if (
      error <= tolerance &&
      earned &&
      (isLower || this.isOutdated || finest < (optimal?.measure.finest ?? Infinity))
    ) {
      this.isOutdated = false;
      if (isLower || finest < this.finestMark / 2) [this.polishing, this.finestMark] = [0, finest];
      this.optimal = candidate;
    }
    if (this.optimal) {
      const patience = this.rules.isWary ? this.finalPatience : POLISH_PATIENCE;
      const isFine = !this.isOutdated && this.optimal.measure.finest <= tolerance;
      return isFine || this.polishing++ >= patience ? 'converged' : undefined;
    }
    const { violation, objectiveScale } = candidate.measure;
    const gains = checked.cost(last) - cost > OBJECTIVE_PROGRESS * objectiveScale && !checked.isAcceptable(candidate);
    this.idle = this.breaksRecord(candidate) ? 0 : this.idle + (gains && violation <= NEARLY_FEASIBLE ? 0 : 1);
    this.still = this.idle > 0 && isStill(last.point.x, candidate.point.x) ? this.still + 1 : 0;
    if (this.still >= STILL_PATIENCE) return 'stalled';
    const isNearlyDone = this.errorOf(this.best) <= ACCEPTABLE * tolerance;
    return this.idle >= (isNearlyDone ? this.finalPatience : this.rules.patience) ? 'stalled' : undefined;
  }

  /** With exact inequalities, what the objective gains from their violation is an error too. */
  private errorOf({ measure }: Candidate): number {
    return this.rules.exactRows ? Math.max(measure.error, measure.unearned) : measure.error;
  }

  /** The answer so far is not good enough: the next iterate that meets the tolerance takes its place. */
  goOn(): undefined {
    this.isOutdated = true;
    this.polishing = 0;
  }

  /** The least fall of the objective that counts toward running away. A constant in the objective does not change it. */
  private get clearFall(): number {
    const { checked, last, firstCost } = this;
    return RUNAWAY_FALL * Math.max(checked.certificate.travel.worth, firstCost - checked.cost(last));
  }

  /** The size of the largest variable that no bound will stop. */
  private openSize(): number {
    const { lower, upper } = this.checked.definition.problem;
    const isOpen = (value: number, j: number) => Math.abs(value > 0 ? upper[j] : lower[j]) >= INFINITE;
    return normInf(this.last.point.x.filter(isOpen));
  }

  private breaksRecord(candidate: Candidate): boolean {
    const { record, checked } = this;
    const { violation, objectiveScale } = candidate.measure;
    const error = this.errorOf(candidate);
    const cost = checked.cost(candidate);
    const lessError = error < PROGRESS * record.error;
    const lessViolation = violation < PROGRESS * record.violation && !checked.isFeasible(candidate);
    if (!lessError && !lessViolation && !(cost < record.cost - OBJECTIVE_PROGRESS * objectiveScale)) return false;
    this.record = {
      error: lessError ? error : record.error,
      violation: lessViolation ? violation : record.violation,
      cost,
    };
    return true;
  }
}

function isStill(before: Float64Array, after: Float64Array): boolean {
  return after.every((value, j) => Math.abs(value - before[j]) <= STILL * Math.abs(value));
}
