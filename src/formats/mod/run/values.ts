import type { Node } from '../../../model/graph/graph.js';
import { quoted } from '../../../quote.js';
import { grouped, LIMITS } from '../../limits.js';
import { Fault } from '../source.js';
import type { TupleSet } from './sets.js';

/** A member of a set, a subscript, or a parameter's value. Truth is 1 and falsehood 0. */
export type Atom = number | string;

/** An expression that depends on variables. */
export class Term {
  constructor(readonly node: Node) {}
}

export type Value = Atom | Term | TupleSet;

export function toAtom(value: Value): Atom {
  if (typeof value === 'object') throw new Fault('a subscript or a member of a set cannot depend on variables');
  return value;
}

export function toNumber(value: Value): number {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') throw new Fault(`a number is needed here, not the string ${quoted(value)}`);
  throw new Fault('this cannot depend on variables');
}

export function checkLength(length: number): void {
  if (length > LIMITS.stringLength)
    throw new Fault(`this string is longer than the limit of ${grouped(LIMITS.stringLength)} characters`);
}

/** A pair of whole numbers below this is one exact number, which is a far cheaper key than a string. */
const PAIR_BASE = 2 ** 26 + 15;
const isSmallIndex = (atom: Atom) =>
  typeof atom === 'number' && atom >= 0 && atom < PAIR_BASE && Number.isInteger(atom);

/** One key of a Map for each tuple of `count` atoms, here those from items[from] on. */
export function keyOf(items: readonly Atom[], from = 0, count = items.length): Atom {
  if (count === 1) return items[from];
  if (count === 2 && isSmallIndex(items[from]) && isSmallIndex(items[from + 1])) {
    return (items[from] as number) * PAIR_BASE + (items[from + 1] as number);
  }
  let key = '';
  for (let k = from; k < from + count; k++) {
    const item = items[k];
    key += typeof item === 'number' ? `${item},` : `${item.length}'${item}`;
  }
  return key;
}

export function showAtom(atom: Atom): string {
  return typeof atom === 'number' ? String(atom) : `'${atom.replaceAll("'", "''")}'`;
}

export function showTuple(tuple: readonly Atom[]): string {
  return tuple.length === 1 ? showAtom(tuple[0]) : `(${tuple.map(showAtom).join(',')})`;
}

/** As AMPL writes it: x[3,'a']. */
export function showMember(name: string, subscripts: readonly Atom[]): string {
  return subscripts.length === 0 ? name : `${name}[${subscripts.map(showAtom).join(',')}]`;
}
