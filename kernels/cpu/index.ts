import type { Workspace } from '../backend.js';
import { plainLoops } from './loops.js';
import { CpuWorkspace } from './workspace.js';

/** Below this many entries in a product, setting up WebAssembly costs more than it saves. */
const WORTH_SIMD = 4000;
/** Room for the matrix with a multigrid hierarchy, and for the vectors of every recurrence. */
const BYTES_PER_ENTRY = 48;
const BYTES_PER_VARIABLE = 160;
/** WebAssembly addresses 4 GB, and Lanczos bases come on top of the estimate. */
const MOST_BYTES = 3e9;

let simdCode: typeof import('./simd-loops.js') | undefined;

/** A workspace for a system of about this size. */
export async function openCpu(variables: number, entries: number): Promise<Workspace> {
  const bytes = BYTES_PER_ENTRY * entries + BYTES_PER_VARIABLE * variables;
  const simd = entries >= WORTH_SIMD && bytes <= MOST_BYTES;
  const loops = simd ? (simdCode ??= await import('./simd-loops.js')).openSimdLoops(bytes) : undefined;
  return new CpuWorkspace(loops ?? plainLoops);
}
