import { InputError } from '../errors.js';
import { shortage } from '../linalg/shortage.js';
import { loadOnce } from '../load-once.js';
import { loadMethod } from '../methods/registry.js';
import { withHessianFor } from '../problem/hessian-forms.js';
import { memoize } from '../problem/memoize.js';
import { presolve } from '../problem/presolve.js';
import type { Problem } from '../problem/problem.js';
import type { Point } from '../problem/reformulation.js';
import { TO_PROBLEM, type ProblemSource } from '../problem/source.js';
import { evaluableStart, firstUndefined, movedInside, offFlatRows, START_MARGIN } from '../problem/start.js';
import { validate } from '../problem/validate.js';
import { openArena } from './arenas.js';
import type { Finding } from './driver/finding.js';
import { Interrupt } from './driver/clock.js';
import { conclude, concludeUnevaluable } from './conclude.js';
import { resolveOptions, type Settings, type SolveOptions } from './options.js';
import { tryMethods } from './auto/fallbacks.js';
import type { Result } from './result.js';
import { SharedState } from './driver/shared-state.js';
import { CheckedProblem } from './check/checked-problem.js';
import { warmPoint } from './warm-start.js';

const loadNonsmooth = loadOnce(() => import('./nonsmooth/index.js'));
const loadCrossover = loadOnce(() => import('./driver/crossover.js'));
const loadStarts = loadOnce(() => import('../starts/index.js'));

/**
 * Finds a local optimum of a model or a problem. A solve that does not converge still resolves, so read the result's
 * `status`. It rejects with an `InputError` for bad input or a back end that is not available, and with whatever your
 * own functions throw. It also rejects if a lazily loaded module cannot be fetched, or memory runs out while compiling.
 */
export async function solve(source: Problem | ProblemSource, options: SolveOptions = {}): Promise<Result> {
  const settings = resolveOptions(options);
  if (settings.starts > 1) {
    const [began, given, problem] = [performance.now(), { ...options }, await problemOf(source)];
    return (await loadStarts()).solveFromStarts(problem, given, began);
  }
  const shared = new SharedState(settings);
  try {
    const problem = await problemOf(source);
    const formulas = problem.formulas?.(problem);
    if (!formulas && !problem.pairs?.length) return await solveSmooth(shared, problem, shared.settings);
    const [{ solveNonsmooth }, loaded] = await Promise.all([loadNonsmooth(), formulas]);
    return await solveNonsmooth(shared, problem, loaded);
  } finally {
    shared.engines.dispose();
  }
}

/** The settings that differ between the smooth problems that stand for one with kinks or complementary pairs. */
export interface Stage extends Pick<Settings, 'warmStart' | 'tolerance' | 'crossover'> {
  /** Leaves the inequalities as they are stated. */
  readonly exactRows?: boolean;
}

export async function solveSmooth(shared: SharedState, given: Problem, stage: Stage, end = conclude): Promise<Result> {
  const problem = withHessianFor(shared.settings, given);
  const arena = await openArena('solve', problem);
  try {
    return await solveIn(shared, problem, stage, end);
  } finally {
    arena?.close();
  }
}

function problemOf(source: Problem | ProblemSource): Problem | Promise<Problem> {
  const isObject = typeof source === 'object' && source !== null;
  if (isObject && TO_PROBLEM in source) return source[TO_PROBLEM]();
  if (isObject && source.jacobianPattern && typeof source.objective === 'function') return source;
  const hint = source instanceof Promise ? ' This is a promise: await it first.' : '';
  throw new InputError(`solve takes a Model, or a problem such as readProblem returns.${hint}`);
}

async function solveIn(shared: SharedState, given: Problem, stage: Stage, end: typeof conclude): Promise<Result> {
  const { settings } = shared;
  validate(given);
  const problem = memoize(given, shared.evaluations);
  const rows = problem.constraintLower.length;
  const warm = stage.warmStart && warmPoint(problem, stage.warmStart);
  const stated: Point = warm ?? { x: problem.start, y: problem.startMultipliers ?? new Float64Array(rows) };
  const presolved = presolve(problem, settings.presolve);
  if (settings.method !== 'auto') (await loadMethod(settings.method)).admit?.(presolved.problem);

  const inner = presolved.inward(stated);
  const usable = evaluableStart(presolved.problem, inner.x, warm ? 0 : START_MARGIN);
  if (!usable) {
    const x = presolved.outward({ x: movedInside(presolved.problem, inner.x, 0), y: inner.y }).x;
    const cause = (await problem.explainFailure?.(x)) ?? `${firstUndefined(problem, x)} is not finite`;
    return concludeUnevaluable(shared, given, x, cause);
  }
  const nudged = warm ? undefined : offFlatRows(presolved.problem, usable);
  if (nudged) shared.note('The start is moved, since some violated constraints have no gradient there.');
  const evaluable = { x: presolved.outward({ x: nudged ?? usable, y: inner.y }).x, y: stated.y };
  const tolerance = Math.max(stage.tolerance, problem.derivativeError ?? 0);
  const { maxViolation, feasible } = settings;
  const checked = new CheckedProblem({
    problem,
    presolved,
    tolerance,
    maxViolation,
    start: evaluable,
    mayProbe: !feasible,
  });
  if (warm) checked.certificate.travel.assumeJourney(checked.certificate.magnitudes.objective);
  const examined = warm && checked.examine(evaluable);
  const start = examined
    ? {
        point: evaluable,
        nearness: examined.measure.error,
        exactRows: stage.exactRows,
        wasInfeasible: stage.warmStart?.status === 'infeasible' && !checked.isFeasible(examined),
      }
    : { point: usable.length > 0 && !nudged ? stated : evaluable };

  let finding: Finding | Interrupt;
  try {
    finding = await tryMethods(shared, checked, start);
  } catch (error) {
    finding = error instanceof Interrupt ? error : { kind: 'failed', message: shortage(error) };
  }
  if (stage.crossover && 'kind' in finding && finding.kind === 'solved') {
    const crossed = await (await loadCrossover()).crossOver(shared, checked, finding);
    return end(shared, given, checked, crossed.finding, crossed.report);
  }
  return end(shared, given, checked, finding);
}
