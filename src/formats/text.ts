import { InputError } from '../errors.js';
import { checkBytes, grouped, LIMITS } from './limits.js';

/** How many bytes are looked at to recognize UTF-16 that has no byte-order mark. */
const SAMPLE_BYTES = 32;
const END_OF_FILE_MARK = '\x1a';

function startsWith(bytes: Uint8Array, ...mark: number[]): boolean {
  return mark.every((byte, i) => bytes[i] === byte);
}

/** Without a mark, UTF-16 shows in the zero high bytes of its ASCII characters, which no 8-bit text has. */
function wideEncoding(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (startsWith(bytes, 0xff, 0xfe, 0, 0) || startsWith(bytes, 0, 0, 0xfe, 0xff)) {
    throw new InputError('the text is in UTF-32: save it as UTF-8');
  }
  if (startsWith(bytes, 0xff, 0xfe)) return 'utf-16le';
  if (startsWith(bytes, 0xfe, 0xff)) return 'utf-16be';
  if (bytes.length < 2 || (bytes[0] === 0) === (bytes[1] === 0)) return undefined;
  const high = bytes[0] === 0 ? 0 : 1;
  let balance = 0;
  for (let i = 0; i + 1 < Math.min(bytes.length, SAMPLE_BYTES); i += 2) {
    if (bytes[i + high] === 0) balance++;
    if (bytes[i + 1 - high] === 0) balance--;
  }
  return balance <= 0 ? undefined : high === 0 ? 'utf-16be' : 'utf-16le';
}

/** For readers that work on bytes: UTF-16 becomes UTF-8 and a byte-order mark goes. Binary contents are left alone. */
export function narrowBytes(bytes: Uint8Array): Uint8Array {
  if (wideEncoding(bytes)) return new TextEncoder().encode(decodeText(bytes));
  return startsWith(bytes, 0xef, 0xbb, 0xbf) ? bytes.subarray(3) : bytes;
}

/** The text of a file in UTF-8, UTF-16 or else Latin-1, without a byte-order mark and with every line ending in \n. */
export function decodeText(contents: Uint8Array | string): string {
  checkBytes(contents.length, LIMITS.textBytes);
  let text = typeof contents === 'string' ? contents : decodeBytes(contents);
  if (text.startsWith('\ufeff')) text = text.slice(1);
  if (text.endsWith(END_OF_FILE_MARK)) text = text.slice(0, -1);
  // \r\r\n is what a second conversion to Windows line ends leaves.
  return text.includes('\r') ? text.replace(/\r\r?\n|\r/g, '\n') : text;
}

function decodeBytes(bytes: Uint8Array): string {
  const wide = wideEncoding(bytes);
  if (wide) {
    if (bytes.length % 2 === 1)
      throw new InputError(`the UTF-16 text ends within a character, at byte ${bytes.length}: the file is cut off`);
    return new TextDecoder(wide).decode(bytes);
  }
  return decodeNarrow(narrowBytes(bytes));
}

/** UTF-8, or else Latin-1. */
export function decodeNarrow(narrow: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(narrow);
  } catch {
    // Run by run, so that one pasted Latin-1 comment does not garble the UTF-8 names of a file.
    const utf8 = new TextDecoder();
    return new TextDecoder('latin1').decode(narrow).replace(/[\x80-\uffff]+/g, (run, offset: number) => {
      const decoded = utf8.decode(narrow.subarray(offset, offset + run.length));
      return decoded.includes('\ufffd') ? run : decoded;
    });
  }
}

const [MINUS, POINT, ZERO] = ['-', '.', '0'].map((character) => character.charCodeAt(0));
/** A double holds this many decimal digits exactly. */
const EXACT_DIGITS = 15;

/** Most numbers are a few digits and a point: two exact integers and one rounded division. Others give NaN. */
function shortDecimal(text: string): number {
  const from = text.charCodeAt(0) === MINUS ? 1 : 0;
  if (text.length - from > EXACT_DIGITS) return NaN;
  let digits = 0;
  let divisor = 0;
  for (let k = from; k < text.length; k++) {
    const code = text.charCodeAt(k);
    if (code >= ZERO && code <= ZERO + 9) {
      digits = 10 * digits + (code - ZERO);
      divisor *= 10;
    } else if (code === POINT && divisor === 0) divisor = 1;
    else return NaN;
  }
  const hasDigits = text.length - from > Math.sign(divisor);
  return hasDigits ? (from === 1 ? -digits : digits) / (divisor || 1) : NaN;
}

/** The value of a decimal number, also with Fortran's exponent as in 1D+2. Anything else gives NaN. */
export function parseDecimal(text: string): number {
  const short = shortDecimal(text);
  if (!Number.isNaN(short)) return short;
  if (!/^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i.test(text)) return NaN;
  const value = Number(text);
  return Number.isNaN(value) ? Number(text.replace(/d/i, 'e')) : value;
}

/** The first few of some names, for a warning. */
export function someNames(names: readonly string[]): string {
  const SHOWN = 3;
  const rest = names.length > SHOWN ? ` and ${grouped(names.length - SHOWN)} more` : '';
  return names.slice(0, SHOWN).join(', ') + rest;
}
