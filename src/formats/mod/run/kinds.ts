import type { Column } from './columns.js';
import { Entity } from './entity.js';
import type { Code, Machine } from './machine.js';
import { keyOf, type Atom } from './values.js';

// The kinds of entity that make up a problem.

/** Which members are fixed or dropped: all or none, but for some. */
export class Selection {
  private exceptions?: Map<Atom, boolean>;
  private isStated = false;

  constructor(private all = false) {}

  set(selected: boolean, subscripts?: readonly Atom[]): void {
    if (subscripts) (this.exceptions ??= new Map()).set(keyOf(subscripts), selected);
    else [this.all, this.exceptions, this.isStated] = [selected, undefined, true];
  }

  get isEmpty(): boolean {
    return !this.all && !this.exceptions;
  }

  get isFull(): boolean {
    return this.all && !this.exceptions;
  }

  /** Takes a member out, unless a command has said what it is to be. */
  exempt(subscripts: readonly Atom[]): void {
    if (!this.isStated && !this.exceptions?.has(keyOf(subscripts))) this.set(false, subscripts);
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
  fixed = new Selection();
  /** Its phrases `coeff`, `obj`, `from` and `to`. */
  columns?: Set<Column>;
  /** From the last solve. */
  reducedCost?: (subscripts: readonly Atom[]) => number | undefined;

  protected override shunsCover(machine: Machine, subscripts: readonly Atom[]): boolean {
    return machine.wantsStarts && !this.fixed.has(subscripts);
  }
}

/** An objective or a constraint. */
export abstract class Row extends Entity {
  dropped = new Selection();
  /** Whether its code has a place for the terms that variables declare. */
  takesColumns = false;
}

export class Objective extends Row {
  maximize = false;
}

export class Constraint extends Row {
  /** Two sides or three, with the same relation between each pair. */
  readonly sides: Code[] = [];
  relation: '<=' | '>=' | '=' = '=';
  /** What follows `complements`. Then either part may be a single side. */
  complement?: Part;
  isNode = false;
}

export type Part = Pick<Constraint, 'sides' | 'relation'>;
