import { ALPHA, BETA, CONVERGED, ITERATIONS, RUNNING, STOP, TARGET } from '../layout.js';
import {
  add,
  div,
  mul,
  negated,
  order,
  root,
  rounded,
  widened,
  type Real,
  type Reals,
  type Thread,
} from './language.js';
import { scalar, stopOf } from './state.gpu.js';
import { total } from './sums.gpu.js';

export function orthogonalizeState(this: Thread, state: Reals, curvature: Reals, curvatureParts: number): Real {
  const field = this.thread.x;
  if (stopOf(state) !== RUNNING || field !== ALPHA) return state[field];
  return total(curvature, curvatureParts);
}

export function orthogonalizeVector(this: Thread, state: Reals, w: Reals, v: Reals, previous: Reals): Real {
  const i = this.thread.x;
  if (stopOf(state) !== RUNNING) return w[i];
  const rest = add(w[i], negated(mul(state[ALPHA], v[i])));
  if (scalar(state, ITERATIONS) === 0) return rest;
  return add(rest, negated(mul(state[BETA], previous[i])));
}

// It comes before `normalizeState`, which may stop the state.
export function logRow(this: Thread, state: Reals, rows: Reals, length: Reals, lengthParts: number): Real {
  const i = this.thread.x;
  const first = 2 * scalar(state, ITERATIONS);
  if (stopOf(state) !== RUNNING || i < first || i > first + 1) return rows[i];
  if (i === first) return state[ALPHA];
  return root(total(length, lengthParts));
}

export function normalizeState(
  this: Thread,
  state: Reals,
  residual: Reals,
  residualParts: number,
  length: Reals,
  lengthParts: number,
): Real {
  const field = this.thread.x;
  if (stopOf(state) !== RUNNING) return state[field];
  if (field === ITERATIONS) return widened(scalar(state, ITERATIONS) + 1);
  const squared = total(length, lengthParts);
  if (field === BETA) return root(squared);
  if (field !== STOP) return state[field];
  const alpha = scalar(state, ALPHA);
  const beta = scalar(state, BETA);
  const extent = alpha * alpha + beta * beta + rounded(total(residual, residualParts));
  if (order(scalar(state, TARGET) * extent, rounded(squared)) >= 0) return widened(CONVERGED);
  return state[STOP];
}

export function normalizeVector(this: Thread, state: Reals, w: Reals): Real {
  const i = this.thread.x;
  if (stopOf(state) !== RUNNING) return w[i];
  return div(w[i], state[BETA]);
}
