import { portable } from '../../linalg/arena.js';
import * as rowCode from './rows.as.js';
import * as sideCode from './sides.as.js';
import type { ShiftedState } from './state.js';

const passes = portable({ ...rowCode, ...sideCode });

const FIRST_SHIFT = 1e-4;
const FIRST_TOLERANCE = 0.5;
const FIRST_OPTIMALITY_BOUND = 1e3;
const LARGEST_ESTIMATE = 1e8;
const LEAST_PENALTY = 1e-14;
const LEAST_SHIFT = 1e-12;
/** Convergence is slow when an error keeps this share of its size. CG pays for a small muP, so it is more patient. */
const SLOW = { direct: 0.1, krylov: 0.3 };
const CUT = 0.1;
/** muP is cut after this many steps in a row with a shifted Hessian, until the shift is this share of 1 / muP. */
const SHIFTED_RUN = 5;
const CONVEXIFYING_SHARE = 1e-2;
/** The floor of the weights is at most this share of the mean complementarity. */
const CENTERING = 0.1;

/** Algorithm 2: the O-, M- and F-iterations, which revise the estimates and the parameters. */
export class Updates {
  /** chi, as of the last step. */
  optimality: number;
  /** muB */
  shift = FIRST_SHIFT;
  private tolerance = FIRST_TOLERANCE;
  private optimalityBound: number;
  private last: ReturnType<ShiftedState['errors']>;
  private shiftedRun = 0;

  constructor(
    private readonly state: ShiftedState,
    /** The least weight. */
    public floor: number,
    private readonly solver: 'direct' | 'krylov',
  ) {
    this.last = state.errors();
    this.optimality = this.last.feasibility + this.last.stationarity + this.last.complementarity;
    this.optimalityBound = Math.max(FIRST_OPTIMALITY_BOUND, this.optimality);
    this.takeEstimates(Infinity);
  }

  afterStep(step: number, hessianShift: number, leastFloor: number): 'O' | 'M' | 'F' {
    const { state, last } = this;
    const errors = (this.last = state.errors());
    this.optimality = errors.feasibility + errors.stationarity + errors.complementarity;
    this.shiftedRun = hessianShift > 0 ? this.shiftedRun + 1 : 0;
    if (this.shiftedRun >= SHIFTED_RUN && state.penalty * hessianShift > CONVEXIFYING_SHARE) {
      this.cutPenalty(CUT);
      this.shiftedRun = 0;
    }

    if (this.optimality <= this.optimalityBound) {
      this.optimalityBound /= 2;
      this.hasten(step, last, leastFloor);
      this.takeEstimates(Infinity);
      return 'O';
    }
    // A failed search means that M is as small as rounding lets it be.
    if (step > 0 && state.gradient().size > this.tolerance) return 'F';
    if (errors.feasibility > this.tolerance) this.cutPenalty(0.5);
    if (errors.complementarity > this.tolerance) this.shift = Math.max(LEAST_SHIFT, this.shift / 2);
    this.hasten(step, last, leastFloor);
    this.tolerance /= 2;
    this.takeEstimates(LARGEST_ESTIMATE);
    return 'M';
  }

  /** After a full step, what is left of r is muP (yE - y), and of gap z, muB (wE - z): a slow fall is their doing. */
  private hasten(step: number, last: Updates['last'], leastFloor: number): void {
    const { state, last: errors } = this;
    const { y, gap, z } = state.current;
    const rowError = passes(y.length).largestRowShift(y.length, state.penalty, y, state.estimate);
    const sideError = step === 1 ? passes(z.length).errorAboveFloor(z.length, state.weight, this.floor, gap, z) : 0;
    const slow = SLOW[this.solver];
    const matters = (error: number) => error > Math.max(leastFloor, 0.1 * errors.stationarity);
    if (matters(rowError) && Math.min(rowError, errors.feasibility) > slow * last.feasibility) this.cutPenalty(CUT);
    if (step === 1 && matters(sideError) && sideError > SLOW.direct * last.complementarity) {
      this.shift = Math.max(LEAST_SHIFT, CUT * this.shift);
    }

    const central = Math.min(CENTERING, Math.sqrt(errors.mean)) * errors.mean;
    const prudent = 1e-2 * Math.min(1, errors.feasibility + errors.stationarity) ** 1.5;
    this.floor = Math.max(leastFloor, Math.min(this.floor, Math.max(central, prudent)));
  }

  private cutPenalty(factor: number): void {
    this.state.penalty = Math.max(LEAST_PENALTY, factor * this.state.penalty);
  }

  private takeEstimates(largest: number): void {
    const { estimate, shift, weight, hard, sides } = this.state;
    const { y, gap, z } = this.state.current;
    passes(y.length).reviseRows(estimate, y.length, y, largest);
    passes(z.length).reviseSides(shift, weight, z.length, hard, sides.bound, gap, z, this.shift, this.floor, largest);
  }
}
