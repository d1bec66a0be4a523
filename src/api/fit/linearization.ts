/**
 * What small changes of the parameters do to the residuals, and how well that is known. Where columns of the Jacobian
 * nearly cancel, as over time stamps, the errors of their differences do not. So the residuals are differenced again
 * along such a direction itself, with a step of its own.
 */
import { searchAlone, searchStep, SHORTER, type Trial } from '../../hessian/step-search.js';
import { withValues, type SparseMatrix } from '../../linalg/sparse.js';
import { norm2 } from '../../linalg/vector.js';
import type { Block } from '../block.js';
import { Stencil } from '../differences/stencil.js';
import { denseLayout } from '../layout.js';
import { combination, singularPairs } from './singular.js';

/** The relative error of a column, at the least: its own rounding and that of the factorization. */
const LEAST_ERROR = 1e-14;
/** The data determine a direction when its image is this many times its error. */
const DETERMINED = 4;
/** A direction with a larger relative error is differenced again, until it has the second. */
const WEAK = 1e-5;
const SHARP = 1e-7;
/** A direction that was found from rough columns is itself rough, so this may be done several times. */
const ROUNDS = 3;
/** The most parameters, and the most work for a factorization, of a fit that is treated as dense. */
const DENSE = { parameters: 100, work: 2e8 };

/** A change of the parameters, the change of the residuals that it makes, and the length of the error in that. */
export interface Direction {
  readonly step: Float64Array;
  readonly image: Float64Array;
  error: number;
}

export function isDense({ pattern: { rows, columns } }: Block): boolean {
  return columns <= DENSE.parameters && rows * columns ** 2 <= DENSE.work;
}

/** Above 1 for a direction that the data determine. */
export function clarityOf({ image, error }: Direction): number {
  return norm2(image) / (DETERMINED * error) || 0;
}

export class Linearization {
  readonly residuals: Float64Array;
  readonly jacobian: SparseMatrix;
  /** The length of each column, and of its error. */
  readonly lengths: Float64Array;
  readonly errors: Float64Array;
  /** About the rounding of each residual, which is a sum of larger terms. */
  readonly roundings: Float64Array;

