import { quoted } from '../../../quote.js';
import { parseDecimal } from '../../text.js';
import { checkLength, showAtom, toNumber, type Atom } from '../run/values.js';
import { Fault } from '../source.js';
import { exponential, fixed, general, signed } from './numbers.js';

const PIECE = /\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|([^]))|%([-+ #0]*)(\*|\d+)?(?:\.(\*|\d*))?[lh]*([^]?)/g;
const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' };
const USUAL_DIGITS = 6;
const RADIX: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16 };

/** A label as data would have it: in quotes only where it needs them. */
export function asData(text: string): string {
  if (/^[\p{L}\p{N}\p{M}_.+-]+$/u.test(text) && Number.isNaN(parseDecimal(text))) return text;
  return text.includes("'") && !text.includes('"') ? `"${text}"` : showAtom(text);
}

/** A string as it is, and a number with this many digits, or with 0 in full. */
export const asText = (atom: Atom, digits = 0): string =>
  typeof atom === 'string' ? atom : signed(atom, (size) => general(size, digits));

function numberText(value: number, letter: string, flags: string, precision: number | undefined): string {
  const kind = letter.toLowerCase();
  const digits = precision ?? USUAL_DIGITS;
  const text = signed(kind in RADIX ? Math.round(value) : value, (size) => {
    const text =
      kind in RADIX
        ? BigInt(size)
            .toString(RADIX[kind])
            .padStart(precision ?? 0, '0')
        : kind === 'g'
          ? general(size, digits, flags.includes('#'))
          : (kind === 'f' ? fixed : exponential)(size, digits);
    return kind === letter ? text : text.toUpperCase();
  });
  return text.startsWith('-') ? text : (flags.includes('+') ? '+' : flags.includes(' ') ? ' ' : '') + text;
}

function converted(value: Atom, letter: string, flags: string, precision: number | undefined, digits: number): string {
  if (letter === 'c') return typeof value === 'string' ? value.slice(0, 1) : String.fromCharCode(value);
  if (letter === 's') return asText(value, digits).slice(0, precision);
  if (letter === 'Q') return showAtom(asText(value, digits));
  if (letter === 'q') return typeof value === 'string' ? asData(value) : asText(value, digits);
  return numberText(toNumber(value), letter, flags, precision);
}

/**
 * Writes the values by a format of C's printf, with AMPL's %q and %Q. The format starts again while values are left.
 * `digits` are those of a number that is written as a string.
 */
export function printf(format: string, values: readonly Atom[], write: (text: string) => void, digits = 0): void {
  let next = 0;
  const take = () => values[next++] ?? fail(`the format ${quoted(format)} needs more than ${values.length} values`);
  const amount = (text: string) => {
    const count = text === '*' ? Math.trunc(toNumber(take())) : Number(text);
    checkLength(Math.abs(count));
    return count;
  };
  do {
    let end = 0;
    for (const { 0: piece, index, ...groups } of format.matchAll(PIECE)) {
      const { 1: hex, 2: octal, 3: escaped, 4: flags, 5: width = '0', 6: precision, 7: letter } = groups;
      write(format.slice(end, index));
      end = index + piece.length;
      if (hex ?? octal) write(String.fromCharCode(hex ? parseInt(hex, 16) : parseInt(octal, 8)));
      else if (escaped) write(ESCAPES[escaped] ?? escaped);
      else if (letter === '%') write('%');
      else if (!/^[diuoxXeEfFgGcsqQ]$/.test(letter)) fail(`${quoted(piece)} is not a conversion that printf knows`);
      else {
        const columns = amount(width);
        const places = precision === undefined ? -1 : amount(precision);
        const value = take();
        const text = converted(value, letter, flags, places < 0 ? undefined : places, digits);
        const zeros = flags.includes('0') && Number.isFinite(value) ? Math.max(0, columns - text.length) : 0;
        if (flags.includes('-') || columns < 0) write(text.padEnd(Math.abs(columns)));
        else write(text.replace(/^[-+ ]?/, (sign) => sign + '0'.repeat(zeros)).padStart(columns));
      }
    }
    write(format.slice(end));
  } while (next > 0 && next < values.length);
}

function fail(cause: string): never {
  throw new Fault(cause);
}
