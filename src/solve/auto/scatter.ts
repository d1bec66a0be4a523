import { fillRandom } from '../../linalg/vector.js';
import { MethodDriver } from '../driver/method-driver.js';
import type { Start } from '../driver/prepare.js';
import type { MethodSetup } from '../driver/method-setup.js';
import type { SharedState } from '../driver/shared-state.js';
import type { CheckedProblem } from '../check/checked-problem.js';

/** How far each other start lies from the given one, relative to a variable's size. Opposite signs mirror a start. */
const DISTANCES = [2, -2, 10, -10];
const ITERATIONS_EACH = 50;
/** A larger problem has too many directions for a few starts to tell much, and each would take long. */
const LARGEST_ORDER = 600;

/** Minimizes the violation from a few scattered starts. Returns a feasible point, if one of them leads to it. */
export async function feasibleElsewhere(
  shared: SharedState,
  checked: CheckedProblem,
  setup: MethodSetup,
): Promise<Start | undefined> {
  const { presolved, start, mayProbe } = checked.definition;
  const { rows, columns } = presolved.problem.jacobianPattern;
  if (!mayProbe || rows + columns > LARGEST_ORDER) return undefined;
  shared.note('Before it gives that verdict, auto minimizes the violation from a few other starts.');
  const random = new Float64Array(start.x.length);
  for (const distance of DISTANCES) {
    const last = shared.iterations + ITERATIONS_EACH;
    if (last >= shared.settings.maxIterations) break;
    fillRandom(random, Math.abs(distance));
    // Each variable moves by at least half the distance, so that one of a mirrored pair changes its sign.
    const x = start.x.map(
      (value, j) => value + distance * Math.max(1, Math.abs(value)) * (Math.sign(random[j]) + random[j] / 2),
    );
    const givesWay = () => (shared.iterations >= last ? 'it converges too slowly' : undefined);
    const found = await new MethodDriver(shared, checked, { ...setup, isFollowed: true, givesWay }).restore({
      x,
      y: start.y,
    });
    if (!('kind' in found)) return found;
  }
  return undefined;
}
