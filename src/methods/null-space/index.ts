/**
 * The null-space primal-dual barrier method.
 *
 * Kaustuv, "IPSOL: an interior point solver for nonconvex optimization problems", PhD dissertation, Stanford University
 * (2008), chapters 2 to 4.
 *
 * Departures:
 * - x stays inside its bounds, so a gap is not a variable of its own, and z drops out of the merit function. An
 *   inequality takes the multiplier of its slack's bounds, and multipliers that go astray are fitted afresh.
 * - The scaling is diagonal and is renewed at each iteration. It also guides the choice of the basis.
 * - W has no proximal term mu theta I, for which the thesis gives no theta. Only a singular Z'W Z needs one, and sigma
 *   then takes its least value. So a convex quadratic with linear equalities still takes one step.
 * - sigma is twice the deficit of curvature, and Lanczos starts from a random vector.
 * - On a device, CG and Lanczos keep to the null space by projection, since the basis's factors stay with the host.
 * - With the direct solver, a factorization takes over from CG once that is slow, as chapter 6 proposes, and an event says
 *   so. Least-squares problems go to the linear solver, not to LSQR.
 * - The damped particular solution of section 3.5 is also taken after very short steps. There are no elastic variables.
 * - The search backtracks, with a second-order correction, and has no test of the slope. z has its own step length.
 * - A subproblem ends at an error of ten times the barrier parameter, which goes on falling to the tolerance.
 */
import { CurvilinearSearch } from './search.js';
import { dot, scale } from '../../linalg/vector.js';
import { CurvatureLength } from '../../steps/curvature-length.js';
import { forcingFor } from '../../steps/newton-system.js';
import { interiorStart, leastBarrier } from '../interior-start.js';
import { stalled, type Method, type MethodContext } from '../method.js';
import { watched, type Searches } from '../watched.js';
import { Directions } from './directions.js';
import { RangeSpace } from './range-space.js';
import { ReducedHessian } from './reduced-hessian.js';
import { firstBarrier, nextBarrier } from './schedule.js';

/** A subproblem is solved when its error is this multiple of the barrier parameter, and no curvature is below beta_c. */
const SUBPROBLEM_ERROR = 10;
const LEAST_CURVATURE = -1e-4;

export const nullSpace: Method = { family: 'interior', iterations: watched(iterations) };

async function* iterations(context: MethodContext): Searches {
  const { iterate, linear, warm } = context;
  const { interior } = interiorStart(context);
  const reduced = await ReducedHessian.create(interior, context);
  const range = new RangeSpace(interior, reduced.basis, linear);
  const directions = new Directions(interior, reduced, range);
  const search = new CurvilinearSearch(interior, reduced.basis);
  const reach = new CurvatureLength();
  let barrier = warm?.barrier ?? firstBarrier(iterate.gradient);
  if (!warm) {
    interior.z.fill(Math.sqrt(barrier));
    await range.fitMultipliers();
  }

  for (let failures = 0; ;) {
    reduced.basis.linearize();
    await range.reviseMultipliers();
    directions.load();
    const errors = interior.errors();
    const stationary = errors.total(barrier) <= SUBPROBLEM_ERROR * barrier;
    const solved = stationary && (await directions.lookForCurvature()) >= LEAST_CURVATURE;
    // Two failed searches also end a subproblem.
    if (solved || failures > 1) barrier = Math.max(leastBarrier(context), nextBarrier(barrier));
    if (!(await directions.compute(barrier, forcingFor(errors.total(0)))))
      return stalled('no regularization makes the reduced Hessian positive definite');

    const { curvature, negative, newton, gradient, shift } = directions;
    let step = 0;
    if (curvature < 0) {
      const length = reach.lengthFor(curvature, Math.max(1, reduced.lengthOf(newton.v)) / reduced.lengthOf(negative));
      scale(negative, dot(gradient, negative) > 0 ? -length : length);
      step = search.run(barrier, directions, { direction: negative, curvature: curvature * length ** 2 });
      reach.afterSearch(Math.sqrt(step));
    }
    const kind = step > 0 ? 'curvature' : 'newton';
    step ||= search.run(barrier, directions);
    range.afterStep(step, directions.gain);

    const { penalty } = search.merit;
    failures = yield { kind, step, parameters: { barrier, penalty, shift, curvature, damping: range.damping } };
  }
}
