import { parseDecimal } from '../../text.js';
import { runCheck } from '../instantiate.js';
import { Entity, reachedFrom, type EntityKind } from '../run/entity.js';
import { Constraint, Objective, Variable } from '../run/kinds.js';
import { Code, codeOfStep, type Step } from '../run/machine.js';
import type { Command } from '../script/flow.js';
import { guardReport } from '../script/guards.js';
import { COLUMN_PHRASES, columnPhrase } from './columns.js';
import { condition, constant, set, value } from './expressions.js';
import { optionalIndexing } from './indexing.js';
import { declaredRange } from './names.js';
import { OPERATORS } from './operators.js';
import { ANY_SIZE, type Parser } from './parser.js';
import { ordering, parameterRestriction, subsetRestriction } from './restrictions.js';

const RESERVED = new Set(['if', 'then', 'else', 'in', 'within', 'Infinity']);
/** The most components that AMPL allows a member. */
const MOST_DIMENSIONS = 20;
const RELATIONS = new Map<string, Constraint['relation']>([
  ['<=', '<='],
  ['>=', '>='],
  ['=', '='],
  ['==', '='],
]);

/** After a solve, as in GNU MathProg, a set or a parameter may use the solution. */
const unlessReport = ({ script }: Parser, kind: EntityKind, part: string) =>
  script.hasReadSolve && (kind === 'set' || kind === 'parameter') ? undefined : part;

/** Reads a name, its alias and its indexing. From then on the name is known, so a definition may be recursive. */
export function declare<T extends Entity>(
  parser: Parser,
  kind: EntityKind,
  type: new (...parameters: ConstructorParameters<typeof Entity>) => T,
): T {
  const { lexer, model } = parser;
  const { place } = lexer;
  if (RESERVED.has(lexer.word)) lexer.fail(`${lexer.word} is a reserved word`);
  const name = lexer.takeName(`the name of the ${kind}`);
  const earlier = model.entities.get(name);
  if (parser.redeclares && !earlier) lexer.fail(`${name} is not declared`, place.offset);
  if (earlier && !parser.redeclares) {
    const hint = kind === 'set' || kind === 'parameter' ? ' (values come after "data;")' : '';
    lexer.fail(`${name} is already declared${hint}`, place.offset);
  }
  if (lexer.kind === 'string') lexer.next();
  parser.constantPart = unlessReport(parser, kind, 'an index set');
  let entity = new type(kind, name, place, optionalIndexing(parser));
  parser.constantPart = undefined;
  if (earlier) {
    if (earlier.kind !== kind || earlier.arity !== entity.arity)
      lexer.fail(`${name} has to stay a ${earlier.kind} with ${earlier.arity} subscripts`, place.offset);
    entity = earlier.redeclareAs(entity);
  }
  model.entities.set(name, entity);
  return (parser.declaring = entity);
}

/** Reads the phrases up to the semicolon, with or without commas. `phrase` says whether it knew the next one. */
function phrases(parser: Parser, entity: Entity, phrase: (word: string) => boolean): void {
  const { lexer } = parser;
  while (!lexer.accept(';')) {
    if (!lexer.accept(',') && !phrase(lexer.word))
      lexer.expected(`";" or an attribute of the ${entity.kind} ${entity.name}`);
  }
}

/** Reads `:=`, `=` or `default`, if one follows. */
function startsDefinition(parser: Parser, entity: Entity): boolean {
  const { lexer } = parser;
  const { word } = lexer;
  if (word !== ':=' && word !== '=' && word !== 'default') return false;
  if (entity.definition) lexer.fail(`${entity.name} has a value or a default already`);
  entity.isComputed = word === '=' || (word === ':=' && entity.kind !== 'variable');
  if (entity.isComputed && entity.kind !== 'variable')
    parser.constantPart = unlessReport(parser, entity.kind, `the ${entity.kind} ${entity.name}`);
  lexer.next();
  return true;
}

/** `suffix NAME value`, which speaks to other solvers. */
function suffixPhrases(parser: Parser): void {
  const { lexer, model } = parser;
  while (lexer.is('suffix') || (lexer.is(',') && lexer.peek() === 'suffix')) {
    lexer.accept(',');
    lexer.next();
    model.machine.warnings.add(`the suffix ${lexer.takeName('a suffix')} has no effect`);
    parser.codeOf(value(parser));
  }
}

export function declareSet(parser: Parser): void {
  const { lexer } = parser;
  const entity = declare(parser, 'set', Entity);
  let size = ANY_SIZE;
  phrases(parser, entity, (word) => {
    if (startsDefinition(parser, entity)) {
      entity.definition = new Code(lexer.source);
      size = parser.compile(set(parser, size), entity.definition).size;
    } else if (lexer.accept('within') || lexer.accept('in')) size = subsetRestriction(parser, entity, size);
    else if (word === 'ordered' || word === 'circular') {
      size = parser.commonSize(size, 1, lexer.offset);
      ordering(parser, entity);
    } else if (lexer.accept('dimen')) {
      const { kind, number, offset } = lexer;
      if (kind !== 'number' || !Number.isInteger(number) || number < 1 || number > MOST_DIMENSIONS) {
        lexer.expected(`a dimension from 1 to ${MOST_DIMENSIONS}`);
      }
      size = parser.commonSize(size, number, offset);
      lexer.next();
    } else return false;
    entity.dimension = Math.abs(size);
    return true;
  });
}

/** GNU MathProg takes a string that reads as a number for that number. */
const readNumber: Step = (machine) => {
  const { top, isMathProg } = machine;
  if (isMathProg && typeof top === 'string' && !Number.isNaN(parseDecimal(top.trim())))
    machine.push(parseDecimal((machine.pop() as string).trim()));
};

