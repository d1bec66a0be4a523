import { InputError } from '../../../errors.js';
import type { Terms } from '../../../model/compile/group.js';
import { calleeOf } from '../../../model/graph/callee.js';
import { Op } from '../../../model/graph/operations.js';
import { operandCount } from '../../../model/shapes/shape.js';
import { argumentOf, DATUM, INPUT, kindOf } from '../../../model/shapes/tokens.as.js';
import { REPEATING, SPELLED_OUT } from './spelled-out.js';
import { tableText } from './table.js';
import { apply, choice, lines, sumOf, times, type Text } from './text.js';

/** An operand of more characters gets a defined variable before it is repeated. */
const LONGEST_REPEATED = 80;

/** AMPL's solvers tell a truth from a number, while a model does not. */
type Value = Text | { readonly truth: string };

const asNumber = (value: Value): Text => (typeof value === 'object' ? choice(value.truth, 1, 0) : value);
const asTruth = (value: Value): string => (typeof value === 'object' ? value.truth : apply(Op.NotEqual, value, 0));

export interface Names {
  /** Of an entry of z. */
  input(index: number): Text;
  /** Makes a defined variable. */
  define(expression: Text): Text;
}

/** Term t of a batch, whose varying data are `numbers`. */
export function termText(
  { shape, inputs, varying, common }: Terms,
  numbers: Float64Array,
  t: number,
  names: Names,
): Text {
  const datum = (d: number) => (varying.includes(d) ? numbers[t * varying.length + varying.indexOf(d)] : common[d]);
  const stack: Value[] = [];
  for (let k = shape.tokens.length - 1; k >= 0; k--) {
    const [kind, argument] = [kindOf(shape.tokens[k]), argumentOf(shape.tokens[k])];
    if (kind === INPUT) stack.push(names.input(inputs[t * shape.inputs + argument]));
    else if (kind === DATUM) stack.push(datum(argument));
    else {
      const operands = stack.splice(-operandCount(kind, argument)).reverse();
      stack.push(operation(kind, kind === Op.IntegerPower ? [...operands, argument] : operands, names));
    }
  }
  return times(datum(0), asNumber(stack[0]));
}

function operation(op: Op, values: Value[], names: Names): Value {
  if (op === Op.And || op === Op.Or || op === Op.Not) return { truth: apply(op, ...values.map(asTruth)) };
  const operands = values.map(asNumber);
  if (op >= Op.Less && op <= Op.NotEqual) return { truth: apply(op, ...operands) };
  if (op === Op.Select) return choice(asTruth(values[0]), operands[1], operands[2]);
  if (op === Op.Sum) return sumOf(operands);
  const short = (text: Text) => (lines(text).length > LONGEST_REPEATED ? names.define(text) : text);
  if (op === Op.Call) {
    const callee = calleeOf(operands[0] as number);
    if (callee.table) return tableText(callee, operands.slice(1).map(short));
    throw new InputError(
      `function '${callee.name}': an .nl file cannot hold JavaScript. Write it as a formula or a table.`,
    );
  }
  return (
    SPELLED_OUT[op]?.(REPEATING.includes(op) ? short(operands[0]) : operands[0], operands[1]) ?? apply(op, ...operands)
  );
}
