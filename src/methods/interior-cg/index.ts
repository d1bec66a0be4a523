/**
 * Interior/CG: trust-region barrier SQP with projected conjugate gradients.
 *
 * R. H. Byrd, J. Nocedal and R. A. Waltz, "Knitro: an integrated package for nonlinear optimization" (2005),
 * Algorithm 3.2, with the penalty rule and the slack reset of R. H. Byrd, J. C. Gilbert and J. Nocedal, "A trust region
 * method based on interior point techniques for nonlinear programming", Math. Programming 89 (2000), Algorithm I.
 *
 * Departures:
 * - A variable's bound has no slack of its own. Its gap enters the region's norm as a slack would, so x stays inside.
 * - The fraction to the boundary tends to 1, and the monotone barrier rule is superlinear.
 * - The penalty is at least the multipliers' norm, and may fall when the barrier parameter changes.
 * - With the Krylov solver and many variables, the tangential step is the Lanczos one of Gould, Lucidi, Roma and Toint,
 *   which goes on along the boundary. The option `tangentialStep` gives the paper's, which is Steihaug's.
 * - CG has a diagonal preconditioner once its steps end inside the region.
 * - The slacks are reset before the merit test, not after it.
 * - A rejected step gets up to four second-order corrections, and the region does not at once grow back to its length.
 *   With the Krylov solver and many variables, the corrections come before the merit test, each takes the Jacobian at the
 *   trial point, and the radius follows `WaryRadius`.
 * - A Lanczos step of such a problem is bent at the bounds, and not cut, once the model has shown negative curvature.
 * - A tangential step that the bounds cut severely is computed again in a smaller region.
 * - Feasible mode keeps each inequality from when it first holds, and a step that leaves one gets corrections too.
 * - The rules that probe with a factorization are not available here; they act as the LOQO rule.
 */
import { BarrierMerit } from '../../globalization/merits/barrier.js';
import { BarrierRule } from '../../globalization/rules/barrier-rule.js';
import { classify } from '../../problem/classify.js';
import { CompositeStep } from '../../globalization/searches/composite-step.js';
import { TrialPoints } from '../../steps/feasible-mode.js';
import { forcingFor } from '../../steps/newton-system.js';
import { InfeasibilityWatch } from '../../globalization/infeasibility.js';
import { interiorStart, leastBarrier } from '../interior-start.js';
import { stalled, STATIONARY_VIOLATION, type Iterations, type Method, type MethodContext } from '../method.js';

export const interiorCg: Method = { family: 'interior', iterations };

async function* iterations(context: MethodContext): Iterations {
  const { iterate, linear, settings } = context;
  const { interior, barrier } = interiorStart(context);
  const trials = new TrialPoints(interior, settings.feasible);
  const merit = new BarrierMerit(interior);
  const composite = await CompositeStep.create(interior, trials, merit, linear, settings.tangentialStep);
  const monotone = settings.barrierRule === 'auto' || settings.barrierRule === 'monotone';
  const rule = new BarrierRule(interior, monotone ? 'monotone' : 'loqo', barrier);
  const equations = classify(iterate.form.problem) === 'equations';
  const watch = new InfeasibilityWatch(iterate);

  await composite.linearize();
  await composite.fitMultipliers(rule.barrier);
  for (;;) {
    const errors = interior.errors();
    rule.update(errors, leastBarrier(context));
    const length = await composite.take(rule.barrier, forcingFor(errors.total(0)) / 5, equations);
    if (length === 0) {
      if (interior.gap.length === 0 || rule.barrier <= leastBarrier(context))
        return stalled('the trust region collapsed');
      rule.holdStill();
      rule.lower();
      composite.radius = 1;
    }
    await composite.linearize();
    await composite.fitMultipliers(rule.barrier);
    yield {
      kind: composite.tangential.stop === 'negative-curvature' ? 'curvature' : 'region',
      step: length,
      parameters: { barrier: rule.barrier, penalty: merit.penalty, radius: composite.radius },
    };
    if (watch.isStuck(context.tolerance)) return STATIONARY_VIOLATION;
  }
}
