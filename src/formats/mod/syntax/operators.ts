import { Op } from '../../../model/graph/operations.js';
import { binary, binaryStep, unary } from '../run/arithmetic.js';
import { toText } from '../run/functions.js';
import type { Step } from '../run/machine.js';
import { filtered, ListedSet, ProductSet, type TupleSet } from '../run/sets.js';
import { checkLength, toNumber } from '../run/values.js';

/** How tightly operators bind, loosest first. Fourer, Gay and Kernighan, AMPL (2003), table A-1. */
export enum Level {
  Implication,
  Or,
  And,
  Comparison,
  Membership,
  Union,
  Intersection,
  Cross,
  Range,
  Concatenation,
  Sum,
  Product,
  Sign,
  Power,
  /** No operator binds this tightly. */
  Operand,
}

export interface Operator {
  readonly level: Level;
  /** What it takes. The last four have rules of their own. */
  readonly on: 'values' | 'sets' | 'conditions' | 'membership' | 'range' | 'unsupported';
  readonly step?: Step;
}

export const COMPARISONS = new Map<string, Op>([
  ['<', Op.Less],
  ['<=', Op.LessEqual],
  ['>', Op.Greater],
  ['>=', Op.GreaterEqual],
  ['=', Op.Equal],
  ['==', Op.Equal],
  ['!=', Op.NotEqual],
  ['<>', Op.NotEqual],
]);

const quotient: Step = (machine) => {
  const divisor = machine.pop();
  machine.push(unary(machine, Op.Trunc, binary(machine, Op.Divide, machine.pop(), divisor)));
};

/** The result has the sign of the dividend in AMPL, and of the divisor in GNU MathProg. */
const remainder: Step = (machine) => {
  const divisor = machine.pop();
  const rest = binary(machine, Op.Remainder, machine.pop(), divisor);
  if (!machine.isMathProg || typeof rest !== 'number' || rest * toNumber(divisor) >= 0) return machine.push(rest);
  machine.warnings.add('the model is taken for GNU MathProg, so "mod" has the sign of the divisor, unlike in AMPL');
  machine.push(rest + toNumber(divisor));
};

const excess: Step = (machine) => {
  const threshold = machine.pop();
  machine.push(binary(machine, Op.Max, binary(machine, Op.Subtract, machine.pop(), threshold), 0));
};

const concatenate: Step = (machine) => {
  const tail = toText(machine.pop());
  const text = toText(machine.pop()) + tail;
  checkLength(text.length);
  machine.push(text);
};

const cross: Step = (machine) => {
  const second = machine.popSet();
  machine.push(new ProductSet([machine.popSet(), second]));
};

/** A set made of the members of a, then those of b, that pass a test of whether the other set has them. */
function combine(fromFirst: (inOther: boolean) => boolean, fromSecond?: (inOther: boolean) => boolean): Step {
  return (machine) => {
    const b = machine.popSet();
    const a = machine.popSet();
    machine.spend(a.listedSize() + (fromSecond ? b.listedSize() : 0));
    const result = new ListedSet(Math.max(a.dimension, b.dimension));
    const take = (set: TupleSet, other: TupleSet, test: typeof fromFirst) =>
      filtered(set, (tuple) => test(other.has(tuple)), result);
    take(a, b, fromFirst);
    if (fromSecond) take(b, a, fromSecond);
    machine.push(result);
  };
}

const absent = (inOther: boolean) => !inOther;
const onValues = (level: Level, step: Step): Operator => ({ level, on: 'values', step });
const onSets = (level: Level, step: Step): Operator => ({ level, on: 'sets', step });
const or: Operator = { level: Level.Or, on: 'conditions', step: binaryStep(Op.Or) };
const and: Operator = { level: Level.And, on: 'conditions', step: binaryStep(Op.And) };
const membership: Operator = { level: Level.Membership, on: 'membership' };
const implication: Operator = { level: Level.Implication, on: 'unsupported' };

export const OPERATORS = new Map<string, Operator>([
  ...[...COMPARISONS].map(([symbol, op]) => [symbol, onValues(Level.Comparison, binaryStep(op))] as const),
  ...Object.entries<Operator>({
    '==>': implication,
    '<==': implication,
    '<==>': implication,
    or,
    '||': or,
    and,
    '&&': and,
    in: membership,
    within: membership,
    not: membership,
    '!': membership,
    union: onSets(
      Level.Union,
      combine(() => true, absent),
    ),
    diff: onSets(Level.Union, combine(absent)),
    symdiff: onSets(Level.Union, combine(absent, absent)),
    inter: onSets(Level.Intersection, combine(Boolean)),
    cross: onSets(Level.Cross, cross),
    '..': { level: Level.Range, on: 'range' },
    '&': onValues(Level.Concatenation, concatenate),
    '+': onValues(Level.Sum, binaryStep(Op.Add)),
    '-': onValues(Level.Sum, binaryStep(Op.Subtract)),
    less: onValues(Level.Sum, excess),
    '*': onValues(Level.Product, binaryStep(Op.Multiply)),
    '/': onValues(Level.Product, binaryStep(Op.Divide)),
    div: onValues(Level.Product, quotient),
    mod: onValues(Level.Product, remainder),
    '^': onValues(Level.Power, binaryStep(Op.Power)),
    '**': onValues(Level.Power, binaryStep(Op.Power)),
  }),
]);
