import { binary } from '../run/arithmetic.js';
import type { Entity } from '../run/entity.js';
import { Code, type Machine } from '../run/machine.js';
import { filtered, firstOutside, IntervalSet, ListedSet, type TupleSet } from '../run/sets.js';
import { keyOf, showAtom, showMember, showTuple, toAtom, type Atom } from '../run/values.js';
import { failAt } from '../source.js';
import { set, value } from './expressions.js';
import { declaredRange } from './names.js';
import { COMPARISONS } from './operators.js';
import type { Parser } from './parser.js';

// The phrases of a declaration that limit a value. Their code finds that value on top of the stack, and leaves it.

function restrictionsOf(parser: Parser, entity: Entity): Code {
  return (parser.code = entity.restrictions ??= new Code(parser.lexer.source));
}

/** Blames the data that gave the value, or else the declaration. */
function violate(machine: Machine, entity: Entity, cause: string): never {
  const { subscripts = [] } = machine.frame.context;
  return failAt(entity.given.get(keyOf(subscripts)) ?? entity.place, `${showMember(entity.name, subscripts)} ${cause}`);
}

function demand(machine: Machine, entity: Entity, holds: boolean, rule: string): void {
  if (!holds) violate(machine, entity, `is ${showAtom(toAtom(machine.top))}, but must be ${rule}`);
}

/** Reads a restriction on a parameter, if one follows. */
export function parameterRestriction(parser: Parser, entity: Entity): boolean {
  const { lexer } = parser;
  const { word, offset } = lexer;
  const comparison = COMPARISONS.get(word);
  if (comparison === undefined && !['integer', 'binary', 'logical', 'in', 'within'].includes(word)) return false;
  lexer.next();
  const code = restrictionsOf(parser, entity);
  if (comparison !== undefined) {
    parser.compile(value(parser), code);
    parser.emit((machine) => {
      const limit = toAtom(machine.pop());
      demand(machine, entity, binary(machine, comparison, machine.top, limit) === 1, `${word} ${showAtom(limit)}`);
    }, offset);
  } else if (word === 'in' || word === 'within') {
    parser.compile(declaredRange(parser), code);
    parser.emit(
      (machine) => demand(machine, entity, machine.popSet().has([toAtom(machine.top)]), 'in its declared set'),
      offset,
    );
  } else if (word === 'integer') {
    const isWhole = (x: unknown) => typeof x === 'number' && Math.floor(x) === x;
    parser.emit((machine) => demand(machine, entity, isWhole(machine.top), 'an integer'), offset);
  } else parser.emit((machine) => demand(machine, entity, machine.top === 0 || machine.top === 1, '0 or 1'), offset);
  return true;
}

/** Reads the set after `within`, and returns its dimension. */
export function subsetRestriction(parser: Parser, entity: Entity, size: number): number {
  const { offset } = parser.lexer;
  const type = parser.compile(set(parser, size), restrictionsOf(parser, entity));
  parser.emit((machine) => checkWithin(machine, entity, machine.popSet()), offset);
  return type.size;
}

function checkWithin(machine: Machine, entity: Entity, whole: TupleSet): void {
  const own = machine.top as TupleSet;
  machine.spend(own.listedSize());
  const stranger = firstOutside(own, whole);
  if (stranger) violate(machine, entity, `has the member ${showTuple(stranger)}, which is not within its declared set`);
}

/** Reads `ordered` or `circular`, with `by [reversed] set`. Every set keeps its order, so `ordered` alone adds nothing. */
export function ordering(parser: Parser, entity: Entity): void {
  const { lexer } = parser;
  const { word, offset } = lexer;
  lexer.next();
  entity.isOrdered = true;
  if (lexer.accept('by')) {
    const direction = lexer.accept('reversed') ? -1 : 1;
    const isAlphabetic = lexer.accept('ASCII');
    if (isAlphabetic) restrictionsOf(parser, entity);
    else parser.compile(set(parser, 1), restrictionsOf(parser, entity));
    parser.emit((machine) => {
      const order = isAlphabetic ? undefined : machine.popSet();
      if (order) checkWithin(machine, entity, order);
      const rank = (atom: Atom) =>
        !order ? String(atom) : order instanceof IntervalSet ? atom : order.indexOf([atom], 0);
      const atoms: Atom[] = [];
      machine.popSet().forEach(([atom]) => atoms.push(atom));
      atoms.sort((a, b) => direction * (rank(a) < rank(b) ? -1 : 1));
      const sorted = new ListedSet(1);
      for (let k = 0; k < atoms.length; k++) sorted.add(atoms, k);
      machine.push(sorted);
    }, offset);
  }
  if (word !== 'circular') return;
  restrictionsOf(parser, entity);
  // A copy, since the members may be another set's.
  parser.emit(
    (machine) =>
      machine.push(
        Object.assign(
          filtered(machine.popSet(), () => true),
          { circular: true },
        ),
      ),
    offset,
  );
}
