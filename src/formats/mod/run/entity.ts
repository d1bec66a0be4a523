import { grouped, LIMITS } from '../../limits.js';
import { failAt, Fault, type Place } from '../source.js';
import type { Code, Context, Machine, Step } from './machine.js';
import { SCALAR_DOMAIN, type TupleSet } from './sets.js';
import { keyOf, showMember, Term, toAtom, type Atom, type Value } from './values.js';

export type EntityKind = 'set' | 'parameter' | 'variable' | 'objective' | 'constraint' | 'problem';

/** An indexing expression: the code of its set, and the slot in `locals` of each component's dummy index. */
export interface Indexing {
  readonly code: Code;
  readonly slots: readonly number[];
}

/** A value from data or from `let`. It is kept by its subscripts, since the index set may come later, or change. */
export interface Given extends Place {
  readonly subscripts: readonly Atom[];
  readonly value: Value;
  readonly isData: boolean;
}

/** Values that cover those given before: a solve's, or in their place a `lookUp` that throws. */
interface Cover {
  readonly lookUp: (subscripts: readonly Atom[]) => Atom | undefined;
  /** The members that were given a value since. */
  readonly since: Set<Atom>;
}

/** Values by position in the index set. The array is sparse where only a few members of a huge set are used. */
interface Cache {
  readonly items: (Value | undefined)[];
  count: number;
}

/** Marks a value that is being computed. */
const PENDING = new Term(0);

export function bind(locals: Atom[], indexing: Indexing | undefined, tuple: readonly Atom[]): Atom[] {
  if (indexing) for (let k = 0; k < indexing.slots.length; k++) locals[indexing.slots[k]] = tuple[k];
  return locals;
}

/** These entities, and all that their declarations need. */
export function reachedFrom(entities: Iterable<Entity>): Set<Entity> {
  const reached = new Set(entities);
  for (const entity of reached) for (const used of entity.uses) reached.add(used);
  return reached;
}

/** Something that a model declares. Its index set and its values are computed when first needed. */
export class Entity {
  /** The number of subscripts. */
  readonly arity: number;
  /** For a set, the length of its tuples. */
  dimension = 1;
  /** The default or initial value, or with `isComputed` the only one. */
  definition?: Code;
  isComputed = false;
  /** Checks, and may replace, the value on top of the stack. */
  restrictions?: Code;
  /** For a parameter, whether strings are allowed. */
  isSymbolic = false;
  dataDefault?: Atom;
  /** Whether data may replace values, as after `update data`. */
  isUpdatable = false;
  readonly given = new Map<Atom, Given>();
  /** For a variable, the index of its first member in the problem. */
  firstIndex = 0;
  /** For a set, whether it is declared `ordered` or `circular`. */
  isOrdered = false;
  /** Statements are read ahead of those that run, so a name is known before it is part of the model. */
  state: 'read' | 'declared' | 'deleted' = 'read';
  /** What its declaration mentions. */
  readonly uses = new Set<Entity>();
  /** For _var, _con and _obj: what their members stand for. */
  synonym?: { readonly kind: EntityKind; resolve(subscripts: readonly Atom[]): [Entity, Atom[]] };
  /** The values of declared suffixes, by suffix and member. */
  suffixValues?: Map<string, Map<Atom, Atom>>;

  members?: TupleSet;
  /** The values computed so far, as numbers and as functions of the variables. */
  private values?: Cache;
  terms?: Cache;
  private cover?: Cover;
  /** The entities that hold something computed from this one. */
  private readers?: Set<Entity>;

  constructor(
    readonly kind: EntityKind,
    readonly name: string,
    readonly place: Place,
    readonly indexing?: Indexing,
  ) {
    this.arity = indexing?.slots.length ?? 0;
    this.members = indexing ? undefined : SCALAR_DOMAIN;
  }

  context(subscripts: readonly Atom[], symbolic = false): Context {
    return { locals: bind([], this.indexing, subscripts), symbolic, owner: this, subscripts };
  }

  /** The index set, for use outside a running expression. */
  domain(machine: Machine): TupleSet {
    this.requireExistence();
    return (this.members ??= machine.run((this.indexing as Indexing).code, this.context([])) as TupleSet);
  }

  assign(given: Given): void {
    this.given.set(keyOf(given.subscripts), given);
    this.cover?.since.add(keyOf(given.subscripts));
    if (this.given.size > LIMITS.setMembers) failAt(given, this.tooManyValues());
    const position = this.values && this.members ? this.members.indexOf(given.subscripts, 0) : -1;
    if (this.values?.items[position] !== undefined) {
      this.values.items[position] = undefined;
      this.values.count--;
    }
    this.forgetReaders();
  }

  forget(): void {
    this.values = undefined;
    this.forgetReaders();
  }

  forgetUnfinished(): void {
    for (const cache of [this.values, this.terms])
      cache?.items.forEach((item, position) => item === PENDING && (cache.items[position] = undefined));
  }

  /** Puts these values in the place of all that it has now. Without any, those that were given count again. */
  coverWith(lookUp: Cover['lookUp'] | undefined, except: readonly Atom[][] = []): void {
    this.cover = lookUp && { lookUp, since: new Set(except.map((tuple) => keyOf(tuple))) };
    this.forget();
  }

  /** A command that was read before `reset` or `delete` may run after it. */
  requireExistence(): void {
    if (this.state === 'deleted') throw new Fault(`${this.name} was deleted after this command was read`);
  }

