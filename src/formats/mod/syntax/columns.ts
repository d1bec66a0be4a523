import { Op } from '../../../model/graph/operations.js';
import { binaryStep, unaryStep } from '../run/arithmetic.js';
import { termsToCome } from '../run/columns.js';
import { Constraint, Objective, Row, type Variable } from '../run/kinds.js';
import { Code } from '../run/machine.js';
import type { Model } from '../run/model.js';
import { bodySide } from '../run/rows.js';
import { constant, value } from './expressions.js';
import { optionalIndexing } from './indexing.js';
import { subscripts } from './names.js';
import { VALUE, type Parser, type Type } from './parser.js';

// Column-wise declarations and networks: Fourer, Gay and Kernighan, AMPL (2003), chapters 15 and 16. A node's terms to
// come are its net inflow, so an arc has a positive coefficient in the node that it goes `to`.

const negate = unaryStep(Op.Negate);
export const COLUMN_PHRASES = ['coeff', 'cover', 'obj', 'from', 'to'];
/** What may follow a node's name, where the arc has no factor. */
const AFTER_NODE = [...COLUMN_PHRASES, ...'; , >= <= := = default in integer binary suffix'.split(' ')];
export const TO_COME = ['to_come', 'net_in', 'net_out'];

/** Reads `to_come`, `net_in` or `net_out`, after that word. */
export function toCome(parser: Parser, word: string, offset: number): Type {
  const { declaring: row, lexer, model } = parser;
  const isNode = row instanceof Constraint && row.isNode;
  if (!(row instanceof Row) || parser.constantPart || (word !== 'to_come' && !isNode)) {
    const place = word === 'to_come' ? 'an objective or a constraint' : 'a node';
    return lexer.fail(`${word} belongs in the body of ${place}`, offset);
  }
  row.takesColumns = true;
  parser.emit(termsToCome(model, row), offset);
  if (word === 'net_out') parser.emit(negate, offset);
  return VALUE;
}

/** A row that does not say where the terms to come belong has them added to its body. */
export function makeRoomForColumns(model: Model, row: Row): void {
  if (row.takesColumns) return;
  row.takesColumns = true;
  const body = row instanceof Constraint ? row.sides[bodySide(row)] : (row.definition as Code);
  body.steps.push(termsToCome(model, row), binaryStep(Op.Add));
  body.offsets.push(row.place.offset, row.place.offset);
}

/** Reads one of the `COLUMN_PHRASES`: the word, an indexing if any, a member of a row, and its coefficient. */
export function columnPhrase(parser: Parser, variable: Variable): void {
  const { lexer, scope } = parser;
  const { word, place } = lexer;
  if (variable.isComputed) lexer.fail(`the defined variable ${variable.name} cannot have the phrase "${word}"`);
  lexer.next();
  parser.constantPart = 'a coefficient';
  const indexing = optionalIndexing(parser);
  const { offset } = lexer;
  const row = parser.takeEntity();
  const isFlow = word === 'from' || word === 'to';
  const fits = word === 'obj' ? row instanceof Objective : row instanceof Constraint && (row.isNode || !isFlow);
  if (!fits)
    lexer.fail(`"${word}" takes ${word === 'obj' ? 'an objective' : isFlow ? 'a node' : 'a constraint'}`, offset);
  const code = new Code(lexer.source);
  parser.compile(subscripts(parser, row, offset), code);
  if (word === 'cover' || (isFlow && AFTER_NODE.includes(lexer.word))) parser.emit(constant(1), offset);
  else parser.compile(value(parser), code);
  if (word === 'from') parser.emit(negate, offset);
  parser.constantPart = undefined;
  parser.closeScope(scope);
  makeRoomForColumns(parser.model, row as Row);
  const column = { place, variable, indexing, code };
  (variable.columns ??= new Set()).add(column);
  if (!parser.model.columns.get(row)?.push(column)) parser.model.columns.set(row, [column]);
}
