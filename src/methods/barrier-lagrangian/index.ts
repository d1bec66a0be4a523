/**
 * The mixed logarithmic barrier-augmented Lagrangian method with rapid infeasibility detection, SPDOPT-ID.
 *
 * P. Armand and N. N. Tran, "Rapid infeasibility detection in a mixed logarithmic barrier-augmented Lagrangian method
 * for nonlinear optimization", report, XLIM, Limoges (2018), Algorithm 1 and section 5.
 *
 * Departures:
 * - The paper only cites its rules for sigma and mu. Those in updates.ts are ours, within the bounds that it sets.
 * - An outer step is also kept when it lowers the merit function, and inner iterations then go on from it.
 * - Against false alarms, the inner iterations go on while the violation would lower rho but may be the error of the
 *   last step. Feasibility is judged by the rows, whatever their slacks say.
 * - A run of inner iterations has a limit. They reset the slacks, correct a refused first trial to second order, and
 *   move z to its own boundary, outside the merit function. One that is cut very short adds to the next theta.
 * - The verdict of infeasibility tests the gradient of the violation itself, not its estimate from y and z.
 */
import { augmentedStart } from '../augmented-start.js';
import { STATIONARY_VIOLATION, type Method, type MethodContext } from '../method.js';
import { NO_SHIFT, watched, type Searches } from '../watched.js';
import { Detector } from './detector.js';
import { Steps } from './steps.js';
import { Updates } from './updates.js';

export const barrierLagrangian: Method = { family: 'interior', iterations: watched(iterations, { ownTest: true }) };

async function* iterations(context: MethodContext): Searches {
  const state = await augmentedStart(context);
  const detector = new Detector(state, context);
  const updates = new Updates(state, context, detector);
  const steps = new Steps(state);

  let errors = state.errors();
  for (let outer = true; ;) {
    let step = 0;
    if (outer) {
      const regularization = updates.beginOuter(errors);
      if (!(await state.solve(errors, regularization))) return NO_SHIFT;
      const limits = steps.limits();
      updates.damp(Math.min(limits.primal, limits.dual));
      step = steps.outer(limits, updates.tolerance);
    }
    const kind = step > 0 ? 'outer' : 'inner';
    if (step === 0) {
      if (!(await state.solve(errors))) return NO_SHIFT;
      step = await steps.inner();
    }
    errors = state.errors();
    outer = updates.endsInner(errors, step);

    yield { kind, step, multipliers: state.shadowPrices(), parameters: state.parameters };
    if (detector.findsInfeasible()) return STATIONARY_VIOLATION;
  }
}
