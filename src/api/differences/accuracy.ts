// What the errors of differenced derivatives mean for the final check of a point.
import { addTransposed, withValues } from '../../linalg/sparse.js';
import { addScaled, clamp, dot, times } from '../../linalg/vector.js';
import { floorOf, powerOfTwo } from '../../problem/magnitudes.js';
import { objectiveWeights } from '../assemble.js';
import type { Units } from '../pass-view.js';
import type { Statement } from '../statement.js';

/** An error below this share of a variable's own terms, or of the change of its slope over a step, is negligible. */
const NEGLIGIBLE = 1e-6;
/** Curvature is believed when it changes the slope over a step by this many errors. */
const CLEAR = 100;
/** What a move of this many roundings of x would gain is no gain. */
const ROUNDINGS = 1e4;
/** In new units a variable has this curvature, so that its slope passes 1 well within a unit of the answer. */
const CURVATURE = 32;
const UNIT_RANGE = 2 ** 200;

/** A point with its shadow prices. */
interface Priced {
  readonly x: Float64Array;
  readonly multipliers: Float64Array;
  readonly boundMultipliers: Float64Array;
}

/** The errors of the Lagrangian's gradient at a point. */
export class GradientErrors {
  private readonly gradient: Float64Array;
  private readonly errors: Float64Array;
  /** For each variable: the sizes of its terms, of its curvature, and of the change of its slope over a step. */
  private readonly terms: Float64Array;
  private readonly curvatures: Float64Array;
  private readonly turns: Float64Array;
  /** The part of each error that the rounding of x explains. */
  private readonly blurs: Float64Array;
  /** The rounding of the Lagrangian's value. */
  private rounding = 0;

  constructor(statement: Statement, { x, multipliers, boundMultipliers }: Priced) {
    const { objective, constraints } = statement;
    const vector = () => new Float64Array(x.length);
    [this.gradient, this.errors, this.terms] = [vector(), vector(), vector()];
    [this.curvatures, this.turns] = [vector(), vector()];
    const ownWeights = objectiveWeights(statement, x);
    addTransposed(objective.jacobianAt(x), 1, ownWeights, this.gradient);

    let offset = 0;
    for (const block of [objective, ...constraints]) {
      const { pattern, differences } = block;
      const weights = block === objective ? ownWeights : multipliers.subarray(offset, (offset += pattern.rows));
      if (weights.every((weight) => weight === 0)) continue;
      const sizes = weights.map(Math.abs);
      const add = (entries: Float64Array, out: Float64Array) =>
        addTransposed(withValues(pattern, entries), 1, sizes, out);
      const [values, entries] = [block.valuesAt(x), block.jacobianAt(x).values];
      add(entries.map(Math.abs), this.terms);
      if (!differences) continue;
      const [steps, curvatures] = [differences.stepsAt(x), differences.curvatures(x)];
      add(differences.errors(x, values, entries), this.errors);
      add(curvatures, this.curvatures);
      add(
        curvatures.map((curvature, k) => curvature * steps[pattern.column[k]]),
        this.turns,
      );
      values.forEach((value, i) => (this.rounding += sizes[i] * differences.precision * Math.abs(value)));
    }
    // The rounding of x moves the slopes as an error would. A fit allows for that in its units.
    const spacings = x.map((value) => (statement.isSquares ? 0 : Number.EPSILON * Math.abs(value)));
    this.blurs = times(spacings, this.curvatures);
    addScaled(this.errors, 1, this.blurs);
    this.rounding += ROUNDINGS ** 2 * dot(spacings, this.blurs);
    // An error that a bound's price outweighs changes that price, and not the point.
    this.errors.forEach((error, j) => Math.abs(boundMultipliers[j]) > error && (this.errors[j] = 0));
  }

  /**
   * How far they may move the final check's stationarity in those units: the largest, relative to the objective's
   * gradient. `steepest` is the largest entry that the solve has seen of that.
   */
  relative(units: Units | undefined, steepest: number): number {
    let worst = 0;
    let scale = floorOf(steepest);
    this.errors.forEach((error, j) => {
      const unit = units ? units.objective * units.variables[j] : 1;
      scale = Math.max(scale, unit * Math.abs(this.gradient[j]));
      worst = Math.max(worst, unit * error);
    });
    return Number.isNaN(worst / scale) ? Infinity : worst / scale;
  }

  /**
   * A function of large values or small variables has large errors in its slopes, though it is as smooth as can be.
   * These are units in which no error passes `allowed`, and the check is no looser than that takes. There are none
   * when a larger error could hide a better point.
   */
  unitsFor(allowed: number): Units | undefined {
    const { errors, curvatures } = this;
    if (!errors.every((error, j) => error <= allowed || this.isHarmless(j))) return undefined;
    const rounded = (value: number) => powerOfTwo(clamp(value, 1 / UNIT_RANGE, UNIT_RANGE));
    const factors = errors.map((error) => Math.min(1, allowed / error));
    const worst = errors.reduce((most, error, j) => (error > errors[most] ? j : most), 0);
    // The variable with the largest error gets the curvature, and the others where they can.
    const objective = rounded((factors[worst] ** 2 * curvatures[worst]) / CURVATURE || factors[worst]);
    const variables = factors.map((factor, j) => {
      const natural = CLEAR * errors[j] < this.turns[j] ? Math.sqrt((CURVATURE * objective) / curvatures[j]) : 0;
      return rounded(clamp(natural, factor, allowed / errors[j]) / objective);
    });
    return { objective, variables };
  }

  /** The error is negligible, or what a Newton step could gain from it is lost in the rounding of the value. */
  private isHarmless(j: number): boolean {
    const [error, turn] = [this.errors[j], this.turns[j]];
    if (error <= NEGLIGIBLE * Math.max(this.terms[j], turn)) return true;
    return CLEAR * error <= turn + CLEAR * this.blurs[j] && error * (error / this.curvatures[j]) <= this.rounding;
  }
}
