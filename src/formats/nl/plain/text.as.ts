/** The items of .nl text in their usual spellings. The text ends with a zero byte. Values of type usize are addresses. */

const TAB: u32 = 9;
const LINE_FEED: u32 = 10;
const RETURN: u32 = 13;
const SPACE: u32 = 32;
const HASH: u32 = 35;
const PLUS: u32 = 43;
const MINUS: u32 = 45;
const POINT: u32 = 46;
const ZERO: u32 = 48;
const LETTER_E: u32 = 101;
const LOWER_CASE: u32 = 32;

/** So many digits always fit in 32 bits. */
const INTEGER_DIGITS: usize = 9;
/** Another digit after this could pass 2^63. */
const LARGEST_DIGITS: i64 = 900_000_000_000_000_000;
const LARGEST_EXACT: i64 = 1 << 53;
/** A longer number is for the scanner, which has a limit of its own. */
const LONGEST_NUMBER: usize = 64;
const EXPONENT_DIGITS: usize = 3;
/** The powers of ten that a double holds exactly. */
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
const LARGEST_POWER = 22;
const SPLITTER: f64 = 2.0 ** 27 + 1;
/** Far above the relative error of a corrected quotient, and far below the chance of meeting a tie. */
const TIE_MARGIN = 1e-9;

let cursor: usize = 0;

export function position(): usize {
  return cursor;
}

export function seek(at: usize): void {
  cursor = at;
}

export function readLetter(): u32 {
  return load<u8>(cursor++);
}

/** Passes the blanks between two items. False if there are none. */
export function readGap(): boolean {
  const first = cursor;
  cursor = skipBlanks(first);
  return cursor > first;
}

/** Passes comments and empty lines too. False if the line has more, or the next record does not start in the text. */
export function endRecord(): boolean {
  if (load<u8>(cursor) !== LINE_FEED || load<u8>(cursor, 1) <= HASH) return endLongRecord();
  cursor++;
  return true;
}

function endLongRecord(): boolean {
  let at = skipBlanks(cursor);
  if (!endsRecord(at)) return false;
  do {
    while (!endsLine(at)) at++;
    if (load<u8>(at) === 0) return false;
    at = skipBlanks(at + 1);
  } while (endsRecord(at));
  cursor = at;
  // The scanner passes a closing Control-Z together with the line before it.
  return load<u8>(at) > SPACE;
}

/** Without a sign, or -1 if it is not read. */
export function readWhole(): i32 {
  const first = cursor;
  let at = first;
  let whole: u32 = 0;
  for (let digit: u32; (digit = digitAt(at)) < 10; at++) whole = 10 * whole + digit;
  cursor = at;
  return at === first || at - first > INTEGER_DIGITS ? -1 : whole;
}

/** A whole number that ends its record, or -1. */
export function readLastWhole(): i32 {
  const whole = readWhole();
  return endRecord() ? whole : -1;
}

/** A number after a gap, or NaN. */
export function readNextReal(): f64 {
  return readGap() ? readReal() : NaN;
}

/** Finite, or NaN if it is not read. */
export function readReal(): f64 {
  const first = cursor;
  const negative = load<u8>(first) === MINUS;
  const firstDigit = first + <usize>negative;
  let at = firstDigit;
  let digits: i64 = 0;
  let point: usize = 0;
  for (; ; at++) {
    const digit = digitAt(at);
    if (digit < 10) {
      if (digits > LARGEST_DIGITS) return NaN;
      digits = 10 * digits + digit;
    } else if (point === 0 && load<u8>(at) === POINT) point = at + 1;
    else break;
  }
  if (at - firstDigit === <usize>(point !== 0) || at - first > LONGEST_NUMBER) return NaN;
  let exponent = point === 0 ? 0 : <i32>(point - at);
  if ((load<u8>(at) | LOWER_CASE) === LETTER_E) {
    const sign: u32 = load<u8>(++at);
    if (sign === MINUS || sign === PLUS) at++;
    const from = at;
    let places = 0;
    for (; digitAt(at) < 10; at++) places = 10 * places + digitAt(at);
    if (at === from || at - from > EXPONENT_DIGITS) return NaN;
    exponent += sign === MINUS ? -places : places;
  }
  const size = nearestDouble(digits, exponent);
  cursor = at;
  return negative ? -size : size;
}

/** The double nearest to digits * 10^exponent, or NaN when plain arithmetic cannot be sure of it. As in decimal.ts. */
function nearestDouble(digits: i64, exponent: i32): f64 {
  if (abs(exponent) > LARGEST_POWER) return NaN;
  const power = load<f64>(POWERS_OF_TEN + 8 * <usize>abs(exponent));
  const high = <f64>digits;
  if (digits <= LARGEST_EXACT) return exponent < 0 ? high / power : high * power;
  if (exponent > 0) return NaN;
  const low = <f64>(digits - <i64>high);
  const quotient = high / power;
  const product = quotient * power;
  const correction = (high - product - productError(quotient, power, product) + low) / power;
  const value = quotient + correction * (1 + TIE_MARGIN);
  return value === quotient + correction * (1 - TIE_MARGIN) ? value : NaN;
}

function productError(a: f64, b: f64, product: f64): f64 {
  const aHigh = SPLITTER * a - (SPLITTER * a - a);
  const bHigh = SPLITTER * b - (SPLITTER * b - b);
  return aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
}

/** Above 9 for any other character. */
function digitAt(at: usize): u32 {
  return <u32>load<u8>(at) - ZERO;
}

function isBlank(at: usize): boolean {
  return load<u8>(at) === SPACE || load<u8>(at) === TAB;
}

function endsLine(at: usize): boolean {
  return load<u8>(at) === LINE_FEED || load<u8>(at) === RETURN || load<u8>(at) === 0;
}

function endsRecord(at: usize): boolean {
  return endsLine(at) || load<u8>(at) === HASH;
}

function skipBlanks(at: usize): usize {
  while (isBlank(at)) at++;
  return at;
}
