import { chooseHessian } from '../hessian/index.js';
import { addScaled } from '../linalg/vector.js';
import type { Problem } from '../problem/problem.js';
import { movedInside } from '../problem/start.js';
import { boundPricesAt, rowActivityAt, type Standing } from './check/activity.js';
import type { Finding } from './driver/finding.js';
import type { Interrupt } from './driver/clock.js';
import { createResult, type CrossoverReport, type Result } from './result.js';
import type { SharedState } from './driver/shared-state.js';
import type { CheckedProblem } from './check/checked-problem.js';
import { ignoredOptions } from './ignored-options.js';
import { verdictOf } from './verdict.js';

/** A row this close to a bound is active even without a multiplier. */
const ACTIVE_GAP = 1e-7;

/** Puts the point to the final check, inside its bounds and on the problem as given, and writes the result. */
export function conclude(
  shared: SharedState,
  given: Problem,
  checked: CheckedProblem,
  finding: Finding | Interrupt,
  crossover?: CrossoverReport,
): Result {
  const { problem, tolerance, start } = checked.definition;
  const { certificate } = checked;
  const found = 'kind' in finding && finding.kind !== 'failed' ? finding.at : checked.best;
  const { x: unclipped, y } = found?.point ?? start;
  const point = { x: movedInside(problem, unclipped, 0), y: new Float64Array(y.length) };
  // Adding to zero leaves no negative zeros.
  addScaled(point.y, 1, y);
  const measure = checked.measure(point, false);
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
    ...workDone(shared, given),
  };
  return createResult(given, data, activeAmong(rowActivityAt(certificate, point, measure)));
}

function activeAmong({ binding, gap }: Standing): () => number[] {
  return () => [...binding.keys()].filter((i) => binding[i] || gap[i] <= ACTIVE_GAP);
}

export function concludeUnevaluable(shared: SharedState, given: Problem, x: Float64Array, cause: string): Result {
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
    checks: { firstOrder: false, tolerance: shared.settings.tolerance, curvature: 'not-checked' as const },
    ...workDone(shared, given),
  };
  return createResult(given, data, () => []);
}

export function workDone(shared: SharedState, given: Problem) {
  const { setup } = shared;
  const { method, linearSolver, hessian } = shared.settings;
  const { backend, adapter, device, solves, iterations, precisions, preconditioners } = shared.engines.report();
  const asked = shared.settings.backend;
  const isIdle = iterations === 0 && asked !== 'auto' && asked !== 'cpu';
  const ran = {
    method: setup?.method ?? (method === 'auto' ? 'interior-direct' : method),
    linearSolver: setup?.linearSolver ?? (linearSolver === 'auto' ? 'direct' : linearSolver),
  };
  return {
    iterations: shared.iterations,
    seconds: shared.clock.seconds,
    method: ran.method,
    backend,
    linearSolver: ran.linearSolver,
    hessian: setup?.hessian ?? chooseHessian(given, hessian),
    evaluations: shared.evaluations,
    krylov: { solves, iterations, precisions, preconditioners },
    ...(device && { device: { adapter: adapter?.name ?? '', software: adapter?.software ?? false, ...device } }),
    events: [
      ...shared.events,
      ...(isIdle ? [`The solve needed no Krylov iteration, so nothing ran on ${asked}.`] : []),
    ],
    warnings: [...(given.warnings ?? []), ...ignoredOptions(shared.settings, ran.method, ran.linearSolver)],
  };
}
