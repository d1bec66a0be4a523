import { InputError } from '../errors.js';
import type { FileContents, ReadOptions } from '../formats/read.js';
import { Relay } from './relay.js';
import { named } from './names.js';
import { Parcel } from './parcel.js';
import { runJob } from './pool.js';
import type { FileDefinition } from './protocol.js';
import { spawn } from './spawn.js';

export interface WorkerReadOptions extends ReadOptions {
  /** Aborting it stops the read, and rejects the promise with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** A problem whose functions stay in a worker. You can write into its bounds and its start before each solve. */
export interface WorkerProblem {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly start: Float64Array;
  readonly constraintLower: Float64Array;
  readonly constraintUpper: Float64Array;
  readonly maximize?: boolean;
  readonly warnings: readonly string[];
  variableName?(index: number): string;
  constraintName?(index: number): string;
}

/** @internal A property, unlike an entry in a WeakMap, survives a copy of the problem. */
export const PARCEL = Symbol('parcel');

/** As `readProblem` of 'thalweg', but in a worker. The problem is for the `solve` of 'thalweg/worker'. */
export async function readProblem(source: FileContents, options: WorkerReadOptions = {}): Promise<WorkerProblem> {
  if (typeof options !== 'object' || options === null) {
    throw new InputError("the options of readProblem must be an object, such as { name: 'model.nl' }");
  }
  const { signal, onProgress, ...plain } = options;
  if (onProgress !== undefined && typeof onProgress !== 'function') {
    throw new InputError('the option "onProgress" must be a function');
  }
  if (signal !== undefined && typeof signal?.aborted !== 'boolean') {
    throw new InputError('the option "signal" must be an AbortSignal');
  }
  const definition = snapshot(source, plain);
  const parcel = new Parcel(() => definition);
  const relay = new Relay(signal, onProgress);
  const outline = await relay.during(() =>
    runJob(
      { spawn, parcel, listener: { progress: relay.pass }, call: (service) => service.read(parcel.id) },
      relay.signal,
    ),
  );
  if (!outline || signal?.aborted) throw signal?.reason;
  const { variableNames, constraintNames, ...rest } = outline;
  const problem: WorkerProblem = {
    ...rest,
    ...named({ variableNames, constraintNames }),
  };
  return Object.assign(problem, { [PARCEL]: parcel });
}

/** A copy, since another thread may have to read the file again after the caller has reused its buffer. */
function snapshot(contents: FileContents, options: FileDefinition['options']): FileDefinition {
  // Node's clone of a File is a nameless Blob.
  const name = options.name ?? (contents instanceof Blob && 'name' in contents ? String(contents.name) : undefined);
  try {
    return structuredClone({ kind: 'file', contents, options: { ...options, name } });
  } catch {
    throw new InputError('the source must be the contents of a file: a string, Uint8Array, ArrayBuffer or Blob');
  }
}
