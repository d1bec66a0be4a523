/**
 * Damped Newton steps for a square system, by the natural monotonicity test of P. Deuflhard, "Newton Methods for
 * Nonlinear Problems" (2004), section 3.3. A trial point is good when the same factors give it a shorter Newton step.
 * Unlike the residual's norm, that does not depend on the equations' units, and is not drawn to its local minima.
 *
 * Departures: the step is halved, where the book estimates the nonlinearity, and the residual has a ceiling.
 */
import { norm2 } from '../../linalg/vector.js';
import type { TrialPoints } from '../../steps/feasible-mode.js';
import { Direction, type PrimalDualNewton } from '../../steps/primal-dual.js';

/** A step is at most this many times as long as the last. */
const GROWTH = 4;
/** Nearly singular factors hide a large residual, so it may not pass this many times the first. */
const CEILING = 10;

export class NaturalSearch {
  private readonly next: Direction;
  private readonly ceiling: number;
  private last = 1;

  constructor(
    private readonly newton: PrimalDualNewton,
    private readonly trials: TrialPoints,
  ) {
    this.next = new Direction(newton.interior);
    this.ceiling = CEILING * norm2(newton.interior.iterate.residual);
  }

  /** Moves the iterate, and returns the step; 0 when none down to `least` is good. */
  async take(direction: Direction, least: number): Promise<number> {
    const { newton, trials, next } = this;
    const { trial } = newton.interior.iterate;
    const length = norm2(direction.v);
    for (let step = Math.min(1, GROWTH * this.last); step > least; step /= 2) {
      if (!trials.evaluate(direction.v, step) || norm2(trial.residual) > this.ceiling) continue;
      await newton.solve(next, trial.residual);
      if (norm2(next.v) <= (1 - step / 4) * length && trials.accept()) return (this.last = step);
    }
    return 0;
  }
}
