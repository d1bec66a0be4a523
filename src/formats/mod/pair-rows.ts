import type { Node } from '../../model/graph/graph.js';
import { lengthened } from '../../problem/excess.js';

export type Bounds = Record<'lower' | 'upper', Float64Array>;
type Row = [body: Node, lower: number, upper: number];

interface Rows {
  readonly constraints: Int32Array;
  readonly constraintLower: Float64Array;
  readonly constraintUpper: Float64Array;
  readonly startMultipliers: Float64Array | undefined;
  readonly names: { nameOf(index: number): string };
}

/**
 * The constraints with `complements`. One part of each keeps the constraint's place and name: the right one, unless only
 * that is a plain variable. The other is that variable with its own bounds, or else a row after all others, named with
 * .L or .R.
 */
export class PairRows {
  private readonly direct: number[] = [];
  private readonly extra: { readonly row: Row; readonly partner: number; readonly suffix: string }[] = [];

  constructor(private readonly variables: Bounds) {}

  /** Returns the part that stays at `index`. */
  add(index: number, left: Row, right: Row, areInequalities: boolean): Row {
    const isOpen = ([, lower, upper]: Row) => lower === -Infinity && upper === Infinity;
    for (const [part, other] of areInequalities
      ? [
          [left, right],
          [right, left],
        ]
      : []) {
      // An inequality with an infinite bound is never tight, so the other must be.
      if (isOpen(part) && !isOpen(other)) other.fill(Number.isFinite(other[1]) ? other[1] : other[2], 1);
    }
    const keepsLeft = right[0] < 0 && left[0] >= 0;
    const [kept, row] = keepsLeft ? [left, right] : [right, left];
    const [body, lower, upper] = row;
    if (body < 0 && this.variables.lower[~body] === lower && this.variables.upper[~body] === upper)
      this.direct.push(body, index);
    else this.extra.push({ row, partner: index, suffix: keepsLeft ? '.R' : '.L' });
    return kept;
  }

  appendedTo<T extends Rows>(rows: T): Omit<T, 'names'> & Rows & { pairs: Int32Array } {
    const { extra } = this;
    const first = rows.constraints.length;
    const pairs = Int32Array.from(this.direct.concat(extra.flatMap(({ partner }, k) => [first + k, partner])));
    if (extra.length === 0) return { ...rows, pairs };
    const count = first + extra.length;
    const constraints = new Int32Array(count);
    constraints.set(rows.constraints);
    const [lower, upper] = [rows.constraintLower, rows.constraintUpper].map((bounds) => lengthened(bounds, count, 0));
    extra.forEach(({ row }, k) => ([constraints[first + k], lower[first + k], upper[first + k]] = row));
    const nameOf = (i: number) =>
      i < first ? rows.names.nameOf(i) : rows.names.nameOf(extra[i - first].partner) + extra[i - first].suffix;
    return {
      ...rows,
      constraints,
      constraintLower: lower,
      constraintUpper: upper,
      startMultipliers: rows.startMultipliers && lengthened(rows.startMultipliers, count, 0),
      names: { nameOf },
      pairs,
    };
  }
}