  constructor(
    private readonly block: Block,
    readonly x: Float64Array,
  ) {
    this.residuals = block.valuesAt(x).slice();
    this.jacobian = withValues(block.pattern, block.jacobianAt(x).values.slice());
    this.lengths = columnLengths(this.jacobian);
    const accuracies = block.differences?.accuracies(x);
    this.errors = this.lengths.map((length, j) => length * Math.max(accuracies?.[j] ?? 0, LEAST_ERROR));
    const { rowStart, column, values } = this.jacobian;
    this.roundings = this.residuals.map((residual, i) => {
      let terms = Math.abs(residual);
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) terms += Math.abs(values[k] * x[column[k]]);
      return Number.EPSILON * terms;
    });
  }

  /** The length of the noise in the residuals, as the differences of the clearest column saw it. */
  observedNoise(): number {
    const steps = this.block.differences?.stepsAt(this.x) ?? [];
    const seen = [...steps].map((step, j) => step * this.errors[j]).filter((error) => error > 0);
    return seen.length > 0 ? Math.min(...seen) : 0;
  }

  /** Directions that span the `free` parameters. Their images are orthogonal, and their steps times `scales` orthonormal. */
  principalDirections(free: readonly number[], scales: Float64Array): Direction[] {
    const { rows, rowStart, column, values } = this.jacobian;
    const axes = new Map<number, Direction>();
    for (const j of free) {
      const step = scales.map((scale, k) => (k === j ? 1 / scale : 0));
      axes.set(j, { step, image: new Float64Array(rows), error: this.errors[j] / scales[j] });
    }
    const images = Array.from(scales, (_, j) => axes.get(j)?.image);
    for (let i = 0; i < rows; i++) {
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        const image = images[column[k]];
        if (image) image[i] = values[k] / scales[column[k]];
      }
    }
    // A column that is all error would spoil every direction that it is mixed into.
    const unclear = [...axes.values()].filter((axis) => clarityOf(axis) <= 1);
    const clear = [...axes.values()].filter((axis) => clarityOf(axis) > 1);
    return [...this.sharpened(orthogonalized(clear)), ...unclear];
  }

  private sharpened(rough: Direction[]): Direction[] {
    const steps = this.block.differences?.stepsAt(this.x);
    let directions = rough;
    // With fewer residuals than parameters some directions change nothing, however they are measured.
    if (rough.length > this.residuals.length) return rough;
    for (let round = 0; steps && round < ROUNDS; round++) {
      const measured = directions.map((direction) =>
        this.isWeak(direction) ? this.measure(direction, steps) : direction,
      );
      if (measured.every(({ error }, k) => DETERMINED * error >= directions[k].error)) break;
      directions = orthogonalized(measured);
    }
    return directions;
  }

  /** Its columns cancel, and their errors are left. A single column has had its own search. */
  private isWeak({ step, image, error }: Direction): boolean {
    const size = norm2(image);
    return error > WEAK * size && step.some((move, j) => Math.abs(move) * this.lengths[j] > DETERMINED * size);
  }

  private measure(direction: Direction, steps: Float64Array): Direction {
    const { x, block, residuals, lengths } = this;
    const { step: along } = direction;
    const { lower, upper } = block.space;
    let [guess, behind, ahead, terms] = [Infinity, Infinity, Infinity, 0];
    along.forEach((move, j) => {
      if (move === 0) return;
      guess = Math.min(guess, steps[j] / Math.abs(move));
      behind = Math.min(behind, (x[j] - (move > 0 ? lower : upper)[j]) / move);
      ahead = Math.min(ahead, ((move > 0 ? upper : lower)[j] - x[j]) / move);
      terms += Math.abs(move) * lengths[j];
    });
    const longest = Math.max(behind, ahead) / 4;
    if (!(longest > guess)) return direction;

    const columnNoise = guess * along.reduce((total, move, j) => total + Math.abs(move) * this.errors[j], 0);
    const origin = Float64Array.of(0);
    const stencil = new Stencil(
      ([length], out) => out.set(block.valuesAt(x.map((value, j) => value + length * along[j]))),
      denseLayout('fewer residuals', residuals.length, 1).pattern,
      { lower: Float64Array.of(-behind), upper: Float64Array.of(ahead), start: origin },
    );
    const attempt = (step: number): Trial & { image: Float64Array } => {
      const [longer, shorter] = [step, step / SHORTER].map((length) =>
        stencil.take(origin, residuals, Float64Array.of(length)),
      );
      const rounding = norm2(this.roundings) + Number.EPSILON * step * terms;
      const seen = step * norm2(longer.slopes.map((slope, i) => slope - shorter.slopes[i]));
      const rise = step * norm2(longer.slopes);
      const error = Math.max(seen, rounding);
      // The noise of the columns is known to be there, so a step may grow out of it however far.
      const noise = Math.max(rounding, columnNoise);
      return {
        step,
        image: longer.slopes,
        change: rise + norm2(longer.bends),
        error,
        rounding: noise,
        enough: SHARP * rise,
      };
    };
    const range = { shortest: guess, longest, reach: guess / WEAK, local: guess };
    const { step, image, error } = searchAlone(searchStep<ReturnType<typeof attempt>>(guess, range), attempt);
    return error / step < direction.error ? { step: along, image, error: error / step } : direction;
  }
}

function columnLengths({ columns, column, values }: SparseMatrix): Float64Array {
  const squares = new Float64Array(columns);
  for (let k = 0; k < values.length; k++) squares[column[k]] += values[k] ** 2;
  return squares.map(Math.sqrt);
}

function orthogonalized(directions: readonly Direction[]): Direction[] {
  const steps = directions.map(({ step }) => step);
  return singularPairs(directions.map(({ image }) => image)).map(({ mix, image }) => ({
    step: combination(steps, mix),
    image,
    error: directions.reduce((total, { error }, k) => total + Math.abs(mix[k]) * error, 0),
  }));
}
