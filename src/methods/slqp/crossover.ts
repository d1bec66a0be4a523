/**
 * Crossover from an interior solution: R. H. Byrd, J. Nocedal and R. A. Waltz, "Knitro: an integrated package for
 * nonlinear optimization" (2005), section 7.
 *
 * Departures:
 * - The estimate and its EQP step are repeated a few times before any LP is solved, and SLQP goes on from where they end.
 * - Every step is corrected until the working set's rows are met to rounding.
 * - The first LP starts from the estimate's basis. A linear program goes straight to it, so that it ends at a vertex.
 */
import { roundingOf } from '../../steps/rounding.js';
import { ACCEPT_RATIO } from '../../globalization/rules/radius.js';
import { norm1, norm2, normInf } from '../../linalg/vector.js';
import type { Linearized } from '../../steps/linearized.js';
import { isIndependent, WorkingSet } from '../../steps/working-set.js';
import type { Iterations } from '../method.js';
import { simplexStep, slqpIterations } from './index.js';
import type { Slqp } from './state.js';

const ESTIMATES = 6;
/** The solution is near, so the ball is this share of x. */
const RADIUS_SHARE = 1e-3;
/** A constraint is met when it is off by less than this share of its terms, or of 1. */
const MET = 1e-12;

export async function* crossoverIterations(state: Slqp): Iterations {
  const { eqp, searches, model, linearized } = state;
  state.trustMultipliers();
  state.radius = RADIUS_SHARE * Math.max(1, norm2(linearized.iterate.x));
  state.estimate();
  yield* simplexStep(state);
  for (let round = 0; round < ESTIMATES; round++) {
    if (round > 0) state.estimate();
    await eqp.load(model.penalty);
    // With nothing to reach, the point may pass as it is, and a step could only add rounding.
    if (round === 0 && !state.working.sides.some(Boolean)) yield { kind: 'estimate', step: 0 };
    await eqp.loadHessian();
    searches.step.fill(0);
    await eqp.solve(state.radius, state.forcing);
    searches.toward(eqp.step);
    const ratio = await state.attempt(true);
    await eqp.load(model.penalty);
    yield { kind: 'estimate', step: norm2(searches.step) };
    if (ratio < ACCEPT_RATIO || normInf(searches.step) === 0) break;
  }
  state.box = Math.min(state.radius, boxInsideInactive(linearized, state.working));
  return yield* slqpIterations(state, true);
}

/**
 * The members of the working set that the iterate meets. Undefined while it violates a row by more than rounding, or if they
 * have become dependent on the way.
 */
export function metWorkingSet({ linearized, working, context }: Slqp): WorkingSet | undefined {
  const { lower, upper, rowLower, rowUpper, rowRounding } = linearized;
  const met = new WorkingSet(lower.length, rowLower.length);
  working.variables.forEach((side, j) => (met.variables[j] = (side > 0 ? lower : upper)[j] === 0 ? side : 0));
  for (let i = 0; i < rowLower.length; i++) {
    const allowed = MET * Math.max(1, rowRounding[i] / roundingOf(1));
    if (linearized.rowViolation(i) > allowed) return undefined;
    if (Math.abs((working.rows[i] > 0 ? rowLower : rowUpper)[i]) <= allowed) met.rows[i] = working.rows[i];
  }
  return isIndependent(linearized.iterate.jacobian, met, context.pacer) ? met : undefined;
}

/** The largest box in which no step reaches a constraint that is clearly inactive (7.22). */
function boxInsideInactive({ iterate, lower, upper, rowLower, rowUpper }: Linearized, working: WorkingSet): number {
  const { rowStart, values } = iterate.jacobian;
  let box = Infinity;
  const keepOut = (side: number, distance: number) => {
    if (side === 0 && distance > Math.sqrt(MET)) box = Math.min(box, distance);
  };
  working.variables.forEach((side, j) => keepOut(side, Math.min(-lower[j], upper[j])));
  working.rows.forEach((side, i) => {
    keepOut(side, Math.min(-rowLower[i], rowUpper[i]) / norm1(values.subarray(rowStart[i], rowStart[i + 1])));
  });
  return box;
}
