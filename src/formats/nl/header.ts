import { grouped, LIMITS } from '../limits.js';
import type { NlOptions } from './types.js';
import type { TextScanner } from './text-scanner.js';

/** The ten lines of text that open every .nl file. */
export interface Header {
  readonly binary: boolean;
  readonly littleEndian: boolean;
  readonly options: NlOptions;
  readonly variables: number;
  readonly constraints: number;
  readonly objectives: number;
  readonly definedVariables: number;
  readonly integerVariables: number;
  readonly hasPairs: boolean;
  readonly jacobianEntries: number;
  readonly gradientEntries: number;
}

const MOST_OPTIONS = 9;
/** When the second option has this value, a tolerance follows the options. */
const HAS_BOUND_TOLERANCE = 3;
/** The codes for the arithmetic of a binary file: unstated, IEEE with the low byte first, and with the high byte first. */
const BIG_ENDIAN = 2;

const total = (counts: number[]) => counts.reduce((sum, count) => sum + count, 0);

export function readHeader(scanner: TextScanner): Header {
  scanner.skipEmptyLines();
  if (!scanner.hasMore()) throw scanner.error('the file is empty');
  const letter = scanner.letter();
  const form = String.fromCharCode(letter).toLowerCase();
  if (form !== 'g' && form !== 'b') throw scanner.unexpected(letter, '"g" or "b", with which an .nl file starts');
  const options = readOptions(scanner);

  const line = (least: number) => {
    scanner.endLine();
    scanner.skipEmptyLines();
    const counts: number[] = [];
    while (counts.length < least || scanner.hasMore()) {
      if (counts.length === MOST_OPTIONS) throw scanner.error('this line of the header has too many numbers');
      counts.push(scanner.integer());
    }
    // Only the count of equations may be -1, for "unknown", and it is never used.
    if (counts.slice(0, least).some((count) => count < 0)) throw scanner.error('a count in the header is negative');
    return counts;
  };
  const refuse = (count: number, feature: string) => {
    if (count > 0) throw scanner.error(`${feature} are not supported, and the file has ${count}`);
  };
  // Each takes at least a byte further on, so nothing is allocated that the file does not back.
  const checkSize = (count: number, what: string) => {
    const claim = `the header declares ${grouped(count)} ${what}`;
    if (count < 0) throw scanner.error(claim);
    if (count > LIMITS.dimension) throw scanner.error(`${claim}, above the limit of ${grouped(LIMITS.dimension)}`);
    if (count > scanner.bytes.length)
      throw scanner.error(`${claim}, more than the file can hold: it is cut off or altered`);
  };

  const [variables, constraints, objectives, , , logical = 0] = line(3);
  checkSize(variables, 'variables');
  checkSize(constraints, 'constraints');
  checkSize(objectives, 'objectives');
  refuse(logical, 'logical constraints');
  const [, , linearPairs = 0, nonlinearPairs = 0] = line(2);
  line(2);
  line(2);
  // Imported functions are refused at their segments, which give their names.
  const [, , arithmetic = 0] = line(2);
  if (form === 'b' && (arithmetic < 0 || arithmetic > BIG_ENDIAN)) {
    throw scanner.error(`binary numbers of kind ${arithmetic} are not supported: write the file as text`);
  }
  const integerVariables = total(line(2));
  const [jacobianEntries, gradientEntries] = line(2);
  line(2);
  const definedVariables = total(line(5));
  checkSize(definedVariables, 'defined variables');
  scanner.endLine();
  return {
    binary: form === 'b',
    littleEndian: arithmetic !== BIG_ENDIAN,
    options,
    variables,
    constraints,
    objectives,
    definedVariables,
    integerVariables,
    hasPairs: linearPairs + nonlinearPairs > 0,
    jacobianEntries,
    gradientEntries,
  };
}

function readOptions(scanner: TextScanner): NlOptions {
  const count = scanner.hasMore() ? scanner.integer() : 0;
  if (count < 0 || count > MOST_OPTIONS)
    throw scanner.error(`a header has up to ${MOST_OPTIONS} options, not ${count}`);
  const values = Array.from({ length: count }, () => scanner.integer());
  if (values[1] !== HAS_BOUND_TOLERANCE) return { values };
  return { values, boundTolerance: scanner.hasMore() ? scanner.real() : 0 };
}
