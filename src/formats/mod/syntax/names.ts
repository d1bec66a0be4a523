import { Op } from '../../../model/graph/operations.js';
import { parseDecimal } from '../../text.js';
import { binaryStep } from '../run/arithmetic.js';
import type { Entity } from '../run/entity.js';
import { FUNCTIONS, toText } from '../run/functions.js';
import { optionValue } from '../run/options.js';
import { IntervalSet, RangeSet } from '../run/sets.js';
import { plainValue, suffixOf } from '../run/suffixes.js';
import type { Value } from '../run/values.js';
import { TO_COME, toCome } from './columns.js';
import { constant, expression, set, value } from './expressions.js';
import { braces } from './indexing.js';
import { Level, OPERATORS } from './operators.js';
import { setOf, VALUE, type Dummy, type Parser, type Rule } from './parser.js';

const CONSTANTS = new Map<string, Value>([
  ['Infinity', Infinity],
  ['Reals', new IntervalSet(-Infinity, Infinity, false)],
  ['Integers', new IntervalSet(-Infinity, Infinity, true)],
]);
const LOGICAL = ['alldiff', 'atleast', 'atmost', 'count', 'exactly', 'numberof'];

/** Whatever begins with a name: a dummy index, a reference to something declared, or a call. */
export function* named(parser: Parser): Rule {
  const { lexer } = parser;
  const { offset, text: name } = lexer;
  const dummy = parser.dummy(name);
  const entity = dummy ? undefined : parser.findEntity(name);
  if (!dummy && !entity && OPERATORS.has(name)) lexer.expected('an expression');
  lexer.next();
  if (dummy) {
    const { slot } = dummy;
    dummy.uses++;
    parser.emit((machine) => machine.push(machine.frame.context.locals[slot]), offset);
    return VALUE;
  }
  const isCall = lexer.is('(') && (FUNCTIONS.has(name) || name === 'min' || name === 'max');
  if (isCall) return yield* FUNCTIONS.has(name) ? call(parser, name, offset) : extremum(parser, name, offset);
  if (entity) return yield* reference(parser, entity, offset);
  if (name === 'card' && lexer.is('{')) {
    yield braces(parser);
    parser.emit((machine) => machine.push(machine.popSet().size), offset);
    return VALUE;
  }
  if (name === 'interval' || name === 'integer') return yield* interval(parser, name === 'integer', offset);
  if (TO_COME.includes(name)) return toCome(parser, name, offset);
  if (LOGICAL.includes(name)) parser.refuse(`the logical operator ${name}`, offset);
  if (lexer.is('(')) parser.refuse(`the function ${name}`, offset);
  const known = CONSTANTS.get(name.replace(/^infinity$/i, 'Infinity')) ?? lexer.fail(`${name} is not declared`, offset);
  parser.emit((machine) => machine.push(known), offset);
  return typeof known === 'number' ? VALUE : setOf(1);
}

/** Leaves the subscripts of a member of `entity` on the stack. */
export function* subscripts(parser: Parser, { name, arity }: Entity, offset: number): Rule<void> {
  const { lexer } = parser;
  let count = 0;
  if (lexer.accept('[')) {
    do {
      const type = yield expression(parser, Level.Concatenation);
      if (type.is === 'set') parser.requireValue(type, offset);
      count += type.size;
    } while (lexer.accept(','));
    lexer.expect(']');
  }
  if (count !== arity) lexer.fail(`${name} takes ${arity} subscript${arity === 1 ? '' : 's'}, not ${count}`, offset);
}

/** $name, or $(expression): the value of an option, as a number if it reads as one. */
export function* option(parser: Parser): Rule {
  const { lexer, model } = parser;
  lexer.next();
  if (lexer.is('(')) yield* value(parser, Level.Operand);
  else parser.emit(constant(lexer.takeName("an option's name")));
  parser.emit((machine) => {
    const text = optionValue(model, toText(machine.pop()));
    machine.push(String(parseDecimal(text)) === text ? Number(text) : text);
  });
  return VALUE;
}

/** Reads a suffix, if one follows. That of a name such as _var makes another parameter of it. */
export function takeSuffix(parser: Parser, entity: Entity, offset: number) {
  const { lexer, model } = parser;
  if (!lexer.accept('.')) return { entity };
  const suffix = lexer.takeName('a suffix');
  const read = suffixOf(model, entity.kind, suffix);
  if (read) return { entity, suffix, read };
  return {
    entity:
      parser.findEntity(`${entity.name}.${suffix}`) ?? parser.refuse(`the suffix .${suffix} of ${entity.name}`, offset),
  };
}

