import { hessianDiagonal, multiplyHessian, type Hessian } from '../../../linalg/hessian.js';
import type { KktOperator, KktSolver } from '../../../linalg/operator.js';
import { addTransposed, multiply } from '../../../linalg/sparse.js';
import { allFinite, clamp } from '../../../linalg/vector.js';
import type { Point } from '../../../problem/reformulation.js';
import { SKEW, type Site } from './site.js';

/** A variable without curvature gets enough to make its step this many lengths, if none of its terms cancel. */
const FLAT_REACH = 1e10;
/** Shares of each variable's own curvature that are added in turn, until the matrix is that of a minimum. */
const SHIFTS = [0, 1e-12, 1e-8, 1e-4, 1];
/** Dependent rows are allowed by this share of each row's size. */
const ROW_REGULARIZATION = 1e-16;
const KRYLOV_TOLERANCE = 1e-4;
/** A bound is in the way when it is nearer than this share of a length, and the step crosses it by as much. */
const NEAR = 1e-3;

/** The variables' bounds, or the rows. Prices have the sign for which less is better: positive at a lower bound. */
export class Limits {
  /** The distance to the bound that each price belongs to: 0 where it holds, and Infinity where there is none. */
  readonly room: Float64Array;
  private readonly isAmended: Uint8Array;

  constructor(
    readonly values: Float64Array,
    readonly lower: Float64Array,
    readonly upper: Float64Array,
    readonly prices: Float64Array,
    /** How much each value changes over the variables' lengths. */
    readonly lengths: Float64Array,
  ) {
    this.isAmended = new Uint8Array(values.length);
    this.room = prices.map((price, k) =>
      lower[k] === upper[k] ? 0 : price === 0 ? Infinity : this.roomFor(k, -price),
    );
  }

  /** The distance to the bound that a move of this sign goes toward. */
  roomFor(k: number, move: number): number {
    return Math.max(0, move > 0 ? this.upper[k] - this.values[k] : this.values[k] - this.lower[k]);
  }

  /** Lets go of the bounds whose price the step reverses, and holds those in its way. Each changes only once. */
  amend(moves: Float64Array, newPrices: Float64Array, leeway?: Float64Array): boolean {
    const { room, prices, lengths, isAmended } = this;
    let hasChanged = false;
    moves.forEach((move, k) => {
      if (isAmended[k] || this.lower[k] === this.upper[k]) return;
      const near = NEAR * lengths[k];
      const isReversed = room[k] < near && newPrices[k] / prices[k] < -1;
      const ahead = this.roomFor(k, move);
      const isCrossed = Math.abs(move) > ahead + Math.min(near, leeway?.[k] ?? near);
      if (!isReversed && !(room[k] > 0 && ahead < near && isCrossed)) return;
      room[k] = isReversed ? Infinity : 0;
      isAmended[k] = 1;
      hasChanged = true;
    });
    return hasChanged;
  }
}

/** The linear system of newton-step.ts. Each bound adds its price over its gap to the curvature, and so does each row. */
export class NewtonSystem {
  readonly operator: KktOperator;
  readonly variables: Limits;
  readonly rows: Limits;
  readonly step: Float64Array;
  /** What the step does to the linearized rows. */
  readonly rowMoves: Float64Array;
  private readonly priceFalls: Float64Array;
  private readonly own: Float64Array;

  constructor(
    private readonly site: Site,
    hessian: Hessian,
  ) {
    const { problem, certificate, point, sense, lengths } = site;
    const { jacobian, reduced, values } = certificate;
    const { rows, columns } = jacobian;
    this.operator = {
      hessian,
      diagonal: new Float64Array(columns),
      jacobian,
      rowDiagonal: new Float64Array(rows),
      isBrief: true,
    };
    [this.step, this.own] = [new Float64Array(columns), new Float64Array(columns)];
    [this.rowMoves, this.priceFalls] = [new Float64Array(rows), new Float64Array(rows)];
    hessianDiagonal(hessian, this.own);
    const swings = new Float64Array(rows);
    multiply({ ...jacobian, values: jacobian.values.map(Math.abs) }, lengths, swings);
    const signed = (prices: Float64Array) => prices.map((price) => sense * price);
    this.variables = new Limits(point.x, problem.lower, problem.upper, signed(reduced), lengths);
    this.rows = new Limits(values, problem.constraintLower, problem.constraintUpper, signed(point.y), swings);
  }

