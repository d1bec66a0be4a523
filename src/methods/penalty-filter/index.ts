/**
 * A penalty-interior-point method whose filter needs no restoration phase.
 *
 * R. Kuhlmann and C. Bueskens, "A primal-dual augmented Lagrangian penalty-interior-point filter line search
 * algorithm", Algorithms A and B.
 *
 * Departures:
 * - The dual regularization sigma = |r| / tau has a floor, which CG needs. Below it the merit function's norm turns into
 *   a square, so that the step still descends. The floor falls when it is what holds the violation up.
 * - The subproblem counts as solved when its error is below the worst of the last few that did. The multipliers may also
 *   call for a larger tau or a smaller rho by staying outside the ball for several steps.
 * - tau shrinks again when the multipliers use little of it, since a steep penalty cuts steps along curved rows.
 * - Any refused first trial gets up to four second-order corrections.
 * - The floor (2.7) on the curvature along the step is set by the search, since no fixed one suits every scale: a step
 *   that is cut very short adds to the next shift of the Hessian.
 * - Once rho has fallen, the shared test of a stationary violation stands for (2.3). It looks at J'c itself, where (2.3)
 *   looks at A'y and must wait for y to reach tau c / |c|.
 * - Slacks are reset before the tests. The barrier parameter follows the monotone rule of the other interior methods.
 */
import { BarrierRule } from '../../globalization/rules/barrier-rule.js';
import { InfeasibilityWatch } from '../../globalization/infeasibility.js';
import { augmentedStart } from '../augmented-start.js';
import { leastBarrier } from '../interior-start.js';
import { STATIONARY_VIOLATION, type Method, type MethodContext } from '../method.js';
import { NO_SHIFT, watched, type Searches } from '../watched.js';
import { FilterSearch } from './search.js';
import { PenaltyUpdates } from './updates.js';

export const penaltyFilter: Method = { family: 'interior', iterations: watched(iterations, { ownTest: true }) };

async function* iterations(context: MethodContext): Searches {
  const state = await augmentedStart(context);
  const rule = new BarrierRule(state.interior, 'monotone', state.barrier);
  const updates = new PenaltyUpdates(state);
  const search = new FilterSearch(state);
  const watch = new InfeasibilityWatch(context.iterate);

  for (let failures = 0; ;) {
    const errors = state.errors();
    rule.update(errors, leastBarrier(context));
    if (failures > 0) rule.lower();
    updates.revise(errors, rule.barrier, failures > 0);

    if (!(await state.solve(errors))) return NO_SHIFT;
    const { kind, step } = await search.take(updates);
    updates.followViolation();

    failures = yield {
      kind,
      step,
      multipliers: state.shadowPrices(),
      parameters: { ...state.parameters, radius: updates.radius },
    };
    if (state.weight < 1 && watch.isStuck(context.tolerance)) return STATIONARY_VIOLATION;
  }
}