/** With a suffix, a member stands for a number also within a constraint. */
function* reference(parser: Parser, named: Entity, offset: number): Rule {
  const { lexer, model } = parser;
  yield* subscripts(parser, named, offset);
  const { entity, suffix, read = plainValue } = takeSuffix(parser, named, offset);
  if (!suffix && entity.kind === 'problem') lexer.fail(`the problem ${entity.name} has no value`, offset);
  if (!suffix && parser.constantPart && (entity.holdsVariables || entity.kind === 'constraint'))
    lexer.fail(`${parser.constantPart} cannot depend on the ${entity.kind} ${entity.name}`, offset);
  if (!suffix && entity.kind !== 'constraint') parser.emit(entity.fetch, offset);
  else if (suffix === 'val' && entity.holdsVariables)
    parser.emit((machine) => entity.fetchValue(machine, false), offset);
  else if (!suffix && parser.declaring && !parser.script.hasReadSolve) {
    lexer.fail(`${entity.name} is a constraint: write ${entity.name}.dual for its dual value`, offset);
  } else {
    parser.emit((machine) => {
      if (entity.locate(machine) >= 0) machine.push(read(model, entity, machine.popTuple(entity.arity)));
    }, offset);
  }
  return entity.kind === 'set' ? setOf(entity.dimension) : VALUE;
}

function* extremum(parser: Parser, name: string, offset: number): Rule {
  const { lexer } = parser;
  const step = binaryStep(name === 'min' ? Op.Min : Op.Max);
  lexer.expect('(');
  yield* value(parser);
  while (lexer.accept(',')) {
    yield* value(parser);
    parser.emit(step, offset);
  }
  lexer.expect(')');
  return VALUE;
}

function* call(parser: Parser, name: string, offset: number): Rule {
  const { lexer } = parser;
  const { signature, usage, impliesSet, apply } = FUNCTIONS.get(name)!;
  lexer.expect('(');
  const ownSet = impliesSet && lexer.peek() === ')' ? parser.dummy(lexer.word)?.set : undefined;
  let letters = '';
  while (!lexer.accept(')')) {
    if (letters !== '' && !lexer.accept(',')) lexer.expected('"," or ")"');
    const { is } = yield expression(parser);
    letters += is === 'set' ? 'S' : is === 'tuple' ? 't' : 'v';
  }
  if (ownSet) {
    emitAgain(parser, ownSet);
    letters += 'S';
  }
  if (!signature.test(letters)) lexer.fail(`${name} is called as ${usage}`, offset);
  const count = letters.length;
  parser.emit((machine) => {
    const { stack } = machine;
    machine.push(count === 1 ? apply(machine, machine.pop()) : apply(machine, ...stack.splice(stack.length - count)));
  }, offset);
  return VALUE;
}

/** The set's own dummies share slots with those now in scope, so it runs on a copy of them. */
function emitAgain(parser: Parser, { code, from, to }: NonNullable<Dummy['set']>): void {
  const copy = { source: code.source, steps: code.steps.slice(from, to), offsets: code.offsets.slice(from, to) };
  parser.emit((machine) => {
    const { context } = machine.frame;
    machine.call(copy, { ...context, locals: [...context.locals] });
  });
}

/** The set after `in` in a declaration, where an interval may do without the word `interval`. */
export function declaredRange(parser: Parser): Rule {
  const { lexer } = parser;
  const { offset } = lexer;
  let depth = 0;
  for (; lexer.kind !== 'end' && (depth > 1 || !lexer.is(',')); lexer.next()) {
    depth += ['(', '[', '{'].includes(lexer.word) ? 1 : [')', ']', '}'].includes(lexer.word) ? -1 : 0;
    if (depth === 0) break;
  }
  lexer.rewind(offset);
  return depth === 1 && !lexer.is('{') ? interval(parser, false, offset) : set(parser, 1);
}

/** interval [a, b), or integer [a, b]. */
function* interval(parser: Parser, isInteger: boolean, offset: number): Rule {
  const { lexer } = parser;
  const hasLow = lexer.accept('[');
  if (!hasLow) lexer.expect('(');
  yield* value(parser);
  lexer.expect(',');
  yield* value(parser);
  const hasHigh = lexer.accept(']');
  if (!hasHigh) lexer.expect(')');
  parser.emit((machine) => {
    const high = machine.popNumber();
    const low = machine.popNumber();
    if (!isInteger || low === -Infinity) return machine.push(new IntervalSet(low, high, isInteger, hasLow, hasHigh));
    const last = hasHigh ? Math.floor(high) : Math.ceil(high) - 1;
    machine.push(new RangeSet(hasLow ? Math.ceil(low) : Math.floor(low) + 1, last, 1));
  }, offset);
  return setOf(1);
}
