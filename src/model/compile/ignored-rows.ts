import type { Problem } from '../../problem/problem.js';

/** Makes some constraints and their derivatives 0 where they are undefined, so that they keep no point from a solve. */
export function ignoreRows(problem: Problem, rows: Int32Array): void {
  const { constraints, jacobian, jacobianPattern } = problem;
  const mend = (out: Float64Array, first: number, end: number) => {
    for (let k = first; k < end; k++) if (!Number.isFinite(out[k])) out[k] = 0;
  };
  problem.constraints = (x, out) => {
    constraints(x, out);
    for (const i of rows) mend(out, i, i + 1);
  };
  problem.jacobian = (x, out) => {
    jacobian(x, out);
    for (const i of rows) mend(out, jacobianPattern.rowStart[i], jacobianPattern.rowStart[i + 1]);
  };
}
