import { OPERATIONS, Op } from '../../../model/graph/operations.js';
import type { TupleSet } from '../run/sets.js';
import { keyOf, type Atom } from '../run/values.js';
import { fixed, general, signed } from './numbers.js';
import { asData, asText } from './printf.js';

/** One argument of `display`, with a value for each of its members. */
export interface Shown {
  /** The expression as it is written. */
  readonly label: string;
  /** For members of something declared, its name and what is shown of them. */
  readonly member?: { readonly name: string; readonly suffix: string };
  /** How many subscripts the indexing around it, or its own, gives it. */
  readonly arity: number;
  readonly isOrdered: boolean;
  readonly entries: Entry[];
}

export interface Entry {
  readonly subscripts: readonly Atom[];
  /** The subscripts of the declared member that it shows. */
  readonly member?: readonly Atom[];
  readonly value: Atom | TupleSet;
}

/** Reads a numeric option. */
export type Options = (name: string) => number;

const label = (atom: Atom) => (typeof atom === 'string' ? asData(atom) : asText(atom));
const bracketed = (subscripts: readonly Atom[]) => (subscripts.length > 0 ? `[${subscripts.map(label)}]` : '');
const tupleText = (tuple: readonly Atom[]) => (tuple.length === 1 ? label(tuple[0]) : `(${tuple.map(label)})`);
const isSet = ({ entries }: Shown) => typeof entries[0]?.value === 'object';

export function membersOf(set: TupleSet): string[] {
  const members: string[] = [];
  set.forEach((tuple) => members.push(tupleText(tuple)));
  return members;
}

/** A number with `digits` digits, or else rounded to so many `places`. */
export function numberText(value: number, digits: number, places: number): string {
  if (Number.isNaN(places)) return signed(value, (size) => general(size, digits));
  return signed(OPERATIONS[Op.RoundTo].apply(value, places, 0), (size) => fixed(size, Math.max(0, places)));
}

/** Numbers come before strings. */
function inOrder(a: readonly Atom[], b: readonly Atom[]): number {
  const k = a.findIndex((atom, k) => atom !== b[k]);
  if (k < 0) return 0;
  return (typeof a[k] === typeof b[k] ? a[k] < b[k] : typeof a[k] === 'number') ? -1 : 1;
}

/** The first `labels` columns are set left, and the others right. */
function aligned(rows: readonly string[][], labels: number): string[] {
  const widths = rows[0].map((_, k) => rows.reduce((most, row) => Math.max(most, row[k].length), 0));
  const cell = (text: string, k: number) => (k < labels ? text.padEnd(widths[k]) : ` ${text.padStart(widths[k])}`);
  return rows.map((row) => row.map(cell).join(' ').trimEnd());
}

/** The layout of Fourer, Gay and Kernighan, AMPL (2003), chapter 12. What it prints can be read as data. */
export class AmplDisplay {
  constructor(private readonly option: Options) {}

  /** Neighbours with the same number of subscripts share a table. */
  lines(all: readonly Shown[]): string[] {
    const groups: Shown[][] = [];
    for (const shown of all) {
      const last = groups.at(-1);
      if (last && last[0].arity === shown.arity && !isSet(last[0]) && !isSet(shown)) last.push(shown);
      else groups.push([shown]);
    }
    return groups.flatMap((group) => [...(isSet(group[0]) ? this.sets(group[0]) : this.values(group)), '']);
  }

  private cell(value: Entry['value'] | undefined): string {
    const { option } = this;
    if (typeof value !== 'number') return value === undefined ? '.' : label(value as Atom);
    const shown = Math.abs(value) < option('display_eps') ? 0 : value;
    return numberText(shown, option('display_precision'), option('display_round'));
  }

  private sets(shown: Shown): string[] {
    return shown.entries.flatMap(({ subscripts, member, value }) => {
      const name = member ? shown.member?.name + bracketed(member) : shown.label + bracketed(subscripts);
      const members = membersOf(value as TupleSet);
      if (members.length === 0) return [`set ${name} := ; # empty`];
      const lines = [`set ${name} :=`];
      for (const text of members) {
        if (lines[lines.length - 1].length + text.length >= this.option('display_width')) lines.push(text);
        else lines[lines.length - 1] += ` ${text}`;
      }
      return lines.with(-1, `${lines.at(-1)};`);
    });
  }

