import type { Place } from '../source.js';
import { Entity, type EntityKind } from './entity.js';
import { codeOfStep } from './machine.js';
import type { Model } from './model.js';
import { RangeSet } from './sets.js';
import { OUTCOME_PARTS, outcomeOf, plainValue, suffixOf } from './suffixes.js';
import { showMember, type Atom } from './values.js';

const KINDS: Record<string, EntityKind> = { var: 'variable', con: 'constraint', obj: 'objective' };
const loadedAt = performance.now();

const SCALARS: readonly [name: RegExp, value: (model: Model, part: string) => Atom][] = [
  [/^solve_(result|result_num|message|exitcode)$/, (model, part) => OUTCOME_PARTS[part](outcomeOf(model))],
  [/^_s?n(var|con|obj)s$/, (model, kind) => count(model, KINDS[kind])],
  [/^_solve_(?:elapsed_|user_)?time$/, (model) => outcomeOf(model).seconds],
  [/^_total_solve_(?:elapsed_|user_)?time$/, (model) => model.secondsSolving],
  [/^_ampl_(?:elapsed_|user_)?time$/, (model) => (performance.now() - loadedAt) / 1000 - model.secondsSolving],
  [/^_(?:total_solve|solve|ampl)_system_time$/, () => 0],
];

const entitiesOf = (model: Model, kind: EntityKind) =>
  model.all(Entity).filter((entity) => entity.kind === kind && !(kind === 'variable' && entity.isComputed));

function count(model: Model, kind: EntityKind): number {
  return entitiesOf(model, kind).reduce((total, entity) => total + entity.domain(model.machine).size, 0);
}

/** The member of this number, counted from 1 over all the entities of a kind. */
function memberOf(model: Model, kind: EntityKind, number: number): [Entity, Atom[]] {
  const entities = entitiesOf(model, kind);
  let k = 0;
  for (; number > entities[k].domain(model.machine).size; k++) number -= entities[k].domain(model.machine).size;
  return [entities[k], entities[k].domain(model.machine).member(number - 1)];
}

function define(model: Model, name: string, place: Place, value: (number: number) => Atom, over?: EntityKind): Entity {
  const range = codeOfStep(place, (machine) => machine.push(new RangeSet(1, count(model, over as EntityKind), 1)));
  const entity = new Entity('parameter', name, place, over && { code: range, slots: [0] });
  entity.isComputed = entity.isSymbolic = true;
  entity.definition = codeOfStep(place, (machine) => machine.push(value(machine.frame.context.locals[0] as number)));
  model.builtIns.set(name, entity);
  return entity;
}

/** AMPL's predefined parameter of this name, such as solve_result, _nvars, _varname or, with a suffix, _con.dual. */
export function builtIn(model: Model, name: string, place: Place): Entity | undefined {
  const known = model.builtIns.get(name);
  if (known) return known;
  for (const [pattern, value] of SCALARS) {
    const match = pattern.exec(name);
    if (match) return define(model, name, place, () => value(model, match[1]));
  }
  const [, short, isName, suffix] = /^_s?(var|con|obj)(?:(name)|\.(\w+))?$/.exec(name) ?? [];
  if (!short) return undefined;
  const kind = KINDS[short];
  const read = suffix ? suffixOf(model, kind, suffix) : plainValue;
  if (!read) return undefined;
  const value = (number: number) => {
    const [entity, tuple] = memberOf(model, kind, number);
    return isName ? showMember(entity.name, tuple) : read(model, entity, tuple);
  };
  const entity = define(model, name, place, value, kind);
  if (!isName && !suffix) entity.synonym = { kind, resolve: ([number]) => memberOf(model, kind, number as number) };
  return entity;
}
