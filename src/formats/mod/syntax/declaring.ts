import { Entity } from '../run/entity.js';
import { Row, Variable } from '../run/kinds.js';
import type { Command } from '../script/flow.js';
import { makeRoomForColumns } from './columns.js';
import { isCommand } from './command-words.js';
import {
  declareCheck,
  declareConstraint,
  declareObjective,
  declareParameter,
  declareSet,
  declareVariable,
} from './declarations.js';
import type { Parser } from './parser.js';
import { declareProblem, declaresProblem } from './problems.js';

// The statements that add a name to the model, replace it or take it away.

/** Each is read after its first word, and may give a command that goes with it. */
const DECLARATIONS = new Map<string, (parser: Parser) => Command | void>([
  ['set', declareSet],
  ['param', declareParameter],
  ['var', declareVariable],
  ['arc', declareVariable],
  ['minimize', (parser) => declareObjective(parser, false)],
  ['maximize', (parser) => declareObjective(parser, true)],
  ['s.t.', declareConstraint],
  ['subject', declareSubjectTo],
  ['subj', declareSubjectTo],
  ['node', (parser) => declareConstraint(parser, true)],
  ['problem', declareProblem],
  ['check', declareCheck],
  ['suffix', declareSuffix],
]);
/** These words are not reserved, and may name a constraint. */
const MAY_BE_NAMES = ['arc', 'node', 'problem'];
/** Any other word before an indexing and a colon is a constraint's name, as GNU MathProg reserves few. */
const TAKE_COLON = 'for read print printf display _display csvdisplay expand solexpand'.split(' ');

function declareSubjectTo(parser: Parser): void {
  parser.lexer.expect('to');
  declareConstraint(parser);
}

function declareSuffix({ lexer, model }: Parser): void {
  const name = lexer.takeName();
  let isFromSolver = false;
  for (; !lexer.accept(';'); lexer.skipGroup()) isFromSolver ||= lexer.is('OUT');
  model.suffixes.set(name, isFromSolver);
}

/** A constraint may do without "subject to". */
function startsConstraint({ lexer }: Parser): boolean {
  const { word, kind } = lexer;
  if (kind !== 'name' || (DECLARATIONS.has(word) && !MAY_BE_NAMES.includes(word))) return false;
  return lexer.ahead(() => {
    lexer.next();
    if (lexer.is(':')) return word !== 'printf' || (lexer.next(), lexer.kind !== 'string');
    if (TAKE_COLON.includes(word)) return false;
    if (lexer.kind === 'string') lexer.next();
    if (lexer.is('{') && !isCommand(word)) return true;
    if (lexer.is('{')) lexer.skipGroup();
    return lexer.is(':');
  });
}

export function startsDeclaration(parser: Parser): boolean {
  const { lexer } = parser;
  if (startsConstraint(parser)) return true;
  if (lexer.is('check')) return lexer.peek() !== ';';
  return lexer.is('problem') ? declaresProblem(parser) : DECLARATIONS.has(lexer.word);
}

/** Reads a declaration. It becomes part of the model when the commands before it have run. */
export function declaration(parser: Parser): void {
  const { lexer, model, script } = parser;
  const read = startsConstraint(parser) ? undefined : DECLARATIONS.get(lexer.word);
  if (read) lexer.next();
  const command = read ? read(parser) : declareConstraint(parser);
  const { declaring: entity, mentions } = parser;
  if (entity) {
    for (const used of mentions) entity.uses.add(used);
    const join = () => {
      entity.state = 'declared';
      model.noteChange(entity);
    };
    if (script.defersDeclarations) script.pending.push(join);
    else join();
  }
  if (typeof command === 'function') script.pending.push(command);
}

/** `delete`, `purge` or `redeclare`, once nothing is pending. */
export function deletion(parser: Parser): void {
  const { lexer, model } = parser;
  const word = lexer.takeName();
  if (word === 'redeclare') return redeclaration(parser);
  const { offset } = lexer;
  if (lexer.is('check')) parser.refuse(`"${word} check"`);
  const doomed = new Set<Entity>();
  while (!lexer.accept(';')) if (!lexer.accept(',')) doomed.add(parser.takeEntity());
  for (const entity of model.all(Entity)) {
    const used = !doomed.has(entity) && [...entity.uses].find((other) => doomed.has(other));
    if (used && word === 'delete') lexer.fail(`${entity.name} needs ${used.name}: "purge" deletes both`, offset);
    if (used) doomed.add(entity);
  }
  for (const entity of doomed) {
    model.entities.delete(entity.name);
    entity.delete();
    if (entity === model.chosen?.objective) model.chosen = undefined;
    model.noteChange(entity instanceof Row || (entity instanceof Variable && !entity.isComputed) ? undefined : entity);
  }
}

function redeclaration(parser: Parser): void {
  const { lexer, model } = parser;
  const { offset } = lexer;
  if (!DECLARATIONS.has(lexer.word) && !startsConstraint(parser)) lexer.expected('a declaration');
  parser.redeclares = true;
  const dimension = model.entities.get(lexer.peek())?.dimension ?? 1;
  declaration(parser);
  const entity = parser.declaring ?? parser.refuse('redeclaring this', offset);
  if (entity.dimension !== dimension) lexer.fail(`${entity.name} has to keep its dimension`, offset);
  if (entity.isComputed) entity.given.clear();
  if (model.columns.has(entity)) makeRoomForColumns(model, entity as Row);
}
