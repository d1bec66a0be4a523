import { loadOnce } from '../load-once.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { assemble } from './assemble.js';
import type { Statement } from './statement.js';

const loadSearch = loadOnce(() => Promise.all([import('../starts/lane.js'), import('../starts/search.js')]));

/**
 * Solves a problem of plain functions from each start that its options ask for, all on this thread. Each is stated
 * afresh, since a statement learns the steps of its differences as it goes.
 */
export async function fromEachStart<Solved extends Result, Options extends object>(
  start: unknown,
  options: Options,
  state: (start: unknown, options: Options) => Statement,
  solve: (statement: Statement) => Promise<Solved>,
): Promise<Solved> {
  const began = performance.now();
  const statement = state(start, options);
  if (!(statement.options.starts! > 1)) return solve(statement);
  const [{ forOneStart, laneHere }, { Search }] = await loadSearch();
  const problem = assemble(statement);
  const solveFrom = (x: Float64Array | undefined, settings: SolveOptions) =>
    solve({ ...state(statement.space.copy(x ?? statement.space.start), options), options: settings });
  const lead = laneHere(problem, forOneStart(statement.options), solveFrom);
  return new Search(problem, statement.options, began).run({ lead }) as Promise<Solved>;
}
