import type { LinearAlgebra } from '../../../linalg/operator.js';
import { multiply } from '../../../linalg/sparse.js';
import { clamp } from '../../../linalg/vector.js';
import { loadOnce } from '../../../load-once.js';
import { hasLinearRowsOnly } from '../../../problem/classify.js';
import { floorOf } from '../../../problem/magnitudes.js';
import { ROW_ROUNDING } from '../certificate.as.js';
import type { RestoredMoves } from './restored-moves.js';
import { SKEW, type Descent, type Site } from './site.js';

const loadRestoredMoves = loadOnce(() => import('./restored-moves.js'));

/** A row may bend away from its bounds by this share of the step's size in it. */
const BEND = 0.25;
/** A computed objective is trusted to this share of its terms. */
const OBJECTIVE_ROUNDING = 1e-13;
/** A scan halves or doubles its step at most so often, which spans the digits of f64. */
const SCAN_STEPS = 50;

/** Tries points near a site on the functions themselves. */
export class Trial {
  /** A smaller fall of the objective may be rounding. */
  readonly noise: number;
  private readonly values: Float64Array;
  private readonly change: Float64Array;
  private readonly reach: Float64Array;
  private readonly slopes: Float64Array;
  private readonly allowed: Float64Array;
  private moves?: RestoredMoves;

  constructor(private readonly site: Site) {
    const { certificate, point, measure, checked } = site;
    const { jacobian, values, magnitudes, gradient } = certificate;
    [this.values, this.change, this.reach, this.allowed] = [0, 1, 2, 3].map(() => new Float64Array(values.length));
    this.slopes = jacobian.values.map(Math.abs);
    const sizes = point.x.map(Math.abs);
    multiply({ ...jacobian, values: this.slopes }, sizes, this.reach);
    let terms = Math.abs(measure.objective);
    for (let j = 0; j < sizes.length; j++) terms += Math.abs(gradient[j]) * sizes[j] || 0;
    for (let i = 0; i < values.length; i++) {
      const rowTerms = this.reach[i] + Math.abs(values[i]);
      terms += Math.abs(point.y[i]) * rowTerms;
      this.allowed[i] =
        this.excess(i, values[i]) +
        ROW_ROUNDING * rowTerms +
        checked.definition.tolerance * floorOf(magnitudes.rows[i]);
    }
    this.noise = OBJECTIVE_ROUNDING * terms;
  }

  /**
   * The point a step along the direction, kept within the bounds. The fall is NaN where the rows fail. If they `mayBend`,
   * they need only nearly hold, and the fall is less the price of coming back to them.
   */
  at(direction: Float64Array, step: number, mayBend: boolean): Descent {
    const { values: trial, change, reach, allowed } = this;
    const { problem, point, certificate, sense, measure, checked } = this.site;
    const { values, jacobian } = certificate;
    const { lower, upper, constraintLower, constraintUpper } = problem;
    const x = point.x.map((value, j) => clamp(value + step * direction[j], lower[j], upper[j]));
    const moved = x.map((value, j) => value - point.x[j]);
    multiply(jacobian, moved, change);
    multiply({ ...jacobian, values: this.slopes }, moved.map(Math.abs), reach);
    const slack = (i: number) => allowed[i] + (mayBend ? SKEW * reach[i] : 0);
    if (!values.every((value, i) => this.excess(i, value + change[i]) <= slack(i))) return { x, fall: NaN };
    problem.constraints(x, trial);
    let regained = 0;
    const holds = values.every((value, i) => {
      const isStrict = !mayBend || (!checked.definition.mayProbe && constraintLower[i] < constraintUpper[i]);
      const price = sense * point.y[i];
      const missed = price * (trial[i] - value);
      // Room that a step takes up in an inequality is a true gain; only what lies beyond must be paid back.
      const room = price > 0 ? value - constraintLower[i] : constraintUpper[i] - value;
      regained += missed < 0 ? Math.min(0, missed + Math.abs(price) * Math.max(room, 0) || 0) : mayBend ? missed : 0;
      return this.excess(i, trial[i]) <= slack(i) + (isStrict ? 0 : BEND * this.bendOf(i, direction, step));
    });
    const fall = holds ? regained + sense * (measure.objective - problem.objective(x)) : NaN;
    return { x, fall: fall < Infinity ? fall : NaN };
  }

  /**
   * Looks along the direction for a fall of more than `needed`. The objective itself sets the length: the step shrinks
   * while the objective changes by more than that, and grows while it does not.
   */
  scan(direction: Float64Array, first: number, needed: number, mayBend: boolean): Descent | undefined {
    const wanted = Math.max(needed, this.noise);
    let factor = 0;
    for (let count = 0, step = first, last = this.site.point.x; count < SCAN_STEPS; count++, step *= factor) {
      const tried = this.at(direction, step, mayBend);
      if (tried.fall > wanted) return tried;
      const next = Math.abs(tried.fall) <= wanted ? 2 : 0.5;
      if (factor * next === 1 || (next === 2 && tried.x.every((value, j) => value === last[j]))) return undefined;
      [factor, last] = [next, tried.x];
    }
    return undefined;
  }

  async restored(linear: LinearAlgebra): Promise<RestoredMoves> {
    return (this.moves ??= new (await loadRestoredMoves()).RestoredMoves(this.site, linear));
  }

  /**
   * One long step along a direction in which the Lagrangian is flat. What a curved constraint then misses would outweigh
   * the gain, so it is restored.
   */
  async leap(
    direction: Float64Array,
    step: number,
    needed: number,
    linear: LinearAlgebra,
  ): Promise<Descent | undefined> {
    const wanted = Math.max(needed, this.noise);
    if (!hasLinearRowsOnly(this.site.problem)) return (await this.restored(linear)).along(direction, step, wanted);
    const tried = this.at(direction, step, false);
    return tried.fall > wanted ? tried : undefined;
  }

  /** The size of the step in row i, were all its variables to move as far, for their lengths, as the farthest does. */
  private bendOf(i: number, direction: Float64Array, step: number): number {
    const { rowStart, column } = this.site.certificate.jacobian;
    const { lengths } = this.site;
    let [swing, share] = [0, 0];
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      swing += this.slopes[k] * lengths[column[k]];
      share = Math.max(share, Math.abs(step * direction[column[k]]) / lengths[column[k]]);
    }
    return Math.max(this.reach[i], swing * Math.min(share, 1));
  }

  private excess(i: number, value: number): number {
    const { constraintLower, constraintUpper } = this.site.problem;
    return Math.max(constraintLower[i] - value, value - constraintUpper[i], 0);
  }
}
