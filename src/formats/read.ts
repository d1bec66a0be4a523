import { InputError } from '../errors.js';
import { loadLarge } from '../model/compile/large.js';
import type { Problem } from '../problem/problem.js';
import {
  formatOfContents,
  formatOfName,
  FORMATS,
  refuseOtherArchives,
  refusePath,
  trueKindOf,
  type ProblemFormat,
} from './detect.js';
import { gunzip, isGzip } from './gunzip.js';
import { checkBytes, LIMITS } from './limits.js';
import type { FileSupply, ScriptHost, ScriptInput, ScriptResult } from './mod/index.js';
import { withSource } from './origin.js';
import { decodeText } from './text.js';

export type { ProblemFormat };

/** What is in a file, plain or gzipped. A string is the text itself, never a path. */
export type FileContents = string | Uint8Array | ArrayBuffer | Blob;

export interface ReadOptions {
  /** The file's name. Its extension tells the format, and errors begin with it. By default that of a `File`. */
  readonly name?: string;
  /** By default the name's extension decides, and without one the contents. */
  readonly format?: ProblemFormat;
  /** For an AMPL model: its .dat file, or several in the order in which to read them. */
  readonly data?: FileContents | readonly FileContents[];
  /** For an AMPL model: the files that it names, as in `data FILE` or `include FILE`, by their names. */
  readonly files?: Readonly<Record<string, FileContents>>;
  /** For a .nl file: its .row file, or the names of its constraints. */
  readonly rowNames?: FileContents | readonly string[];
  /** For a .nl file: its .col file, or the names of its variables. */
  readonly columnNames?: FileContents | readonly string[];
  /** Called now and then during a long read, with the share that is done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** Each option, and the one format that it is for if there is only one. */
export const READ_OPTIONS: Record<keyof ReadOptions, ProblemFormat | undefined> = {
  name: undefined,
  format: undefined,
  data: 'mod',
  files: 'mod',
  rowNames: 'nl',
  columnNames: 'nl',
  onProgress: undefined,
};

export async function readProblem(source: FileContents, options: ReadOptions = {}): Promise<Problem> {
  return withContents(source, options, (contents, format) => parse(contents, format, options, nameOf(source)));
}

/**
 * @internal Runs an AMPL script, or reads and solves any other file, and gives the last solve. `supply` takes the
 * place of the option `files`.
 */
export async function runFile<Result extends ScriptResult>(
  source: FileContents,
  options: ReadOptions,
  host: ScriptHost<Result>,
  supply?: () => Promise<FileSupply>,
): Promise<{ problem: Problem; result: Result }> {
  return withContents(source, options, async (contents, format) => {
    if (format !== 'mod') {
      const problem = await parse(contents, format, options, undefined);
      return { problem, result: await host.solve(problem, false) };
    }
    const [{ runMod }] = await Promise.all([import('./mod/index.js'), loadLarge()]);
    const input = await scriptInput(options, nameOf(source));
    return runMod(decodeText(contents), { ...input, files: (await supply?.()) ?? input.files }, host);
  });
}

/** Unpacks the source and tells its format. An error of `use` gets the file's name, and what the file looks like. */
async function withContents<T>(
  source: FileContents,
  options: ReadOptions,
  use: (contents: Uint8Array | string, format: ProblemFormat) => Promise<T>,
): Promise<T> {
  checkOptions(options);
  const name = options.name ?? nameOf(source);
  const stated = options.format ?? formatOfName(name);
  let contents: Uint8Array | string = '';
  try {
    contents = await unpack(source, 'the source', stated && stated !== 'nl' ? LIMITS.textBytes : LIMITS.fileBytes);
    if (contents.length === 0) throw new InputError('the file is empty');
    const format = stated ?? formatOfContents(contents);
    for (const [option, only] of Object.entries(READ_OPTIONS)) {
      if (only && only !== format && options[option as keyof ReadOptions] !== undefined) {
        throw new InputError(`the option "${option}" is for a .${only} file, but this is a .${format} file`);
      }
    }
    return await use(contents, format);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const kind = contents.length > 0 && trueKindOf(contents, stated);
    throw new InputError(`${name ? `${name}: ` : ''}${error.message}${kind ? `. This looks like ${kind}` : ''}`, error);
  }
}

async function scriptInput(options: ReadOptions, ownName: string | undefined): Promise<ScriptInput> {
  const data = [];
  for (const file of [options.data ?? []].flat()) data.push({ name: nameOf(file), text: await textOf(file, 'data') });
  const texts: [string, string][] = [];
  for (const [name, file] of Object.entries(options.files ?? {})) texts.push([name, await textOf(file, 'files')]);
  const { handedFiles } = await import('./mod/index.js');
  return { name: options.name ?? ownName, data, files: handedFiles(texts), onProgress: options.onProgress };
}

async function parse(
  contents: Uint8Array | string,
  format: ProblemFormat,
  options: ReadOptions,
  ownName: string | undefined,
): Promise<Problem> {
  const { onProgress } = options;
  if (format === 'nl') {
    const [{ readNl }] = await Promise.all([import('./nl/index.js'), loadLarge()]);
    const bytes = typeof contents === 'string' ? new TextEncoder().encode(contents) : contents;
    const rowNames = await nameList(options.rowNames, 'rowNames');
    const columnNames = await nameList(options.columnNames, 'columnNames');
    return readNl(bytes, { rowNames, columnNames, onProgress });
  }
  if (format === 'mod') {
    const [{ readMod }] = await Promise.all([import('./mod/index.js'), loadLarge()]);
    return readMod(decodeText(contents), await scriptInput(options, ownName));
  }
  const read = format === 'lp' ? (await import('./lp/index.js')).readLp : (await import('./mps/index.js')).readMps;
  const text = decodeText(contents);
  return withSource(read(text, onProgress), { text, format: format === 'lp' ? format : 'mps' });
}

function checkOptions(options: ReadOptions): void {
  if (typeof options !== 'object' || options === null) {
    throw new InputError("the options of readProblem must be an object, such as { name: 'model.nl' }");
  }
  const unknown = Object.keys(options).find((option) => !Object.hasOwn(READ_OPTIONS, option));
  if (unknown !== undefined) {
    throw new InputError(`readProblem has no option "${unknown}": it takes ${Object.keys(READ_OPTIONS).join(', ')}`);
  }
  const { name, format, files, onProgress } = options;
  if (files !== undefined && Object.prototype.toString.call(files) !== '[object Object]') {
    throw new InputError(`the option "files" must give the contents by name, as in { 'diet.dat': text }`);
  }
  if (format !== undefined && !FORMATS.includes(format)) {
    throw new InputError(`the format must be one of ${FORMATS.join(', ')}, not "${String(format)}"`);
  }
  if (name !== undefined && typeof name !== 'string') throw new InputError('the option "name" must be a string');
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw new InputError('the option "onProgress" must be a function');
  }
}

