import { solve, type Result, type SolveOptions } from 'thalweg';

/** Runs a transpiled module, which gets this `solve` when it imports one, and gives its exports. */
export type Evaluate = (code: string, print: (line: string) => void, ownSolve?: typeof solve) => Promise<object>;

/** A program has run to its end, and has no result to show. */
export class NothingSolved extends Error {}

/** The result of the program's last solve. The program's own options come before the page's. */
export async function runProgram(start: (ownSolve: typeof solve) => Promise<unknown>, page: SolveOptions) {
  const solves: Promise<Result>[] = [];
  await start((problem, own = {}) => {
    const onIteration: SolveOptions['onIteration'] = (report) => {
      page.onIteration?.(report);
      own.onIteration?.(report);
    };
    solves.push(solve(problem, { ...page, ...own, onIteration }));
    return solves[solves.length - 1];
  });
  // A program need not await its solves, and one may lead to the next.
  for (let seen = -1; seen < solves.length;) {
    seen = solves.length;
    await Promise.allSettled(solves);
    await new Promise((resolve) => setTimeout(resolve));
  }
  if (solves.length === 0) throw new NothingSolved('The program did not call solve, so there is nothing to plot.');
  return solves[solves.length - 1];
}
