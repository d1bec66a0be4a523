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
import { Convexifier } from '../../steps/convexify.js';
import { forcingFor, NewtonSystem } from '../../steps/newton-system.js';
import { interiorStart, leastBarrier } from '../interior-start.js';
import type { Method, MethodContext } from '../method.js';
import { NO_SHIFT, watched, type Searches } from '../watched.js';
import { Updates } from './updates.js';
import { ProjectedSearch } from './search.js';
import { ShiftedState } from './state.js';

const FIRST_PENALTY = 1e-2;
/** After two shorter steps than this, the multipliers in the Hessian are too far from those of M's own. */
const SHORT_STEP = 1e-2;

export const shiftedBarrier: Method = { family: 'interior', iterations: watched(iterations) };

async function* iterations(context: MethodContext): Searches {
  const { iterate, linear } = context;
  const { interior, barrier } = interiorStart(context);
  const state = new ShiftedState(interior, FIRST_PENALTY);
  if (!context.warm) state.suitStart();
  const updates = new Updates(state, barrier, linear.kind);
  const system = await NewtonSystem.create(iterate, linear);
  const convexifier = new Convexifier(system);
  const search = new ProjectedSearch(state, system);

  for (let lastStep = 1; ;) {
    iterate.updateHessian();
    state.prepare(system);
    const forcing = forcingFor(updates.optimality, await linear.offloads(system.operator));
    if (!(await convexifier.run(() => state.solve(system, forcing)))) return NO_SHIFT;

    const step = await search.run(forcing);
    // Without the shifts that it took away, M is another function and needs another direction.
    if (step === undefined) continue;
    if (Math.max(step, lastStep) < SHORT_STEP) state.resetMultipliers();
    lastStep = step;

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
  }
}
