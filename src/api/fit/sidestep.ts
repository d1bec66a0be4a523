/**
 * Where two parameters act only as their product, and that must change its sign, steps lead both to zero. That is a
 * saddle, and in a narrow valley no test of curvature can see it. The way out is a direction that changes nothing at
 * first order, so such directions are tried on the residuals themselves.
 */
import { clamp, dot } from '../../linalg/vector.js';
import type { Block } from '../block.js';
import type { DampedModel } from './damped-model.js';

const GROWTH = 4;
const TRIALS = 30;
/** Each trial is brought back to the floor of the valley with this damping, which leaves its length alone. */
const DAMPING = 1e-8;

/** The lowest point found, if its sum of squares is lower by more than `noise`. */
export function sidestep(block: Block, model: DampedModel, noise: number): Float64Array | undefined {
  const { x, residuals } = model.at;
  const { lower, upper } = block.space;
  const moved = (from: Float64Array, length: number, step: Float64Array) =>
    from.map((value, j) => clamp(value + length * step[j], lower[j], upper[j]));
  const changeAt = (point: Float64Array) => block.valuesAt(point).map((value, i) => value - residuals[i]);
  for (const { step } of model.undetermined) {
    let best: Float64Array | undefined;
    let most = 0;
    for (let count = 0, length = Math.sqrt(noise); count < TRIALS; count++, length *= GROWTH) {
      const aside = moved(x, length, step);
      const change = changeAt(aside);
      if (!Number.isFinite(dot(change, change))) break;
      const back = moved(aside, 1, model.stepAgainst(change, DAMPING * model.steepness));
      const fall = model.fallBy(changeAt(back));
      if (!(fall > most - noise)) break;
      if (fall > Math.max(most, noise)) [best, most] = [back, fall];
    }
    if (best) return best;
  }
  return undefined;
}