  private values(group: Shown[]): string[] {
    const [{ arity, label: name }] = group;
    if (arity === 0)
      return group.flatMap(({ label, entries }) => entries.map(({ value }) => `${label} = ${this.cell(value)}`));
    const byKey = new Map<Atom, { subscripts: readonly Atom[]; cells: string[] }>();
    group.forEach(({ entries }, k) => {
      for (const { subscripts, value } of entries) {
        const key = keyOf(subscripts);
        if (!byKey.has(key)) byKey.set(key, { subscripts, cells: group.map(() => '.') });
        byKey.get(key)!.cells[k] = this.cell(value);
      }
    });
    const isSorted = !group.some(({ isOrdered }) => isOrdered);
    const all = [...byKey.values()];
    if (isSorted) all.sort((a, b) => inOrder(a.subscripts, b.subscripts));
    const rows = this.option('omit_zero_rows') ? all.filter(({ cells }) => !cells.every(isZero)) : all;
    if (all.length === 0) return group.map(({ label }) => `${label}; # empty`);
    const grid = group.length === 1 && arity === 2 && rows.length > this.option('display_1col');
    const table = grid && this.grid(name, rows, isSorted);
    if (table) return table;
    const body = rows.map(({ subscripts, cells }) => [...subscripts.map(label), ...cells]);
    if (group.length === 1)
      return [`${name}${arity === 1 ? ' [*]' : ''} :=`, ...(body.length > 0 ? aligned(body, arity) : []), ';'];
    const head = [':', ...new Array<string>(arity - 1).fill(''), ...group.map(({ label }) => label)];
    const [first, ...rest] = aligned([head, ...body], arity);
    return [`${first} :=`, ...rest, ';'];
  }

  /** A table with the longer index down its side, in as many parts as the width needs. Undefined if mostly empty. */
  private grid(name: string, rows: { subscripts: readonly Atom[]; cells: string[] }[], isSorted: boolean) {
    const axes = [0, 1].map((k) => [...new Set(rows.map(({ subscripts }) => subscripts[k]))]);
    if (axes[0].length * axes[1].length > MOST_CELLS_AN_ENTRY * rows.length) return undefined;
    if (isSorted) axes[1].sort((a, b) => inOrder([a], [b]));
    const isTransposed = axes[1].length > axes[0].length + this.option('display_transpose');
    const [side, top] = isTransposed ? axes.toReversed() : axes;
    const cells = new Map(rows.map(({ subscripts, cells }) => [keyOf(subscripts), cells[0]]));
    const columns = top
      .map((b) => [label(b), ...side.map((a) => cells.get(keyOf(isTransposed ? [b, a] : [a, b])) ?? '.')])
      .filter((column) => !this.option('omit_zero_cols') || !column.slice(1).every(isZero));
    const labels = [':', ...side.map(label)];
    const widthOf = (column: string[]) => column.reduce((most, { length }) => Math.max(most, length + 2), 0);
    const parts: string[][][] = [];
    let room = 0;
    for (const column of columns) {
      if (widthOf(column) > room) {
        parts.push([labels]);
        room = this.option('display_width') - widthOf(labels) - 1;
      }
      parts[parts.length - 1].push(column);
      room -= widthOf(column);
    }
    const lines = parts.flatMap((part, k) => {
      const [first, ...rest] = aligned(
        labels.map((_, i) => part.map((column) => column[i])),
        1,
      );
      return [...(k > 0 ? [''] : []), `${first} :=`, ...rest];
    });
    return [`${name} [*,*]${isTransposed ? ' (tr)' : ''}`, ...lines, ';'];
  }
}

const MOST_CELLS_AN_ENTRY = 4;
const isZero = (cell: string) => /^-?[0.]+$/.test(cell);

/** GNU MathProg writes numbers with this many digits. */
export const MATHPROG_DIGITS = 15;

/** The layout of GNU MathProg: a line for each member. */
export function mathProgDisplay(all: readonly Shown[]): string[] {
  return all.flatMap(({ label: text, member: declared, entries }) => {
    if (entries.length === 0) return [`${text} has empty content`];
    return entries.flatMap(({ member, value }) => {
      const name = declared && member && declared.name + bracketed(member);
      if (typeof value === 'object') {
        const members = membersOf(value).map((text) => `   ${text}`);
        return name ? [`${name}${value.size === 0 ? ' is empty' : ':'}`, ...members] : members;
      }
      const shown = typeof value === 'string' ? asData(value) : asText(value, MATHPROG_DIGITS);
      return name ? `${name}${declared.suffix && `.${declared.suffix}`} = ${shown}` : shown;
    });
  });
}
