/**
 * The primal-dual trust-region method, on the merit function of Forsgren and Gill.
 *
 * E. M. Gertz and P. E. Gill, "A primal-dual trust region algorithm for nonlinear optimization", UW-Madison
 * Optimization Technical Report 02-09 (2002), Algorithms 1.1, 3.1 and 5.1.
 *
 * Departures:
 * - Every inequality has a slack, which is moved toward the minimizer of M at each trial point.
 * - A step is projected clear of the bounds, and bent by a second-order correction before it is rejected.
 * - The first barrier parameter is fixed, since the problem is scaled, and no cut is deeper than a factor of 50. The
 *   penalty is also cut when the violation keeps growing.
 * - The near-null vector comes from inverse iteration, and the bracket of sigma is found by growth and narrowed by
 *   geometric means. On the Krylov path each sigma takes CG solves in place of a factorization: the metric T is no
 *   preconditioner for small parameters, so Lanczos on B itself would be far slower.
 */
import type { PenaltyBarrierPath } from '../../globalization/rules/penalty-barrier-path.js';
import type { ForsgrenGillMerit } from '../../globalization/merits/forsgren-gill.js';
import { ForsgrenGillSearch } from '../../globalization/searches/forsgren-gill.js';
import { DoublyAugmented } from '../../steps/doubly-augmented.js';
import { forcingFor } from '../../steps/newton-system.js';
import { leastBarrier } from '../interior-start.js';
import { stalled, type Method, type MethodContext } from '../method.js';
import type { Searches } from '../watched.js';
import { pathFollowing } from '../path-following.js';
import { Subproblem } from './subproblem.js';

const FIRST_RADIUS = 1;
/** eta2 and gamma3: a step with this ratio lets the radius grow to this multiple of its length. */
const GOOD_RATIO = 0.25;
const EXPANSION = 3;

export const primalDualTrustRegion: Method = pathFollowing(iterations, true);

/** Without a path, this is the paper's inner iteration for fixed parameters. */
export async function* iterations(
  context: MethodContext,
  merit: ForsgrenGillMerit,
  path?: PenaltyBarrierPath,
): Searches {
  const matrix = await DoublyAugmented.create(merit.interior, context.linear);
  const subproblem = new Subproblem(merit, matrix, context.pacer);
  const search = new ForsgrenGillSearch(merit, matrix);
  let radius = FIRST_RADIUS;

  for (let failures = 0; ;) {
    const stationary = path?.update(leastBarrier(context), failures > 0) ?? true;
    if (path && stationary) radius = Math.max(radius, FIRST_RADIUS);
    matrix.prepare(merit);
    matrix.forcing = forcingFor(path?.error ?? 0);
    const kind = await subproblem.solve(radius, stationary);
    if (!kind) return stalled('the trust-region subproblem could not be solved');

    const length = matrix.length(subproblem.step);
    const { step, ratio } = await search.along(subproblem.step);
    if (step === 1) {
      if (ratio >= GOOD_RATIO) radius = Math.max(radius, EXPANSION * length);
    } else if (step > 0) {
      // A rejected step still moves, and needs no second subproblem.
      merit.resetMultipliers();
      radius = step * (kind === 'newton' ? length : radius);
    }

    failures = yield {
      kind: step === 1 ? kind : 'rejected',
      step: step * length,
      parameters: { penalty: merit.penalty, barrier: merit.barrier, radius, sigma: subproblem.sigma },
    };
  }
}
