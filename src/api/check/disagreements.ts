// Finds the entries of a claimed derivative that central differences contradict. Many columns are tried at once, along
// one direction, and a group that disagrees is halved, so a large problem takes few evaluations.
import { combine, normInf } from '../../linalg/vector.js';

/** The columns are first tried in at most this many groups. */
const GROUPS = 128;
/** A claim agrees with an estimate within this share of either, or where both are negligible. */
const AGREEMENT = 1e-5;
const NEGLIGIBLE = 1e-8;
/** A claim that does not is tried with these multiples of the step too. It is wrong if far from all, by their spread. */
export const LONGEST_STEP = 8;
const SPREADS = 4;
const ROUNDING = 100 * Number.EPSILON;

export interface Claim {
  readonly x: Float64Array;
  /** Signed, and 0 for a variable that cannot move. */
  readonly steps: Float64Array;
  /** The functions. The array may be reused. */
  valuesAt(x: Float64Array): Float64Array;
  /** out = the claimed derivative at x, times v */
  multiply(v: Float64Array, out: Float64Array): void;
}

export interface Disagreement {
  readonly row: number;
  readonly column: number;
  readonly given: number;
  readonly estimated: number;
}

export function* disagreements(claim: Claim): Generator<Disagreement> {
  const columns = [...claim.steps.keys()].filter((j) => claim.steps[j] !== 0);
  const base = claim.valuesAt(claim.x).slice();
  const size = Math.ceil(columns.length / GROUPS);
  for (let from = 0; from < columns.length; from += size) yield* within(claim, base, columns.slice(from, from + size));
}

function* within(claim: Claim, base: Float64Array, columns: readonly number[]): Generator<Disagreement> {
  const { x, steps } = claim;
  const direction = new Float64Array(x.length);
  for (const j of columns) direction[j] = steps[j];
  const given = new Float64Array(base.length);
  claim.multiply(direction, given);
  const trial = new Float64Array(x.length);
  const changeOver = (length: number) => {
    combine(trial, x, length, direction);
    const ahead = claim.valuesAt(trial).slice();
    combine(trial, x, -length, direction);
    return claim.valuesAt(trial).map((behind, i) => (ahead[i] - behind) / (2 * length));
  };

  const change = changeOver(1);
  const floor = NEGLIGIBLE * Math.min(normInf(direction), normInf(change) || normInf(base) || Infinity);
  const excess = (i: number) =>
    Math.abs(given[i] - change[i]) - AGREEMENT * Math.abs(change[i]) - ROUNDING * Math.abs(base[i]) - floor;
  let rows = [...base.keys()].filter((i) => Number.isFinite(change[i]) && !(excess(i) <= 0));
  if (rows.length === 0) return;
  const [longer, shorter] = [changeOver(LONGEST_STEP), changeOver(1 / LONGEST_STEP)];
  const spread = (i: number) => Math.abs(longer[i] - change[i]) + Math.abs(shorter[i] - change[i]);
  rows = rows.filter((i) => Number.isNaN(given[i]) || excess(i) > SPREADS * spread(i));
  if (rows.length === 0) return;

  const [column] = columns;
  if (columns.length === 1) {
    for (const row of rows)
      yield { row, column, given: given[row] / steps[column] + 0, estimated: change[row] / steps[column] + 0 };
    return;
  }
  const half = columns.length >> 1;
  yield* within(claim, base, columns.slice(0, half));
  yield* within(claim, base, columns.slice(half));
}
