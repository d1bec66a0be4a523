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
import { keepFile } from './origin.js';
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
  /** For a .nl file: its .row file, or the names of its constraints. */
  readonly rowNames?: FileContents | readonly string[];
  /** For a .nl file: its .col file, or the names of its variables. */
  readonly columnNames?: FileContents | readonly string[];
  /** Called now and then during a long read, with the share that is done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

/** Each option, and the one format that it is for if there is only one. */
const OPTIONS: Record<keyof ReadOptions, ProblemFormat | undefined> = {
  name: undefined,
  format: undefined,
  data: 'mod',
  rowNames: 'nl',
  columnNames: 'nl',
  onProgress: undefined,
};

export async function readProblem(source: FileContents, options: ReadOptions = {}): Promise<Problem> {
  checkOptions(options);
  const name = options.name ?? nameOf(source);
  try {
    const problem = await read(source, options.format ?? formatOfName(name), options);
    keepFile(problem, source, { ...options, name });
    return problem;
  } catch (error) {
    throw name && error instanceof InputError ? new InputError(`${name}: ${error.message}`, error) : error;
  }
}

async function read(source: FileContents, stated: ProblemFormat | undefined, options: ReadOptions): Promise<Problem> {
  const contents = await unpack(source, 'the source', stated && stated !== 'nl' ? LIMITS.textBytes : LIMITS.fileBytes);
  if (contents.length === 0) throw new InputError('the file is empty');
  try {
    return await parse(contents, stated ?? formatOfContents(contents), options);
  } catch (error) {
    const kind = error instanceof InputError && trueKindOf(contents, stated);
    throw kind ? new InputError(`${error.message}. This looks like ${kind}`, error) : error;
  }
}

async function parse(contents: Uint8Array | string, format: ProblemFormat, options: ReadOptions): Promise<Problem> {
  for (const [option, only] of Object.entries(OPTIONS)) {
    if (only && only !== format && options[option as keyof ReadOptions] !== undefined) {
      throw new InputError(`the option "${option}" is for a .${only} file, but this is a .${format} file`);
    }
  }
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
    const data = [];
    for (const file of [options.data ?? []].flat()) data.push({ name: nameOf(file), text: await textOf(file, 'data') });
    return readMod(decodeText(contents), { data, onProgress });
  }
  const { readMps } = await import('./mps/index.js');
  return readMps(decodeText(contents), onProgress);
}

function checkOptions(options: ReadOptions): void {
  if (typeof options !== 'object' || options === null) {
    throw new InputError("the options of readProblem must be an object, such as { name: 'model.nl' }");
  }
  const unknown = Object.keys(options).find((option) => !Object.hasOwn(OPTIONS, option));
  if (unknown !== undefined) {
    throw new InputError(`readProblem has no option "${unknown}": it takes ${Object.keys(OPTIONS).join(', ')}`);
  }
  const { name, format, onProgress } = options;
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
