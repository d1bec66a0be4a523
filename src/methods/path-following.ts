import { FIRST_PENALTY, PenaltyBarrierPath } from '../globalization/rules/penalty-barrier-path.js';
import { ForsgrenGillMerit } from '../globalization/merits/forsgren-gill.js';
import { interiorStart } from './interior-start.js';
import type { Iterations, Method, MethodContext } from './method.js';

/** A loose penalty would lead a warm start away from the rows again. CG needs a loose one all the same. */
const WARM_PENALTY = 1e-7;

/** The method that minimizes the Forsgren-Gill function by `inner`, while its parameters are led to zero. */
export function pathFollowing(
  inner: (context: MethodContext, merit: ForsgrenGillMerit, path: PenaltyBarrierPath) => Iterations,
): Method {
  return {
    family: 'interior',
    iterations(context) {
      const { interior, barrier } = interiorStart(context);
      const penalty = context.warm && context.linear.kind === 'direct' ? WARM_PENALTY : FIRST_PENALTY;
      const merit = new ForsgrenGillMerit(interior, Math.min(penalty, barrier), barrier);
      return inner(context, merit, new PenaltyBarrierPath(merit));
    },
  };
}
