import { InputError } from '../../errors.js';
import { quoted } from '../../quote.js';
import { INFINITE_BOUND } from '../quadratic-program.js';
import { parseDecimal } from '../text.js';

/** `free`: blanks part the fields. `fixed`: each field has its columns, so that names may hold blanks. */
export type Layout = 'free' | 'fixed';

/** Where each field of a fixed line starts and ends. Columns from 73 on held the number of the punched card. */
const FIXED_FIELDS = [1, 3, 4, 12, 14, 22, 24, 36, 39, 47, 49, 61, 72, 72];
const BLANK = 32;
const NO_BREAK_SPACE = 160;
const PROGRESS_LINES = 1 << 16;

/** A cursor over the lines of an MPS file that are neither blank nor comments. */
export class Lines {
  line = 0;
  /** The line's words. After `splitFields`, its fields that are not empty. */
  fields: string[] = [];
  private start = 0;
  private end = -1;

  constructor(
    private readonly text: string,
    private readonly layout: Layout,
    private readonly onProgress?: (fraction: number) => void,
  ) {}

  get indented(): boolean {
    return this.isBlank(this.start);
  }

  /** Whether the columns of a fixed line's first name are empty. That name is then the one of the line above. */
  get hasBlankName(): boolean {
    for (let k = 0; k < FIXED_FIELDS[3]; k++) if (!this.isBlank(this.start + k)) return false;
    return true;
  }

  /** The line without its first word: the name that follows a section's. */
  get argument(): string {
    return this.text.slice(this.start, this.end).trim().slice(this.fields[0].length).trim();
  }

  /** Whether the file ends within this line. */
  get isUnfinished(): boolean {
    return this.end >= this.text.length;
  }

  next(): boolean {
    const { text } = this;
    while (this.end + 1 < text.length) {
      this.start = this.end + 1;
      this.end = text.indexOf('\n', this.start);
      if (this.end < 0) this.end = text.length;
      if (++this.line % PROGRESS_LINES === 0) this.onProgress?.(this.start / text.length);
      if (text[this.start] === '*') continue;
      this.splitWords();
      if (this.fields.length > 0 && this.fields[0] !== '*') return true;
    }
    return false;
  }

  /** Splits a line of data by the layout, and drops a comment that a lone $ begins. */
  splitFields(): string[] {
    if (this.layout === 'fixed') this.splitColumns();
    const comment = this.fields.findIndex((field) => field === '$' || field.startsWith('$ '));
    if (comment > 0) this.fields.length = comment;
    return this.fields;
  }

  fail(cause: string, line = this.line): never {
    throw new InputError(`line ${line}: ${cause}`, { line });
  }

  /** A coefficient, which must be finite. */
  number(field: string): number {
    const value = parseDecimal(field);
    if (Number.isFinite(value)) return value;
    const hint = /^[+-]?\d+,\d+/.test(field) ? ' (the decimal mark is a point)' : '';
    return this.fail(`${quoted(field)} is not a finite number${hint}`);
  }

  /** A bound, a right-hand side or a range, which may be infinite. */
  bound(field: string): number {
    const value = parseDecimal(field);
    if (Math.abs(value) < INFINITE_BOUND) return value;
    if (Number.isNaN(value) && !/^[+-]?inf(inity)?$/i.test(field)) return this.number(field);
    return field.startsWith('-') ? -Infinity : Infinity;
  }

  private isBlank(at: number): boolean {
    const code = this.text.charCodeAt(at);
    return code <= BLANK || code === NO_BREAK_SPACE;
  }

  private splitWords(): void {
    const words = (this.fields = [] as string[]);
    for (let at = this.start; at < this.end; at++) {
      const from = at;
      while (at < this.end && !this.isBlank(at)) at++;
      if (at > from) words.push(this.text.slice(from, at));
    }
  }

  private splitColumns(): void {
    const line = this.text.slice(this.start, this.end);
    this.fields = [];
    for (let k = 0; k < FIXED_FIELDS.length; k += 2) {
      const gap = line.slice(FIXED_FIELDS[k - 1] ?? 0, FIXED_FIELDS[k]);
      if (gap.trim() !== '') this.fail('some names in this file hold blanks, so each field must keep to its columns');
      const field = line.slice(FIXED_FIELDS[k], FIXED_FIELDS[k + 1]).trim();
      const mayBeComment = this.fields.length > 2 || (this.fields.length === 2 && !/^\$\S/.test(field));
      if (field.startsWith('$') && mayBeComment) return;
      if (field !== '') this.fields.push(field);
    }
  }
}
