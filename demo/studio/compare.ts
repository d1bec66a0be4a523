import { InputError, type Model, type Result, type SolveOptions } from 'thalweg';
import { solve } from 'thalweg/worker';
import { count } from '../../src/figures.js';
import type { Ending, Path } from '../scenes/scene.js';
import { METHODS } from '../state/state.js';

export function endingOf({ status, iterations, objective, optima = [] }: Result): Ending {
  const words = `${status}, ${count(iterations)} iteration${iterations === 1 ? '' : 's'}`;
  return { words, objective, optima: optima.map(({ x }) => x) };
}

/** Adds the path of every method that `paths` lacks. */
export async function compareMethods(
  model: Model,
  options: SolveOptions,
  paths: Path[],
  onPath: () => void,
): Promise<void> {
  for (const method of METHODS) {
    if (options.signal?.aborted) return;
    if (paths.some((path) => path.method === method)) continue;
    const path: Path = { method, points: [] };
    paths.push(path);
    try {
      path.ending = endingOf(await solve(model, { ...options, method, onIteration: ({ x }) => path.points.push(x) }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      path.ending = { words: 'not for this problem', optima: [] };
    }
    onPath();
  }
}
