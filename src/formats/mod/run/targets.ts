import { Fault } from '../source.js';
import type { Entity, Indexing } from './entity.js';
import type { Code } from './machine.js';
import type { Model } from './model.js';
import type { Atom } from './values.js';

/** The members that a command acts on. Without subscripts, all of an entity's. */
export interface Target {
  readonly indexing?: Indexing;
  readonly entity: Entity;
  readonly subscripts?: Code;
  readonly offset: number;
}

export function forEachTarget(
  model: Model,
  target: Target,
  locals: Atom[],
  visit: (subscripts?: Atom[]) => void,
): void {
  const { machine } = model;
  const { entity } = target;
  entity.requireExistence();
  model.forEachMember(target.indexing, locals, () => {
    if (!target.subscripts) return visit();
    machine.run(target.subscripts, { locals, symbolic: false });
    const tuple = machine.popTuple(entity.arity);
    if (!entity.domain(machine).has(tuple)) throw new Fault(entity.outside(tuple));
    visit(tuple);
  });
}
