import { quoted } from '../../../quote.js';
import { parseDecimal } from '../../text.js';
import type { Entity } from '../run/entity.js';
import { toText } from '../run/functions.js';
import { ListedSet } from '../run/sets.js';
import { showTuple } from '../run/values.js';
import type { Command } from '../script/flow.js';
import type { Place } from '../source.js';
import { assign } from './changes.js';
import { Csv } from './csv.js';
import { value } from './expressions.js';
import type { Parser } from './parser.js';

// The statement `table` of GNU MathProg. It reads a CSV file where it stands.

/** `table NAME IN "CSV" FILE: SET <- [KEY, ...], PARAMETER ~ FIELD, ...`. A table for output is passed over. */
export function tableStatement(parser: Parser, place: Place): Command | undefined {
  const { lexer, model, script } = parser;
  lexer.takeName("the table's name");
  if (lexer.kind === 'string') lexer.next();
  if (lexer.is('{')) lexer.skipGroup();
  if (lexer.is('OUT')) {
    lexer.skipStatement();
    return script.printer && (() => void script.warnings.add('output that the script sends to a file is skipped'));
  }
  if (!lexer.accept('IN') || lexer.kind !== 'string' || lexer.text !== 'CSV')
    parser.refuse('a table other than IN "CSV" or OUT', place.offset);
  lexer.next();
  const { file: namedBy } = lexer;
  const path = parser.codeOf(value(parser));
  lexer.expect(':');
  const take = (kind: 'set' | 'parameter', size: (entity: Entity) => boolean) => {
    const { offset } = lexer;
    const entity = parser.takeEntity();
    if (entity.kind !== kind || entity.isComputed || !size(entity))
      lexer.fail(`${entity.name} is not a ${kind} that can take this table's data`, offset);
    return entity;
  };
  const { offset } = lexer;
  const set = lexer.is('[') ? undefined : take('set', ({ arity }) => arity === 0);
  if (set) for (const symbol of '<-') lexer.expect(symbol);
  const keys: string[] = [];
  lexer.expect('[');
  do keys.push(lexer.takeName("a field's name"));
  while (lexer.accept(','));
  lexer.expect(']');
  if (set) parser.commonSize(set.dimension, keys.length, offset);
  const columns: [Entity, string][] = [];
  while (lexer.accept(',')) {
    const entity = take('parameter', ({ arity }) => arity === keys.length);
    columns.push([entity, lexer.accept('~') ? lexer.takeName("a field's name") : entity.name]);
  }
  lexer.expect(';');
  return (locals) => {
    const file = script.files.open(toText(model.machine.run(path, { locals, symbolic: false })), namedBy);
    const csv = new Csv(file);
    const { source, records } = csv;
    model.machine.spend(records.length * (keys.length + columns.length));
    const keyCells = keys.map((name) => csv.column(name));
    const tuples = records.map((_, index) => keyCells.map((cells) => cells[index].atom));
    const members = new ListedSet(keys.length);
    const repeat = tuples.findIndex((tuple) => !members.add(tuple));
    if (repeat >= 0) source.fail(records[repeat][0].offset, `the table has ${showTuple(tuples[repeat])} twice`);
    if (set) assign(model, set, { source, offset: 0, subscripts: [], value: members, isData: true });
    for (const [entity, name] of columns) {
      csv.column(name).forEach(({ atom, offset }, index) => {
        const value = typeof atom === 'number' || entity.isSymbolic ? atom : parseDecimal(atom.trim());
        if (Number.isNaN(value)) source.fail(offset, `${entity.name} takes a number, not ${quoted(String(atom))}`);
        assign(model, entity, { source, offset, subscripts: tuples[index], value, isData: true });
      });
    }
  };
}
