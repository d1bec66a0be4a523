// What `solve` loads for the option `starts`.
import type { Problem } from '../problem/problem.js';
import { validate } from '../problem/validate.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { forOneStart } from './lane.js';
import { problemLane } from './problem-lane.js';
import { Search } from './search.js';

export function solveFromStarts(problem: Problem, options: SolveOptions, began: number): Promise<Result> {
  validate(problem);
  const each = forOneStart(options);
  return new Search(problem, options, began).run({
    lead: problemLane(problem, each),
    hire: async (most) =>
      most > 0 ? (await import('../worker/starts/in-node.js')).nodeLanes(problem, each, most) : [],
  });
}
