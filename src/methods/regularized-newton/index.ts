/**
 * Regularized Newton steps on the primal-dual equations, with an augmented Lagrangian to fall back on.
 *
 * I. Griva, D. F. Shanno and R. J. Vanderbei, "Convergence analysis of a primal-dual interior-point method for nonlinear
 * programming" (2005), Figure 1.
 *
 * Departures:
 * - The paper has inequalities alone. Here an equality is a row with no slack and a free multiplier, and a bound on a
 *   variable is its own slack, so that it is never violated.
 * - While the fallback holds y still, running estimates of y + beta rho and of mu / w stand for y in the matrix. With
 *   the frozen y it is no model of the Lagrangian, and the boundary chokes the steps. The same estimates are the trial
 *   multipliers, and the Lagrangian counts as minimized when their primal-dual equations hold.
 * - The fallback resets the slacks, and gives a refused first trial up to four second-order corrections.
 * - beta also doubles while the violation runs away. A run of very short steps raises mu and lowers beta, and one that
 *   is cut very short adds to the next shift.
 * - mu is at most 0.1. lambda_d is a thousandth of the error, not all of it, and has a floor for the sake of CG.
 * - Infeasibility shows as a stationary violation, which comes long before beta is huge.
 */
import { augmentedStart } from '../augmented-start.js';
import type { Method, MethodContext } from '../method.js';
import { NO_SHIFT, watched, type Searches } from '../watched.js';
import { Records } from './records.js';
import { Steps } from './steps.js';

export const regularizedNewton: Method = { family: 'interior', iterations: watched(iterations) };

async function* iterations(context: MethodContext): Searches {
  const state = await augmentedStart(context);
  const records = new Records(state, context);
  const steps = new Steps(state, records);

  for (;;) {
    if (!(await steps.prepare())) return NO_SHIFT;
    let kind = 'newton';
    let step = await steps.newton();
    if (step === 0) {
      if (!(await steps.prepare())) return NO_SHIFT;
      step = await steps.fallback();
      kind = records.afterFallback(state.errors(), step);
    }

    yield { kind, step, multipliers: state.estimate, parameters: { ...state.parameters, record: records.error } };
  }
}
