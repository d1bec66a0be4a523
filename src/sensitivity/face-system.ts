import { multiplyHessian } from '../linalg/hessian.js';
import type { KktOperator, KktSolver, LinearAlgebra } from '../linalg/operator.js';
import { addTransposed, multiply } from '../linalg/sparse.js';
import { addScaled, fillRandom } from '../linalg/vector.js';
import type { Stance } from './stance.js';

/** Shares of each variable's stiffness that are added in turn, until the matrix is that of a minimum. Less curvature is none. */
const SHIFTS = [1e-11, 1e-8, 1e-5];
/** The share of its compliance by which a row gives way, once the rows have proved dependent. */
const GIVE = { direct: 1e-11, krylov: 1e-8 };
const KRYLOV_TOLERANCE = 1e-11;
const REFINEMENTS = 25;
/** Relative residuals: where refinement ends, and above which a system that it cannot improve has no solution. */
const RESIDUAL = { fine: 1e-9, inconsistent: 1e-6 };
/** A probe has found another solution when it is off by this share. */
const ASTRAY = 1e-3;

/** The changes of the limits' values, which begin with those of x, and of their prices. */
export interface Response {
  readonly moves: Float64Array;
  readonly prices: Float64Array;
}

export interface Solution extends Response {
  /** When there is no solution: the way in which the answer would run off. The rest then solves what can be solved. */
  readonly ray?: Response;
  /** Neither solved nor shown to have no solution. */
  readonly isInexact?: boolean;
}

/** The limits that take part where solutions are not unique. */
export interface Freedom {
  /** Variables that can move together at no cost. */
  readonly flat: number[];
  /** Held limits whose gradients are dependent. */
  readonly dependent: number[];
}

/**
 * The linearized optimality conditions, with the held limits A as equalities:  H dx - A' dprices = force,  A dx = targets.
 * The matrix is regularized, and refinement against the true one undoes that or shows that it is singular.
 */
export class FaceSystem {
  private readonly operator: KktOperator;
  private solver?: KktSolver;
  private loaded?: Int8Array;
  private isConvex = false;
  private rowsGive = false;
  private shift = 0;
  private known?: Freedom;

  constructor(
    private readonly stance: Stance,
    private readonly linear: LinearAlgebra,
  ) {
    const { jacobian, curvature } = stance;
    const [diagonal, rowDiagonal] = [new Float64Array(jacobian.columns), new Float64Array(jacobian.rows)];
    this.operator = { hessian: curvature.matrix, diagonal, jacobian, rowDiagonal };
  }

  /** Call when the stance has been evaluated anew. */
  forget(): void {
    this.loaded = undefined;
  }

  /** Undefined when the Lagrangian curves down along the held limits. */
  async solve(force: Float64Array, targets: Float64Array): Promise<Solution | undefined> {
    await this.load();
    while (this.isConvex) {
      const solution = await this.refine(force, targets);
      const wantsGive = !this.rowsGive && (solution?.ray || solution?.isInexact) && this.stance.jacobian.rows > 0;
      if (solution && !wantsGive) return solution;
      if (solution) this.rowsGive = true;
      else this.shift++;
      await this.factor();
    }
    return undefined;
  }

  /** Solves for the right side of a known answer. Where another comes back, the difference costs nothing. */
  async freedom(): Promise<Freedom> {
    await this.load();
    if (this.known) return this.known;
    const { columns } = this.stance;
    const probe = probeFor(this.stance);
    const [dx, rowPrices] = [probe.subarray(0, columns), probe.subarray(columns)];
    const { moves, slopes } = this.apply(dx, rowPrices);
    const found = await this.solve(slopes, moves);
    return (this.known = found && !found.isInexact ? straying(this.stance, probe, found) : { flat: [], dependent: [] });
  }

  private async load(): Promise<void> {
    const { held } = this.stance;
    if (this.loaded && holdsTheSame(this.loaded, held)) return;
    [this.loaded, this.known, this.rowsGive, this.shift] = [undefined, undefined, hasIdleRow(this.stance), 0];
    await this.factor();
    this.loaded = held.slice();
  }

  private async factor(): Promise<void> {
    this.isConvex = false;
    while (this.shift < SHIFTS.length) {
      const give = this.rowsGive ? GIVE[this.solver?.kind ?? this.linear.kind] : 0;
      regularize(this.stance, SHIFTS[this.shift], give, this.operator);
      const inertia = await (this.solver ??= await this.linear.kkt(this.operator)).load();
      this.isConvex = inertia === 'correct' || inertia === 'unknown';
      if (this.isConvex) return;
      if (this.rowsGive) this.shift++;
      this.rowsGive = true;
    }
  }

