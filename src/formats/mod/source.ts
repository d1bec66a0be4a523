import { InputError } from '../../errors.js';

/** A file's text, with every line ending in \n. */
export interface TextFile {
  readonly text: string;
  /** What tells it from other files, and where those that it names are looked for. */
  readonly name?: string;
}

export interface OpenFile extends TextFile {
  /** How errors name it. The first file has no label, since every error begins with its name. */
  readonly label?: string;
  readonly namedBy?: OpenFile;
}

/** One file of a source. Its offsets count from `base`. */
export interface Part {
  readonly file: OpenFile;
  readonly base: number;
  /** For an included file, the offset at which the text goes on after it. */
  readonly resumeAt?: number;
  /** As far as they have been needed. */
  lineStarts?: number[];
}

/** The last of `count` ascending numbers that is at most `limit`, by its index. */
export function lastUpTo(count: number, numberAt: (index: number) => number, limit: number): number {
  let low = 0;
  for (let high = count - 1; low < high;) {
    const middle = (low + high + 1) >> 1;
    if (numberAt(middle) <= limit) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** A file and those that it includes. Each has a stretch of offsets of its own, so one number tells any place. */
export class Source {
  private readonly parts: Part[];

  constructor(file: OpenFile) {
    this.parts = [{ file, base: 0 }];
  }

  include(file: OpenFile, resumeAt: number): Part {
    const last = this.parts[this.parts.length - 1];
    const part = { file, base: last.base + last.file.text.length + 1, resumeAt };
    this.parts.push(part);
    return part;
  }

  partAt(offset: number): Part {
    return this.parts[lastUpTo(this.parts.length, (k) => this.parts[k].base, offset)];
  }

  lineAndColumn(offset: number): { line: number; column: number } {
    const part = this.partAt(offset);
    const { file, base } = part;
    // They are kept, since a script goes on after the errors of its reports.
    const starts = (part.lineStarts ??= [0]);
    for (let end; (end = file.text.indexOf('\n', starts[starts.length - 1])) >= 0 && end < offset - base;)
      starts.push(end + 1);
    const k = lastUpTo(starts.length, (k) => starts[k], offset - base);
    return { line: k + 1, column: offset - base - starts[k] + 1 };
  }

  /** Where a solve is missing, the error keeps that fault as its `cause`. */
  fail(offset: number, cause: string, fault?: Fault): never {
    const { label } = this.partAt(offset).file;
    const { line, column } = this.lineAndColumn(offset);
    const message = `${label ? `${label}, ` : ''}line ${line}, column ${column}: ${cause}`;
    throw Object.assign(new InputError(message, { line, column }), fault instanceof NeedsSolve && { cause: fault });
  }
}

export interface Place {
  readonly source: Source;
  readonly offset: number;
}

/** A mistake in the model, found by code that does not know the place. `at` or the machine adds it. */
export class Fault extends Error {}

/** A value is asked for that only a solve could give, and the solve was passed over. */
export class NeedsSolve extends Fault {
  constructor(what: string) {
    super(`${what} comes from a solve, and readProblem does not solve: use runScript or the command line`);
  }
}

export function failAt({ source, offset }: Place, cause: string): never {
  return source.fail(offset, cause);
}

/** Throws the error, with this place if it has none. */
export function rethrowAt({ source, offset }: Place, error: unknown): never {
  if (error instanceof Fault) source.fail(offset, error.message, error);
  throw error;
}

export function at<T>(place: Place, action: () => T): T {
  try {
    return action();
  } catch (error) {
    return rethrowAt(place, error);
  }
}
