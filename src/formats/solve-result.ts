/** AMPL's solve_result_num: 0 solved, 100 solved but doubtful, 200 infeasible, 300 unbounded, 400 limit, 500 failure. */
export const SOLVE_RESULT = {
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

/** How a solve has ended. */
export interface Verdict {
  readonly status: keyof typeof SOLVE_RESULT;
  readonly checks: { readonly curvature: string };
}

export function solveResultOf({ status, checks }: Verdict): number {
  return SOLVE_RESULT[status === 'acceptable' && checks.curvature === 'negative' ? 'saddle' : status];
}