  /** Whether it found a step. */
  async solve(solver: KktSolver): Promise<boolean> {
    const { variables, rows, step, priceFalls } = this;
    const { jacobian } = this.operator;
    // A price that belongs to no bound is dropped; any other aims its row at that bound.
    const dropped = rows.prices.map((price, i) => (rows.room[i] === Infinity ? price : 0));
    const top = variables.prices.map((slope) => -slope);
    addTransposed(jacobian, -1, dropped, top);
    const bottom = rows.room.map((room, i) => {
      const missing = clamp(rows.values[i], rows.lower[i], rows.upper[i]) - rows.values[i];
      return room < Infinity ? missing - Math.sign(rows.prices[i]) * room : 0;
    });
    for (const shift of SHIFTS) {
      this.weigh(shift, solver.kind === 'krylov');
      const inertia = await solver.load();
      if (inertia === 'wrong' || inertia === 'singular') continue;
      const outcome = await solver.solve(top, bottom, step, priceFalls, KRYLOV_TOLERANCE);
      if (outcome === 'indefinite' || !allFinite(step)) continue;
      dropped.forEach((price, i) => (priceFalls[i] += price));
      multiply(jacobian, step, this.rowMoves);
      return true;
    }
    return false;
  }

  /** Where the whole step leads, within the bounds. */
  get target(): Point {
    const { variables, rows, step, priceFalls } = this;
    return {
      x: variables.values.map((value, j) => clamp(value + step[j], variables.lower[j], variables.upper[j])),
      y: rows.prices.map((price, i) => this.site.sense * (price - priceFalls[i])),
    };
  }

  /** Corrects what the last step shows to be a wrong guess of the bounds that hold. False when there was none. */
  amend(): boolean {
    const { variables, rows, step, priceFalls } = this;
    const slopes = new Float64Array(step.length);
    multiplyHessian(this.operator.hessian, step, slopes);
    addTransposed(this.operator.jacobian, 1, priceFalls, slopes);
    variables.prices.forEach((slope, j) => (slopes[j] += slope));
    const rowPrices = rows.prices.map((price, i) => price - priceFalls[i]);
    return [variables.amend(step, slopes), rows.amend(this.rowMoves, rowPrices, this.leeway())].includes(true);
  }

  /** How far a long step may cross each row. A trial can stop a variable at its bound, but a row would make it fail. */
  private leeway(): Float64Array | undefined {
    const { jacobian } = this.operator;
    if (!this.step.some((move, j) => Math.abs(move) > NEAR * this.site.lengths[j])) return undefined;
    const leeway = new Float64Array(jacobian.rows);
    multiply(
      { ...jacobian, values: jacobian.values.map((entry) => SKEW * Math.abs(entry)) },
      this.step.map(Math.abs),
      leeway,
    );
    return leeway;
  }

  private weigh(shift: number, keepsRowsExact: boolean): void {
    const { variables, rows, own } = this;
    const { diagonal, rowDiagonal, jacobian } = this.operator;
    const { certificate, lengths, checked } = this.site;
    const least = Number.EPSILON * (checked.certificate.travel.worth || 1);
    const stiffness = new Float64Array(lengths.length);
    lengths.forEach((length, j) => {
      const flat = Math.max(Math.abs(certificate.terms[j]), least / length) / length;
      const pull = variables.room[j] === 0 ? Infinity : Math.abs(variables.prices[j]) / variables.room[j];
      stiffness[j] = flat + Math.abs(own[j]);
      diagonal[j] = pull + flat / FLAT_REACH + shift * stiffness[j];
    });
    rows.room.forEach((room, i) => {
      let size = 0;
      for (let k = jacobian.rowStart[i]; k < jacobian.rowStart[i + 1]; k++)
        size += jacobian.values[k] ** 2 / (diagonal[jacobian.column[k]] + stiffness[jacobian.column[k]]);
      const floor = keepsRowsExact ? 0 : Math.max(ROW_REGULARIZATION, shift ** 2) * size;
      rowDiagonal[i] = size > 0 ? (room > 0 ? room / Math.abs(rows.prices[i]) : 0) + floor : Infinity;
    });
  }
}