  /** Undefined when CG meets curvature that is not positive. */
  private async refine(force: Float64Array, targets: Float64Array): Promise<Solution | undefined> {
    const { columns, jacobian } = this.stance;
    const [dx, top, step] = [0, 0, 0].map(() => new Float64Array(columns));
    const [rowPrices, bottom, priceFalls] = [0, 0, 0].map(() => new Float64Array(jacobian.rows));
    let scale = holdTargets(this.stance, targets, dx);
    for (let count = 0, last = Infinity; ; count++) {
      const { moves, slopes } = this.apply(dx, rowPrices);
      const squares = unbalanced(this.stance, force, slopes, top) + missed(this.stance, targets, moves, bottom);
      if (count === 0) scale = Math.max(scale, squares);
      const residual = Math.sqrt(squares / scale) || (scale > 0 ? squares : 0);
      const hasStalled = count > 2 && !(residual < last / 2);
      if (residual <= RESIDUAL.fine || hasStalled || count === REFINEMENTS) {
        if (residual <= RESIDUAL.inconsistent) return this.response(moves, slopes, rowPrices, force);
        // Where the residual cannot fall, each refinement has added the same step.
        if (!(Math.abs(residual - last) <= ASTRAY * last))
          return { ...this.response(moves, slopes, rowPrices, force), isInexact: true };
        addScaled(dx, -count, step);
        addScaled(rowPrices, count, priceFalls);
        const rises = priceFalls.map((fall) => -fall);
        const [rest, ray] = [this.apply(dx, rowPrices), this.apply(step, rises)];
        return {
          ...this.response(rest.moves, rest.slopes, rowPrices, force),
          ray: this.response(ray.moves, ray.slopes, rises),
        };
      }
      last = residual;
      if ((await this.solver!.solve(top, bottom, step, priceFalls, KRYLOV_TOLERANCE)) === 'indefinite')
        return undefined;
      addScaled(dx, 1, step);
      addScaled(rowPrices, -1, priceFalls);
    }
  }

  /** The moves of all values, and H dx - J' rowPrices. */
  private apply(dx: Float64Array, rowPrices: Float64Array): { moves: Float64Array; slopes: Float64Array } {
    const { hessian, jacobian } = this.operator;
    const [moves, slopes] = [new Float64Array(dx.length + rowPrices.length), new Float64Array(dx.length)];
    moves.set(dx);
    multiply(jacobian, dx, moves.subarray(dx.length));
    multiplyHessian(hessian, dx, slopes);
    addTransposed(jacobian, -1, rowPrices, slopes);
    return { moves, slopes };
  }

  private response(moves: Float64Array, slopes: Float64Array, rowPrices: Float64Array, force?: Float64Array): Response {
    const { held, columns } = this.stance;
    const prices = new Float64Array(held.length);
    for (let j = 0; j < columns; j++) if (held[j]) prices[j] = slopes[j] - (force?.[j] ?? 0);
    prices.set(rowPrices, columns);
    return { moves, prices };
  }
}

/** Whether a held row has only rounding left on the free variables. A solver that scales its rows would believe that. */
function hasIdleRow({ held, compliance, columns, jacobian: { rows, rowStart, column, values } }: Stance): boolean {
  for (let i = 0; i < rows; i++) {
    if (!held[columns + i]) continue;
    let give = 0;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
      if (!held[column[k]]) give += values[k] * values[k] * compliance[column[k]];
    if (give <= Number.EPSILON * compliance[columns + i]) return true;
  }
  return false;
}

function regularize({ held, compliance, columns }: Stance, shift: number, give: number, operator: KktOperator): void {
  const { diagonal, rowDiagonal } = operator;
  for (let k = 0; k < held.length; k++) {
    if (k < columns) diagonal[k] = held[k] ? Infinity : shift / compliance[k];
    else rowDiagonal[k - columns] = held[k] ? give * compliance[k] : Infinity;
  }
}

/** Gives the held variables their moves. Returns the largest target's weighted square. */
function holdTargets({ held, compliance, columns }: Stance, targets: Float64Array, dx: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < held.length; k++) {
    if (held[k]) largest = Math.max(largest, (targets[k] * targets[k]) / compliance[k]);
    if (held[k] && k < columns) dx[k] = targets[k];
  }
  return largest;
}

/** This and the next write a part of the residual to `out`, and return its weighted square. */
function unbalanced(
  { held, compliance }: Stance,
  force: Float64Array,
  slopes: Float64Array,
  out: Float64Array,
): number {
  let squares = 0;
  for (let j = 0; j < out.length; j++) {
    out[j] = held[j] ? 0 : force[j] - slopes[j];
    squares += out[j] * out[j] * compliance[j];
  }
  return squares;
}

function missed(
  { held, compliance, columns }: Stance,
  targets: Float64Array,
  moves: Float64Array,
  out: Float64Array,
): number {
  let squares = 0;
  for (let i = 0; i < out.length; i++) {
    out[i] = held[columns + i] ? targets[columns + i] - moves[columns + i] : 0;
    squares += (out[i] * out[i]) / compliance[columns + i];
  }
  return squares;
}

function holdsTheSame(a: Int8Array, b: Int8Array): boolean {
  for (let k = 0; k < a.length; k++) if (!a[k] !== !b[k]) return false;
  return true;
}

/** Random moves of the free variables, and then random prices of the held rows. */
function probeFor({ held, compliance, columns }: Stance): Float64Array {
  const probe = fillRandom(new Float64Array(held.length));
  for (let k = 0; k < held.length; k++) {
    if (k < columns) probe[k] *= held[k] ? 0 : Math.sqrt(compliance[k]);
    else probe[k] *= held[k] ? 1 / Math.sqrt(compliance[k]) : 0;
  }
  return probe;
}

function straying({ held, compliance, columns }: Stance, probe: Float64Array, { moves, prices }: Response): Freedom {
  const freedom: Freedom = { flat: [], dependent: [] };
  for (let k = 0; k < held.length; k++) {
    const unit = Math.sqrt(compliance[k]);
    if (held[k] && Math.abs(prices[k] - (k < columns ? 0 : probe[k])) * unit > ASTRAY) freedom.dependent.push(k);
    if (k < columns && Math.abs(moves[k] - probe[k]) > ASTRAY * unit) freedom.flat.push(k);
  }
  return freedom;
}
