import { portable } from '../../linalg/arena.js';
import type { Point } from '../../problem/reformulation.js';
import { floorOf } from '../../problem/magnitudes.js';
import * as code from './activity.as.js';
import type { Certificate, Measure } from './certificate.js';

const passes = portable(code);

/** Where each variable or row stands. */
export interface Standing {
  /** 1 near its lower bound, -1 near its upper, 0 near neither. */
  readonly side: Int8Array;
  /** 1 for an equality, and for a bound that a multiplier holds. */
  readonly binding: Int8Array;
  /** The relative distance to the nearer bound. */
  readonly gap: Float64Array;
}

/** Sorts the bounds and rows at the point that the certificate has just measured. */
export function activityAt(
  certificate: Certificate,
  point: Point,
  measure: Measure,
): { variables: Standing; rows: Standing } {
  const { problem, magnitudes, reduced } = certificate;
  const bounds = {
    at: point.x,
    lower: problem.lower,
    upper: problem.upper,
    multipliers: reduced,
    sizes: magnitudes.unit,
  };
  return { variables: standingOf(bounds, certificate, measure), rows: rowActivityAt(certificate, point, measure) };
}

export function rowActivityAt(certificate: Certificate, { y }: Point, measure: Measure): Standing {
  const { problem, magnitudes, values } = certificate;
  const { rows, rowStart, column, values: entries } = certificate.jacobian;
  const sizes = new Float64Array(rows);
  passes(column.length).rowSteepness(sizes, rows, rowStart, column, entries, magnitudes.unit, magnitudes.rows);
  const bounds = { at: values, lower: problem.constraintLower, upper: problem.constraintUpper, multipliers: y, sizes };
  return standingOf(bounds, certificate, measure);
}

/** The bounds' multipliers at the point that the certificate has just measured. */
export function boundPricesAt(
  { problem, magnitudes, reduced }: Certificate,
  { x }: Point,
  { productScale }: Measure,
): Float64Array {
  const { lower, upper, maximize } = problem;
  const prices = new Float64Array(x.length);
  passes(x.length).priceBounds(
    prices,
    x.length,
    reduced,
    x,
    lower,
    upper,
    magnitudes.unit,
    maximize ? -1 : 1,
    productScale,
  );
  return prices;
}

function standingOf(
  { at, lower, upper, multipliers, sizes }: Record<'at' | 'lower' | 'upper' | 'multipliers' | 'sizes', Float64Array>,
  { problem, magnitudes }: Certificate,
  measure: Measure,
): Standing {
  const count = at.length;
  const sense = problem.maximize ? -1 : 1;
  const force = Math.min(measure.gradientScale, floorOf(magnitudes.objective));
  const [side, binding, gap] = [new Int8Array(count), new Int8Array(count), new Float64Array(count)];
  passes(count).sortBounds(side, binding, gap, count, at, lower, upper, multipliers, sizes, sense, force);
  return { side, binding, gap };
}
