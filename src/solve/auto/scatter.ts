import { fillRandom } from '../../linalg/vector.js';
import type { Point } from '../../problem/reformulation.js';
import { MethodDriver } from '../driver/method-driver.js';
import type { Finding } from '../driver/finding.js';
import type { Start } from '../driver/prepare.js';
import type { MethodSetup } from '../driver/method-setup.js';
import type { SharedState } from '../driver/shared-state.js';
import type { CheckedProblem } from '../check/checked-problem.js';

/** How far each other start lies from the given one, relative to a variable's size. Opposite signs mirror a start. */
const DISTANCES = [2, -2, 10, -10, 50, -50];
const ITERATIONS_EACH = 50;
/** The iterations for checking a verdict that is only repeated. */
const GLANCE = 15;
/** A larger problem has too many directions for a few starts to tell much, and each would take long. */
const LARGEST_ORDER = 600;

/** Minimizes the violation from a few scattered starts. Returns a feasible point, if one of them leads to it. */
export async function feasibleElsewhere(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
): Promise<Start | undefined> {
  const { start } = checked.definition;
  if (!mayLookAround(checked)) return undefined;
  shared.note('Before it reports infeasibility, auto minimizes the violation from a few other starts.');
  const random = new Float64Array(start.x.length);
  for (const distance of DISTANCES) {
    if (shared.iterations + ITERATIONS_EACH >= shared.settings.maxIterations) break;
    fillRandom(random, Math.abs(distance));
    // Each variable moves by at least half the distance, so that one of a mirrored pair changes its sign.
    const x = start.x.map(
      (value, j) => value + distance * Math.max(1, Math.abs(value)) * (Math.sign(random[j]) + random[j] / 2),
    );
    const found = await restoreWithin(ITERATIONS_EACH, shared, checked, setup, { x, y: start.y });
    if (!('kind' in found)) return found;
  }
  return undefined;
}

/**
 * Follows the least violation of an earlier solve to where it is now. That solve has had its second opinions, so `auto`
 * adds only a short look from the problem's own start. Returns a feasible point, the verdict, or a failure.
 */
export async function resumeInfeasible(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
  { point }: Start,
): Promise<Start | Finding> {
  shared.note(`The warm start was infeasible, so ${setup.method} first minimizes the violation from it.`);
  const found = await restoreWithin(ITERATIONS_EACH, shared, checked, setup, point, true);
  if (!('kind' in found)) return { point: found.point, nearness: checked.examine(found.point).measure.error };
  const isSettled = found.kind !== 'infeasible' || found.isCertain || shared.settings.method !== 'auto';
  if (isSettled || !mayLookAround(checked) || shared.iterations + GLANCE >= shared.settings.maxIterations) return found;
  shared.note("Before it reports infeasibility again, auto minimizes the violation from the problem's own start.");
  const other = await restoreWithin(GLANCE, shared, checked, setup, {
    x: checked.definition.problem.start,
    y: point.y,
  });
  return 'kind' in other ? found : other;
}

function mayLookAround({ definition: { presolved, mayProbe } }: CheckedProblem): boolean {
  const { rows, columns } = presolved.problem.jacobianPattern;
  return mayProbe && rows + columns <= LARGEST_ORDER;
}

function restoreWithin(
  iterations: number,
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
  point: Point,
  isNear = false,
): Promise<Start | Finding> {
  const givesWay = shared.budget(iterations);
  return new MethodDriver(shared, checked, { ...setup, isFollowed: true, givesWay }).restore(point, isNear);
}
