import type { MethodContext, StepReport } from '../../methods/method.js';
import { loadMethod } from '../../methods/registry.js';
import { isOutside } from '../../problem/bounds.js';
import type { Point } from '../../problem/reformulation.js';
import { openArena } from '../arenas.js';
import { Interrupt } from './clock.js';
import { Solvers } from './linear-solvers.js';
import { PointPool } from './point-pool.js';
import { prepare, type Prepared, type Start } from './prepare.js';
import { PriceWatch } from './price-watch.js';
import { Progress } from './progress.js';
import { RayWatch } from './ray-watch.js';
import type { SharedState } from './shared-state.js';
import { Settling, type Settled } from '../check/settling.js';
import { ACCEPTABLE, type Candidate, type CheckedProblem } from '../check/checked-problem.js';
import type { Advice, MethodSetup } from './method-setup.js';

/** While an optimal run is polished, the method's tolerance falls by this factor an iteration. */
const POLISH_FACTOR = 1e-2;
const FINEST_TOLERANCE = 1e-30;

export interface RunOutcome {
  /**
   * - `restored`: the problem of least violation has reached a feasible point, or a proof that there is none.
   * - `stretched`: the elastic problem is solved, but not feasible.
   * - `outbid`: the objective gains more from violating the elastic rows than their price.
   * - `spent`: the setup gives way.
   */
  readonly ending: 'converged' | 'diverged' | 'stalled' | 'infeasible' | 'restored' | 'stretched' | 'outbid' | 'spent';
  readonly message: string;
  /** What the setup's watch said, if it ended the run. */
  readonly advice?: Advice;
  readonly first: Candidate;
  readonly last: Candidate;
  /** When the run has converged, its answer. */
  readonly best: Candidate;
  /** When the run has stalled, its iterate with the least error. */
  readonly closest?: Candidate;
  readonly settled?: Settled;
}

/** Iterates one method from one start, checking each iterate. Undefined when the start cannot be evaluated. */
export async function runMethod(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
  start: Start,
): Promise<RunOutcome | undefined> {
  const arena = await openArena('run', checked.definition.presolved.problem);
  try {
    return await iterateFrom(shared, checked, setup, start);
  } finally {
    arena?.close();
  }
}

async function iterateFrom(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
  start: Start,
): Promise<RunOutcome | undefined> {
  const method = await loadMethod(setup.method);
  const prepared = await prepare(checked, method, setup, shared.settings, start);
  if (!prepared) return undefined;
  const { iterate, warm, objectiveFactor } = prepared;
  const { tolerance, restoration } = checked.definition;
  const linear = new Solvers(setup.linearSolver, shared.engines);
  const note = (event: string) => shared.note(event);
  const context: MethodContext = {
    note,
    iterate,
    linear,
    pacer: shared.clock,
    settings: setup.settings,
    warm,
    tolerance,
  };

  const watch = setup.watch && !restoration ? new setup.watch() : undefined;
  let step: StepReport = { kind: 'start', step: 0 };
  const points = new PointPool(checked.definition.start);
  const first = examine(shared, checked, setup, prepared, step, points.spare([]));
  let last = first;
  const price = start.elasticPenalty ? new PriceWatch(checked, iterate, first) : undefined;
  const progress = new Progress(checked, last, {
    patience: setup.patience,
    secant: ['bfgs', 'lbfgs', 'sr1'].includes(setup.hessian),
    exactRows: start.exactRows,
    isWary: start.distances !== undefined,
  });
  const settling = new Settling(checked, setup.linearSolver, (check) => shared.withSolvers(setup, check));
  const rays = RayWatch.for(checked, first, (check) => shared.withSolvers(setup, check));
  const outcome = (ending: RunOutcome['ending'], message = '', advice?: Advice): RunOutcome => {
    if (progress.optimal) return { ending: 'converged', message: '', first, last, best: progress.optimal };
    return {
      ending: ending === 'stalled' && progress.isFarOut ? 'diverged' : ending,
      message,
      advice,
      first,
      last,
      best: progress.best,
      closest: progress.closest,
    };
  };
  const iterations = method.iterations(context);
  try {
    for (;;) {
      if (restoration?.isFeasible(last.point) || restoration?.isHopeless(last.point))
        return { ending: 'restored', message: '', first, last, best: last };
      let verdict = progress.observe(last);
      if (verdict === 'converged' && progress.optimal) {
        const word = await settling.of(progress.optimal, shared.iterations);
        if (typeof word === 'object') return { ...outcome(verdict), settled: word };
        if (word === 'moving') verdict = progress.goOn();
      }
      if (verdict)
        return outcome(
          verdict,
          verdict === 'diverged' ? 'the iterates diverged' : 'the iterates made no more progress',
        );
      if (await rays?.findsOne(last)) return outcome('diverged', 'the iterates diverged');
      if (price?.isOutbid(last)) return outcome('outbid', 'the objective improves only by violating the constraints');
      if (price?.isStretched(last)) return outcome('stretched', 'the constraints stay violated');
      const advice = watch?.observe(last.measure, step);
      const spent = advice?.reason ?? setup.givesWay(linear);
      if (spent) return outcome('spent', spent, advice);
      if (shared.iterations >= shared.settings.maxIterations) {
        if (progress.optimal) return outcome('converged');
        throw new Interrupt('iteration-limit');
      }
      await shared.clock.pause();

      const wanted = tolerance * objectiveFactor * last.measure.productScale;
      context.tolerance = progress.optimal
        ? Math.max(POLISH_FACTOR * Math.min(wanted, context.tolerance), FINEST_TOLERANCE)
        : wanted;
      const next = await iterations.next();
      if (next.done) return outcome(next.value.reason, next.value.message);
      shared.iterations++;
      step = next.value;
      const spare = points.spare([first, last, progress.best, progress.closest, progress.optimal, checked.best]);
      last = examine(shared, checked, setup, prepared, step, spare);
    }
  } finally {
    await iterations.return({ reason: 'stalled', message: '' });
    linear.dispose();
  }
}

function examine(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
  prepared: Prepared,
  step: StepReport,
  out: Point,
): Candidate {
  const { tolerance, presolved } = checked.definition;
  const { x, y, form } = prepared.iterate;
  // Without an objective no bound has a price, whatever multipliers the method needs to find its way.
  const multipliers =
    presolved.problem.objectiveDegree === 'constant' ? new Float64Array(y.length) : (step.multipliers ?? y);
  let candidate = checked.adopt(prepared.outward(multipliers, false, out));
  if (candidate.measure.error <= ACCEPTABLE * tolerance && isOutside(x, form.lower, form.upper)) {
    candidate = checked.adopt(prepared.outward(multipliers, true, out));
  }
  checked.offer(candidate);
  reportStep(shared, checked, setup, candidate, step);
  return candidate;
}

export function reportStep(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
  candidate: Candidate,
  step: StepReport,
): void {
  const { restoration } = checked.definition;
  const { objective, violation, fadingStationarity, complementarity } = candidate.measure;
  shared.report(() => ({
    method: setup.method,
    phase: restoration ? 'feasibility' : 'optimality',
    x: candidate.point.x.slice(0, restoration?.variables),
    objective,
    violation: restoration?.violation(candidate.point) ?? violation,
    stationarity: fadingStationarity,
    complementarity,
    stepKind: step.kind,
    stepLength: step.step,
    parameters: step.parameters,
  }));
}
