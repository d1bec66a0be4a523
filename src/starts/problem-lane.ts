import { memoize, noEvaluations } from '../problem/memoize.js';
import type { Problem } from '../problem/problem.js';
import type { SolveOptions } from '../solve/options.js';
import { solve } from '../solve/solve.js';
import { laneHere, type Lane } from './lane.js';

/** The lane of this thread for a compiled problem. `options` are those of `forOneStart`. */
export function problemLane(problem: Problem, options: SolveOptions): Lane {
  // The methods of a class would not survive being spread.
  const plain = Object.getPrototypeOf(problem) === Object.prototype ? problem : memoize(problem, noEvaluations());
  return laneHere(problem, options, (start, settings) => {
    // The direct solver keeps an ordering for each pattern, which the first values guide. With a pattern of its own, a
    // start rounds the same whatever this thread has solved before.
    const { rowStart, column } = problem.jacobianPattern;
    const jacobianPattern = { ...problem.jacobianPattern, rowStart: rowStart.slice(), column: column.slice() };
    return solve({ ...plain, jacobianPattern, ...(start && { start, startMultipliers: undefined }) }, settings);
  });
}
