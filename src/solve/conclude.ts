import { chooseHessian } from '../hessian/index.js';
import { addScaled } from '../linalg/vector.js';
import type { Problem } from '../problem/problem.js';
import { movedInside } from '../problem/start.js';
import { boundPricesAt, rowActivityAt, type Standing } from './activity.js';
import type { Finding } from './attempt.js';
import type { Interrupt } from './clock.js';
import { createResult, type CrossoverReport, type Result } from './result.js';
import type { Session } from './session.js';
import type { Task } from './task.js';
import { verdictOf } from './verdict.js';

/** A row this close to a bound is active even without a multiplier. */
const ACTIVE_GAP = 1e-7;

/** Puts the point to the final check, inside its bounds and on the problem as given, and writes the result. */
export function conclude(
  session: Session,
  given: Problem,
  task: Task,
  finding: Finding | Interrupt,
  crossover?: CrossoverReport,
): Result {
  const { problem, tolerance, start } = task.definition;
  const { certificate } = task;
  const found = 'kind' in finding && finding.kind !== 'failed' ? finding.at : task.best;
  const { x: unclipped, y } = found?.point ?? start;
  const point = { x: movedInside(problem, unclipped, 0), y: new Float64Array(y.length) };
  // Adding to zero leaves no negative zeros.
  addScaled(point.y, 1, y);
  const measure = task.measure(point, false);
  const { objective, violation, stationarity, complementarity } = measure;
  const verdict = verdictOf(finding, { problem, start, tolerance, measure, values: certificate.values });

  const held = crossover?.succeeded && new Set(crossover.bounds);
  const boundMultipliers = boundPricesAt(certificate, point, measure);
  for (let j = 0; held && j < boundMultipliers.length; j++) if (!held.has(j)) boundMultipliers[j] = 0;
  const data = {
    conflicts: [],
    runaways: [],
    ...verdict,
    ...(crossover && { crossover, message: `${verdict.message} ${crossover.message}` }),
    objective,
    x: point.x,
    constraintValues: certificate.values.slice(),
    multipliers: point.y,
    boundMultipliers,
    violation,
    stationarity,
    complementarity,
    checks: {
      firstOrder: true,
      tolerance,
      curvature: 'curvature' in finding ? finding.curvature : ('not-checked' as const),
    },
    ...workDone(session, given),
  };
  return createResult(given, data, activeAmong(rowActivityAt(certificate, point, measure)));
}

function activeAmong({ binding, gap }: Standing): () => number[] {
  return () => [...binding.keys()].filter((i) => binding[i] || gap[i] <= ACTIVE_GAP);
}

export function concludeUnevaluable(session: Session, given: Problem, x: Float64Array, cause: string): Result {
  const rows = given.constraintLower.length;
  const data = {
    status: 'evaluation-error' as const,
    message: `The problem cannot be evaluated at its start or near it: ${cause}.`,
    conflicts: [],
    runaways: [],
    objective: NaN,
    x,
    constraintValues: new Float64Array(rows).fill(NaN),
    multipliers: new Float64Array(rows),
    boundMultipliers: new Float64Array(x.length),
    violation: NaN,
    stationarity: NaN,
    complementarity: NaN,
    checks: { firstOrder: false, tolerance: session.settings.tolerance, curvature: 'not-checked' as const },
    ...workDone(session, given),
  };
  return createResult(given, data, () => []);
}

function workDone(session: Session, given: Problem) {
  const { stage } = session;
  const { method, linearSolver, hessian } = session.settings;
  const { backend, adapter, device, solves, iterations, precisions, preconditioners } = session.engines.report();
  return {
    iterations: session.iterations,
    seconds: session.clock.seconds,
    method: stage?.method ?? (method === 'auto' ? 'interior-direct' : method),
    backend,
    linearSolver: stage?.linearSolver ?? (linearSolver === 'auto' ? 'direct' : linearSolver),
    hessian: stage?.hessian ?? chooseHessian(given, hessian),
    evaluations: session.evaluations,
    krylov: { solves, iterations, precisions, preconditioners },
    ...(device && { device: { adapter: adapter?.name ?? '', software: adapter?.software ?? false, ...device } }),
    events: [...session.events],
    warnings: given.warnings ?? [],
  };
}
