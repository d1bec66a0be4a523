import { POWERS_OF_TEN, productError } from './decimal.js';

/** Longer lists are not for the eye, and finding each number's shortest form would take most of the time to write them. */
const SHORT_LIST = 10_000;
const DIGITS = 17;
const LOW_DIGITS = 9;
const LONGEST_LINE = 26;
const [LINE_FEED, MINUS, POINT, ZERO, LETTER_E] = Array.from('\n-.0e', (character) => character.charCodeAt(0));

/** One number a line, each with enough digits to be read back exactly. */
export function numberLines(values: ArrayLike<number>): string {
  if (values.length <= SHORT_LIST) return Array.from(values, (value) => `${value}\n`).join('');
  const bytes = new Uint8Array(LONGEST_LINE * values.length);
  let at = 0;
  for (let k = 0; k < values.length; k++) {
    at = writeDigits(values[k], bytes, at) || writeText(String(values[k]), bytes, at);
    bytes[at++] = LINE_FEED;
  }
  return new TextDecoder().decode(bytes.subarray(0, at));
}

function writeText(text: string, bytes: Uint8Array, at: number): number {
  for (let k = 0; k < text.length; k++) bytes[at++] = text.charCodeAt(k);
  return at;
}

/** Writes 17 digits and returns where they end. Returns 0 for a whole number, and where no exact power of ten serves. */
function writeDigits(value: number, bytes: Uint8Array, at: number): number {
  const size = Math.abs(value);
  const exponent = Math.floor(Math.log10(size));
  const places = DIGITS - 1 - exponent;
  if (Number.isInteger(value) || !(places >= 0 && places < POWERS_OF_TEN.length)) return 0;
  // The digits are product + its error, exactly. They are split into two parts that fit in 32 bits.
  const product = size * POWERS_OF_TEN[places];
  const high = Math.floor(product / 1e9);
  const low = product - 1e9 * high + Math.round(productError(size, POWERS_OF_TEN[places], product));
  if (low < 0 || low >= 1e9 || high < 1e7 || high >= 1e8) return 0;

  if (value < 0) bytes[at++] = MINUS;
  let end = at + DIGITS + 1;
  for (let k = 1, rest = low | 0; k <= DIGITS; k++) {
    const next = (rest / 10) | 0;
    bytes[end - k] = ZERO + rest - 10 * next;
    rest = k === LOW_DIGITS ? high | 0 : next;
  }
  bytes[at] = bytes[at + 1];
  bytes[at + 1] = POINT;
  if (exponent === 0) return end;
  bytes[end++] = LETTER_E;
  return writeText(String(exponent), bytes, end);
}
