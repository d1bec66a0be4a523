import { Op } from '../../../model/graph/operations.js';
import { enterElse, enterThen, leaveIf, shortCircuit, unaryStep } from '../run/arithmetic.js';
import type { Step } from '../run/machine.js';
import { firstOutside, RangeSet } from '../run/sets.js';
import type { Atom } from '../run/values.js';
import { braces } from './indexing.js';
import { ITERATED, iterated, piecewiseLinear } from './iterated.js';
import { named, option } from './names.js';
import { Level, OPERATORS, type Operator } from './operators.js';
import { ANY_SIZE, CONDITION, DO_NOTHING, setOf, VALUE, type Parser, type Rule, type Type } from './parser.js';

export const constant =
  (atom: Atom): Step =>
  (machine) =>
    machine.push(atom);
const negate = unaryStep(Op.Negate);
const not = unaryStep(Op.Not);

/** An expression whose operators bind at least as tightly as `level`. */
export function* expression(parser: Parser, level = Level.Implication): Rule {
  const { lexer } = parser;
  let type = VALUE;
  if (lexer.kind === 'number' || lexer.kind === 'string') {
    parser.emit(constant(lexer.kind === 'number' ? lexer.number : lexer.text));
    lexer.next();
  } else type = yield* operand(parser);
  for (let operator; (operator = OPERATORS.get(lexer.word)) && operator.level >= level;) {
    type = yield* infix(parser, operator, type);
  }
  return type;
}

export function* value(parser: Parser, level = Level.Concatenation): Rule {
  const { offset } = parser.lexer;
  const type = yield expression(parser, level);
  parser.requireValue(type, offset);
  return type;
}

export const condition = (parser: Parser): Rule => value(parser, Level.Implication);

/** A set whose members have `size` components. */
export function* set(parser: Parser, size = ANY_SIZE, level = Level.Union): Rule {
  const { offset } = parser.lexer;
  const type = yield expression(parser, level);
  parser.requireSet(type, offset);
  return setOf(parser.commonSize(type.size, size, offset));
}

function* infix(parser: Parser, { on, level, step = DO_NOTHING }: Operator, left: Type): Rule {
  const { lexer } = parser;
  const { offset, word } = lexer;
  if (on === 'unsupported') parser.refuse(`the logical operator ${word}`);
  if (on === 'membership') return yield* membership(parser, left);
  lexer.next();
  if (on === 'sets') {
    parser.requireSet(left, offset);
    const right = yield* set(parser, word === 'cross' ? ANY_SIZE : left.size, level + 1);
    parser.emit(step, offset);
    return word === 'cross' ? setOf(Math.abs(left.size) + Math.abs(right.size)) : right;
  }
  parser.requireValue(left, offset);
  if (on === 'range') return yield* range(parser, offset);
  if (level === Level.Comparison && left.is === 'condition') {
    lexer.fail('comparisons cannot be chained here: join them with "and"', offset);
  }
  const skip = on === 'conditions' ? parser.emit(DO_NOTHING, offset) : -1;
  parser.requireValue(yield expression(parser, level === Level.Power ? level : level + 1), offset);
  parser.emit(step, offset);
  if (skip >= 0) parser.patch(skip, shortCircuit(level === Level.And ? Op.And : Op.Or, parser.distanceFrom(skip)));
  return level <= Level.Comparison ? CONDITION : VALUE;
}

function* range(parser: Parser, offset: number): Rule {
  yield* value(parser);
  if (parser.lexer.accept('by')) yield* value(parser);
  else parser.emit(constant(1));
  parser.emit((machine) => {
    const step = machine.popNumber();
    const last = machine.popNumber();
    machine.push(new RangeSet(machine.popNumber(), last, step));
  }, offset);
  return setOf(1);
}

function* membership(parser: Parser, left: Type): Rule {
  const { lexer } = parser;
  const { offset } = lexer;
  const isNegated = lexer.accept('not') || lexer.accept('!');
  const isSubset = lexer.accept('within');
  if (isSubset) parser.requireSet(left, offset);
  else if (left.is === 'set') lexer.fail('a set is not "in" another, but "within" it');
  else lexer.expect('in');
  yield* set(parser, left.size);
  parser.emit((machine) => {
    const whole = machine.popSet();
    if (!isSubset) return machine.push(Number(whole.has(machine.popTuple(left.size)) !== isNegated));
    const part = machine.popSet();
    machine.spend(part.listedSize());
    machine.push(Number(!firstOutside(part, whole) !== isNegated));
  }, offset);
  return CONDITION;
}

function operand(parser: Parser): Rule {
  const { lexer } = parser;
  const { word } = lexer;
  if (word === '(') return parenthesized(parser);
  if (word === '-' || word === '+' || word === 'not' || word === '!') return prefixed(parser);
  if (word === '{') return braces(parser);
  if (word === 'if') return conditional(parser);
  if (word === '$') return option(parser);
  if (word === '<<') return piecewiseLinear(parser);
  if (ITERATED.has(word) && lexer.peek() === '{') return iterated(parser);
  return lexer.kind === 'name' ? named(parser) : lexer.expected('an expression');
}

function* prefixed(parser: Parser): Rule {
  const { word, offset } = parser.lexer;
  const isSign = word === '-' || word === '+';
  parser.lexer.next();
  yield* value(parser, isSign ? Level.Sign : Level.Comparison);
  if (word !== '+') parser.emit(isSign ? negate : not, offset);
  return isSign ? VALUE : CONDITION;
}

function* parenthesized(parser: Parser): Rule {
  const { lexer } = parser;
  const { offset } = lexer;
  lexer.next();
  let type = yield expression(parser);
  if (lexer.is(',')) parser.requireValue(type, offset);
  for (let size = 2; lexer.accept(','); size++) {
    yield* value(parser);
    type = { is: 'tuple', size };
  }
  lexer.expect(')');
  return type;
}

function* conditional(parser: Parser): Rule {
  const { lexer } = parser;
  const { offset } = lexer;
  lexer.next();
  yield* condition(parser);
  lexer.expect('then');
  const beforeThen = parser.emit(DO_NOTHING, offset);
  let type = yield expression(parser, Level.Union);
  const beforeElse = parser.emit(DO_NOTHING, offset);
  parser.patch(beforeThen, enterThen(parser.distanceFrom(beforeThen)));
  if (type.is === 'set') {
    lexer.expect('else');
    type = yield* set(parser, type.size);
  } else {
    parser.requireValue(type, offset);
    if (lexer.accept('else')) yield* value(parser);
    else parser.emit(constant(0));
  }
  parser.patch(beforeElse, enterElse(parser.distanceFrom(beforeElse)));
  parser.emit(leaveIf, offset);
  return type;
}
