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
    let low = 0;
    for (let high = this.parts.length - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.parts[middle].base <= offset) low = middle;
      else high = middle - 1;
    }
    return this.parts[low];
  }

  lineAndColumn(offset: number): { line: number; column: number } {
    const { file, base } = this.partAt(offset);
    const { text } = file;
    let line = 1;
    let lineStart = 0;
    for (let end = text.indexOf('\n'); end >= 0 && end < offset - base; end = text.indexOf('\n', end + 1)) {
      line++;
      lineStart = end + 1;
    }
    return { line, column: offset - base - lineStart + 1 };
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
