// The readers are loaded when they are first used.
import type { Problem } from '../problem/problem.js';
import type { FileContents, ReadOptions } from './read.js';

/**
 * Reads a problem from the contents of an AMPL .nl file, an AMPL model (.mod or .run), or an MPS, QPS or LP file.
 * A bad file rejects the promise with an `InputError` that names the file, the cause and the place.
 */
export async function readProblem(source: FileContents, options?: ReadOptions): Promise<Problem> {
  return (await import('./read.js')).readProblem(source, options);
}
