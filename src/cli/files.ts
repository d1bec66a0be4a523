import { accessSync, constants, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { InputError } from '../errors.js';
import { readProblem, type ReadOptions } from '../formats/read.js';
import { decodeText } from '../formats/text.js';
import type { Problem } from '../problem/problem.js';
import { loadWarmStart, type WarmStart } from '../solve/warm-start.js';
import { progressLine } from './terminal.js';

export interface ProblemFile {
  readonly path: string;
  /** The .dat files of a model. */
  readonly data: readonly string[];
}

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
  ENOTDIR: 'a part of its path is not a folder',
  EEXIST: 'a part of its path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  ERR_FS_FILE_TOO_LARGE: 'it is too large',
};

export function attempt<T>(path: string, verb: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new InputError(`${path}: cannot be ${verb}: ${CAUSES[code] ?? message}`);
  }
}

export function readBytes(path: string): Uint8Array<ArrayBuffer> {
  return attempt(path, 'read', () => readFileSync(path));
}

/** Makes the file's folder, and finds before a long solve what would keep its answer from being written. */
export function prepareToWrite(path: string): void {
  attempt(path, 'written', () => {
    mkdirSync(dirname(path), { recursive: true });
    const present = statSync(path, { throwIfNoEntry: false });
    if (present?.isDirectory()) throw new Error(CAUSES.EISDIR);
    accessSync(present ? path : dirname(path), constants.W_OK);
  });
}

export function writeText(path: string, text: string): void {
  attempt(path, 'written', () => writeFileSync(path, text));
}

/** The path without its format's extension, and without .gz. */
export function stubOf(path: string): string {
  return path.replace(/(\.(nl|mod|run|mps|qps|lp))?(\.gz)?$/i, '');
}

/** The file that has the same name and another extension, if there is one. */
export function beside(path: string, extension: string): string | undefined {
  const endings = [extension, extension.toUpperCase(), `${extension}.gz`];
  return endings.map((ending) => `${stubOf(path)}.${ending}`).find(existsSync);
}

export function readProblemFile(file: ProblemFile, showProgress: boolean): Promise<Problem> {
  return withFile(file, showProgress, readProblem);
}

/** Hands a file to `use`, with its data, or with the .row and .col files beside a .nl file. */
export async function withFile<T>(
  { path, data }: ProblemFile,
  showProgress: boolean,
  use: (bytes: Uint8Array, options: ReadOptions, endProgress?: () => void) => Promise<T>,
): Promise<T> {
  const names = (extension: string) => {
    const file = /\.nl(\.gz)?$/i.test(path) && beside(path, extension);
    return file ? readBytes(file) : undefined;
  };
  const progress = showProgress ? progressLine(`Reading ${path}`) : undefined;
  const bytes = readBytes(path);
  try {
    const options = {
      name: path,
      rowNames: names('row'),
      columnNames: names('col'),
      data: data.length > 0 ? data.map((file) => new File([readBytes(file)], file)) : undefined,
      onProgress: progress?.update,
    };
    return await use(bytes, options, progress?.end);
  } catch (error) {
    const unread = data.length === 0 && /\.mod(\.gz)?$/i.test(path) && beside(path, 'dat');
    if (!unread || !(error instanceof InputError)) throw error;
    throw new InputError(`${error.message}\nIf its data is in ${unread}, name that file after the model.`, error);
  } finally {
    progress?.end();
  }
}

export function readWarmStart(path: string): WarmStart {
  const text = decodeText(readBytes(path));
  try {
    return loadWarmStart(text);
  } catch (error) {
    throw inFile(path, error);
  }
}

/** Puts the file's name before the message of an InputError. */
export function inFile(path: string, error: unknown): unknown {
  return error instanceof InputError ? new InputError(`${path}: ${error.message}`, error) : error;
}