  delete(): void {
    this.state = 'deleted';
    this.members = undefined;
    this.forget();
  }

  /** Whether a member of a set or a parameter can be computed. */
  hasValueAt(subscripts: readonly Atom[]): boolean {
    return this.definition !== undefined || this.dataDefault !== undefined || this.given.has(keyOf(subscripts));
  }

  get isCovered(): boolean {
    return this.cover !== undefined;
  }

  isCoveredAt(subscripts: readonly Atom[]): boolean {
    return this.cover?.since.has(keyOf(subscripts)) === false;
  }

  /** Takes on another declaration. It keeps its values, and its place in all that mentions it. */
  redeclareAs<T extends Entity>(other: T): T {
    const { fetch, given, dataDefault, cover } = this;
    this.forget();
    return Object.assign(this, other, { fetch, given, dataDefault, cover });
  }

  /** Has what is being computed forgotten when this changes. */
  noteReader({ owner, symbolic }: Context): void {
    if (owner && !symbolic) (this.readers ??= new Set()).add(owner);
  }

  /** Replaces the subscripts on the stack with that member's value. */
  readonly fetch: Step = (machine) => this.fetchValue(machine, machine.frame.context.symbolic && this.holdsVariables);

  get hasValue(): boolean {
    return this.given.size > 0 || this.definition !== undefined || this.dataDefault !== undefined;
  }

  get holdsVariables(): boolean {
    return this.kind === 'variable' || this.kind === 'objective';
  }

  fetchValue(machine: Machine, symbolic: boolean): void {
    const position = this.locate(machine);
    if (position < 0) return;
    const known =
      symbolic && !this.isComputed
        ? new Term(machine.graph.variable(this.firstIndex + position))
        : (symbolic ? this.terms : this.values)?.items[position];
    if (known === undefined) return this.compute(machine, machine.popTuple(this.arity), position, symbolic);
    if (known === PENDING)
      throw new Fault(`${showMember(this.name, machine.popTuple(this.arity))} is defined by itself`);
    for (let k = 0; k < this.arity; k++) machine.pop();
    machine.push(known);
  }

  /** The position of the subscripts on the stack. At -1 the index set is computed first, and the step runs again. */
  locate(machine: Machine): number {
    const { stack, frame } = machine;
    this.noteReader(frame.context);
    if (!this.members) {
      this.requireExistence();
      machine.jump(-1);
      machine.call((this.indexing as Indexing).code, this.context([]), () => (this.members = machine.popSet()));
      return -1;
    }
    const from = stack.length - this.arity;
    for (let k = from; k < stack.length; k++) toAtom(stack[k]);
    const position = this.members.indexOf(stack as Atom[], from);
    if (position < 0) throw new Fault(this.outside(machine.popTuple(this.arity)));
    return position;
  }

  tooManyValues(): string {
    return `${this.name} has more values than the limit of ${grouped(LIMITS.setMembers)}`;
  }

  outside(subscripts: readonly Atom[]): string {
    return `${showMember(this.name, subscripts)} is outside the index set of ${this.name}`;
  }

  /** Whether the member is wanted as it was given, although it is covered. */
  protected shunsCover?(machine: Machine, subscripts: readonly Atom[]): boolean;

  private coveringValue(machine: Machine, { lookUp, since }: Cover, subscripts: Atom[]): Atom | undefined {
    return since.has(keyOf(subscripts)) || this.shunsCover?.(machine, subscripts) ? undefined : lookUp(subscripts);
  }

  private compute(machine: Machine, subscripts: Atom[], position: number, symbolic: boolean): void {
    const cache = symbolic ? (this.terms ??= { items: [], count: 0 }) : (this.values ??= { items: [], count: 0 });
    const given = this.given.size > 0 ? this.given.get(keyOf(subscripts)) : undefined;
    const stated =
      (this.cover && this.coveringValue(machine, this.cover, subscripts)) ??
      given?.value ??
      this.dataDefault ??
      (this.definition || this.kind === 'set' || this.kind === 'parameter' ? undefined : 0);
    if (stated === undefined && !this.definition) {
      throw new Fault(`the ${this.kind} ${showMember(this.name, subscripts)} has no value`);
    }
    const context = this.context(subscripts, symbolic);
    const store = () => {
      if (typeof machine.top === 'string' && !this.isSymbolic) {
        failAt(
          given ?? this.place,
          `${showMember(this.name, subscripts)} must be a number, not the string '${machine.top}'`,
        );
      }
      cache.items[position] = machine.top;
    };
    if (++cache.count > LIMITS.setMembers) throw new Fault(this.tooManyValues());
    machine.spend(1);
    cache.items[position] = PENDING;
    if (stated !== undefined) machine.push(stated);
    if (this.restrictions) machine.call(this.restrictions, context, store);
    if (stated === undefined) machine.call(this.definition as Code, context, this.restrictions ? undefined : store);
    else if (!this.restrictions) store();
  }

  private forgetReaders(): void {
    if (!this.readers) return;
    const stale: Entity[] = [this];
    for (const entity of stale) {
      for (const reader of entity.readers ?? []) {
        reader.values = undefined;
        if (reader.indexing && reader !== this) reader.members = undefined;
        stale.push(reader);
      }
      entity.readers = undefined;
    }
  }
}
