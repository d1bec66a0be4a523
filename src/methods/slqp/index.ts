/**
 * Active: sequential linear-quadratic programming. An LP picks the working set, and an equality-constrained QP on that
 * set adds the curvature.
 *
 * R. H. Byrd, J. Nocedal and R. A. Waltz, "Knitro: an integrated package for nonlinear optimization" (2005),
 * Algorithm 4.1, with the penalty steering of its section 4.1.
 *
 * Departures:
 * - Bounds on the variables are kept, not penalized: the search toward the EQP step is projected on them.
 * - A row that the LP step violates has the penalty as its multiplier, so the Hessian is that of the penalty function.
 * - An EQP step that is cut short is computed again, on the constraints that hold where it stopped.
 * - A poor step gets up to four second-order corrections on the working set.
 * - A penalty that stays far above the multipliers is lowered, a few times at most. One that leaves the violation
 *   where it is, step after step, is raised.
 */
import { ACCEPT_RATIO } from '../../globalization/rules/radius.js';
import { norm2, normInf } from '../../linalg/vector.js';
import { classify } from '../../problem/classify.js';
import { stalled, STATIONARY_VIOLATION, type Iterations, type Method, type StepReport } from '../method.js';
import { PenaltyWatch } from './penalty-watch.js';
import { Slqp } from './state.js';

/** Iterations at a stationary violation before the method says so. Curvature may yet lead away from it. */
const INFEASIBLE_PATIENCE = 3;
/** A radius below this share of x moves nothing. */
const LEAST_RADIUS = 1e-17;

export const slqp: Method = {
  family: 'active-set',
  async *iterations(context): Iterations {
    const state = await Slqp.create(context);
    if (context.warm) {
      state.estimate();
      state.trustMultipliers();
    }
    yield* simplexStep(state);
    return yield* slqpIterations(state);
  },
};

/** A linear program reduces to the simplex method. Where that finds no optimum, the iteration shows why. */
export async function* simplexStep(state: Slqp): AsyncGenerator<StepReport, void, void> {
  const { lp, linearized, working } = state;
  if (classify(linearized.iterate.form.problem) !== 'linear') return;
  lp.load(Infinity);
  if ((await lp.solve(Infinity)) !== 'optimal') return;
  lp.readWorkingSet(working);
  lp.multipliers(working, linearized.iterate.y);
  if (!linearized.tryStep(lp.step) || !state.accept()) return;
  state.trustMultipliers();
  yield { kind: 'simplex', step: norm2(lp.step), parameters: { pivots: lp.simplex.iterations } };
}

export async function* slqpIterations(state: Slqp, exactly = false): Iterations {
  const { lp, eqp, searches, model, context } = state;
  const watch = new PenaltyWatch(model);
  await state.identify();
  for (let stationary = 0; ;) {
    await eqp.loadHessian();
    const cauchyShare = searches.toCauchyPoint(lp.step, state.radius);
    const eqpShare = await state.minimizeModel();
    const ratio = await state.attempt(exactly);
    const length = norm2(searches.step);
    state.updateRadii(ratio, cauchyShare);
    if (ratio >= ACCEPT_RATIO) watch.observe(lp.isFeasible);
    const hasCollapsed = !(state.radius > LEAST_RADIUS * normInf(context.iterate.x));
    await state.identify();
    yield {
      kind: ratio < ACCEPT_RATIO ? 'rejected' : eqpShare === 1 ? 'eqp' : eqpShare > 0 ? 'segment' : 'cauchy',
      step: length,
      parameters: {
        penalty: model.penalty,
        radius: state.radius,
        box: state.box,
        ratio,
        pivots: lp.simplex.iterations,
      },
    };
    stationary = state.isViolationStationary ? stationary + 1 : 0;
    if (stationary >= (hasCollapsed ? 1 : INFEASIBLE_PATIENCE)) return STATIONARY_VIOLATION;
    if (hasCollapsed) return stalled('the trust region collapsed');
  }
}
