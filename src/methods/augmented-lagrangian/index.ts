/**
 * The primal-dual bound-constrained Lagrangian method, pdBCL.
 *
 * P. E. Gill and D. P. Robinson, "A primal-dual augmented Lagrangian", report NA-08-02, UC San Diego (2008),
 * Algorithm 5.1.
 *
 * The paper leaves the subproblem's solver open. Each iteration here is one step of it: toward the minimizer of M's
 * convexified quadratic model over the bounds, with a projected search.
 *
 * Departures:
 * - The multipliers are bounded only with the option multiplierBounds, and the first bound allows for the gradient's size.
 * - The model has the Hessian at y. That y is also the "higher-order estimate" whenever it fits better than 2 pi - y.
 * - A subproblem is solved no more finely than the multiplier update that follows it needs.
 * - When the violation runs away, the subproblem is begun again with a tighter penalty.
 * - A warm start begins with a tight penalty. Slacks are reset at each trial point.
 */
import { GillRobinsonSearch } from '../../globalization/searches/gill-robinson.js';
import { GillRobinsonMerit } from '../../globalization/merits/gill-robinson.js';
import { normInf } from '../../linalg/vector.js';
import { directByQp } from '../../globalization/searches/gill-robinson-direction.js';
import { Face } from '../../steps/box/face.js';
import { BoxModel } from '../../steps/box/model.js';
import { BoxQp } from '../../steps/box/qp.js';
import { Primal } from '../../steps/iterate.js';
import { forcingFor } from '../../steps/newton-system.js';
import { stalled, type Method, type MethodContext } from '../method.js';
import { NO_SHIFT, watched, type Searches } from '../watched.js';
import { LEAST_PENALTY, Schedule } from './schedule.js';

const FIRST_PENALTY = { cold: 1e-2, warm: 1e-7 };
const SUFFICIENT_DECREASE = 1e-4;
/** The faces that one step may visit. */
const FACES = 10;
/** M is taken to have no minimum nearby once the violation is this many times that at the subproblem's start, or 1. */
const RUNAWAY = 100;

export const augmentedLagrangian: Method = {
  family: 'active-set',
  factorizationFree: true,
  iterations: watched((context) => {
    const { iterate, warm, settings } = context;
    const merit = new GillRobinsonMerit(iterate, FIRST_PENALTY[warm ? 'warm' : 'cold']);
    if (settings.multiplierBounds) merit.dualBound = 1 + Math.max(normInf(iterate.y), normInf(iterate.gradient));
    return iterations(context, merit);
  }),
};

export async function* iterations(context: MethodContext, merit: GillRobinsonMerit): Searches {
  const { iterate } = context;
  const face = await Face.create(iterate, context.linear);
  const qp = new BoxQp(new BoxModel(face), context.pacer);
  const path = new GillRobinsonSearch(merit, face);
  const schedule = new Schedule(merit);
  const implied = new Float64Array(iterate.y.length);
  const anchor = new Primal(iterate.form);
  anchor.copy(iterate);

  for (let error = merit.stationarity(iterate.y); ;) {
    face.refresh();
    face.forcing = forcingFor(error);
    if (!(await directByQp(merit, qp, path, FACES))) return NO_SHIFT;
    const slope = merit.slope(path.dv, path.dy);
    const rounding = merit.rounding();
    const step = await path.search((at) => merit.decrease(path.trialY) >= -SUFFICIENT_DECREASE * at * slope - rounding);

    const own = merit.stationarity(iterate.y);
    error = Math.min(own, merit.stationarity(merit.impliedMultipliers(implied)));
    let multipliers = error < own ? implied : iterate.y;
    let kind = 'newton';
    if (normInf(iterate.residual) > RUNAWAY * Math.max(1, normInf(anchor.residual))) {
      iterate.trial.copy(anchor);
      iterate.acceptTrial();
      iterate.y.set(merit.estimate);
      multipliers = iterate.y;
      schedule.fail();
      kind = 'retreat';
    } else if (step === 0 || -slope <= rounding || schedule.isSolved(error, context.tolerance)) {
      kind = schedule.advance(multipliers, context.tolerance);
      anchor.copy(iterate);
    }
    yield { kind, step, multipliers, parameters: { penalty: merit.penalty, shift: qp.model.shift, faces: qp.faces } };
    if (merit.penalty < LEAST_PENALTY) return stalled('no penalty makes the constraints hold');
  }
}
