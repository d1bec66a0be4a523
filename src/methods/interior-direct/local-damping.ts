import { newVector } from '../../linalg/arena.js';
import type { PrimalDualNewton } from '../../steps/primal-dual.js';

/** A few variables spoil a step when the longest move is this many times the root mean square. */
const UNEVEN = 5;
/** After a cut step the reach is this share of the longest move made. After a whole one it grows, until it has no effect. */
const REACH = { share: 0.4, growth: 4, most: 1e6 };

/**
 * Where a function is nearly linear in a few of many variables, Newton's step sends those far away, and the line search
 * cuts the step of all. This adds |error| / reach to each variable's curvature, as Levenberg and Marquardt do for all
 * alike: a variable with a large error in its optimality condition then moves by about the reach, and the others are
 * free. The term fades with the errors, so convergence stays quadratic. Moves are relative to sizes above 1.
 */
export class LocalDamping {
  private reach = Infinity;
  private errors?: Float64Array;

  constructor(private readonly newton: PrimalDualNewton) {}

  /** Call once for each new diagonal. */
  add(): void {
    if (this.reach > REACH.most) return;
    const { interior, system } = this.newton;
    const { v, x } = interior.iterate;
    const errors = (this.errors ??= newVector(v.length));
    interior.dualResidual(errors);
    for (let j = 0; j < x.length; j++)
      system.diagonal[j] += Math.abs(errors[j]) / (this.reach * Math.max(1, Math.abs(x[j])));
  }

  /** Call after each `step` along `moves`, with whether the search has cut it. */
  learn(moves: Float64Array, step: number, isCut: boolean): void {
    if (!isCut) return void (this.reach *= REACH.growth);
    const { x } = this.newton.interior.iterate;
    let [longest, squares] = [0, 0];
    for (let j = 0; j < x.length; j++) {
      const move = Math.abs(moves[j]) / Math.max(1, Math.abs(x[j]));
      longest = Math.max(longest, move);
      squares += move * move;
    }
    if (this.reach <= REACH.most) this.reach *= Math.min(0.5, step);
    else if (longest > UNEVEN * Math.sqrt(squares / x.length)) this.reach = REACH.share * step * longest;
  }
}
