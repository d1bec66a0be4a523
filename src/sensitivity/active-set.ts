import { indicesWhere } from '../linalg/select.js';
import { addScaled, divide, normInf } from '../linalg/vector.js';
import { movedInside } from '../problem/start.js';
import type { FaceSystem, Solution } from './face-system.js';
import type { Stance } from './stance.js';

/** A gap, or the move that a price stands for, is zero below this share of its limit's size. */
const ZERO = 1e-8;
const ROUNDS = 12;
/** A Newton step below this share leaves an error below ZERO. A small problem goes on, since a factorization costs it nothing. */
const SHORT = { small: 1e-10, large: Math.sqrt(ZERO), order: 2000 };
/** A step that is this many times longer than its right side explains is rounding along a flat direction. */
const AMPLIFIED = 1e4;

/** The limits at a solution, sorted. Those with a price are held, and so are the equalities. */
export interface ActiveSet {
  readonly held: Int8Array;
  readonly prices: Float64Array;
  /** 1 for each limit that is on its lower bound, and on its upper one. */
  readonly atLower: Uint8Array;
  readonly atUpper: Uint8Array;
  readonly equalities: Int32Array;
  /** The inequalities that are on a bound without a price. */
  readonly weak: readonly number[];
  /** False when Newton's method did not confirm it, so that it is a guess from the result's own numbers. */
  readonly isConfirmed: boolean;
}

/**
 * Finds the active set, by Newton steps on a guess of it. An interior method leaves both a small gap and a small price at
 * every bound, and only the exact solution tells which of the two is zero, or that both are.
 */
export async function identify(stance: Stance, system: FaceSystem): Promise<ActiveSet> {
  const { values, prices, held } = stance;
  const [givenValues, givenPrices] = [values.slice(), prices.slice()];
  const zero = Math.max(ZERO, stance.problem.derivativeError ?? 0);
  const short = Math.max(held.length > SHORT.order ? SHORT.large : SHORT.small, stance.problem.derivativeError ?? 0);
  guess(stance, system);
  for (let round = 0; round < ROUNDS; round++) {
    const newton = await newtonStep(stance, system);
    if (!newton) break;
    const { step, length } = newton;
    addScaled(values, 1, step.moves);
    addScaled(prices, 1, step.prices);
    if (!amend(stance, zero) && length <= short) return sorted(stance, zero, !step.isInexact);
    values.set(movedInside(stance.problem, stance.x, 0));
    stance.evaluate();
    system.forget();
  }
  values.set(givenValues);
  prices.set(givenPrices);
  guess(stance, system);
  return sorted(stance, zero, false);
}

/** Holds each limit whose price would move it farther than its gap. */
function guess(stance: Stance, system: FaceSystem): void {
  const { values, prices, held, lower, upper, compliance } = stance;
  stance.evaluate();
  system.forget();
  for (let k = 0; k < held.length; k++) {
    const side = prices[k] < 0 ? -1 : 1;
    const gap = Math.max(0, side * (values[k] - stance.bound(k, side)));
    held[k] = lower[k] === upper[k] || Math.abs(prices[k]) * compliance[k] > gap ? side : 0;
  }
}

/** Toward the point where the held limits are met, and the others have no price. */
async function newtonStep(stance: Stance, system: FaceSystem): Promise<{ step: Solution; length: number } | undefined> {
  const { held, columns, sizes } = stance;
  const [force, targets] = [new Float64Array(columns), new Float64Array(held.length)];
  dropRowPrices(stance);
  const error = aim(stance, force, targets);
  const step = Number.isFinite(error) ? await system.solve(force, targets) : undefined;
  if (!step) return undefined;
  const length = normInf(divide(step.moves.subarray(0, columns), sizes.subarray(0, columns)));
  return { step, length: Math.max(Math.min(length, AMPLIFIED * error), step.ray ? error / AMPLIFIED : 0) };
}

/** What a row that is not held has taken off the gradient goes back to its variables. */
function dropRowPrices({ prices, held, columns, jacobian: { rows, rowStart, column, values } }: Stance): void {
  for (let i = 0; i < rows; i++) {
    if (held[columns + i]) continue;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) prices[column[k]] += prices[columns + i] * values[k];
    prices[columns + i] = 0;
  }
}

/** Fills the right side, to which the free variables' prices move. Returns its largest relative entry. */
function aim(stance: Stance, force: Float64Array, targets: Float64Array): number {
  const { values, prices, held, columns, sizes, compliance } = stance;
  let error = 0;
  for (let k = 0; k < held.length; k++) {
    if (held[k]) targets[k] = stance.bound(k, held[k]) - values[k];
    error = Math.max(error, Math.abs(held[k] ? targets[k] : prices[k] * compliance[k]) / sizes[k]);
    if (held[k] || k >= columns) continue;
    force[k] = -prices[k];
    prices[k] = 0;
  }
  return error;
}

/** Lets go of the limits whose price has the wrong sign, and holds those that are violated. */
function amend({ values, prices, held, lower, upper, sizes, compliance }: Stance, zero: number): boolean {
  let hasChanged = false;
  for (let k = 0; k < held.length; k++) {
    const slack = zero * sizes[k];
    if (lower[k] === upper[k]) continue;
    const crossed = values[k] < lower[k] - slack ? 1 : values[k] > upper[k] + slack ? -1 : 0;
    const side = held[k] ? (held[k] * prices[k] * compliance[k] < -slack ? 0 : held[k]) : crossed;
    hasChanged ||= side !== held[k];
    held[k] = side;
  }
  return hasChanged;
}

function sorted(stance: Stance, zero: number, isConfirmed: boolean): ActiveSet {
  const { values, prices, held, lower, upper, sizes, compliance } = stance;
  const [atLower, atUpper] = [new Uint8Array(held.length), new Uint8Array(held.length)];
  const weak: number[] = [];
  for (let k = 0; k < held.length; k++) {
    const slack = zero * sizes[k];
    const isEquality = lower[k] === upper[k];
    atLower[k] = Number(isEquality || held[k] > 0 || (!held[k] && values[k] - lower[k] <= slack));
    atUpper[k] = Number(isEquality || held[k] < 0 || (!held[k] && upper[k] - values[k] <= slack));
    if (!held[k] || Math.abs(prices[k]) * compliance[k] <= slack) prices[k] = 0;
    held[k] = Math.sign(prices[k]) || Number(isEquality);
    if (!held[k] && (atLower[k] || atUpper[k])) weak.push(k);
  }
  const equalities = indicesWhere(held.length, (k) => atLower[k] + atUpper[k] === 2);
  return { held: held.slice(), prices: prices.slice(), atLower, atUpper, equalities, weak, isConfirmed };
}
