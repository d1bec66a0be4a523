import type { Header } from './header.js';
import type { PlainReader } from './plain/reader.js';
import type { Scanner } from './scanner.js';
import { REAL_SUFFIX, SUFFIX_TARGETS, type Suffix } from './types.js';

// The segments that are plain tables of numbers.

export interface Bounds {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

const [RANGE, UPPER, LOWER, FREE, EQUAL, COMPLEMENTARY] = Array.from('012345', (digit) => digit.charCodeAt(0));

/** The flags of a complementary row that say which bounds its variable has. */
const [HAS_LOWER, HAS_UPPER] = [1, 2];

/** `pair` takes a row and the variable that it complements. Without it, these are the bounds of variables. */
export function readBounds(
  scanner: Scanner,
  plain: PlainReader | undefined,
  count: number,
  pair?: (row: number, variable: number) => void,
): Bounds {
  const lower = new Float64Array(count);
  const upper = new Float64Array(count);
  scanner.endRecord();
  for (let k = 0; k < count; k++) {
    k += plain?.bounds(lower, upper, k) ?? 0;
    if (k === count) break;
    const kind = scanner.letter();
    if (kind === COMPLEMENTARY && pair) {
      const flags = scanner.integer();
      if (flags < 0 || flags > HAS_LOWER + HAS_UPPER)
        throw scanner.error(`there is no complementarity of kind ${flags}`);
      [lower[k], upper[k]] = [flags & HAS_UPPER ? -Infinity : 0, flags & HAS_LOWER ? Infinity : 0];
      pair(k, scanner.integer());
      scanner.endRecord();
      continue;
    }
    if (kind < RANGE || kind > EQUAL)
      throw scanner.unexpected(kind, `the kind of bound ${k + 1} of ${count}, from 0 to ${pair ? 5 : 4}`);
    lower[k] = kind === UPPER || kind === FREE ? -Infinity : scanner.real();
    upper[k] = kind === LOWER || kind === FREE ? Infinity : kind === EQUAL ? lower[k] : scanner.real();
    scanner.endRecord();
  }
  return { lower, upper };
}

/** Starting values; those not listed are 0. */
export function readVector(scanner: Scanner, plain: PlainReader | undefined, size: number, what: string): Float64Array {
  const values = new Float64Array(size);
  const count = scanner.count();
  scanner.endRecord();
  for (let k = 0; k < count; k++) {
    k += plain?.entries(values, count - k) ?? 0;
    if (k === count) break;
    values[scanner.index(size, what)] = scanner.finite('a starting value');
    scanner.endRecord();
  }
  return values;
}

/** Whole numbers, one a record. */
export function readWholes(scanner: Scanner, plain: PlainReader | undefined, count: number): Int32Array {
  const values = new Int32Array(count);
  for (let k = 0; k < count; k++) {
    k += plain?.wholes(values, k) ?? 0;
    if (k === count) break;
    values[k] = scanner.integer();
    scanner.endRecord();
  }
  return values;
}

export function readSuffix(scanner: Scanner, header: Header): Suffix {
  const kind = scanner.integer();
  if (kind < 0 || kind >= 2 * REAL_SUFFIX) throw scanner.error(`there is no suffix of kind ${kind}`);
  const target = SUFFIX_TARGETS[kind % REAL_SUFFIX];
  const size = [header.variables, header.constraints, header.objectives, 1][kind % REAL_SUFFIX];
  const integer = kind < REAL_SUFFIX;
  const count = scanner.count();
  const name = scanner.name();
  scanner.endRecord();
  const indices = new Int32Array(count);
  const values = new Float64Array(count);
  for (let k = 0; k < count; k++) {
    indices[k] = scanner.index(size, target);
    values[k] = integer ? scanner.integer() : scanner.real();
    scanner.endRecord();
  }
  return { name, target, integer, indices, values };
}
