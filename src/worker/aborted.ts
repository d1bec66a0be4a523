import { noEvaluations } from '../problem/memoize.js';
import type { Problem } from '../problem/problem.js';
import type { Settings } from '../solve/options.js';
import type { ResultData } from '../solve/result.js';
import type { IterationReport } from '../solve/iteration-report.js';

/** The thread may finish before it hears of an abort. The status does not depend on that race; the point is kept. */
export function asAborted(data: ResultData): ResultData {
  if (data.status === 'aborted') return data;
  const message = `The solve was aborted, but the worker had already ended with the status ${data.status}.`;
  return { ...data, status: 'aborted', message, conflicts: [], runaways: [] };
}

/** The result of an aborted solve whose thread did not answer in time: what its last report told, and no more. */
export function cutShort(
  problem: Problem,
  settings: Settings,
  last: IterationReport | undefined,
  seconds: number,
): ResultData {
  const [columns, rows] = [problem.lower.length, problem.constraintLower.length];
  const figures = last?.phase === 'optimality' ? last : undefined;
  // The callback has had this array, and may have moved it to yet another thread.
  const reported = last?.x.length === columns ? last.x : undefined;
  const point = reported ? 'the last one reported' : 'the start';
  const asked = <T extends string>(value: T | 'auto', otherwise: T) => (value === 'auto' ? otherwise : value);
  return {
    status: 'aborted',
    message: `The solve was aborted before the worker could answer. The point is ${point}, without multipliers.`,
    objective: figures?.objective ?? NaN,
    x: Float64Array.from(
      reported ?? (settings.warmStart?.x?.length === columns ? settings.warmStart.x : problem.start),
    ),
    constraintValues: new Float64Array(rows).fill(NaN),
    multipliers: new Float64Array(rows),
    boundMultipliers: new Float64Array(columns),
    violation: figures?.violation ?? NaN,
    stationarity: figures?.stationarity ?? NaN,
    complementarity: figures?.complementarity ?? NaN,
    checks: { firstOrder: false, tolerance: settings.tolerance, curvature: 'not-checked' },
    conflicts: [],
    runaways: [],
    iterations: last?.iteration ?? 0,
    seconds,
    method: last?.method ?? asked(settings.method, 'interior-direct'),
    backend: last?.backend ?? 'cpu',
    linearSolver: asked(settings.linearSolver, 'direct'),
    hessian: asked(settings.hessian, 'exact'),
    evaluations: noEvaluations(),
    krylov: { solves: 0, iterations: 0, precisions: [], preconditioners: [] },
    events: [],
    warnings: problem.warnings ?? [],
  };
}