function nameOf(source: FileContents): string | undefined {
  return source instanceof Blob && 'name' in source ? String(source.name) : undefined;
}

async function unpack(source: FileContents, what: string, limit: number): Promise<Uint8Array | string> {
  if (typeof source === 'string') {
    refusePath(source, what);
    return source;
  }
  let bytes: Uint8Array;
  if (source instanceof Blob) {
    checkBytes(source.size, limit);
    bytes = new Uint8Array(await source.arrayBuffer());
  } else if (ArrayBuffer.isView(source)) bytes = new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  else if (source instanceof ArrayBuffer) bytes = new Uint8Array(source);
  else {
    const hint = (source as unknown) instanceof Promise ? '. This is a promise: await it first' : '';
    throw new InputError(`${what} must be the contents of a file: a string, Uint8Array, ArrayBuffer or Blob${hint}`);
  }
  checkBytes(bytes.length, limit);
  refuseOtherArchives(bytes);
  return isGzip(bytes) ? gunzip(bytes, limit) : bytes;
}

async function textOf(source: FileContents, option: string): Promise<string> {
  return decodeText(await unpack(source, `the option "${option}"`, LIMITS.textBytes));
}

async function nameList(source: ReadOptions['rowNames'], option: string): Promise<string[] | undefined> {
  if (source === undefined) return undefined;
  if (Array.isArray(source)) return source.map(String);
  const lines = (await textOf(source as FileContents, option)).split('\n');
  return lines.map((line) => line.trim()).filter((line) => line !== '');
}
