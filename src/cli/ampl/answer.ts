// The .sol file, laid out as Ipopt's is. Pyomo's appsi interface finds each part of it by counting lines.
import { InputError } from '../../errors.js';
import type { NlProblem, Suffix } from '../../formats/nl/types.js';
import { writeSol } from '../../formats/sol.js';
import { indicesWhere } from '../../linalg/select.js';
import type { Problem } from '../../problem/problem.js';
import type { Result, Status } from '../../solve/result.js';
import { readBytes } from '../files.js';
import { SOLVE_RESULT } from '../../formats/solve-result.js';

export interface Answer extends Pick<Result, 'status' | 'message' | 'x' | 'multipliers' | 'boundMultipliers'> {
  readonly solveResult: number;
  /** The objective and the work done, in a sentence. */
  readonly figures: string;
  readonly warnings: readonly string[];
}

/** The words that clients look for: in the .sol file, and at the end of the log where those differ. */
const ENDINGS: Record<Status, [sol: string, log?: string]> = {
  optimal: ['Optimal Solution Found.'],
  acceptable: ['Solved To Acceptable Level.'],
  infeasible: [
    'Converged to a locally infeasible point. Problem may be infeasible.',
    'Converged to a point of local infeasibility. Problem may be infeasible.',
  ],
  unbounded: ['Iterates diverging; problem might be unbounded.'],
  'iteration-limit': ['Maximum Number of Iterations Exceeded.'],
  'time-limit': ['Maximum CPU Time Exceeded.', 'Maximum CPU time exceeded.'],
  aborted: ['Stopping optimization at current point as requested by user.'],
  stalled: ['Search Direction is becoming Too Small.'],
  'evaluation-error': ['Invalid number in NLP function or derivative detected.'],
};
const SADDLE = 'Stopped at a possible saddle point.';
/** The sizes of a problem are within this many bytes of the start of its file. */
const HEAD_BYTES = 1000;

export function endingOf({ status, solveResult }: Answer): { sol: string; log: string } {
  const [sol, log = sol] = solveResult === SOLVE_RESULT.saddle ? [SADDLE] : ENDINGS[status];
  return { sol, log };
}

export function verdictLines(solver: string, { status, message, warnings }: Answer): string[] {
  return [`${solver}: ${status}. ${message}`, ...warnings.map((warning) => `Warning: ${warning}`)];
}

/** The message has two lines. The second has the ending, and no name from the model that could be taken for one. */
export function answerText(solver: string, problem: NlProblem, answer: Answer): string {
  const verdict = verdictLines(solver, answer).join(' ');
  return writeSol({
    ...answer,
    message: `${verdict.replace(/[\r\n]+/g, ' ')}\n${endingOf(answer).sol} ${answer.figures}`,
    nlOptions: problem.nlOptions,
    suffixes: boundSuffixes(problem, answer.boundMultipliers),
  });
}

/** The shadow price of each finite bound, under Ipopt's names and in its order. */
function boundSuffixes({ lower, upper, maximize }: Problem, prices: Float64Array): Suffix[] {
  const suffix = (name: string, bounds: Float64Array, sign: number): Suffix => {
    const indices = indicesWhere(bounds.length, (j) => Number.isFinite(bounds[j]));
    const values = Float64Array.from(indices, (j) => (sign * prices[j] > 0 ? prices[j] : 0));
    return { name, target: 'variable', indices, values };
  };
  const sense = maximize ? -1 : 1;
  return [suffix('ipopt_zU_out', upper, -sense), suffix('ipopt_zL_out', lower, sense)];
}

/** A .sol file without values. */
export function failureText(solver: string, nlPath: string, error: unknown): string {
  const status = error instanceof InputError ? 'invalid-input' : 'internal-error';
  // Clients compare the sizes with their own. They are on the second line of the header, where there is one.
  const head = String.fromCharCode(...readBytes(nlPath).subarray(0, HEAD_BYTES));
  const [, variables = 0, constraints = 0] = head.match(/^[gb].*\s+(\d+)[ \t]+(\d+)/) ?? [];
  return writeSol({
    message: `${solver}: ${status}. ${error instanceof Error ? error.message : String(error)}`,
    solveResult: SOLVE_RESULT[status],
    variableCount: Number(variables),
    constraintCount: Number(constraints),
  });
}
