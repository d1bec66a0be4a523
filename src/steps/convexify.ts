import type { SolveOutcome } from '../linalg/operator.js';
import type { NewtonSystem } from './newton-system.js';

const FIRST_SHIFT = 1e-4;
const LEAST_SHIFT = 1e-20;
const GREATEST_SHIFT = 1e30;
/** Too small to hide negative curvature, but enough to step over a direction of none. */
const SINGULAR_SHIFT = 1e-9;
const FIRST_GROWTH = 100;
const GROWTH = 8;
const DECAY = 1 / 3;
/** After this many shifted systems in a row, the unshifted one is tried only every so often, to save its factorization. */
const HABIT = 3;
/** Rows that were dependent HABIT times in a row are taken to be so again, and tried bare once in this many systems. */
const BARE_ROWS_PERIOD = 10;
/** A matrix that is singular with both shifts has lost the rows' in rounding. That one then grows by this factor. */
const ROW_BOOST = 100;

/**
 * Shifts the Hessian's diagonal until the inertia is right, by the rule of A. Waechter and
 * L. T. Biegler, Math. Programming 106 (2006), Algorithm IC. A Krylov solver shows wrong inertia by the curvature
 * that CG meets, so the solve is part of the test.
 */
export class Convexifier {
  /** The Hessian's shift in the last solve. */
  shift = 0;
  shiftedInARow = 0;
  private lastShift = 0;
  private dependentInARow = 0;
  private rowBoost = 1;

  /** With `allowShift` off, wrong inertia is a failure and only a singular matrix is regularized. */
  constructor(
    private readonly system: NewtonSystem,
    private readonly allowShift = true,
  ) {}

  /**
   * Loads the system with growing shifts until `solve` succeeds. `regularization` is added to the rows' diagonal when
   * the matrix is singular. False when no shift works.
   */
  async run(solve: () => Promise<SolveOutcome>, regularization = 0, firstShift = 0): Promise<boolean> {
    const skipsUnshifted = this.allowShift && this.shiftedInARow >= HABIT && this.shiftedInARow % HABIT !== 0;
    this.shift = Math.max(firstShift, skipsUnshifted ? Math.max(LEAST_SHIFT, DECAY * this.lastShift) : 0);
    const offered = this.system.rowDiagonal.length > 0 ? regularization : 0;
    const skipsBareRows = this.dependentInARow >= HABIT && this.dependentInARow % BARE_ROWS_PERIOD !== 0;
    let rowShift = skipsBareRows ? offered : 0;
    while (this.shift <= GREATEST_SHIFT) {
      const inertia = await this.system.load(this.shift, rowShift, this.rowBoost);
      const outcome = inertia === 'correct' || inertia === 'unknown' ? await solve() : undefined;
      const mayBeDependent = inertia === 'singular' || (outcome === 'inexact' && inertia === 'correct');
      if (mayBeDependent && rowShift < offered) {
        rowShift = offered;
      } else if (outcome === 'solved' || outcome === 'inexact') {
        this.remember(rowShift);
        return true;
      } else if (inertia === 'singular' && this.shift > 0 && rowShift > 0 && this.rowBoost === 1) {
        this.rowBoost = ROW_BOOST;
      } else if (this.allowShift) {
        this.shift = this.nextShift();
      } else if (inertia === 'singular' && this.shift === 0) {
        this.shift = SINGULAR_SHIFT;
      } else {
        return false;
      }
    }
    return false;
  }

  private remember(rowShift: number): void {
    this.shiftedInARow = this.shift > 0 ? this.shiftedInARow + 1 : 0;
    this.dependentInARow = rowShift > 0 ? this.dependentInARow + 1 : 0;
    if (this.shift > 0) this.lastShift = this.shift;
    if (rowShift === 0) this.rowBoost = 1;
  }

  private nextShift(): number {
    if (this.shift > 0) return this.shift * (this.lastShift > 0 ? GROWTH : FIRST_GROWTH);
    return this.lastShift > 0 ? Math.max(LEAST_SHIFT, DECAY * this.lastShift) : FIRST_SHIFT;
  }
}
