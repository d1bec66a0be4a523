import { memoize, noEvaluations } from '../problem/memoize.js';
import type { Formulas } from '../problem/nonsmooth.js';
import type { Problem } from '../problem/problem.js';
import type { SolveOptions } from '../solve/options.js';
import { solve } from '../solve/solve.js';
import { laneHere, type Lane } from './lane.js';

/** The lane of this thread for a compiled problem. `options` are those of `forOneStart`. */
export function problemLane(problem: Problem, options: SolveOptions): Lane {
  // The methods of a class would not survive being spread.
  const plain = Object.getPrototypeOf(problem) === Object.prototype ? problem : memoize(problem, noEvaluations());
  return laneHere(problem, options, (start, settings) =>
    solve({ ...withOwnPattern(plain), ...(start && { start, startMultipliers: undefined }) }, settings),
  );
}

/**
 * The direct solver keeps an ordering for each pattern, which the first values guide. With a pattern of its own, a start
 * rounds the same whatever this thread has solved before. That goes for the problem that replaces its kinks too.
 */
function withOwnPattern(problem: Problem): Problem {
  const { jacobianPattern, formulas } = problem;
  const { rowStart, column } = jacobianPattern;
  const relifted = (known: Formulas): Formulas => ({
    ...known,
    async lifting(...given) {
      const lifting = await known.lifting(...given);
      return lifting && Object.assign(lifting, { problem: withOwnPattern(lifting.problem) });
    },
  });
  return {
    ...problem,
    jacobianPattern: { ...jacobianPattern, rowStart: rowStart.slice(), column: column.slice() },
    formulas: formulas && ((given) => formulas(given)?.then(relifted)),
  };
}