export function declareParameter(parser: Parser): void {
  const entity = declare(parser, 'parameter', Entity);
  let isLogical = false;
  phrases(parser, entity, (word) => {
    isLogical ||= word === 'logical';
    if (startsDefinition(parser, entity))
      entity.definition = parser.codeOf(isLogical ? condition(parser) : value(parser));
    else if (parser.lexer.accept('symbolic')) entity.isSymbolic = true;
    else return parameterRestriction(parser, entity);
    return true;
  });
  if (!entity.definition || entity.isSymbolic) return;
  parser.code = entity.definition;
  parser.emit(readNumber, entity.place.offset);
}

export function declareVariable(parser: Parser): void {
  const { lexer } = parser;
  const variable = declare(parser, 'variable', Variable);
  phrases(parser, variable, (word) => {
    if (COLUMN_PHRASES.includes(word)) columnPhrase(parser, variable);
    else if (word === 'suffix') suffixPhrases(parser);
    else if (startsDefinition(parser, variable)) variable.definition = parser.codeOf(value(parser));
    else if (word === '>=' || word === '<=') {
      const side = word === '>=' ? 'lower' : 'upper';
      if (variable[side]) lexer.fail(`${variable.name} has two ${side} bounds`);
      lexer.next();
      parser.constantPart = 'a bound';
      variable[side] = parser.codeOf(value(parser));
      parser.constantPart = undefined;
    } else if (!variable.range && lexer.accept('in')) {
      parser.constantPart = 'a bound';
      variable.range = parser.codeOf(declaredRange(parser));
      parser.constantPart = undefined;
    } else if (word === 'integer' || word === 'binary') {
      variable.integrality = word;
      lexer.next();
    } else return false;
    return true;
  });
  if (
    variable.isComputed &&
    (variable.lower || variable.upper || variable.range || variable.integrality || variable.columns)
  ) {
    lexer.fail(
      `the defined variable ${variable.name} cannot have bounds or coefficients, or be integer: state a constraint instead`,
      variable.place.offset,
    );
  }
}

export function declareObjective(parser: Parser, maximize: boolean): void {
  const { lexer } = parser;
  const objective = declare(parser, 'objective', Objective);
  objective.maximize = maximize;
  objective.isComputed = true;
  if (lexer.is(';')) {
    parser.code = objective.definition = new Code(lexer.source);
    parser.emit(constant(0));
  } else {
    lexer.expect(':');
    objective.definition = parser.codeOf(value(parser));
    suffixPhrases(parser);
  }
  lexer.expect(';');
}

export function declareConstraint(parser: Parser, isNode = false): void {
  const { lexer } = parser;
  const constraint = declare(parser, 'constraint', Constraint);
  constraint.isNode = isNode;
  if (isNode && lexer.accept(';')) {
    // What flows in flows out. The arcs add their terms to the first side.
    constraint.sides.push(...[0, 0].map((zero) => codeOfStep(constraint.place, constant(zero))));
    return;
  }
  if (lexer.accept(':=') || lexer.accept('default')) constraint.definition = parser.codeOf(value(parser));
  lexer.expect(':');
  readSides(parser, constraint);
  const { offset } = lexer;
  if (lexer.accept('complements')) {
    const complement: Constraint['complement'] = (constraint.complement = { sides: [], relation: '=' });
    readSides(parser, complement);
    const inequalities = [constraint, complement].map(({ sides, relation }) =>
      sides.length === 2 && relation === '=' ? 2 : sides.length - 1,
    );
    if (inequalities[0] + inequalities[1] !== 2)
      lexer.fail('"complements" joins two inequalities, or else a range or an equation with an expression', offset);
  } else if (constraint.sides.length === 1) lexer.expected('"<=", ">=" or "="');
  suffixPhrases(parser);
  lexer.expect(';');
}

function readSides(parser: Parser, part: Pick<Constraint, 'sides' | 'relation'>): void {
  const { lexer } = parser;
  const { sides } = part;
  const side = () => {
    const { offset } = lexer;
    const code = new Code(lexer.source);
    if (parser.compile(value(parser), code).is === 'condition') parser.refuse('a logical constraint', offset);
    sides.push(code);
    // GNU MathProg allows a comma before a relation.
    if (lexer.is(',') && RELATIONS.has(lexer.peek())) lexer.next();
  };
  side();
  for (let relation; sides.length < 3 && (relation = RELATIONS.get(lexer.word)); side()) {
    if (sides.length === 2 && (relation !== part.relation || relation === '=')) {
      lexer.fail('a constraint with three sides has "<=" twice or ">=" twice');
    }
    part.relation = relation;
    lexer.next();
  }
  if (lexer.is('<') || lexer.is('>')) lexer.fail(`a constraint cannot be strict: write "${lexer.word}="`);
  if (OPERATORS.has(lexer.word) && !RELATIONS.has(lexer.word)) parser.refuse(`a logical constraint ("${lexer.word}")`);
}

/** A check holds at every solve. One that follows a solve and looks at its results is a report, made where it stands. */
export function declareCheck(parser: Parser): Command | undefined {
  const { lexer, model, script } = parser;
  const { place } = lexer;
  const indexing = optionalIndexing(parser);
  lexer.accept(':');
  const check = { place, indexing, condition: parser.codeOf(condition(parser)) };
  lexer.expect(';');
  if (!script.hasReadSolve) return void model.checks.push(check);
  if (![...reachedFrom(parser.mentions)].some(({ kind }) => kind !== 'set' && kind !== 'parameter'))
    return () => void (model.checks.push(check), runCheck(model, check));
  return script.printer && guardReport(script, () => runCheck(model, check));
}
