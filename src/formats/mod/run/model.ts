import { Graph } from '../../../model/graph/graph.js';
import { grouped, LIMITS } from '../../limits.js';
import { at, failAt, type Place } from '../source.js';
import type { Column } from './columns.js';
import { bind, reachedFrom, type Entity, type Indexing } from './entity.js';
import { Row, Variable, type Objective } from './kinds.js';
import { codeOfStep, Machine, type Code } from './machine.js';
import { SCALAR_DOMAIN, type TupleSet } from './sets.js';
import { keyOf, toNumber, type Atom, type Value } from './values.js';

export interface Check {
  readonly place: Place;
  readonly indexing?: Indexing;
  readonly condition: Code;
}

/** How a solve ended, in AMPL's terms. */
export interface Outcome {
  readonly number: number;
  readonly message: string;
  readonly seconds: number;
}

/** All that a model declares, and the state that its data and commands give it. */
export class Model {
  readonly entities = new Map<string, Entity>();
  /** The predefined parameters that are in use, such as solve_result. Any change may alter them. */
  readonly builtIns = new Map<string, Entity>();
  /** The phrases of variables that name each row, those of deleted variables included. */
  readonly columns = new WeakMap<Entity, Column[]>();
  readonly checks: Check[] = [];
  /** The declared suffixes, each with whether a solver is to give its values. */
  readonly suffixes = new Map<string, boolean>();
  readonly options = new Map<string, string>();
  readonly machine = new Machine();
  /** What the command `objective` chose. */
  chosen?: { objective: Objective; subscripts: readonly Atom[] };
  /** That of the last solve, and that of the last for each objective and named problem, by the member's name. */
  outcome?: Outcome | 'passed over';
  readonly outcomes = new Map<string, Outcome>();
  secondsSolving = 0;
  private stepsOfPastLoops = 0;
  private workBeforeLoop?: number;
  /** Rises with each change, so that what was derived from the model can tell that it is out of date. */
  version = 0;
  private graphVersion = 0;
  /** What has changed since the last solve. Undefined stands for the choice of rows, objective and free variables. */
  readonly changes = new Set<Entity | undefined>();

  all<T extends Entity>(type: abstract new (...parameters: never[]) => T): T[] {
    this.machine.work += this.entities.size;
    this.machine.foresee(0);
    return [...this.entities.values()].filter(
      (entity): entity is T => entity instanceof type && entity.state === 'declared',
    );
  }

  /** The variables that are not defined by others. */
  get unknowns(): Variable[] {
    return this.all(Variable).filter(({ isComputed }) => !isComputed);
  }

  /** The steps that the loops of commands have taken. */
  get loopSteps(): number {
    return this.stepsOfPastLoops + this.machine.work - (this.workBeforeLoop ?? this.machine.work);
  }

  /** True for a loop within no other, which has to call `leaveLoops`. */
  enterLoop(): boolean {
    const isOutermost = this.workBeforeLoop === undefined;
    this.workBeforeLoop ??= this.machine.work;
    return isOutermost;
  }

  leaveLoops(): void {
    [this.stepsOfPastLoops, this.workBeforeLoop] = [this.loopSteps, undefined];
  }

  countAnew(): void {
    this.machine.work = this.stepsOfPastLoops = 0;
    this.workBeforeLoop &&= 0;
  }

  noteChange(entity?: Entity): void {
    this.changes.add(entity);
    this.outdate();
  }

  outdate(): void {
    this.version++;
    for (const builtIn of this.builtIns.values()) {
      if (builtIn.indexing) builtIn.members = undefined;
      builtIn.forget();
    }
  }

  /** Whether any of the changes reaches a variable, an objective or a constraint. */
  get hasNewProblem(): boolean {
    const reached = reachedFrom([...this.unknowns, ...this.all(Row)]);
    return [...this.changes].some((entity) => !entity || reached.has(entity));
  }

  /** Starts an empty graph, if the expressions in the present one are out of date. */
  renewGraph(): void {
    if (this.graphVersion === this.version) return;
    this.graphVersion = this.version;
    this.machine.graph = new Graph();
    for (const entity of this.entities.values()) entity.terms = undefined;
  }

  /** Forgets every declaration. Options stay. */
  reset(): void {
    for (const entity of this.entities.values()) entity.delete();
    for (const table of [this.entities, this.suffixes, this.outcomes, this.machine.warnings]) table.clear();
    this.checks.length = 0;
    this.chosen = this.outcome = undefined;
    this.machine.isMathProg = false;
    this.noteChange();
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

  /** The members of a statement's indexing, which it is going to visit. */
  membersOf(indexing: Indexing | undefined, locals: Atom[]): TupleSet {
    const members = indexing
      ? (this.machine.run(indexing.code, { locals, symbolic: false }) as TupleSet)
      : SCALAR_DOMAIN;
    this.machine.spend(members.listedSize());
    return members;
  }

  /** Visits each member of an entity, in an array that is used again. */
  forEachOf(entity: Entity, visit: (tuple: readonly Atom[]) => unknown): void {
    const members = entity.domain(this.machine);
    this.machine.spend(members.listedSize());
    members.forEach(visit);
  }

  /** What the data, `let` or the declaration gave a variable or a constraint, whatever a solve has made of it. */
  statedValue(entity: Entity, tuple: readonly Atom[]): number {
    const { given, dataDefault, definition } = entity;
    const stated = given.get(keyOf(tuple))?.value ?? dataDefault;
    return toNumber(stated ?? (definition ? this.machine.run(definition, entity.context(tuple)) : 0));
  }

  /** Visits the members of a statement's indexing, with its dummies bound, until `visit` returns false. */
  forEachMember(indexing: Indexing | undefined, locals: Atom[], visit: (tuple: Atom[]) => boolean | void): void {
    const members = this.membersOf(indexing, locals);
    for (let position = 0; position < members.size; position++) {
      const tuple = members.member(position);
      bind(locals, indexing, tuple);
      if (visit(tuple) === false) return;
    }
  }

  /** The value of one member of an entity, as a number or a set, or with `symbolic` as a function of the variables. */
  valueOf(entity: Entity, subscripts: readonly Atom[], symbolic = false): Value {
    for (const subscript of subscripts) this.machine.push(subscript);
    return this.machine.run(codeOfStep(this.machine.place ?? entity.place, entity.fetch), { locals: [], symbolic });
  }
}
