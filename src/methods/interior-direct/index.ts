/**
 * Interior/Direct: a primal-dual barrier method with a line search, safeguarded by a trust region.
 *
 * R. H. Byrd, J. Nocedal and R. A. Waltz, "Knitro: an integrated package for nonlinear optimization" (2005),
 * Algorithm 3.1 and section 6.
 *
 * Departures, besides those of Interior/CG:
 * - The merit function has one norm of all residuals, as the model has, and equation 3.15 has its sign corrected.
 * - A singular matrix is regularized before the safeguard is called. With the option `convexify`, wrong inertia is
 *   met by a diagonal shift too, relative to each variable's size and, if it lasts, to its curvature; without it
 *   the Hessian is never shifted.
 * - After a shift, the rows' multipliers move no farther along their step than x does.
 * - The safeguard also acts when the linearized rows contradict, and after a run of very short steps. It may lower the
 *   penalty that those have raised.
 * - With the option `filter`, a trial point that fails the merit test is still taken if a filter accepts it, and a
 *   direction that the bounds cut short gets centrality corrections. When the violation blocks the steps, a restoration
 *   phase lowers it; when the bounds hem them in, the barrier parameter rises. With nonlinear rows, an adaptive rule takes
 *   over only once that parameter is small. On a large problem, a larger shift or restoration comes before the safeguard.
 *   A square system of equations is damped by the natural monotonicity test, and the barrier's damping is stronger.
 *   Where there are only bounds, variables that have spoiled a step get more curvature for a while.
 * - Multipliers get a slight proximal term in a factored system. Without it they grow without limit where the rows
 *   leave no room inside the bounds.
 * - A rejected first trial gets up to four second-order corrections.
 * - The initial-point strategy moves bounded variables, since their bounds have no slacks. Its floor of 1 for gaps and
 *   multipliers rises where the problem's numbers are large.
 * - Linear and quadratic programs are recognised from the model. Warm starts get their bolder barrier rule too.
 */
import { BarrierMerit } from '../../globalization/merits/barrier.js';
import { BarrierRule } from '../../globalization/rules/barrier-rule.js';
import { InfeasibilityWatch } from '../../globalization/infeasibility.js';
import { normInf } from '../../linalg/vector.js';
import { classify, hasLinearRowsOnly } from '../../problem/classify.js';
import { CompositeStep } from '../../globalization/searches/composite-step.js';
import { TrialPoints } from '../../steps/feasible-mode.js';
import { forcingFor, NewtonSystem } from '../../steps/newton-system.js';
import { PrimalDualNewton } from '../../steps/primal-dual.js';
import { interiorStart, leastBarrier } from '../interior-start.js';
import { stalled, STATIONARY_VIOLATION, type Iterations, type Method, type MethodContext } from '../method.js';
import { improveStart } from './initial-point.js';
import { LineSearchStep } from './line-search-step.js';
import { Recovery } from './recovery.js';

/** A line search that crawls says little of how far the model can be trusted. */
const LEAST_FIRST_RADIUS = 0.1;
/**
 * The rows' multipliers get a proximal term of weight PROXIMITY times the barrier parameter. It slows the steps along curved
 * rows, so those get it only once a bound has a huge multiplier.
 */
const HUGE_MULTIPLIER = 1e6;
const PROXIMITY = 1e-9;
/** The barrier may push a variable that nothing pulls back to this many times its first size. Far out, rounding hides the solution. */
const REACH = 100;

export const interiorDirect: Method = { family: 'interior', iterations };

