import { clamp, norm2, normInf, times } from '../../linalg/vector.js';
import { powerOfTwo } from '../../problem/magnitudes.js';
import type { Block } from '../block.js';
import type { Scale } from '../audit.js';
import { Linearization } from './linearization.js';

/**
 * Residuals that have vanished are no measure of anything. They count as this share of those at the start, kept
 * between these multiples of their rounding.
 */
const OF_START = 0.1;
const ROUNDINGS = { least: 2e4, most: 2e9 };
/** A cosine is known to this many times the relative rounding of the residuals. */
const BLUR = 10;
/** The check looks a tenth of a unit around. Units this many times longer let it see cosines of 1, and measure against those. */
const REACH = 16;
const UNIT_RANGE = 2 ** 200;

/**
 * In these units the gradient's entries are the cosines between the residuals and the Jacobian's columns, so the
 * test of a fit does not depend on the units of its data: J. J. Moré, "The Levenberg-Marquardt algorithm" (1978).
 * No unit is larger than its variable, or than 1, lest a column that vanishes ask for an endless step.
 */
export function scaleAt(block: Block, x: Float64Array, lengthAtStart: number): Scale {
  const { residuals, lengths, errors, roundings } = new Linearization(block, x);
  const rounding = norm2(roundings);
  const least = clamp(OF_START * lengthAtStart || 0, ROUNDINGS.least * rounding, ROUNDINGS.most * rounding);
  const size = Math.max(norm2(residuals), least);
  if (!(size > 0 && size < Infinity)) return { units: { objective: 1, variables: x.map(() => 1) }, blur: 0, noise: 0 };
  const rounded = (value: number) => powerOfTwo(clamp(value, 1 / UNIT_RANGE, UNIT_RANGE));
  const variables = lengths.map((length, j) => rounded(Math.min(size / length, Math.max(1, Math.abs(x[j])))));
  const noise = (normInf(times(errors, variables)) / size) * (norm2(residuals) / size) || 0;
  const reach = rounded(clamp((REACH * Math.max(norm2(residuals), OF_START * lengthAtStart || 0)) / size, 1, REACH));
  const units = { objective: rounded(size) ** -2 / reach, variables: variables.map((unit) => reach * unit) };
  return { units, blur: (BLUR * rounding) / size, noise };
}
