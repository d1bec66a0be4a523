import { newVector, portable } from '../linalg/arena.js';
import { norm2, normInf } from '../linalg/vector.js';
import type { Iterate } from '../steps/iterate.js';
import * as code from './barrier.as.js';

const passes = portable(code);

/** The violation is stationary when its projected gradient is below this share of it. */
const STATIONARY = 1e-6;
/** It is stuck, too, when it has not fallen by PROGRESS in PATIENCE iterations and is nearly stationary. */
const NEARLY_STATIONARY = 1e-3;
const PATIENCE = 10;
const PROGRESS = 0.99;
/** Smaller violations, relative to the tolerance, are left to the ordinary iteration. */
const CLEAR_VIOLATION = 1e3;

/** Notices when the iterates settle at a stationary point of |r| that is not feasible. */
export class InfeasibilityWatch {
  private readonly gradient: Float64Array;
  private least = Infinity;
  private waited = 0;

  constructor(private readonly iterate: Iterate) {
    this.gradient = newVector(iterate.v.length);
  }

  /** The projected gradient of |r|^2 / 2 over the bounds, relative to |r|, in the max norm. */
  stationarity(): number {
    const { v, residual, form } = this.iterate;
    const { gradient } = this;
    this.iterate.addJacobianTransposed(1, residual, gradient.fill(0));
    return passes(v.length).projectedNorm(v.length, gradient, v, form.lower, form.upper) / normInf(residual);
  }

  /** Call once an iteration. */
  isStuck(tolerance: number): boolean {
    const violation = norm2(this.iterate.residual);
    this.waited = violation < PROGRESS * this.least || violation > this.least / PROGRESS ? 0 : this.waited + 1;
    if (this.waited === 0) this.least = violation;
    if (this.waited < 2 || violation <= Math.max(1e-6, CLEAR_VIOLATION * tolerance)) return false;
    return this.stationarity() <= (this.waited >= PATIENCE ? NEARLY_STATIONARY : STATIONARY);
  }
}