async function* iterations(context: MethodContext): Iterations {
  const { iterate, linear, settings, warm } = context;
  const { interior, barrier } = interiorStart(context);
  const kind = classify(iterate.form.problem);
  const program = kind === 'linear' || kind === 'quadratic';
  const newton = new PrimalDualNewton(interior, await NewtonSystem.create(iterate, linear));
  const trials = new TrialPoints(interior, settings.feasible);
  const merit = new BarrierMerit(interior);
  const lineSearch = new LineSearchStep(newton, trials, merit, settings);
  const watch = new InfeasibilityWatch(iterate);
  let safeguard: CompositeStep | undefined;
  let radius = 1;
  const isLinear = hasLinearRowsOnly(iterate.form.problem);

  if (settings.filter && !program) interior.dampWithin(REACH);
  newton.forcing = forcingFor(1);
  const strategy = settings.initialPoint === 'auto' ? program : settings.initialPoint === 'newton';
  const improves = strategy && !warm && !settings.feasible;
  // A program's Newton step in x and z does not depend on y, so a fit would only cost a factorization.
  if (!warm && kind !== 'equations' && !(program && improves)) await newton.fitMultipliers();
  const improved = improves ? await improveStart(newton) : undefined;
  const automaticRule = program || warm ? 'safeguarded-corrector' : 'monotone';
  const rule = new BarrierRule(
    interior,
    settings.barrierRule === 'auto' ? automaticRule : settings.barrierRule,
    improved ?? barrier,
  );
  if (settings.filter && !isLinear && !warm) rule.beginCautiously();
  const recovery = settings.filter ? new Recovery(newton, lineSearch, rule, merit, !settings.feasible) : undefined;

  for (;;) {
    const errors = interior.errors(merit.noise);
    const shiftedRoom = settings.filter && lineSearch.convexifier.shift > 0 ? lineSearch.room : undefined;
    rule.update(errors, leastBarrier(context), shiftedRoom);
    newton.forcing = forcingFor(errors.total(0));
    if (kind === 'equations') {
      // With no Hessian and a unit diagonal, the step is the shortest that solves the linearized equations.
      // A square system has but one step, and factors of a zero diagonal do not square its condition number.
      newton.system.diagonal.fill(linear.kind === 'direct' && iterate.y.length === iterate.v.length ? 0 : 1);
    } else {
      iterate.updateHessian();
      newton.prepare();
      const mayLackRoom = linear.kind === 'direct' && normInf(interior.z) > (isLinear ? 0 : HUGE_MULTIPLIER);
      newton.system.rowDiagonal.fill(mayLackRoom ? PROXIMITY * Math.min(1, rule.barrier) : 0);
    }

    const searched = await lineSearch.take(rule);
    if (!searched && recovery && lineSearch.needsRestoration && !settings.feasible) {
      if (yield* recovery.restore()) continue;
      return STATIONARY_VIOLATION;
    }
    let step = searched?.step ?? 0;
    if (searched) {
      radius = Math.max(2 * searched.length, LEAST_FIRST_RADIUS);
    } else {
      rule.holdStill();
      safeguard ??= await CompositeStep.create(interior, trials, merit, linear, settings.tangentialStep);
      safeguard.radius = radius;
      merit.relax();
      await safeguard.linearize();
      await safeguard.fitMultipliers(rule.barrier);
      step = await safeguard.take(rule.barrier, newton.forcing / 5, kind === 'equations');
      radius = step > 0 ? safeguard.radius : 1;
      if (step === 0 && (interior.gap.length === 0 || rule.barrier <= leastBarrier(context))) {
        return stalled('neither the line search nor the trust region found a better point');
      }
      if (step === 0) rule.lower();
      await safeguard.linearize();
      await safeguard.fitMultipliers(rule.barrier);
    }
    if (kind === 'equations') iterate.y.fill(0);

    const { shift } = lineSearch.convexifier;
    yield {
      kind: !searched ? 'region' : searched.corrected ? 'corrected' : 'newton',
      step,
      parameters: {
        barrier: rule.barrier,
        penalty: merit.penalty,
        shift,
        room: lineSearch.room,
        multiplier: normInf(iterate.y),
      },
    };
    if (watch.isStuck(context.tolerance)) return STATIONARY_VIOLATION;
    if (recovery && !(yield* recovery.after(searched?.step ?? 0))) return STATIONARY_VIOLATION;
  }
}
