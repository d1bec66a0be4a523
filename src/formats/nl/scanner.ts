import type { InputError } from '../../errors.js';
import { quoted } from '../../quote.js';

export const END_OF_FILE = -1;
const BYTES_BETWEEN_REPORTS = 1 << 20;
/** Beyond every position, and still a 32-bit integer. */
const NEVER = 2 ** 31 - 1;

/** The items of an .nl file, which are the same in its text and binary forms. */
export abstract class Scanner {
  /** The length of `bytes`, which is slower to ask of the array each time. */
  protected readonly end: number;
  private reportAt: number;

  constructor(
    readonly bytes: Uint8Array,
    public at: number,
    readonly onProgress?: (fraction: number) => void,
  ) {
    this.end = bytes.length | 0;
    this.reportAt = onProgress ? at + BYTES_BETWEEN_REPORTS : NEVER;
  }

  abstract integer(): number;
  abstract short(): number;
  /** Never NaN. */
  abstract real(): number;
  abstract name(): string;
  /** Passes the end of a record, which in text is a line. */
  abstract endRecord(): void;
  /** An error at the current place. */
  abstract error(cause: string): InputError;

  /** The character that opens a segment, an operand or a bound, or END_OF_FILE. */
  letter(): number {
    return this.at < this.end ? this.bytes[this.at++] : END_OF_FILE;
  }

  /** An error for a letter that has no meaning here. */
  unexpected(letter: number, expected: string): InputError {
    if (letter === END_OF_FILE) return this.cutOff();
    return this.error(`expected ${expected}, found ${quoted(String.fromCharCode(letter))}`);
  }

  cutOff(): InputError {
    return this.error('the file ends too early: it is cut off');
  }

  /** An index below `count`. */
  index(count: number, what: string): number {
    const index = this.integer();
    if (index < 0 || index >= count) throw this.error(`there is no ${what} ${index}: the header declares ${count}`);
    return index;
  }

  /** A number of records to come. Each takes at least a byte, so a false count allocates nothing. */
  count(): number {
    const count = this.integer();
    if (count < 0) throw this.error(`a count of ${count} is negative`);
    if (count > this.end - this.at) {
      throw this.error(`${count} entries cannot fit in the rest of the file: it is cut off or the count is wrong`);
    }
    return count;
  }

  finite(what: string): number {
    const value = this.real();
    if (!Number.isFinite(value)) throw this.error(`${what} is infinite`);
    return value;
  }

  reportProgress(): void {
    if (this.at < this.reportAt) return;
    this.reportAt = this.at + BYTES_BETWEEN_REPORTS;
    this.onProgress?.(this.at / this.end);
  }
}
