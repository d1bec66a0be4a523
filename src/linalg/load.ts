/**
 * Each linear solver is a file that loads on first use.
 * It is kept, since even a repeated `import` takes as long as a small solve.
 */
import type * as directCode from './direct/index.js';
import type * as krylovCode from './krylov/index.js';

export type DirectCode = typeof directCode;

let direct: DirectCode | undefined;
let krylov: typeof krylovCode | undefined;

export async function loadDirect(): Promise<DirectCode> {
  return (direct ??= await import('./direct/index.js'));
}

export async function loadKrylov(): Promise<typeof krylovCode> {
  return (krylov ??= await import('./krylov/index.js'));
}
