import { Arena, LONG } from '../linalg/arena.js';
import { loadOnce } from '../load-once.js';
import type { Problem } from '../problem/problem.js';

/**
 * The bytes to reserve for each variable, row and entry of the Jacobian: for one run of a method, and for a solve, which
 * holds its checks and its first run. Pages that are never touched cost nothing, and a vector that finds no room still
 * works.
 */
const ROOM = {
  run: { variable: 600, row: 760, entry: 40 },
  solve: { variable: 760, row: 900, entry: 72 },
};
/** For further runs, and methods with more vectors, an arena is this many times larger, by at most so many bytes. */
const SPARE = { factor: 4, bytes: 2 ** 28 };
/** And for each row and entry of the Hessian's factors, of which a Krylov solver keeps a copy. */
const FACTOR_ROOM = { row: 64, entry: 32 };

const loadPasses = loadOnce(() => import('./compiled-passes.js'));

/** Undefined for a small problem, while the open arena has room, and without WebAssembly. The caller closes it. */
export async function openArena(purpose: keyof typeof ROOM, problem: Problem): Promise<Arena | undefined> {
  const { rows, columns, column } = problem.jacobianPattern;
  const { variable, row, entry } = ROOM[purpose];
  const factors = problem.hessianPattern?.factors;
  const forFactors = factors ? FACTOR_ROOM.row * factors.rows + FACTOR_ROOM.entry * factors.column.length : 0;
  const bytes = variable * columns + row * rows + entry * column.length + forFactors;
  if (rows + columns < LONG || (purpose === 'run' && Arena.hasRoomFor(bytes))) return undefined;
  const module = (await loadPasses()).compiledPasses();
  return module && Arena.open(module, Math.min(SPARE.factor * bytes, bytes + SPARE.bytes));
}
