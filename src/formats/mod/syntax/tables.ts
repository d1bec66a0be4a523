import { quoted } from '../../../quote.js';
import { parseDecimal } from '../../text.js';
import type { Entity } from '../run/entity.js';
import { toText } from '../run/functions.js';
import { ListedSet } from '../run/sets.js';
import { showTuple, type Atom } from '../run/values.js';
import type { Command } from '../script/flow.js';
import { Source, type Place } from '../source.js';
import { assign } from './changes.js';
import { value } from './expressions.js';
import type { Parser } from './parser.js';

// The statement `table` of GNU MathProg. It reads a CSV file where it stands.

const FIELD = /[ \t]*(?:"((?:[^"]|"")*)"[ \t]*|([^,"\n]*))(,|\n|$)/y;

interface Cell {
  readonly atom: Atom;
  readonly offset: number;
}

/** A field in quotes is a string, and any other a number if it reads as one. Blank lines are left out. */
function* recordsOf(source: Source, text: string): Generator<Cell[]> {
  let cells: Cell[] = [];
  for (let offset = 0; offset < text.length || cells.length > 0;) {
    FIELD.lastIndex = offset;
    const [whole, inQuotes, bare = '', end] = FIELD.exec(text) ?? source.fail(offset, 'this field has a stray quote');
    const number = parseDecimal(bare.trim());
    cells.push({ atom: inQuotes?.replaceAll('""', '"') ?? (Number.isNaN(number) ? bare.trim() : number), offset });
    offset += whole.length;
    if (end === ',') continue;
    if (cells.some(({ atom }) => atom !== '')) yield cells;
    cells = [];
  }
}

/** `table NAME IN "CSV" FILE: SET <- [KEY, ...], PARAMETER ~ FIELD, ...`. A table for output is passed over. */
export function tableStatement(parser: Parser, place: Place): Command | undefined {
  const { lexer, model, script } = parser;
  lexer.takeName("the table's name");
  if (lexer.kind === 'string') lexer.next();
  if (lexer.is('{')) lexer.skipGroup();
  if (lexer.is('OUT')) {
    lexer.skipStatement();
    return script.printer && (() => void script.warnings.add('output that the script sends to a file is passed over'));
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
      lexer.fail(`${entity.name} is no ${kind} that can take this table's data`, offset);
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
    const source = new Source(file);
    const [header = [], ...records] = recordsOf(source, file.text);
    const field = (name: string) => {
      const k = header.findIndex(({ atom }) => atom === name);
      if (k < 0 && name !== 'RECNO')
        source.fail(0, `the first line has no field ${quoted(name)}; commas part the fields`);
      return (cells: Cell[], index: number) => (k < 0 ? { atom: index + 1, offset: cells[0].offset } : cells[k]);
    };
    const [keyFields, valueFields] = [keys.map(field), columns.map(([, name]) => field(name))];
    const members = new ListedSet(keys.length);
    model.machine.spend(records.length * (1 + columns.length));
    records.forEach((cells, index) => {
      const [{ offset }] = cells;
      if (cells.length !== header.length)
        source.fail(offset, `this line has ${cells.length} fields, not ${header.length}`);
      const subscripts = keyFields.map((key) => key(cells, index).atom);
      if (!members.add(subscripts)) source.fail(offset, `the table has ${showTuple(subscripts)} twice`);
      columns.forEach(([entity], k) => {
        const { atom, offset } = valueFields[k](cells, index);
        if (typeof atom === 'string' && !entity.isSymbolic)
          source.fail(offset, `${entity.name} takes a number, not ${quoted(atom)}`);
        assign(model, entity, { source, offset, subscripts, value: atom, isData: true });
      });
    });
    if (set) assign(model, set, { source, offset: 0, subscripts: [], value: members, isData: true });
  };
}
