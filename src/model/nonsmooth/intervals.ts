// What one operation does to intervals: the range of its value, and whether it rises or falls throughout.
import { Op, OPERATIONS } from '../graph/operations.js';

export type Interval = readonly [low: number, high: number];
/** 1 for strictly rising, -1 for strictly falling, 0 for no dependence, and NaN for anything else. */
export type Trend = number;

export const WHOLE_LINE: Interval = [-Infinity, Infinity];
const NONNEGATIVE: Interval = [0, Infinity];
const UNIT: Interval = [-1, 1];

/** The functions that rise wherever they are defined, with their domains. */
const RISING = new Map<Op, Interval>([
  ...[Op.Cbrt, Op.Exp, Op.Expm1, Op.Atan, Op.Sinh, Op.Tanh, Op.Asinh, Op.Erf, Op.Sigmoid, Op.Softplus].map(
    (op) => [op, WHOLE_LINE] as const,
  ),
  ...[Op.Sqrt, Op.Log, Op.Log2, Op.Log10].map((op) => [op, NONNEGATIVE] as const),
  [Op.Log1p, [-1, Infinity]],
  [Op.Acosh, [1, Infinity]],
  [Op.Asin, UNIT],
  [Op.Atanh, UNIT],
]);

const isPoint = ([low, high]: Interval) => low === high;
const ordered = (a: number, b: number): Interval => (a <= b ? [a, b] : [b, a]);
const sizes = ([low, high]: Interval): Interval => [Math.max(low, -high, 0), Math.max(-low, high)];
/** An infinite end is never reached, so zero times it is zero. */
const times = (a: number, b: number) => (a === 0 || b === 0 ? 0 : a * b);

/** The sign of a factor. One that may vanish has none, since a term could then take any value at no cost. */
export function strictSign(low: number, high: number): Trend {
  return low > 0 ? 1 : high < 0 ? -1 : low === 0 && high === 0 ? 0 : NaN;
}

const weakSign = ([low, high]: Interval): Trend => (low >= 0 ? 1 : high <= 0 ? -1 : NaN);

export function productOf([a, b]: Interval, [c, d]: Interval): Interval {
  const [ac, ad, bc, bd] = [times(a, c), times(a, d), times(b, c), times(b, d)];
  return [Math.min(ac, ad, bc, bd), Math.max(ac, ad, bc, bd)];
}

/** Of an operation other than a kink, a choice or a sum. An end that is not known may be NaN. */
export function rangeOf(op: Op, a: Interval, b: Interval): Interval {
  const domain = RISING.get(op);
  const apply = (value: number) => OPERATIONS[op].apply(value, 0, 0);
  if (domain) return [apply(Math.max(a[0], domain[0])), apply(Math.min(a[1], domain[1]))];
  switch (op) {
    case Op.Add:
      return [a[0] + b[0], a[1] + b[1]];
    case Op.Subtract:
      return [a[0] - b[1], a[1] - b[0]];
    case Op.Negate:
      return [-a[1], -a[0]];
    case Op.Multiply:
      return productOf(a, b);
    case Op.Divide:
      return productOf(a, powerOf(b, -1));
    case Op.Power:
    case Op.IntegerPower:
      return isPoint(b) ? powerOf(a, b[0]) : a[0] >= 0 ? NONNEGATIVE : WHOLE_LINE;
    case Op.Hypot:
      return [Math.hypot(sizes(a)[0], sizes(b)[0]), Math.hypot(sizes(a)[1], sizes(b)[1])];
    case Op.Cosh:
      return [Math.cosh(sizes(a)[0]), Math.cosh(sizes(a)[1])];
    case Op.Sin:
    case Op.Cos:
      return UNIT;
    default:
      return WHOLE_LINE;
  }
}

function powerOf(base: Interval, exponent: number): Interval {
  const [low, high] = sizes(base);
  const [least, most] = ordered(low ** exponent, high ** exponent);
  if (Math.abs(exponent) % 2 !== 1 || base[0] >= 0) return [least, most];
  if (base[1] <= 0) return [-most, -least];
  return exponent > 0 ? [base[0] ** exponent, base[1] ** exponent] : WHOLE_LINE;
}

/** How such an operation depends on its first operand, at position 0, or on its second. */
export function trendOf(op: Op, position: number, a: Interval, b: Interval): Trend {
  if (RISING.has(op)) return 1;
  const [own, other] = position === 0 ? [a, b] : [b, a];
  switch (op) {
    case Op.Add:
      return 1;
    case Op.Subtract:
      return position === 0 ? 1 : -1;
    case Op.Negate:
    case Op.Acos:
      return -1;
    case Op.Multiply:
      return strictSign(...other);
    case Op.Divide:
      return position === 0 ? weakSign(b) : -strictSign(...a) * Math.abs(weakSign(b));
    case Op.Power:
    case Op.IntegerPower:
      if (!isPoint(other)) return NaN;
      return position === 0 ? trendOfPower(a, b[0]) : a[0] > 0 ? Math.sign(a[0] - 1) : NaN;
    case Op.Hypot:
    case Op.Cosh:
      return weakSign(own);
    default:
      return NaN;
  }
}

function trendOfPower(base: Interval, exponent: number): Trend {
  if (!Number.isInteger(exponent) || exponent % 2 === 1) return Math.sign(exponent);
  return Math.sign(exponent) * (exponent % 2 === 0 ? weakSign(base) : Math.abs(weakSign(base)));
}
