import { grouped, LIMITS } from '../../limits.js';
import { at, failAt, type Place } from '../source.js';
import { bind, Entity, type Indexing } from './entity.js';
import { Machine, type Code } from './machine.js';
import { SCALAR_DOMAIN, type TupleSet } from './sets.js';
import { keyOf, type Atom, type Value } from './values.js';

/** Which members are fixed or dropped: all or none, but for some. */
export class Selection {
  private all = false;
  private exceptions?: Map<Atom, boolean>;

  set(selected: boolean, subscripts?: readonly Atom[]): void {
    if (subscripts) (this.exceptions ??= new Map()).set(keyOf(subscripts), selected);
    else [this.all, this.exceptions] = [selected, undefined];
  }

  has(subscripts: readonly Atom[]): boolean {
    return this.exceptions?.get(keyOf(subscripts)) ?? this.all;
  }
}

export class Variable extends Entity {
  lower?: Code;
  upper?: Code;
  /** The set after `in`. */
  range?: Code;
  integrality?: 'integer' | 'binary';
  readonly fixed = new Selection();
}

export class Objective extends Entity {
  maximize = false;
  readonly dropped = new Selection();
}

export class Constraint extends Entity {
  /** Two sides or three, with the same relation between each pair. */
  readonly sides: Code[] = [];
  relation: '<=' | '>=' | '=' = '=';
  /** What follows `complements`. Then either part may be a single side. */
  complement?: Pick<Constraint, 'sides' | 'relation'>;
  readonly dropped = new Selection();
}

export interface Check {
  readonly place: Place;
  readonly indexing?: Indexing;
  readonly condition: Code;
}

/** All that a model declares, and the state that its data and commands give it. */
export class Model {
  readonly entities = new Map<string, Entity>();
  readonly checks: Check[] = [];
  /** The names of declared suffixes, which speak to other solvers. */
  readonly suffixes = new Set<string>();
  readonly machine = new Machine();
  /** What the command `objective` chose. */
  chosen?: { objective: Objective; subscripts: readonly Atom[] };
  hasPassedSolve = false;
  /** The steps that the loops of commands have taken. */
  loopSteps = 0;

  all<T extends Entity>(type: new (...parameters: never[]) => T): T[] {
    return [...this.entities.values()].filter((entity): entity is T => entity instanceof type);
  }

  /** The number of members of all these entities. It is checked before any is expanded. */
  countMembers(entities: readonly Entity[]): number {
    let count = 0;
    for (const entity of entities) {
      count += at(entity.place, () => entity.domain(this.machine).listedSize());
      if (count > LIMITS.dimension) {
        failAt(entity.place, `there are more ${entity.kind}s than the limit of ${grouped(LIMITS.dimension)}`);
      }
    }
    return count;
  }

  /** Visits the members of a statement's indexing, with its dummies bound, until `visit` returns false. */
  forEachMember(indexing: Indexing | undefined, locals: Atom[], visit: (tuple: Atom[]) => boolean | void): void {
    const members = indexing
      ? (this.machine.run(indexing.code, { locals, symbolic: false }) as TupleSet)
      : SCALAR_DOMAIN;
    this.machine.spend(members.listedSize());
    for (let position = 0; position < members.size; position++) {
      const tuple = members.member(position);
      bind(locals, indexing, tuple);
      if (visit(tuple) === false) return;
    }
  }

  /** The value of one member of an entity, as a number or a set, or with `symbolic` as a function of the variables. */
  valueOf(entity: Entity, subscripts: readonly Atom[], symbolic = false): Value {
    for (const subscript of subscripts) this.machine.push(subscript);
    const { source, offset } = entity.place;
    return this.machine.run({ source, steps: [entity.fetch], offsets: [offset] }, { locals: [], symbolic });
  }
}
