import type { NlProblem } from '../formats/nl/types.js';
import { writeSol } from '../formats/sol.js';
import { solveResultOf } from '../formats/solve-result.js';
import type { Problem } from '../problem/problem.js';
import type { Result } from '../solve/result.js';

export function solText(solver: string, problem: Problem, result: Result): string {
  const { status, message, objective, iterations, warnings } = result;
  return writeSol({
    message: [
      `${solver}: ${status}. ${message}`,
      `Objective ${objective}, iterations ${iterations}.`,
      ...warnings.map((warning) => `Warning: ${warning}`),
    ].join('\n'),
    nlOptions: (problem as Partial<NlProblem>).nlOptions,
    x: result.x,
    multipliers: result.multipliers,
    solveResult: solveResultOf(result),
  });
}
