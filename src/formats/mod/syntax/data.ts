import { LIMITS } from '../../limits.js';
import type { Entity, Given } from '../run/entity.js';
import { ListedSet } from '../run/sets.js';
import { keyOf, showMember, showTuple, type Atom } from '../run/values.js';
import type { Command } from '../script/flow.js';
import { at, failAt } from '../source.js';
import type { Lexer } from './lexer.js';
import type { Parser } from './parser.js';
import { atom, bracketed, Records, skipCommas } from './records.js';

/** Reads a data statement after its first word. Running it gives the entities their values. */
export function dataStatement(parser: Parser, isSet: boolean): Command {
  const statement = new DataStatement(parser);
  at(parser.lexer.place, () => (isSet ? statement.readSet() : statement.readValues()));
  return () => statement.apply();
}

class DataStatement {
  private readonly lexer: Lexer;
  private readonly values = new Map<Entity, Given[]>();
  private fallback?: Atom;

  constructor(private readonly parser: Parser) {
    this.lexer = parser.lexer;
  }

  apply(): void {
    for (const [entity, values] of this.values) {
      if (this.fallback !== undefined && entity.kind !== 'set') entity.dataDefault = this.fallback;
      entity.forget();
      this.parser.model.noteChange(entity);
      for (const given of values) {
        if (entity.given.get(keyOf(given.subscripts))?.isData && !entity.isUpdatable) {
          failAt(given, `the data give ${showMember(entity.name, given.subscripts)} a second time`);
        }
        entity.assign(given);
      }
    }
  }

  readSet(): void {
    const { lexer } = this;
    const entity = this.target(true);
    const { offset } = lexer;
    const subscripts = lexer.is('[') ? bracketed(lexer, ']') : [];
    if (subscripts.length !== entity.arity || subscripts.includes(undefined)) {
      lexer.fail(`${entity.name} takes ${entity.arity} subscripts`, offset);
    }
    const addMember = this.startSet(entity, subscripts as Atom[]);
    new Records(lexer, entity.name, entity.dimension, 'set').read((tuple, isCell, start) => {
      if (isCell && !lexer.is('+') && !lexer.is('-')) lexer.expected('"+" or "-"');
      if (!isCell || lexer.is('+')) addMember(tuple, start);
      if (isCell) lexer.next();
    });
  }

  readValues(): void {
    const { lexer } = this;
    this.readDefault();
    if (lexer.accept(':')) return this.readColumns();
    const entity = this.target(false);
    this.readDefault();
    new Records(lexer, entity.name, entity.arity, 'values').read((tuple) => this.readValue(entity, tuple));
  }

  /** param : [set :] a b c := ..., with one column for each name. */
  private readColumns(): void {
    const { lexer } = this;
    const { offset } = lexer;
    const isKeyed = lexer.peek() === ':' && this.parser.model.entities.get(lexer.word)?.kind === 'set';
    const keys = isKeyed ? this.target(true) : undefined;
    if (keys) lexer.expect(':');
    if (keys?.arity) lexer.fail(`${keys.name} takes ${keys.arity} subscripts`, offset);
    const addMember = keys && this.startSet(keys, []);
    const columns: Entity[] = [];
    for (skipCommas(lexer); lexer.kind === 'name' || columns.length === 0; skipCommas(lexer))
      columns.push(this.target(false));
    const arity = keys?.dimension ?? columns[0].arity;
    const misfit = columns.find((entity) => entity.arity !== arity);
    if (misfit) lexer.fail(`${misfit.name} takes ${misfit.arity} subscripts, but this table has ${arity}`, offset);
    new Records(lexer, columns[0].name, arity, 'values').read((tuple, isCell, start) => {
      if (isCell && columns.length > 1) lexer.fail('a table with several names cannot have column labels', start);
      addMember?.(tuple, start);
      for (const entity of columns) this.readValue(entity, tuple);
    });
  }

  private readDefault(): void {
    if (this.lexer.accept('default')) this.fallback = atom(this.lexer, 'the default value');
  }

  private target(isSet: boolean): Entity {
    const { lexer } = this;
    const { offset } = lexer;
    const entity = this.parser.takeEntity();
    const { name, kind } = entity;
    if ((kind === 'set') !== isSet) lexer.fail(`${name} is declared as a ${kind}`, offset);
    if (entity.isComputed) {
      lexer.fail(`the model computes ${name}, so it takes no data: declare it with "default" instead`, offset);
    }
    this.values.set(entity, []);
    return entity;
  }

  private startSet(entity: Entity, subscripts: Atom[]): (tuple: Atom[], offset: number) => void {
    const members = new ListedSet(entity.dimension);
    this.values.get(entity)?.push({ ...this.lexer.place, subscripts, value: members, isData: true });
    return (tuple, offset) => {
      if (!members.add(tuple)) this.lexer.fail(`${showTuple(tuple)} is in ${entity.name} twice`, offset);
    };
  }

  /** A lone point leaves the value out. */
  private readValue(entity: Entity, subscripts: Atom[]): void {
    const { lexer } = this;
    skipCommas(lexer);
    if (lexer.accept('.')) return;
    if (lexer.kind !== 'number' && !entity.isSymbolic)
      lexer.expected(`a number for ${showMember(entity.name, subscripts)}`);
    const { source, offset } = lexer;
    const values = this.values.get(entity) ?? [];
    if (values.length === LIMITS.setMembers) lexer.fail(entity.tooManyValues());
    values.push({ source, offset, subscripts, value: atom(lexer, 'a value'), isData: true });
  }
}
