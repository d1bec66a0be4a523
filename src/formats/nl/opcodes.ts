import type { Graph, Node } from '../../model/graph/graph.js';
import { Op } from '../../model/graph/operations.js';

/** The arity of an operator whose number of operands follows it. */
export const COUNTED = -1;
export const PIECEWISE_LINEAR = 64;

export interface Opcode {
  readonly arity: number;
  /** The operation, where the operator is just one. */
  readonly op?: Op;
  /** Unless that has one or two operands, makes the node from operands[first] up to, but without, operands[end]. */
  readonly build?: (graph: Graph, operands: Int32Array, first: number, end: number) => Node;
}

// prettier-ignore
export const UNARY: Record<number, Op> = {
  13: Op.Floor, 14: Op.Ceil, 15: Op.Abs, 16: Op.Negate, 34: Op.Not, 37: Op.Tanh, 38: Op.Tan, 39: Op.Sqrt,
  40: Op.Sinh, 41: Op.Sin, 42: Op.Log10, 43: Op.Log, 44: Op.Exp, 45: Op.Cosh, 46: Op.Cos, 47: Op.Atanh,
  49: Op.Atan, 50: Op.Asinh, 51: Op.Asin, 52: Op.Acosh, 53: Op.Acos,
};

// prettier-ignore
export const BINARY: Record<number, Op> = {
  0: Op.Add, 1: Op.Subtract, 2: Op.Multiply, 3: Op.Divide, 4: Op.Remainder, 5: Op.Power, 20: Op.Or, 21: Op.And,
  22: Op.Less, 23: Op.LessEqual, 24: Op.Equal, 28: Op.GreaterEqual, 29: Op.Greater, 30: Op.NotEqual, 48: Op.Atan2,
  56: Op.Precision, 57: Op.RoundTo, 58: Op.TruncateTo, 76: Op.Power, 78: Op.Power,
};

function pair(make: (graph: Graph, a: Node, b: Node) => Node): Opcode {
  return { arity: 2, build: (graph, operands, first) => make(graph, operands[first], operands[first + 1]) };
}

function folded(op: Op): Opcode {
  return {
    arity: COUNTED,
    build: (graph, operands, first, end) => operands.subarray(first, end).reduce((a, b) => graph.binary(op, a, b)),
  };
}

const SUM: Opcode = {
  arity: COUNTED,
  op: Op.Sum,
  build: (graph, operands, first, end) => graph.sum(operands, first, end),
};
const SELECT: Opcode = {
  arity: 3,
  build: (graph, operands, first) => graph.select(operands[first], operands[first + 1], operands[first + 2]),
};

const COMPOUND: Record<number, Opcode> = {
  // a less b
  6: pair((graph, a, b) => graph.binary(Op.Max, graph.binary(Op.Subtract, a, b), graph.constant(0))),
  11: folded(Op.Min),
  12: folded(Op.Max),
  35: SELECT,
  54: SUM,
  // a div b
  55: pair((graph, a, b) => graph.unary(Op.Trunc, graph.binary(Op.Divide, a, b))),
  // count, whose operands are truth values
  59: SUM,
  70: folded(Op.And),
  71: folded(Op.Or),
  // a ==> b else c
  72: SELECT,
  // a <==> b
  73: pair((graph, a, b) => graph.binary(Op.Equal, graph.unary(Op.Not, a), graph.unary(Op.Not, b))),
  77: { arity: 1, build: (graph, operands, first) => graph.binary(Op.Power, operands[first], graph.constant(2)) },
};

/** Operators of constraint programming, which have no place in a smooth problem. */
// prettier-ignore
export const REFUSED_OPCODES: Readonly<Record<number, string | undefined>> = {
  60: 'numberof', 61: 'numberof', 62: 'atleast', 63: 'atmost', 65: 'if with text values', 66: 'exactly',
  67: 'not atleast', 68: 'not atmost', 69: 'not exactly', 74: 'alldiff', 75: 'not alldiff',
};

const OPCODE_COUNT = 79;

export const OPCODES: readonly (Opcode | undefined)[] = Array.from({ length: OPCODE_COUNT }, (_, code) => {
  if (code in COMPOUND) return { arity: COMPOUND[code].arity, op: COMPOUND[code].op, build: COMPOUND[code].build };
  if (code in UNARY) return { arity: 1, op: UNARY[code], build: undefined };
  return code in BINARY ? { arity: 2, op: BINARY[code], build: undefined } : undefined;
});
