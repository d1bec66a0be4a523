import { FLATNESS, ITERATIONS, LONGEST_NESTED, MAX_ITERATIONS, NESTED_ITERATIONS } from '../layout.js';
import { LEAST_TARGET, RADIUS_SQUARED, RUNNING, STARVED, STOP, TARGET } from '../layout.js';
import { add, rounded, widened, type Real, type Reals, type Thread } from './language.js';
import { scalar, stopOf } from './state.gpu.js';
import { total } from './sums.gpu.js';

export function enter(
  this: Thread,
  outer: Reals,
  residual: Reals,
  residualParts: number,
  target: number,
  flatness: number,
  radiusSquared: number,
  maxIterations: number,
): Real {
  const field = this.thread.x;
  if (field === STOP) return outer[STOP];
  if (field === TARGET) return widened(Math.max(target * rounded(total(residual, residualParts)), LEAST_TARGET));
  if (field === FLATNESS) return widened(flatness);
  if (field === RADIUS_SQUARED) return widened(radiusSquared);
  if (field === MAX_ITERATIONS) return widened(maxIterations);
  return widened(0);
}

export function leave(this: Thread, outer: Reals, inner: Reals): Real {
  const field = this.thread.x;
  if (stopOf(outer) !== RUNNING) return outer[field];
  if (field === STOP && stopOf(inner) === RUNNING) return widened(STARVED);
  if (field === NESTED_ITERATIONS) return add(outer[field], inner[ITERATIONS]);
  if (field === LONGEST_NESTED) return widened(Math.max(scalar(outer, field), scalar(inner, ITERATIONS)));
  return outer[field];
}
