import { chooseHessian, isMatrix } from '../hessian/index.js';
import { Attempt, type Finding } from './attempt.js';
import { lineUp, type Entry } from './line-up.js';
import { OPTION_TABLE } from './option-table.js';
import type { Start } from './prepare.js';
import type { Stage } from './run.js';
import { feasibleElsewhere } from './scatter.js';
import type { Session } from './session.js';
import { SolverChoice } from './solver-choice.js';
import type { Task } from './task.js';

/** Iterations without progress before a run has stalled: less where another method is waiting. */
const PATIENCE = { alone: 150, followed: 50 };
/** A method that is followed by another gets at most this share of the iterations that are left. */
const ITERATION_SHARE = 0.4;
/** With nonlinear rows, this many methods must agree before `auto` says infeasible. */
const OPINIONS = 2;

/** Runs the method that was asked for, or for `auto`, one after another until one reaches a verdict. */
export async function followPlan(session: Session, task: Task, given: Start): Promise<Finding> {
  let first = given;
  const { settings } = session;
  const { presolved, start } = task.definition;
  const hessian = chooseHessian(presolved.problem, settings.hessian);
  const choice = await SolverChoice.make(session, presolved.problem, hessian, presolved.inward(start).x);
  const entries = (): Entry[] =>
    settings.method === 'auto'
      ? lineUp(presolved.problem, {
          linearSolver: choice.kind,
          hessianIsMatrix: isMatrix(presolved.problem, hessian),
          feasibleMode: settings.feasible,
          isWarm: first.nearness !== undefined && hessian === 'exact',
        })
      : [{ method: settings.method, reason: 'it was asked for' }];
  const announceSolver = () =>
    settings.linearSolver === 'auto' && session.note(`The linear solver is ${choice.kind}: ${choice.reason}.`);
  announceSolver();

  const infeasible: [Finding, Stage][] = [];
  let waiting = entries();
  let from = first;
  let hasScattered = false;
  for (;;) {
    const [entry, ...rest] = waiting;
    const linearSolver = choice.kind;
    const lastIteration = session.iterations + ITERATION_SHARE * (settings.maxIterations - session.iterations);
    const slow = () =>
      rest.length > 0 && session.iterations >= Math.max(lastIteration, 100) ? 'it converges too slowly' : undefined;
    const stage: Stage = (session.stage = {
      method: entry.method,
      linearSolver,
      hessian,
      settings: { ...settings, ...unlessChosen(entry, session) },
      patience: rest.length > 0 ? PATIENCE.followed : PATIENCE.alone,
      isFollowed: rest.length > 0,
      watch: entry.watch,
      givesWay: (linear) => choice.reconsider(linear) ?? slow(),
    });
    if (settings.method === 'auto') session.note(`The method is ${entry.method}: ${entry.reason}.`);

    const finding = await new Attempt(session, task, stage).from(from);
    if (finding.kind === 'infeasible') {
      if (hasScattered) return { kind: 'failed', message: 'it lost the feasible point that it had' };
      if (settings.method !== 'auto' || finding.isCertain) return finding;
      if (infeasible.push([finding, stage]) >= OPINIONS || rest.length === 0) {
        const feasible = await feasibleElsewhere(session, task, infeasible[0][1]);
        if (!feasible) return finding;
        [hasScattered, first, from, waiting] = [true, feasible, feasible, entries()];
        continue;
      }
      session.note(
        `${entry.method} ended at a local minimum of the violation, so another method tries from the start.`,
      );
    } else if (finding.kind !== 'failed') {
      return finding;
    } else if (choice.kind !== linearSolver || (!finding.advice?.isWrongMethod && choice.fallBack())) {
      session.note(`${entry.method} gives up the Krylov solver: ${finding.message}.`);
      announceSolver();
    } else if (rest.length > 0) {
      session.note(`${entry.method} gives way: ${finding.message}.`);
    } else {
      if (infeasible.length === 0 || (task.best && task.isFeasible(task.best))) return finding;
      session.stage = infeasible[0][1];
      return infeasible[0][0];
    }
    waiting = choice.kind === linearSolver ? rest : entries();
    if (finding.kind === 'failed' && finding.advice?.rowsHold)
      waiting = rest.filter(({ settings }) => !settings?.elastic);
    if (finding.kind === 'infeasible' && first.nearness !== undefined) {
      // A warm start may lead every method to the same false minimum, so the second opinion begins afresh.
      first = { point: { x: task.definition.problem.start, y: new Float64Array(first.point.y.length) } };
      waiting = entries();
    }
    from = nextStart(task, first, finding);
  }
}

/** A feasible point is worth going on from. An infeasible one is where a method got stuck, and the next would too. */
function nextStart(task: Task, first: Start, finding: Finding): Start {
  const { best } = task;
  return best && finding.kind === 'failed' && !finding.advice?.isWrongMethod && task.isFeasible(best)
    ? { point: best.point, nearness: best.measure.error }
    : first;
}

function unlessChosen(entry: Entry, { settings }: Session): Entry['settings'] {
  type Name = keyof NonNullable<Entry['settings']>;
  const open = ([name]: [string, unknown]) => settings[name as Name] === OPTION_TABLE[name as Name].default;
  return Object.fromEntries(Object.entries(entry.settings ?? {}).filter(open));
}
