// Expressions as the lines of an .nl file, in prefix order.
import { Op } from '../../../model/graph/operations.js';
import { BINARY, UNARY } from '../opcodes.js';

/** Lines, each with its end. A number stands for itself. */
export type Text = string | number;

const [SUM, IF] = [54, 35];
/** An operation with several codes gets the first, which every reader knows. */
const CODES = new Map(
  Object.entries({ ...UNARY, ...BINARY })
    .map(([code, op]) => [op, code] as const)
    .reverse(),
)
  .set(Op.Min, '11\n2')
  .set(Op.Max, '12\n2');

export const lines = (text: Text): string => (typeof text === 'number' ? `n${text}\n` : text);
export const variable = (index: number): string => `v${index}\n`;

export function apply(op: Op, ...operands: Text[]): string {
  return `o${CODES.get(op)}\n${operands.map(lines).join('')}`;
}

export const plus = (a: Text, b: Text): string => apply(Op.Add, a, b);
export const minus = (a: Text, b: Text): string => apply(Op.Subtract, a, b);
export const over = (a: Text, b: Text): string => apply(Op.Divide, a, b);
export const times = (a: Text, b: Text): Text => (a === 1 ? b : apply(Op.Multiply, a, b));

export function sumOf(terms: readonly Text[]): Text {
  if (terms.length > 2) return `o${SUM}\n${terms.length}\n${terms.map(lines).join('')}`;
  return terms.length === 2 ? plus(terms[0], terms[1]) : (terms[0] ?? 0);
}

export function choice(condition: string, then: Text, otherwise: Text): string {
  return `o${IF}\n${condition}${lines(then)}${lines(otherwise)}`;
}

export function ifBelow(a: Text, bound: number, then: Text, otherwise: Text): string {
  return choice(apply(Op.Less, a, bound), then, otherwise);
}
