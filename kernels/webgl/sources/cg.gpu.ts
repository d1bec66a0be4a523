import { ALPHA, BETA, BOUNDARY, CONVERGED, CURVATURE, FLATNESS, ITERATIONS, LIMIT, MAX_ITERATIONS } from '../layout.js';
import { RADIUS_SQUARED, RESIDUAL, RUNNING, RZ, STOP, TARGET } from '../layout.js';
import { add, div, mul, negated, order, rounded, widened, type Real, type Reals, type Thread } from './language.js';
import { scalar, stopOf } from './state.gpu.js';
import { total } from './sums.gpu.js';

export function turnState(
  this: Thread,
  state: Reals,
  residual: Reals,
  residualParts: number,
  product: Reals,
  productParts: number,
): Real {
  const field = this.thread.x;
  if (stopOf(state) !== RUNNING) return state[field];
  const rr = total(residual, residualParts);
  const rz = total(product, productParts);
  const iterations = scalar(state, ITERATIONS);
  if (field === STOP && order(scalar(state, TARGET), rounded(rr)) >= 0) return widened(CONVERGED);
  if (field === STOP && iterations >= scalar(state, MAX_ITERATIONS)) return widened(LIMIT);
  if (field === RESIDUAL) return rr;
  if (field === RZ) return rz;
  if (field === BETA && iterations > 0) return div(rz, state[RZ]);
  return state[field];
}

export function turnDirection(this: Thread, state: Reals, p: Reals, z: Reals): Real {
  const i = this.thread.x;
  if (stopOf(state) !== RUNNING) return p[i];
  if (scalar(state, ITERATIONS) === 0) return z[i];
  return add(z[i], mul(state[BETA], p[i]));
}

// Without a region, `regionParts` is 0.
export function advanceState(
  this: Thread,
  state: Reals,
  curvature: Reals,
  curvatureParts: number,
  pp: Reals,
  ppParts: number,
  pNp: Reals,
  xNp: Reals,
  xNx: Reals,
  regionParts: number,
): Real {
  const field = this.thread.x;
  if (stopOf(state) !== RUNNING) return state[field];
  if (field === ITERATIONS) return widened(scalar(state, ITERATIONS) + 1);
  if (field !== STOP && field !== ALPHA) return state[field];
  const pKp = total(curvature, curvatureParts);
  const positive = order(rounded(pKp), scalar(state, FLATNESS) * rounded(total(pp, ppParts))) > 0;
  if (field === STOP && !positive) return widened(CURVATURE);
  if (!positive) return widened(0);
  const alpha = div(state[RZ], pKp);
  if (field === ALPHA) return alpha;
  const length = rounded(alpha);
  const growth = 2 * rounded(total(xNp, regionParts)) + length * rounded(total(pNp, regionParts));
  const reach = rounded(total(xNx, regionParts)) + length * growth;
  if (regionParts > 0 && order(reach, scalar(state, RADIUS_SQUARED)) >= 0) return widened(BOUNDARY);
  return state[STOP];
}

// x + alpha p, or r - alpha q
export function advanceVector(this: Thread, state: Reals, from: Reals, direction: Reals, sign: number): Real {
  const i = this.thread.x;
  if (stopOf(state) !== RUNNING) return from[i];
  let alpha = state[ALPHA];
  if (sign < 0) alpha = negated(alpha);
  return add(from[i], mul(alpha, direction[i]));
}
