import { isUnary, Op } from './kinds.as.js';
import * as special from './special.js';

export { isUnary, Op };

/** Constant between its jumps, so that its derivatives are zero. */
export const isStepwise = (op: Op): boolean => op >= Op.Less && op <= Op.Trunc;

/** Continuous, with a slope that jumps. */
export const isKinked = (op: Op): boolean => op === Op.Abs || op === Op.Min || op === Op.Max;

export interface Operation {
  /** A function's name, or an operator's symbol. */
  readonly name: string;
  readonly apply: (a: number, b: number, c: number) => number;
}

/** The operations that are the function of `Math`, or else of special.ts, with the same name. */
export const MATH_FUNCTIONS: ReadonlyMap<string, Op> = new Map(
  Object.entries({
    pow: Op.Power,
    atan2: Op.Atan2,
    hypot: Op.Hypot,
    min: Op.Min,
    max: Op.Max,
    sign: Op.Sign,
    floor: Op.Floor,
    ceil: Op.Ceil,
    round: Op.Round,
    trunc: Op.Trunc,
    abs: Op.Abs,
    sqrt: Op.Sqrt,
    cbrt: Op.Cbrt,
    exp: Op.Exp,
    expm1: Op.Expm1,
    log: Op.Log,
    log1p: Op.Log1p,
    log2: Op.Log2,
    log10: Op.Log10,
    sin: Op.Sin,
    cos: Op.Cos,
    tan: Op.Tan,
    asin: Op.Asin,
    acos: Op.Acos,
    atan: Op.Atan,
    sinh: Op.Sinh,
    cosh: Op.Cosh,
    tanh: Op.Tanh,
    asinh: Op.Asinh,
    acosh: Op.Acosh,
    atanh: Op.Atanh,
    erf: Op.Erf,
    sigmoid: Op.Sigmoid,
    softplus: Op.Softplus,
  }),
);

const truth = (a: number): number => (a === 0 ? 0 : Number.isNaN(a) ? NaN : 1);

function integerPower(base: number, exponent: number): number {
  let product = 1;
  for (let k = Math.abs(exponent); k > 0; k--) product *= base;
  return exponent < 0 ? 1 / product : product;
}

function atDecimals(round: (a: number) => number): Operation['apply'] {
  return (a, places) => {
    const unit = 10 ** Math.abs(Math.trunc(places));
    const size = places < 0 ? round(Math.abs(a) / unit) * unit : round(Math.abs(a) * unit) / unit;
    return Number.isFinite(size) ? Math.sign(a) * size : a;
  };
}

const MOST_DIGITS = 17;

function operationTable(): Operation[] {
  const table: Operation[] = [];
  const define = (op: Op, name: string, apply: Operation['apply']) => (table[op] = { name, apply });
  for (const [name, op] of MATH_FUNCTIONS) {
    const math = (Math[name as 'pow'] ?? special[name as 'erf']) as (...operands: number[]) => number;
    define(op, name, isUnary(op) ? math : (a, b) => math(a, b));
  }
  define(Op.Select, 'if', (a, b, c) => (a === 0 ? c : Number.isNaN(a) ? NaN : b));
  define(Op.Add, '+', (a, b) => a + b);
  define(Op.Subtract, '-', (a, b) => a - b);
  define(Op.Multiply, '*', (a, b) => a * b);
  define(Op.Divide, '/', (a, b) => a / b);
  define(Op.IntegerPower, 'pow', integerPower);
  define(Op.Remainder, '%', (a, b) => a % b);
  define(Op.Less, '<', (a, b) => (a < b ? 1 : a >= b ? 0 : NaN));
  define(Op.LessEqual, '<=', (a, b) => (a <= b ? 1 : a > b ? 0 : NaN));
  define(Op.Greater, '>', (a, b) => (a > b ? 1 : a <= b ? 0 : NaN));
  define(Op.GreaterEqual, '>=', (a, b) => (a >= b ? 1 : a < b ? 0 : NaN));
  define(Op.Equal, '==', (a, b) => (a === b ? 1 : a < b || a > b ? 0 : NaN));
  define(Op.NotEqual, '!=', (a, b) => (a === b ? 0 : a < b || a > b ? 1 : NaN));
  define(Op.And, '&&', (a, b) => (truth(a) === 1 ? truth(b) : truth(a)));
  define(Op.Or, '||', (a, b) => (a === 0 ? truth(b) : truth(a)));
  define(Op.Not, '!', (a) => 1 - truth(a));
  define(Op.Negate, '-', (a) => -a);
  define(Op.RoundTo, 'round', atDecimals(Math.round));
  define(Op.TruncateTo, 'trunc', atDecimals(Math.trunc));
  define(Op.Precision, 'precision', (a, digits) =>
    digits >= 1 && digits <= MOST_DIGITS ? Number(a.toPrecision(digits)) : a,
  );
  return table;
}

/** Indexed by `Op`; leaves, sums and calls have no entry. */
export const OPERATIONS: readonly Operation[] = operationTable();
