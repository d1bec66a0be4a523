// exp and log of a pair, without branches, to within an ulp, and two functions made of them.
import { f64x2, i32, i64x2, v128, type Code } from './assembler.js';

export interface PairWriter {
  /** Computes a value once, and returns what reads it. */
  readonly keep: (value: Code) => Code;
  readonly constant: (value: number) => Code;
}

const { add, subtract, multiply, divide } = f64x2;

const MANTISSA_BITS = 52;
const BIAS = 1023;
/** log 2 in two parts. The first has 32 bits, so that its product with any exponent is exact. */
const LN2_HIGH = 0.6931471803691238;
const LN2_LOW = 1.9082149292705877e-10;
/** Adding this rounds to a whole number, which with the bias of an exponent is then in the lowest bits. */
const ROUNDER = 1.5 * 2 ** MANTISSA_BITS + BIAS;
/** Beyond these exp is 0 and infinite. */
const EXP_RANGE = [-746, 710];
const LEAST_NORMAL = 2 ** -1022;
/** So many doublings make every subnormal number normal. */
const SUBNORMAL_SHIFT = 54;

const factorial = (n: number): number => (n > 1 ? n * factorial(n - 1) : 1);
/** Taylor's series of (exp r - 1 - r) / r^2. For |r| <= log(2) / 2 the rest adds under 0.05 ulp. */
const EXP_SERIES = Array.from({ length: 12 }, (_, k) => 1 / factorial(k + 2));
/** That of (2 atanh s - 2 s) / s^3 in s^2, likewise for |s| <= 0.172. */
const LOG_SERIES = Array.from({ length: 10 }, (_, k) => 2 / (2 * k + 3));

/** exp x = 2^k exp r, with r = x - k log 2. */
export function exp(writer: PairWriter, argument: Code): Code {
  const { keep, constant } = writer;
  const rounder = keep(constant(ROUNDER));
  const rounded = (value: Code) => keep(subtract(add(value, rounder), rounder));
  const twoTo = (whole: Code) => i64x2.shiftLeft(add(whole, rounder), i32.constant(MANTISSA_BITS));
  const x = keep(f64x2.min(f64x2.max(argument, constant(EXP_RANGE[0])), constant(EXP_RANGE[1])));
  const k = rounded(multiply(x, constant(Math.LOG2E)));
  const high = keep(subtract(x, multiply(k, constant(LN2_HIGH))));
  const low = keep(multiply(k, constant(LN2_LOW)));
  const r = keep(subtract(high, low));
  const square = keep(multiply(r, r));
  const tail = subtract(multiply(square, polynomial(writer, EXP_SERIES, r, square)), low);
  // 2^k itself may be out of range where the result is not, so it is applied in halves.
  const half = rounded(multiply(k, constant(0.5)));
  return multiply(multiply(add(constant(1), add(high, tail)), twoTo(half)), twoTo(subtract(k, half)));
}

/** log x = k log 2 + log(1 + f), with 1 + f between the roots of 1/2 and 2. That is 2 atanh s, for s = f / (2 + f). */
export function log(writer: PairWriter, x: Code): Code {
  const { keep, constant } = writer;
  const subnormal = keep(f64x2.less(x, constant(LEAST_NORMAL)));
  const normal = v128.select(multiply(x, constant(2 ** SUBNORMAL_SHIFT)), x, subnormal);
  // Adding to the bits carries into the exponent exactly when the mantissa has reached the root of 2.
  const carried = keep(i64x2.add(normal, constant((2 - Math.SQRT2) * LEAST_NORMAL)));
  const exponent = v128.or(i64x2.shiftRight(carried, i32.constant(MANTISSA_BITS)), constant(2 ** MANTISSA_BITS));
  const k = keep(
    subtract(subtract(exponent, constant(2 ** MANTISSA_BITS + BIAS)), v128.and(subnormal, constant(SUBNORMAL_SHIFT))),
  );
  const mantissa = v128.and(carried, constant(LEAST_NORMAL - Number.MIN_VALUE));
  const f = keep(subtract(i64x2.add(mantissa, constant(Math.SQRT1_2)), constant(1)));
  const s = keep(divide(f, add(constant(2), f)));
  const square = keep(multiply(s, s));
  const series = multiply(square, polynomial(writer, LOG_SERIES, square, keep(multiply(square, square))));
  // 2 s = f - h + s h for h = f^2 / 2, which leaves the rounding of s to the small terms.
  const h = keep(multiply(multiply(f, f), constant(0.5)));
  const small = add(multiply(s, add(h, series)), multiply(k, constant(LN2_LOW)));
  const result = add(multiply(k, constant(LN2_HIGH)), subtract(f, subtract(h, small)));

  const zero = keep(constant(0));
  const ordinary = v128.and(f64x2.less(zero, x), f64x2.less(x, constant(Infinity)));
  // The mask of a true comparison is a NaN.
  const special = v128.select(constant(-Infinity), v128.or(x, f64x2.less(x, zero)), f64x2.equal(x, zero));
  return v128.select(result, special, ordinary);
}

export function sigmoid(writer: PairWriter, x: Code): Code {
  const one = writer.keep(writer.constant(1));
  const fall = fallOf(writer, x);
  return divide(v128.select(fall, one, f64x2.less(x, writer.constant(0))), add(one, fall));
}

/** max(x, 0) + log(1 + exp -|x|). What the sum inside the logarithm rounds away is added to first order. */
export function softplus(writer: PairWriter, x: Code): Code {
  const { keep, constant } = writer;
  const fall = fallOf(writer, x);
  const sum = keep(add(constant(1), fall));
  const lost = divide(subtract(fall, subtract(sum, constant(1))), sum);
  return add(f64x2.max(x, constant(0)), add(log(writer, sum), lost));
}

/** exp -|x|, which cannot overflow. */
function fallOf(writer: PairWriter, x: Code): Code {
  return writer.keep(exp(writer, f64x2.min(x, f64x2.negate(x))));
}

/** By Estrin's scheme, whose short chains of operations overlap. The coefficients ascend. */
function polynomial({ keep, constant }: PairWriter, coefficients: readonly number[], x: Code, square: Code): Code {
  const paired = (terms: Code[], power: Code) =>
    terms.flatMap((term, k) => (k % 2 ? [] : [k + 1 < terms.length ? add(term, multiply(terms[k + 1], power)) : term]));
  let terms = paired(paired(coefficients.map(constant), x), square);
  for (let power = square; terms.length > 1;) terms = paired(terms, (power = keep(multiply(power, power))));
  return terms[0];
}
