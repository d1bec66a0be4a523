/**
 * The covariance of a least-squares fit, s^2 Z (Z'J'JZ)^-1 Z', where Z spans what the active bounds and constraints
 * leave free and s^2 is the sum of squares for each degree of freedom. J'J is never formed: it would lose half the digits.
 */
import { InputError } from '../../errors.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import { addScaled, dot, norm2 } from '../../linalg/vector.js';
import { clarityOf, type Direction, type Linearization } from './linearization.js';

/** The work grows as the cube of the parameters. */
const MOST_PARAMETERS = 1000;
/** With columns of unit length, a constraint is redundant when no direction changes it by this share of its gradient. */
const REDUNDANT = { exact: 1e-11, differenced: 1e-7 };
/** A parameter with a larger share in a direction that the data do not determine has no finite error. */
const UNDETERMINED = 1e-4;

export interface Fit {
  readonly at: Linearization;
  /** The parameters that no bound holds. */
  readonly free: readonly number[];
  /** For a dense fit, directions that span them. Otherwise the parameters' own serve. */
  readonly principal?: readonly Direction[];
  readonly activeRows: readonly { readonly column: Int32Array; readonly values: Float64Array }[];
  readonly hasDifferencedRows: boolean;
}

export function covarianceOf({ at, free: parameters, principal, activeRows, hasDifferencedRows }: Fit): Float64Array[] {
  const { residuals, lengths } = at;
  const size = lengths.length;
  if (size > MOST_PARAMETERS) {
    throw new InputError(`Standard errors are for at most ${MOST_PARAMETERS} parameters, and this fit has ${size}.`);
  }
  const least = REDUNDANT[hasDifferencedRows ? 'differenced' : 'exact'];
  const units = new Float64Array(size);
  for (const j of parameters) units[j] = 1 / (lengths[j] || 1);
  // From here on steps are in those units.
  const free =
    principal?.map(({ step, image, error }) => ({ step: step.map((move, j) => move / units[j] || 0), image, error })) ??
    axesOf(at, parameters, units);

  for (const { column, values } of activeRows) {
    const row = new Float64Array(size);
    column.forEach((j, k) => (row[j] = values[k] * units[j]));
    const pivot = takeLargest(free, ({ step }) => Math.abs(dot(row, step)), least * norm2(row));
    if (pivot) eliminate(free, pivot, ({ step }) => dot(row, step));
  }

  const covariance = Array.from(units, () => new Float64Array(size));
  let rank = 0;
  for (let pivot; (pivot = takeLargest(free, clarityOf, 1)); rank++) {
    const { step, image } = pivot;
    eliminate(free, pivot, (other) => dot(image, other.image));
    const weight = 1 / dot(image, image);
    covariance.forEach((row, i) => addScaled(row, weight * step[i], step));
  }

  const variance = residuals.length > rank ? dot(residuals, residuals) / (residuals.length - rank) : NaN;
  const isOpen = new Uint8Array(size);
  for (const { step } of free) {
    const length = norm2(step);
    step.forEach((share, j) => (isOpen[j] |= Number(Math.abs(share) > UNDETERMINED * length)));
  }
  return covariance.map((row, i) =>
    row.map((value, j) => {
      if (units[i] === 0 || units[j] === 0) return 0;
      if (isOpen[i] || isOpen[j]) return i === j ? Infinity : NaN;
      return variance * value * units[i] * units[j];
    }),
  );
}

/** A direction for each parameter. Their images are rotated, so that they are no longer than the steps. */
function axesOf({ jacobian, errors }: Linearization, parameters: readonly number[], units: Float64Array): Direction[] {
  const triangle = triangularFactor(jacobian, units);
  return parameters.map((j) => ({
    step: units.map((_, k) => Number(k === j)),
    image: Float64Array.from(triangle, (row) => row[j]),
    error: errors[j] * units[j],
  }));
}

/** The R of J diag(units) = QR, by Givens rotations, a row of J at a time. */
function triangularFactor({ rows, rowStart, column, values }: SparseMatrix, units: Float64Array): Float64Array[] {
  const triangle = Array.from(units, () => new Float64Array(units.length));
  const incoming = new Float64Array(units.length);
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) incoming[column[k]] = values[k] * units[column[k]];
    for (let j = 0; j < units.length; j++) {
      if (incoming[j] === 0) continue;
      const row = triangle[j];
      const length = Math.hypot(row[j], incoming[j]);
      const cosine = row[j] / length;
      const sine = incoming[j] / length;
      for (let k = j; k < units.length; k++) {
        const kept = row[k];
        row[k] = cosine * kept + sine * incoming[k];
        incoming[k] = cosine * incoming[k] - sine * kept;
      }
      incoming[j] = 0;
    }
  }
  return triangle;
}

/** Takes out of the list the direction that measures most, if that is above `least`. */
function takeLargest(list: Direction[], measure: (direction: Direction) => number, least: number) {
  const sizes = list.map(measure);
  const largest = Math.max(...sizes);
  return largest > least ? list.splice(sizes.indexOf(largest), 1)[0] : undefined;
}

/** Makes a linear measure zero on each direction, by subtracting a multiple of the pivot. */
function eliminate(list: readonly Direction[], pivot: Direction, measure: (direction: Direction) => number): void {
  const own = measure(pivot);
  for (const other of list) {
    const factor = -measure(other) / own;
    addScaled(other.step, factor, pivot.step);
    addScaled(other.image, factor, pivot.image);
    other.error += Math.abs(factor) * pivot.error;
  }
}
