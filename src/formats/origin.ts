import type { Problem } from '../problem/problem.js';
import type { FileContents, ReadOptions } from './read.js';

/** A longer file is not kept: its problem is solved on one thread, whatever the number of starts. */
const MOST_BYTES = 2 ** 22;
const FUNCTIONS = ['objective', 'gradient', 'constraints', 'jacobian', 'hessian', 'hessianProduct'] as const;

/** What another thread needs to read a problem again. */
export interface SourceFile {
  readonly contents: FileContents;
  readonly options: Omit<ReadOptions, 'onProgress'>;
}

/** By a function of the problem, which a copy with other bounds shares. */
const known = new WeakMap<object, { readonly file: SourceFile; readonly functions: readonly unknown[] }>();

/** Keeps a copy of the file, since the caller may reuse its buffer. */
export function keepFile(problem: Problem, contents: FileContents, { onProgress: _, ...options }: ReadOptions): void {
  const parts = [contents, ...Object.values(options).flat()];
  if (parts.reduce((total: number, part) => total + sizeOf(part), 0) > MOST_BYTES) return;
  const copied = (part: unknown): unknown =>
    ArrayBuffer.isView(part)
      ? new Uint8Array(part.buffer, part.byteOffset, part.byteLength).slice()
      : part instanceof ArrayBuffer
        ? part.slice(0)
        : Array.isArray(part)
          ? part.map(copied)
          : part;
  const settings = Object.fromEntries(Object.entries(options).map(([name, value]) => [name, copied(value)]));
  const file = { contents: copied(contents) as FileContents, options: settings };
  known.set(problem.objective, { file, functions: FUNCTIONS.map((name) => problem[name]) });
}

/** Undefined unless the problem still has all the functions that it was read with. */
export function fileOf(problem: Problem): SourceFile | undefined {
  const entry = known.get(problem.objective);
  return entry?.functions.every((own, k) => own === problem[FUNCTIONS[k]]) ? entry.file : undefined;
}

function sizeOf(part: unknown): number {
  if (typeof part === 'string') return part.length;
  return part instanceof Blob ? part.size : ((part as ArrayBuffer | undefined)?.byteLength ?? 0);
}
