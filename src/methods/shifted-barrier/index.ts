/**
 * The shifted primal-dual penalty-barrier method.
 *
 * P. E. Gill, V. Kungurtsev and D. P. Robinson, "A shifted primal-dual penalty-barrier method for nonlinear
 * optimization", report CCoM-19-3, UC San Diego (2019), Algorithms 1 and 2.
 *
 * Departures:
 * - The search follows a path that is projected clear of the shifted bounds (P. E. Gill and M. Zhang's projected
 *   search), since plain backtracking lets one bound among thousands stop the step. Slacks are reset before the test.
 * - The search is flexible, as theirs is, and not monotone. It passes over the steps that a model of the functions refuses.
 * - A rejected full step gets a second-order correction, and after very short steps y and w are reset to piY and piW.
 * - Each bound has its own shift. One that is violated keeps as much of its shift as it needs when muB falls, in place
 *   of the paper's temporary equalities. One beyond which a function is undefined loses its shift.
 * - The weights muB wE have a floor that falls with the complementarity. Without it an inactive bound is forgotten
 *   within a few steps, and its weight leaves the range of f32.
 * - muP and muB are also cut when they are what keeps the convergence slow, and muP when the Hessian is often shifted.
 * - The first muP is 0.01, not 1, with which the rows' error at best halves in a step. The estimates of an M-iteration are
 *   capped at 1e8, not 1e5, which the multipliers of a degenerate problem pass.
 * - Norms are max norms, and the Hessian is modified by a multiple of the identity.
 */
import { InfeasibilityWatch } from '../../globalization/infeasibility.js';
import { Convexifier } from '../../steps/convexify.js';
import { forcingFor, NewtonSystem } from '../../steps/newton-system.js';
import { interiorStart, leastBarrier } from '../interior-start.js';
import { stalled, STATIONARY_VIOLATION, type Iterations, type Method, type MethodContext } from '../method.js';
import { DEFAULTS, Updates, type Parameters } from './updates.js';
import { ProjectedSearch } from './search.js';
import { ShiftedState } from './state.js';

/** After two shorter steps than this, the multipliers in the Hessian are too far from those of M's own. */
const SHORT_STEP = 1e-2;
/** The method gives up after this many failed searches in a row. */
const FAILURES = 4;

export const shiftedBarrier: Method = { family: 'interior', iterations: (context) => iterations(context, DEFAULTS) };

export async function* iterations(context: MethodContext, parameters: Parameters): Iterations {
  const { iterate, linear } = context;
  const { interior, barrier } = interiorStart(context);
  const state = new ShiftedState(interior, parameters.penalty);
  if (parameters.adaptive && !context.warm) state.suitStart();
  const updates = new Updates(state, parameters, barrier, linear.kind);
  const system = await NewtonSystem.create(iterate, linear);
  const convexifier = new Convexifier(system);
  const search = new ProjectedSearch(state, system);
  const watch = new InfeasibilityWatch(iterate);

  for (let failures = 0, lastStep = 1; failures < FAILURES;) {
    iterate.updateHessian();
    state.prepare(system);
    const forcing = forcingFor(updates.optimality, await linear.offloads(system.operator));
    if (!(await convexifier.run(() => state.solve(system, forcing))))
      return stalled('no shift makes the Hessian convex');

    const step = await search.run(forcing);
    // Without the shifts that it took away, M is another function and needs another direction.
    if (step === undefined) continue;
    if (Math.max(step, lastStep) < SHORT_STEP && parameters.adaptive) state.resetMultipliers();
    lastStep = step;
    failures = step > 0 ? 0 : failures + 1;

    const kind = updates.afterStep(step, convexifier.shift, leastBarrier(context));
    yield {
      kind,
      step,
      parameters: {
        penalty: state.penalty,
        loose: search.loosePenalty,
        barrier: updates.shift,
        floor: updates.floor,
        shift: convexifier.shift,
      },
    };
    if (watch.isStuck(context.tolerance)) return STATIONARY_VIOLATION;
  }
  return stalled('the line search failed');
}
