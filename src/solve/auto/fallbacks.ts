import { chooseHessian, isMatrix } from '../../hessian/index.js';
import { loadOnce } from '../../load-once.js';
import { MethodDriver } from '../driver/method-driver.js';
import type { Finding } from '../driver/finding.js';
import { lineUp, type Entry } from './line-up.js';
import { OPTION_TABLE } from '../option-table.js';
import type { Start } from '../driver/prepare.js';
import type { MethodSetup } from '../driver/method-setup.js';
import { TOO_SLOW, type SharedState } from '../driver/shared-state.js';
import { SolverChoice } from './solver-choice.js';
import type { CheckedProblem } from '../check/checked-problem.js';

/** Iterations without progress before a run has stalled: less where another method is waiting. */
const PATIENCE = { alone: 150, followed: 50 };
/** A method that is followed by another gets at most this share of the iterations that are left. */
const ITERATION_SHARE = 0.4;
/** No method is called slow before the solve has taken this many. */
const LEAST_ITERATIONS = 100;
/** With nonlinear rows, this many methods must agree before `auto` says infeasible. */
const OPINIONS = 2;

const loadScatter = loadOnce(() => import('./scatter.js'));

/** Runs the method that was asked for, or for `auto`, one after another until one reaches a verdict. */
export async function tryMethods(shared: SharedState, checked: CheckedProblem, given: Start): Promise<Finding> {
  let first = given;
  const { settings } = shared;
  const { presolved, start } = checked.definition;
  const hessian = chooseHessian(presolved.problem, settings.hessian);
  const choice = await SolverChoice.make(shared, presolved.problem, hessian, presolved.inward(start).x);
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
    settings.linearSolver === 'auto' && shared.note(`The linear solver is ${choice.kind}: ${choice.reason}.`);
  announceSolver();

  const infeasible: [Finding, MethodSetup][] = [];
  let waiting = entries();
  let from = first;
  let inherited: Start | undefined;
  let hasScattered = false;
  let nearly: [Finding, MethodSetup] | undefined;
  for (;;) {
    const [entry, ...rest] = waiting;
    const linearSolver = choice.kind;
    const share = ITERATION_SHARE * (settings.maxIterations - shared.iterations);
    const slow = rest.length > 0 ? shared.budget(Math.max(share, LEAST_ITERATIONS - shared.iterations)) : undefined;
    const setup: MethodSetup = (shared.setup = {
      method: entry.method,
      linearSolver,
      hessian,
      settings: { ...settings, ...unlessChosen(entry, shared) },
      patience: rest.length > 0 ? PATIENCE.followed : PATIENCE.alone,
      isFollowed: rest.length > 0,
      watch: entry.watch,
      givesWay: (linear) => choice.reconsider(linear) ?? slow?.(),
    });
    if (first.wasInfeasible) {
      const { resumeInfeasible } = await loadScatter();
      const next = await resumeInfeasible(shared, checked, setup, first).catch((error) => choice.rescue(error));
      if ('kind' in next && next.kind !== 'failed') return next;
      first = from = 'kind' in next ? { ...first, wasInfeasible: false } : next;
      waiting = entries();
      continue;
    }
    if (settings.method === 'auto') shared.note(`The method is ${entry.method}: ${entry.reason}.`);

    let finding = await new MethodDriver(shared, checked, setup).from(from).catch((error) => choice.rescue(error));
    if (entry.mustFinish && finding.kind === 'solved' && !isOptimal(checked, finding)) {
      nearly = [finding, setup];
      finding = { kind: 'failed', at: finding.at, message: 'it ended short of the tolerance' };
    }
    if (finding.kind === 'infeasible') {
      if (hasScattered) return { kind: 'failed', message: 'it had a feasible point, but could not return to one' };
      if (settings.method !== 'auto' || finding.isCertain) return finding;
      if (infeasible.push([finding, setup]) >= OPINIONS || rest.length === 0) {
        const feasible = await (await loadScatter()).feasibleElsewhere(shared, checked, infeasible[0][1]);
        if (!feasible) return finding;
        [hasScattered, first, from, waiting] = [true, feasible, feasible, entries()];
        continue;
      }
      shared.note(`${entry.method} ended at a local minimum of the violation, so another method tries from the start.`);
    } else if (finding.kind !== 'failed') {
      return finding;
    } else if (choice.kind !== linearSolver || (!finding.advice?.isWrongMethod && choice.fallBack())) {
      shared.note(
        `${entry.method} gives up the ${linearSolver === 'krylov' ? 'Krylov' : 'direct'} solver: ${finding.message}.`,
      );
      announceSolver();
    } else if (rest.length > 0) {
      shared.note(`${entry.method} is abandoned: ${finding.message}.`);
    } else {
      const earlier = nearly ?? (checked.best && checked.isFeasible(checked.best) ? undefined : infeasible[0]);
      if (earlier) [finding, shared.setup] = earlier;
      return finding;
    }
    waiting = choice.kind === linearSolver ? rest : entries();
    if (finding.kind === 'infeasible' && first.nearness !== undefined) {
      // A warm start may lead every method to the same false minimum, so the second opinion begins afresh.
      first = { point: { x: checked.definition.problem.start, y: new Float64Array(first.point.y.length) } };
      waiting = entries();
    }
    // Where a second method gets stuck too, or only runs farther away, the point is the likely cause.
    const isStuck = finding.kind === 'failed' && (finding.message !== TOO_SLOW || checked.isFarOut(from.point));
    if (isStuck && from === inherited) {
      shared.note('The next method begins at the start again, since the best point so far has led nowhere.');
      checked.certificate.travel.forget();
      from = first;
    } else {
      inherited = inheritance(checked, finding);
      from = inherited ?? first;
    }
  }
}

function isOptimal({ definition }: CheckedProblem, { at, doubt, isRounded }: Finding & { kind: 'solved' }): boolean {
  return !doubt && (isRounded || at.measure.error <= definition.tolerance);
}

/** A feasible point is worth going on from. An infeasible one is where a method got stuck, and the next would too. */
function inheritance(checked: CheckedProblem, finding: Finding): Start | undefined {
  const { best } = checked;
  return best && finding.kind === 'failed' && !finding.advice?.isWrongMethod && checked.isFeasible(best)
    ? { point: best.point, nearness: best.measure.error }
    : undefined;
}

function unlessChosen(entry: Entry, { settings }: SharedState): Entry['settings'] {
  type Name = keyof NonNullable<Entry['settings']>;
  const open = ([name]: [string, unknown]) => settings[name as Name] === OPTION_TABLE[name as Name].default;
  return Object.fromEntries(Object.entries(entry.settings ?? {}).filter(open));
}
