// Numbers as C's printf writes them. JavaScript rounds a tie away from zero, and C to the even digit.

/** The most digits that JavaScript gives. */
const MOST_DIGITS = 100;
/** From this size on `toFixed` gives an exponent. */
const LARGEST_FIXED = 1e21;
const TIE = /[02468]\.?50*$/;

/** `spell` writes the number with so many digits after the point. */
function rounded(spell: (digits: number) => string, wanted: number): string {
  const digits = Math.min(wanted, MOST_DIGITS - 1);
  const [longer, exponent] = spell(digits + 1).split(/(?=e)/);
  const isTie =
    TIE.test(longer) &&
    longer.endsWith('5') &&
    spell(MOST_DIGITS).split('e')[0] === longer.padEnd(longer.length + MOST_DIGITS - digits - 1, '0');
  const text = isTie ? longer.replace(/\.?5$/, '') + (exponent ?? '') : spell(digits);
  return wanted > digits ? text.replace(/(?=e)|$/, '0'.repeat(wanted - digits)) : text;
}

/** %f, of a finite number that is not negative. So are the next two. */
export function fixed(size: number, digits: number): string {
  if (size < LARGEST_FIXED) return rounded((count) => size.toFixed(count), digits);
  return BigInt(size) + (digits > 0 ? '.'.padEnd(digits + 1, '0') : '');
}

/** %e */
export function exponential(size: number, digits: number): string {
  return rounded((count) => size.toExponential(count), digits).replace(/(e[+-])(\d)$/, '$10$2');
}

/** %g. With 0 digits, as in AMPL, the shortest text that gives the number back. */
export function general(size: number, digits: number, keepsZeros = false): string {
  if (digits === 0) {
    const isPlain = size === 0 || (size >= 1e-4 && size < 1e16);
    return isPlain ? String(size) : size.toExponential().replace(/(e[+-])(\d)$/, '$10$2');
  }
  const scientific = exponential(size, digits - 1);
  const exponent = Number(scientific.split('e')[1]);
  const text = exponent < -4 || exponent >= digits ? scientific : fixed(size, digits - 1 - exponent);
  return keepsZeros || !text.includes('.') ? text : text.replace(/\.?0*(?=e|$)/, '');
}

/** Any number, by one of the above. */
export function signed(value: number, spell: (size: number) => string): string {
  const size = Math.abs(value);
  return (value < 0 ? '-' : '') + (Number.isFinite(size) ? spell(size) : String(size));
}
