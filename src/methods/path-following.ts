import { PenaltyBarrierPath } from '../globalization/rules/penalty-barrier-path.js';
import { ForsgrenGillMerit } from '../globalization/merits/forsgren-gill.js';
import { interiorStart } from './interior-start.js';
import type { Method, MethodContext } from './method.js';
import { watched, type Searches } from './watched.js';

const FIRST_PENALTY = 1e-2;
/** A loose penalty would lead a warm start away from the rows again. CG needs a loose one all the same. */
const WARM_PENALTY = 1e-7;

/**
 * The method that minimizes the Forsgren-Gill function by `inner`, while its parameters are led to zero.
 * With `followsError` the first penalty is in proportion to the first error (Gertz and Gill, section 6.2).
 */
export function pathFollowing(
  inner: (context: MethodContext, merit: ForsgrenGillMerit, path: PenaltyBarrierPath) => Searches,
  followsError = false,
): Method {
  return {
    family: 'interior',
    iterations: watched((context) => {
      const { interior, barrier } = interiorStart(context);
      const { dual, primal } = interior.errors();
      const penalty = context.warm
        ? Math.min(barrier, context.linear.kind === 'direct' ? WARM_PENALTY : FIRST_PENALTY)
        : FIRST_PENALTY * (followsError ? Math.max(1, dual, primal) : 1);
      const merit = new ForsgrenGillMerit(interior, penalty, barrier);
      return inner(context, merit, new PenaltyBarrierPath(merit));
    }),
  };
}
