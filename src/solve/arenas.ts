import { Arena, LONG } from '../linalg/arena.js';
import type { Problem } from '../problem/problem.js';

/**
 * The bytes to reserve for each variable, row and entry of the Jacobian: for the checks of a whole solve, and for one
 * run of a method. Pages that are never touched cost nothing, and a vector that finds no room still works.
 */
const ROOM = {
  solve: { variable: 224, row: 160, entry: 64 },
  run: { variable: 640, row: 800, entry: 48 },
};

/** Undefined for a small problem, and where WebAssembly is not to be had. The caller closes it. */
export async function openArena(purpose: keyof typeof ROOM, problem: Problem): Promise<Arena | undefined> {
  const { rows, columns, column } = problem.jacobianPattern;
  if (rows + columns < LONG) return undefined;
  const module = (await import('./compiled-passes.js')).compiledPasses();
  const { variable, row, entry } = ROOM[purpose];
  return module && Arena.open(module, variable * columns + row * rows + entry * column.length);
}
