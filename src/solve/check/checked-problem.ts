import { areEqual, normInf } from '../../linalg/vector.js';
import { copyPoint, type Point } from '../../problem/reformulation.js';
import { magnitudesAt, type Sizes } from '../../problem/magnitudes.js';
import type { Presolved } from '../../problem/presolve.js';
import type { Problem } from '../../problem/problem.js';
import { Certificate, TOTAL_GAP_ALLOWANCE, type Measure } from './certificate.js';
import { Travel } from './travel.js';

/** `acceptable` means within this many times the tolerance. */
export const ACCEPTABLE = 100;

/** Iterates this many times farther out than they began have run away. */
export const FAR = 1e10;

/** A point of the checked problem, measured. Its arrays stay as they are while anything holds it. */
export interface Candidate {
  readonly point: Point;
  readonly measure: Measure;
}

export interface CheckedDefinition {
  readonly problem: Problem;
  readonly presolved: Presolved;
  readonly tolerance: number;
  /** The most that a row may be missed by in its own units, beyond its rounding. */
  readonly maxViolation?: number;
  /** Where the functions can be evaluated. */
  readonly start: Point;
  /** Whether functions may be evaluated at points that the methods did not ask for. */
  readonly mayProbe: boolean;
  /** Set for the problem of least violation: how many variables are the user's, and when enough has been done. */
  readonly restoration?: {
    readonly variables: number;
    isFeasible(point: Point): boolean;
    isHopeless(point: Point): boolean;
    /** That of the user's constraints. */
    violation(point: Point): number;
  };
}

/** The least-violation problem is judged relative to its own gradient, however small that is. */
const NO_FLOOR = 1e-30;

/** A problem being solved, with its check and the best point so far. */
export class CheckedProblem {
  readonly certificate: Certificate;
  best?: Candidate;
  private leastFeasibleCost = Infinity;
  private readonly startSizes: Sizes;

  constructor(readonly definition: CheckedDefinition) {
    const { problem, start, mayProbe, restoration } = definition;
    const magnitudes = magnitudesAt(problem, start.x, mayProbe);
    this.startSizes = { objective: magnitudes.objective, rows: magnitudes.rows.slice(), unit: magnitudes.unit };
    this.certificate = new Certificate(problem, magnitudes, new Travel(start.x), restoration && NO_FLOOR);
  }

  /** The presolved problem's sizes at one of its points, for the variables' usual units or for those given. */
  sizesAt(x: Float64Array, unit?: Float64Array): Sizes {
    const { problem, presolved, start, mayProbe } = this.definition;
    const isKnown = !unit && presolved.problem === problem && areEqual(x, start.x);
    return isKnown ? this.startSizes : magnitudesAt(presolved.problem, x, mayProbe, unit);
  }

  /** The objective, with the sign for which less is better. */
  cost({ measure }: Candidate): number {
    return this.definition.problem.maximize ? -measure.objective : measure.objective;
  }

  meetsCap({ measure }: Pick<Candidate, 'measure'>): boolean {
    return !(measure.excess > (this.definition.maxViolation ?? Infinity));
  }

  isFeasible(candidate: Candidate): boolean {
    return candidate.measure.violation <= ACCEPTABLE * this.definition.tolerance && this.meetsCap(candidate);
  }

  isAcceptable({ measure }: Candidate): boolean {
    return measure.error <= ACCEPTABLE * this.definition.tolerance;
  }

  /** Whether the objective gains clearly from violating the inequalities, however little they are violated. */
  leansOnTolerance({ measure }: Candidate): boolean {
    const allowed = ACCEPTABLE * this.definition.tolerance;
    const gain = measure.unearned * TOTAL_GAP_ALLOWANCE * measure.objectiveScale;
    return measure.unearned > allowed && gain > allowed * this.certificate.travel.variation;
  }

  examine(point: Point): Candidate {
    return this.adopt(copyPoint(point));
  }

  /** `examine`, for a point whose arrays nothing else will change. */
  adopt(point: Point): Candidate {
    return { point, measure: this.measure(point) };
  }

  /** The first-order errors. A point over the cap on the violation gets an error that is not even acceptable. */
  measure(point: Point, trustLinear = true): Measure {
    const { tolerance, maxViolation = Infinity } = this.definition;
    const measure = this.certificate.measure(point, trustLinear);
    if (this.meetsCap({ measure })) return measure;
    const error = Math.max(measure.error, ACCEPTABLE * tolerance * (measure.excess / maxViolation));
    return { ...measure, error, finest: Math.max(error, measure.finest) };
  }

  /** How far each variable is known to move, once the solve has come to this point. */
  distancesTo(point: Point): Float64Array {
    const { travel, magnitudes } = this.certificate;
    this.examine(point);
    return travel.distancesAt(point.x, magnitudes.unit);
  }

  isFarOut({ x }: Point): boolean {
    return normInf(x) > FAR * Math.max(1, normInf(this.definition.start.x));
  }

  /**
   * Whether the iterates have run far out, and ended above a feasible point on the way. Out there, terms that cancel leave
   * rounding alone, and the gradient may come out as zero.
   */
  isLostFarOut(candidate: Candidate): boolean {
    const { objective } = candidate.measure;
    return (
      this.isFarOut(candidate.point) &&
      this.cost(candidate) - this.leastFeasibleCost > this.certificate.travel.sizeAt(objective)
    );
  }

  /** Keeps the candidate if it is the best so far. */
  offer(candidate: Candidate): void {
    if (this.isFeasible(candidate) && this.cost(candidate) < this.leastFeasibleCost)
      this.leastFeasibleCost = this.cost(candidate);
    if (!this.best || this.isBetter(candidate, this.best)) this.best = candidate;
  }

  /** Nearly optimal points rank by their error, then feasible ones by their objective, then the rest by their violation. */
  isBetter(a: Candidate, b: Candidate): boolean {
    if (this.isAcceptable(a) || this.isAcceptable(b)) return a.measure.error < b.measure.error;
    if (this.isFeasible(a) && this.isFeasible(b)) return this.cost(a) <= this.cost(b);
    return a.measure.violation < b.measure.violation || !Number.isFinite(b.measure.error);
  }
}
