import { hessianDiagonal, multiplyHessian, zeroHessian, type Hessian } from '../linalg/hessian.js';
import type { KktOperator, LinearAlgebra } from '../linalg/operator.js';
import { multiply } from '../linalg/sparse.js';
import { allFinite, clamp, dot, fillRandom, normInf, times } from '../linalg/vector.js';
import { classify } from '../problem/classify.js';
import type { Descent, Site } from './site.js';
import type { Trial } from './trial.js';

/** A variable without curvature gets enough to make its step this many lengths, if none of its terms cancel. */
const FLAT_REACH = 1e10;
/** Shares of each variable's own curvature that are added in turn, until the matrix is that of a minimum. */
const SHIFTS = [0, 1e-12, 1e-8, 1e-4, 1];
/** Dependent rows are allowed by this share of each row's size. */
const ROW_REGULARIZATION = 1e-16;
const KRYLOV_TOLERANCE = 1e-4;
/** A gain is worth having when its root, times the step, is this many tolerances. Both are relative. */
const WORTHWHILE = 10;
const BACKTRACK = 4;
/** A step of fewer tolerances than this, relative to the lengths, is worth nothing, however steep the objective is. */
export const LEAST_STEP = 50;
/** A variable below this share of its length counts as zero, and has no digits of its own. */
const LEAST_SIZE = 1e-2;
/** A bound or a row does not shorten the step if it is closer than this share of a length. The trial stops at it. */
const TOUCHING = 1e-6;
/** No computation places a variable more finely than this share of its size. */
const RESOLUTION = 1e-14;

/**
 * Newton's step on the optimality conditions, with no barrier: the affine scaling step of Coleman and Li (SIAM J. Optim.
 * 6, 1996), with the same scaling for inequality rows. No linear change of the variables alters it, so it sees what
 * residuals miss: a faded gradient, a narrow valley, a variable in large units. It keeps the equalities' values as they are.
 */
export class NewtonStep {
  private constructor(
    private readonly site: Site,
    private readonly hessian: Hessian,
    private readonly step: Float64Array,
  ) {}

  /** Undefined when the linear solver finds none. */
  static async at(site: Site, linear: LinearAlgebra): Promise<NewtonStep | undefined> {
    const { problem, certificate, point, sense } = site;
    const { rows, columns } = certificate.jacobian;
    const hessian = classify(problem) === 'linear' ? zeroHessian(columns) : await site.hessian();
    const operator = {
      hessian,
      diagonal: new Float64Array(columns),
      jacobian: certificate.jacobian,
      rowDiagonal: new Float64Array(rows),
    };
    const solver = await linear.kkt(operator);
    const own = new Float64Array(columns);
    hessianDiagonal(hessian, own);
    const [step, prices] = [new Float64Array(columns), new Float64Array(rows)];
    const top = certificate.reduced.map((slope) => -sense * slope);
    // An inequality with a price aims at the bound that the price belongs to.
    const bottom = point.y.map((_, i) => {
      const room = roomOfRow(site, i);
      return room < Infinity ? -Math.sign(sense * point.y[i]) * room : 0;
    });
    for (let i = 0; i < rows; i++) if (point.y[i] !== 0 && roomOfRow(site, i) === Infinity) dropPrice(site, i, top);
    for (const shift of SHIFTS) {
      weigh(operator, site, own, shift, solver.kind === 'krylov');
      const inertia = await solver.load();
      if (inertia === 'wrong' || inertia === 'singular') continue;
      const outcome = await solver.solve(top, bottom, step, prices, KRYLOV_TOLERANCE);
      if (outcome !== 'indefinite' && allFinite(step)) return new NewtonStep(site, hessian, step);
    }
    return undefined;
  }

  /** The largest change of a variable, as a share of its size or, where that is more, of its length. */
  get relativeSize(): number {
    const { lengths, point } = this.site;
    return normInf(this.step.map((move, j) => move / Math.max(lengths[j], Math.abs(point.x[j]))));
  }

  /** The largest change of a variable as a share of its length or, for one that no bound holds, of its digits. */
  get reach(): number {
    const { lengths, point } = this.site;
    const sizeOf = (length: number, j: number) =>
      roomOfVariable(this.site, j) > length ? clamp(Math.abs(point.x[j]), LEAST_SIZE * length, length) : length;
    return normInf(this.step.map((move, j) => move / sizeOf(lengths[j], j)));
  }

  /**
   * Whether rounding alone is left: the step is within the tolerance, and what remains of each variable's gradient is
   * as much as the last digits of the variables, or of its own terms, make. It is `blurring` when that is too much
   * for anyone to confirm the answer from the gradient: large beside the objective itself, which is not zero.
   */
  rounding(): 'harmless' | 'blurring' | undefined {
    const { problem, certificate, point, lengths, task, measure } = this.site;
    const { tolerance } = task.definition;
    if (!(this.relativeSize <= tolerance)) return undefined;
    const sizes = point.x.map((value, j) => Math.max(Math.abs(value), lengths[j]));
    const noise = new Float64Array(sizes.length);
    const image = new Float64Array(sizes.length);
    for (const seed of [1, 2]) {
      multiplyHessian(this.hessian, times(fillRandom(new Float64Array(sizes.length), seed), sizes), image);
      image.forEach((change, j) => (noise[j] += Math.abs(change)));
    }
    const resolution = Math.max(RESOLUTION, problem.derivativeError ?? 0);
    const isExplained = certificate.reduced.every(
      (slope, j) =>
        Math.abs(slope) * Math.min(1, roomOfVariable(this.site, j) / lengths[j]) <=
        tolerance * Math.abs(certificate.terms[j]) + WORTHWHILE * resolution * noise[j],
    );
    if (!isExplained) return undefined;
    const value = Math.abs(measure.objective);
    const isZero = value <= RESOLUTION * dot(sizes, noise);
    return isZero || measure.stationarity * measure.gradientScale <= WORTHWHILE * tolerance * value ? 'harmless' : 'blurring';
  }

