import type { ProblemData } from '../../../model/compile/compile.js';
import { boundsOf, conditionsOf, type Side } from '../../../problem/conditions.js';
import type { NlRow } from './functions.js';

/** A problem as it is written. A complementary row has no bounds, and the index of its variable instead. */
export interface Listing {
  readonly rows: { row: NlRow; readonly name: string; lower: number; upper: number; complements?: number }[];
  readonly columns: { readonly name: string; readonly lower: number; readonly upper: number }[];
}

/** For each condition, the sign with which a new variable stands for its first side, or 0 if that needs none. */
function signsOf(conditions: [Side, Side][]): number[] {
  const taken = new Set<number>();
  return conditions.map(([{ index, members }, other]) => {
    // The format wants both bounds on the same side.
    const sign = other.members.length > 0 ? other.members[0].sign * members[0].sign : 1;
    if (index >= 0 || sign < 0 || taken.has(index)) return sign;
    taken.add(index);
    return 0;
  });
}

export const addedVariables = (data: ProblemData): number => signsOf(conditionsOf(data)).filter(Boolean).length;

/** The format pairs a row with a variable of its own. What other conditions need for that is added at the end. */
export function statePairs({ rows, columns }: Listing, data: ProblemData): void {
  const stated = rows.map(({ row }) => row);
  const taken = new Set<number>();
  const nameOf = (index: number) => (index < 0 ? columns[~index] : rows[index]).name;
  const rowFor = (index: number) => {
    if (index >= 0 && !taken.has(index)) return taken.add(index) && rows[index];
    const row = stated[index] ?? { constant: 0, linear: new Map([[~index, 1]]), nonlinear: [], curved: new Set() };
    return rows[rows.push({ row, name: `${nameOf(index)}.${rows.length}`, lower: 0, upper: 0 }) - 1];
  };

  const conditions = conditionsOf(data);
  for (const [k, sign] of signsOf(conditions).entries()) {
    const [bounded, other] = conditions[k];
    let variable = ~bounded.index;
    if (sign !== 0) {
      const [lower, upper] = boundsOf(data, bounded.index);
      const name = `${nameOf(bounded.index)}.${columns.length}`;
      variable = columns.push(sign > 0 ? { name, lower, upper } : { name, lower: -upper, upper: -lower }) - 1;
      const tie = rowFor(bounded.index);
      Object.assign(tie, {
        lower: 0,
        upper: 0,
        row: { ...tie.row, linear: new Map(tie.row.linear).set(variable, -sign) },
      });
    }
    const entry = rowFor(other.index);
    const constant = entry.row.constant - (other.members[0]?.anchor ?? 0);
    Object.assign(entry, { complements: variable, row: { ...entry.row, constant } });
  }
}
