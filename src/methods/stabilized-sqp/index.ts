/**
 * The second-order primal-dual stabilized SQP method, pdSQP2.
 *
 * P. E. Gill, V. Kungurtsev and D. P. Robinson, "A globally convergent stabilized SQP method: superlinear
 * convergence", report CCoM-14-1, UC San Diego (2014), Algorithm 5.
 *
 * Departures:
 * - The Hessian is convexified by a diagonal shift, and only on the faces that the QP visits. Short steps raise the shift.
 * - Negative curvature is found by inverse iteration, is sought only where there may be some, and has a length that
 *   follows the success of the last such step.
 * - The regularization is also cut when it is what keeps the violation from falling. A warm start begins with a small one.
 * - A local direction's bound multipliers may be wrong by at most half the error, so that it cannot hold a wrong face.
 * - A local direction that is too short for the merit function's rounding to judge is taken whole.
 * - The exit (2.36) is the shared test of a stationary violation. That asks the same of J'c, but does not wait for the
 *   regularization to be halved down to the tolerance.
 * - A direction of curvature alone is not first tested with M's exact Hessian, which would cost another evaluation of it.
 *   If the curvature is false, the search ends in the same null step.
 * - A rejected full step gets a second-order correction, and slacks are reset at each trial point. Norms are max norms.
 */
import { GillRobinsonSearch } from '../../globalization/searches/gill-robinson.js';
import { GillRobinsonMerit } from '../../globalization/merits/gill-robinson.js';
import { normInf } from '../../linalg/vector.js';
import { directByQp, modelLagrangian, takeDirection } from '../../globalization/searches/gill-robinson-direction.js';
import { Face } from '../../steps/box/face.js';
import { BoxModel } from '../../steps/box/model.js';
import { BoxQp } from '../../steps/box/qp.js';
import { forcingFor } from '../../steps/newton-system.js';
import type { Method, MethodContext } from '../method.js';
import { NO_SHIFT, watched, type Searches } from '../watched.js';
import { Classifier } from './classes.js';
import { NegativeCurvature } from './curvature.js';
import { holdNearlyActive, localStep } from './local.js';
import { FlexibleSearch } from './search.js';

const FIRST_REGULARIZATION = { cold: 1e-4, warm: 1e-8 };
/** The faces that one global direction may visit. */
const FACES = 100;
/** Without a factorization to tell of it, negative curvature is sought whenever the error has fallen by this factor. */
const PROBE_INTERVAL = 1e-3;

export const stabilizedSqp: Method = { family: 'active-set', iterations: watched(iterations) };

async function* iterations(context: MethodContext): Searches {
  const { iterate } = context;
  const merit = new GillRobinsonMerit(iterate, FIRST_REGULARIZATION[context.warm ? 'warm' : 'cold']);
  const face = await Face.create(iterate, context.linear);
  const model = new BoxModel(face);
  const qp = new BoxQp(model, context.pacer);
  const path = new GillRobinsonSearch(merit, face);
  const classifier = new Classifier(merit);
  const curvature = new NegativeCurvature(merit, face);
  const search = new FlexibleSearch(merit, path);
  let probeBelow = Infinity;

  for (;;) {
    face.refresh();
    const violation = normInf(iterate.residual);
    const error = Math.max(violation, merit.stationarity(iterate.y));
    if (model.shift > 0 || curvature.size > 0 || error < probeBelow) {
      holdNearlyActive(model, merit.penalty, error);
      await curvature.find();
      probeBelow = face.kind === 'krylov' ? PROBE_INTERVAL * error : 0;
    }
    const kind = classifier.classify(curvature.size, search.settled);

    face.forcing = forcingFor(error);
    modelLagrangian(merit, model);
    const local =
      (kind === 'V' || kind === 'O') &&
      curvature.size === 0 &&
      path.damping === 0 &&
      (await localStep(model, merit.penalty, error)) &&
      takeDirection(merit, model, path) < 0;
    if (!local && !(await directByQp(merit, qp, path, FACES))) return NO_SHIFT;
    const curved = curvature.addTo(path);

    const step = await search.run(curved, local);
    if (curved) curvature.afterStep(step);
    else if (step === 1 && kind !== 'F') classifier.afterFullStep(violation, path.dy, context.tolerance);
    yield {
      kind: `${kind}-${local ? 'local' : curved ? 'curved' : 'global'}`,
      step,
      parameters: {
        regularization: merit.penalty,
        penalty: search.penalty,
        curvature: curvature.size,
        shift: model.shift,
      },
    };
  }
}
