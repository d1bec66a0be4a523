import type { NlProblem } from '../formats/nl/types.js';
import { writeSol } from '../formats/sol.js';
import type { Problem } from '../problem/problem.js';
import type { Result, Status } from '../solve/result.js';

/** AMPL's solve_result_num: 0 solved, 100 solved but doubtful, 200 infeasible, 300 unbounded, 400 limit, 500 failure. */
export const SOLVE_RESULT: Record<Status | 'saddle' | 'invalid-input' | 'internal-error', number> = {
  optimal: 0,
  acceptable: 1,
  saddle: 100,
  infeasible: 200,
  unbounded: 300,
  'iteration-limit': 400,
  'time-limit': 401,
  aborted: 402,
  stalled: 500,
  'evaluation-error': 501,
  'invalid-input': 502,
  'internal-error': 503,
};

export function solveResultOf({ status, checks }: Result): number {
  return SOLVE_RESULT[status === 'acceptable' && checks.curvature === 'negative' ? 'saddle' : status];
}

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
