import type { HessianKind } from '../hessian/index.js';
import type { MethodContext, MethodSettings, StepReport } from '../methods/method.js';
import { loadMethod, type MethodName } from '../methods/registry.js';
import { isOutside } from '../problem/bounds.js';
import type { Point } from '../problem/reformulation.js';
import { openArena } from './arenas.js';
import { Interrupt } from './clock.js';
import { Solvers } from './engines.js';
import { PointPool } from './point-pool.js';
import { prepare, type Prepared, type Start } from './prepare.js';
import { PriceWatch } from './price-watch.js';
import { Progress } from './progress.js';
import type { Session } from './session.js';
import { Settling, type Settled } from './settling.js';
import { ACCEPTABLE, type Candidate, type Task } from './task.js';
import type { Advice, Watch } from './watches.js';

/** While an optimal run is polished, the method's tolerance falls by this factor an iteration. */
const POLISH_FACTOR = 1e-2;
const FINEST_TOLERANCE = 1e-30;

/** A method with all the choices that it needs. */
export interface Stage {
  readonly method: MethodName;
  readonly linearSolver: 'direct' | 'krylov';
  readonly hessian: HessianKind;
  readonly settings: MethodSettings & { readonly elastic: boolean };
  /** Iterations without progress before a run is taken as stalled. */
  readonly patience: number;
  /** Whether another method is waiting. */
  readonly isFollowed: boolean;
  /** Each run gets one of these, if the stage should give way early. */
  readonly watch?: new () => Watch;
  /** Asked after each iteration. It gives a reason when another method or linear solver should take over. */
  readonly givesWay: (linear: Solvers) => string | undefined;
}

export interface RunOutcome {
  /**
   * - `restored`: the problem of least violation has reached a feasible point.
   * - `stretched`: the elastic problem is solved, but not feasible.
   * - `outbid`: the objective gains more from violating the elastic rows than their price.
   * - `spent`: the stage gives way.
   */
  readonly ending: 'converged' | 'diverged' | 'stalled' | 'infeasible' | 'restored' | 'stretched' | 'outbid' | 'spent';
  readonly message: string;
  /** What the stage's watch said, if it ended the run. */
  readonly advice?: Advice;
  readonly first: Candidate;
  readonly last: Candidate;
  /** When the run has converged, its answer. */
  readonly best: Candidate;
  readonly settled?: Settled;
}

/** Iterates one method from one start, checking each iterate. Undefined when the start cannot be evaluated. */
export async function run(session: Session, task: Task, stage: Stage, start: Start): Promise<RunOutcome | undefined> {
  const arena = await openArena('run', task.definition.presolved.problem);
  try {
    return await iterateFrom(session, task, stage, start);
  } finally {
    arena?.close();
  }
}

async function iterateFrom(session: Session, task: Task, stage: Stage, start: Start): Promise<RunOutcome | undefined> {
  const method = await loadMethod(stage.method);
  const prepared = await prepare(task, method, stage, session.settings, start);
  if (!prepared) return undefined;
  const { iterate, warm, objectiveFactor } = prepared;
  const { tolerance, restoration } = task.definition;
  const linear = new Solvers(stage.linearSolver, session.engines);
  const context: MethodContext = { iterate, linear, pacer: session.clock, settings: stage.settings, warm, tolerance };

  const watch = stage.watch && !restoration ? new stage.watch() : undefined;
  let step: StepReport = { kind: 'start', step: 0 };
  const points = new PointPool(task.definition.start);
  const first = examine(session, task, stage, prepared, step, points.spare([]));
  let last = first;
  const price = start.elasticPenalty ? new PriceWatch(task, iterate, first) : undefined;
  const progress = new Progress(task, last, {
    patience: stage.patience,
    secant: ['bfgs', 'lbfgs', 'sr1'].includes(stage.hessian),
    exactRows: start.exactRows,
    isWary: start.distances !== undefined,
  });
  const settling = new Settling(task, new Solvers(stage.linearSolver, session.engines));
  const outcome = (ending: RunOutcome['ending'], message = '', advice?: Advice): RunOutcome => {
    if (progress.optimal) return { ending: 'converged', message: '', first, last, best: progress.optimal };
    return {
      ending: ending === 'stalled' && progress.isFarOut ? 'diverged' : ending,
      message,
      advice,
      first,
      last,
      best: progress.best,
    };
  };
  const iterations = method.iterations(context);
  try {
    for (;;) {
      if (restoration?.isFeasible(last.point)) return { ending: 'restored', message: '', first, last, best: last };
      let verdict = progress.observe(last);
      if (verdict === 'converged' && progress.optimal) {
        const word = await settling.of(progress.optimal, session.iterations);
        if (typeof word === 'object') return { ...outcome(verdict), settled: word };
        if (word === 'moving') verdict = progress.goOn();
      }
      if (verdict)
        return outcome(
          verdict,
          verdict === 'diverged' ? 'the iterates diverged' : 'the iterates made no more progress',
        );
      if (price?.isOutbid(last)) return outcome('outbid', 'the objective falls at the cost of the rows');
      if (price?.isStretched(last)) return outcome('stretched', 'the rows stay violated');
      const advice = watch?.observe(last.measure, step);
      const spent = advice?.reason ?? stage.givesWay(linear);
      if (spent) return outcome('spent', spent, advice);
      if (session.iterations >= session.settings.maxIterations) {
        if (progress.optimal) return outcome('converged');
        throw new Interrupt('iteration-limit');
      }
      await session.clock.pause();

      const wanted = tolerance * objectiveFactor * last.measure.productScale;
      context.tolerance = progress.optimal
        ? Math.max(POLISH_FACTOR * Math.min(wanted, context.tolerance), FINEST_TOLERANCE)
        : wanted;
      const next = await iterations.next();
      if (next.done) return outcome(next.value.reason, next.value.message);
      session.iterations++;
      step = next.value;
      const spare = points.spare([first, last, progress.best, progress.optimal, task.best]);
      last = examine(session, task, stage, prepared, step, spare);
    }
  } finally {
    await iterations.return({ reason: 'stalled', message: '' });
    linear.dispose();
  }
}

function examine(
  session: Session,
  task: Task,
  stage: Stage,
  prepared: Prepared,
  step: StepReport,
  out: Point,
): Candidate {
  const { tolerance, presolved } = task.definition;
  const { x, y, form } = prepared.iterate;
  // Without an objective no bound has a price, whatever multipliers the method needs to find its way.
  const multipliers =
    presolved.problem.objectiveDegree === 'constant' ? new Float64Array(y.length) : (step.multipliers ?? y);
  let candidate = task.adopt(prepared.outward(multipliers, false, out));
  if (candidate.measure.error <= ACCEPTABLE * tolerance && isOutside(x, form.lower, form.upper)) {
    candidate = task.adopt(prepared.outward(multipliers, true, out));
  }
  task.offer(candidate);
  reportStep(session, task, stage, candidate, step);
  return candidate;
}

export function reportStep(session: Session, task: Task, stage: Stage, candidate: Candidate, step: StepReport): void {
  const { restoration } = task.definition;
  const { objective, violation, stationarity, complementarity } = candidate.measure;
  session.report(() => ({
    method: stage.method,
    phase: restoration ? 'feasibility' : 'optimality',
    x: candidate.point.x.slice(0, restoration?.variables),
    objective,
    violation,
    stationarity,
    complementarity,
    stepKind: step.kind,
    stepLength: step.step,
    parameters: step.parameters,
  }));
}
