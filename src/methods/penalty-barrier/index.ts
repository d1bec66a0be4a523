/**
 * The primal-dual penalty-barrier method, with a line search.
 *
 * A. Forsgren and P. E. Gill, "Primal-dual interior methods for nonconvex nonlinear programming", SIAM J. Optim. 8
 * (1998), Algorithm 3.1. The paper leaves the outer iteration open; it is that of Gertz and Gill.
 *
 * Departures:
 * - A shift of the Hessian replaces the inertia-controlling factorization, whose pivot rules no sparse factorization
 *   can afford. The direction of negative curvature comes from inverse iteration with the shifted matrix.
 * - Every inequality has a slack, which is moved toward the minimizer of M at each trial point.
 * - The search follows a path that is projected clear of the bounds, and bent by a second-order correction when the full
 *   step fails. Its test takes the curvature from the matrix S, not from the true Hessian of M.
 * - After a very short step the multipliers are reset to their primal estimates.
 * - The penalty is also cut when the violation keeps growing.
 */
import type { PenaltyBarrierPath } from '../../globalization/rules/penalty-barrier-path.js';
import type { ForsgrenGillMerit } from '../../globalization/merits/forsgren-gill.js';
import { ForsgrenGillSearch } from '../../globalization/searches/forsgren-gill.js';
import { norm2 } from '../../linalg/vector.js';
import { Convexifier } from '../../steps/convexify.js';
import { CurvatureLength } from '../../steps/curvature-length.js';
import { combineDirections, DoublyAugmented } from '../../steps/doubly-augmented.js';
import { forcingFor } from '../../steps/newton-system.js';
import { Direction } from '../../steps/primal-dual.js';
import { leastBarrier } from '../interior-start.js';
import type { Method, MethodContext } from '../method.js';
import { NO_SHIFT, type Searches } from '../watched.js';
import { pathFollowing } from '../path-following.js';
import { NegativeCurvature } from './curvature.js';

/** A direction of negative curvature is dropped when it allows no longer step than this. */
const LEAST_CURVED_STEP = 0.1;
/** After a shorter step, the multipliers in S are too far from those in M's own Hessian, and are reset (section 4.4). */
const SHORT_STEP = 1e-2;

export const penaltyBarrier: Method = pathFollowing(iterations);

/** Without a path, this is the paper's inner iteration for fixed parameters. */
export async function* iterations(
  context: MethodContext,
  merit: ForsgrenGillMerit,
  path?: PenaltyBarrierPath,
): Searches {
  const matrix = await DoublyAugmented.create(merit.interior, context.linear);
  const convexifier = new Convexifier(matrix.system);
  const negative = new NegativeCurvature(matrix);
  const search = new ForsgrenGillSearch(merit, matrix);
  const [descent, sum] = [new Direction(merit.interior), new Direction(merit.interior)];
  const reach = new CurvatureLength();

  for (let failures = 0; ;) {
    const stationary = path?.update(leastBarrier(context), failures > 0) ?? true;
    matrix.prepare(merit);
    matrix.forcing = forcingFor(path?.error ?? 0);
    const probes = stationary && matrix.system.kind === 'krylov';
    const solve = async () =>
      probes && (await negative.probe()) === 'indefinite' ? 'indefinite' : matrix.newtonStep(descent);
    if (!(await convexifier.run(solve))) return NO_SHIFT;

    const { shift } = convexifier;
    const curvature = shift > 0 ? await negative.find(shift) : 0;
    let step = 0;
    if (curvature < 0) {
      const length = reach.lengthFor(curvature, Math.max(1, norm2(descent.v)));
      combineDirections(sum, descent, merit.slope(negative.direction) > 0 ? -length : length, negative.direction);
      ({ step } = await search.along(sum, LEAST_CURVED_STEP));
      reach.afterSearch(step);
    }
    const kind = step > 0 ? 'curvature' : 'descent';
    if (step === 0) ({ step } = await search.along(descent));
    if (step < SHORT_STEP) merit.resetMultipliers();

    failures = yield { kind, step, parameters: { penalty: merit.penalty, barrier: merit.barrier, shift, curvature } };
  }
}
