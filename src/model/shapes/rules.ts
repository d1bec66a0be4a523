import { isStepwise, Op } from '../graph/operations.js';
import type { Register, Tape } from './tape.js';

// First derivatives only: they are written on the tape, so differentiating the tape again gives the second ones.

/** For an operation that returns one of two operands, whether it returns the former. Ties go as in AMPL. */
export function choiceOf(tape: Tape, op: Op, a: Register, b: Register): Register | undefined {
  if (op === Op.Select) return a;
  if (op === Op.Min) return tape.apply(Op.LessEqual, a, b);
  return op === Op.Max ? tape.apply(Op.GreaterEqual, a, b) : undefined;
}

/** The derivative of result = op(a, b) by `a`. */
export function byFirst(tape: Tape, op: Op, a: Register, b: Register, result: Register): Register {
  if (isStepwise(op)) return tape.zero;
  const { one } = tape;
  const over = (value: Register) => tape.power(value, -1);
  const times = (factor: number, value: Register) => tape.multiply(tape.literal(factor), value);
  const square = (value: Register) => tape.power(value, 2);
  // As a product it keeps its digits near a = 1.
  const oneMinusSquare = () => tape.multiply(tape.subtract(one, a), tape.add(one, a));
  const overRoot = (value: Register) => over(tape.apply(Op.Sqrt, value));
  switch (op) {
    case Op.Add:
    case Op.Subtract:
    case Op.Remainder:
      return one;
    case Op.Negate:
      return tape.literal(-1);
    case Op.Multiply:
      return b;
    case Op.Divide:
      return over(b);
    case Op.IntegerPower: {
      const exponent = tape.literals[b]!;
      return times(exponent, tape.power(a, exponent - 1));
    }
    case Op.Power:
      // The test keeps 0 * 0^-1 out of the derivatives of x^0 and x^1.
      return tape.select(b, tape.multiply(b, tape.apply(Op.Power, a, tape.subtract(b, one))), tape.zero);
    case Op.Atan2:
      return tape.multiply(b, over(tape.add(square(a), square(b))));
    case Op.Hypot:
      return tape.multiply(a, over(result));
    case Op.Abs:
      // One-sided at the kink, so that a kink is never taken for a stationary point.
      return tape.select(tape.apply(Op.Less, a, tape.zero), tape.literal(-1), one);
    case Op.Sqrt:
      return times(0.5, over(result));
    case Op.Cbrt:
      return times(1 / 3, tape.power(result, -2));
    case Op.Exp:
      return result;
    case Op.Expm1:
      return tape.apply(Op.Exp, a);
    case Op.Log:
      return over(a);
    case Op.Log1p:
      return over(tape.add(one, a));
    case Op.Log2:
      return times(Math.LOG2E, over(a));
    case Op.Log10:
      return times(Math.LOG10E, over(a));
    case Op.Sin:
      return tape.apply(Op.Cos, a);
    case Op.Cos:
      return tape.negate(tape.apply(Op.Sin, a));
    case Op.Tan:
      return tape.add(one, square(result));
    case Op.Asin:
      return overRoot(oneMinusSquare());
    case Op.Acos:
      return tape.negate(overRoot(oneMinusSquare()));
    case Op.Atan:
      return over(tape.add(one, square(a)));
    case Op.Sinh:
      return tape.apply(Op.Cosh, a);
    case Op.Cosh:
      return tape.apply(Op.Sinh, a);
    case Op.Tanh:
      return tape.subtract(one, square(result));
    case Op.Asinh:
      return overRoot(tape.add(one, square(a)));
    case Op.Acosh:
      return overRoot(tape.negate(oneMinusSquare()));
    case Op.Atanh:
      return over(oneMinusSquare());
    case Op.Erf:
      return times(2 / Math.sqrt(Math.PI), tape.apply(Op.Exp, tape.negate(square(a))));
    case Op.Sigmoid:
      // 1 - result would lose all its digits for a large argument.
      return tape.multiply(result, tape.apply(Op.Sigmoid, tape.negate(a)));
    case Op.Softplus:
      return tape.apply(Op.Sigmoid, a);
    default:
      throw new Error(`No derivative rule for operation ${op}.`);
  }
}

/** The derivative of result = op(a, b) by `b`. */
export function bySecond(tape: Tape, op: Op, a: Register, b: Register, result: Register): Register {
  switch (op) {
    case Op.Add:
      return tape.one;
    case Op.Subtract:
      return tape.literal(-1);
    case Op.Multiply:
      return a;
    case Op.Divide:
      return tape.negate(tape.multiply(result, tape.power(b, -1)));
    case Op.Power:
      // 0^b is 0 for every positive b, though log(0) is infinite.
      return tape.multiply(result, tape.select(a, tape.apply(Op.Log, a), tape.zero));
    case Op.Atan2:
      return tape.negate(byFirst(tape, op, b, a, result));
    case Op.Hypot:
      return byFirst(tape, op, b, a, result);
    case Op.Remainder:
      return tape.negate(tape.apply(Op.Trunc, tape.apply(Op.Divide, a, b)));
    default:
      return tape.zero;
  }
}