  /**
   * A point along the step that is better by a gain worth having. The longer the way to it, the less that need be, so a
   * gradient that has faded far from the minimum is found out.
   */
  descend(trial: Trial): Descent | undefined {
    const { site, step } = this;
    const { certificate, lengths, task, sense } = site;
    const shift = normInf(step.map((move, j) => move / lengths[j]));
    const slope = -sense * dot(certificate.gradient, step);
    const worth = task.certificate.travel.worth || task.certificate.magnitudes.objective;
    for (let share = this.longestShare(); share * shift > LEAST_STEP * task.definition.tolerance; share /= BACKTRACK) {
      const needed = worth * ((WORTHWHILE * task.definition.tolerance) / Math.min(1, share * shift)) ** 2;
      if (!(share * slope > Math.max(needed, trial.noise))) break;
      const tried = trial.at(step, share, true);
      if (tried.fall > Math.max(needed, trial.noise, (share * slope) / 100)) return tried;
    }
    return undefined;
  }

  /** The share of the step that the bounds and the linearized inequalities leave. */
  private longestShare(): number {
    const { problem, point, lengths, certificate } = this.site;
    const { jacobian, values } = certificate;
    let share = 1;
    const limit = (room: number, move: number, near: number) => {
      if (room > near && room < share * Math.abs(move)) share = room / Math.abs(move);
    };
    this.step.forEach((move, j) =>
      limit(move > 0 ? problem.upper[j] - point.x[j] : point.x[j] - problem.lower[j], move, TOUCHING * lengths[j]),
    );
    const change = new Float64Array(values.length);
    multiply(jacobian, this.step, change);
    change.forEach((move, i) => {
      const [lower, upper] = [problem.constraintLower[i], problem.constraintUpper[i]];
      if (lower < upper) limit(move > 0 ? upper - values[i] : values[i] - lower, move, TOUCHING * swingOf(this.site, i));
    });
    return share;
  }
}

/** The distance to the bound that the gradient pushes variable j toward. */
function roomOfVariable({ problem, point, certificate, sense }: Site, j: number): number {
  const x = point.x[j];
  return Math.max(0, sense * certificate.reduced[j] > 0 ? x - problem.lower[j] : problem.upper[j] - x);
}

/** The distance to the bound that row i's price belongs to. It is 0 for an equality, and Infinity without a price. */
function roomOfRow({ problem, point, certificate, sense }: Site, i: number): number {
  const [lower, upper, value] = [problem.constraintLower[i], problem.constraintUpper[i], certificate.values[i]];
  if (lower === upper) return 0;
  return point.y[i] === 0 ? Infinity : Math.max(0, sense * point.y[i] > 0 ? value - lower : upper - value);
}

function swingOf({ certificate, lengths }: Site, i: number): number {
  const { rowStart, column, values } = certificate.jacobian;
  let swing = 0;
  for (let k = rowStart[i]; k < rowStart[i + 1]; k++) swing += Math.abs(values[k]) * lengths[column[k]];
  return swing;
}

/** Takes out of the right side a price that belongs to no bound. */
function dropPrice({ certificate, point, sense }: Site, i: number, top: Float64Array): void {
  const { rowStart, column, values } = certificate.jacobian;
  for (let k = rowStart[i]; k < rowStart[i + 1]; k++) top[column[k]] -= sense * point.y[i] * values[k];
}

/** Fills the operator's diagonals: a price over its gap for each bound, and the inverse for each inequality. */
function weigh(operator: KktOperator, site: Site, own: Float64Array, shift: number, keepsRowsExact: boolean): void {
  const { diagonal, rowDiagonal, jacobian } = operator;
  const { certificate, lengths, point, task } = site;
  const least = Number.EPSILON * (task.certificate.travel.worth || 1);
  const stiffness = lengths.map((length, j) => Math.max(Math.abs(certificate.terms[j]), least / length) / length);
  for (let j = 0; j < diagonal.length; j++) {
    const slope = Math.abs(certificate.reduced[j]);
    const pull = slope === 0 ? 0 : slope / roomOfVariable(site, j);
    diagonal[j] = pull + stiffness[j] / FLAT_REACH + shift * (stiffness[j] += Math.abs(own[j]));
  }
  for (let i = 0; i < rowDiagonal.length; i++) {
    let size = 0;
    for (let k = jacobian.rowStart[i]; k < jacobian.rowStart[i + 1]; k++) {
      const j = jacobian.column[k];
      size += jacobian.values[k] ** 2 / (diagonal[j] + stiffness[j]);
    }
    const room = roomOfRow(site, i);
    const floor = keepsRowsExact ? 0 : Math.max(ROW_REGULARIZATION, shift ** 2) * size;
    rowDiagonal[i] = size > 0 ? (room > 0 ? room / Math.abs(point.y[i]) : 0) + floor : Infinity;
  }
}
