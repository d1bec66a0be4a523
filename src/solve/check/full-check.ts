import type { LinearAlgebra } from '../../linalg/operator.js';
import { loadOnce } from '../../load-once.js';
import { hasObjective } from '../../problem/classify.js';
import type { Point } from '../../problem/reformulation.js';
import { errorBeyondRounding } from './certificate.js';
import { suspectsAt } from './trials/collapsed-rows.js';
import { NewtonStep } from './trials/newton-step.js';
import { checkCurvature, type CurvatureCheck } from './trials/second-order.js';
import type { Settled } from './settling.js';
import { Site, type Descent } from './trials/site.js';
import { ACCEPTABLE, type Candidate, type CheckedProblem } from './checked-problem.js';
import { Trial } from './trials/trial.js';

const loadRounding = loadOnce(() => import('./trials/rounding.js'));
const loadDegenerate = loadOnce(() => import('./trials/degenerate.js'));

/** No trial found a better point. */
export interface Passed {
  readonly kind: 'passed';
  readonly curvature: CurvatureCheck;
  /** Set when the first-order errors are above the tolerance, but rounding alone is left. */
  readonly rounding?: 'harmless' | 'blurring';
}

/** A better point, from a Newton step, from curvature, or from a row whose gradient vanishes. */
export interface Refuted {
  readonly kind: 'step' | 'saddle' | 'degenerate';
  readonly point: Point;
  readonly fall: number;
}

/**
 * Tries to refute a candidate that has passed the first-order test, or that a method cannot improve. Undefined when
 * its errors are too large and rounding does not explain them.
 */
export async function fullCheck(
  checked: CheckedProblem,
  candidate: Candidate,
  linear: LinearAlgebra,
  settled?: Settled,
): Promise<Passed | Refuted | undefined> {
  const { presolved, tolerance } = checked.definition;
  const { error, violationBeyondRounding } = candidate.measure;
  const beyond = errorBeyondRounding(candidate.measure);
  const isNear = checked.isAcceptable(candidate) || (beyond <= tolerance && checked.meetsCap(candidate));
  const mayBeRounded = error > tolerance && violationBeyondRounding <= tolerance && checked.meetsCap(candidate);
  if (!isNear && !(mayBeRounded && error < Infinity)) return undefined;
  let rounding: Passed['rounding'] = mayBeRounded && beyond <= tolerance ? 'harmless' : undefined;
  if (!hasObjective(presolved.problem)) return isNear ? { kind: 'passed', curvature: 'linear', rounding } : undefined;

  const site = settled?.site ?? new Site(checked, candidate);
  const refuted = (kind: Refuted['kind'], { x, fall }: Descent): Refuted => ({ kind, point: site.outward(x), fall });
  let known: Trial | undefined;
  const trial = () => (known ??= new Trial(site));
  if (!settled) {
    const step = await NewtonStep.at(site, linear);
    if (step && mayBeRounded) {
      const explain = async () => (await loadRounding()).roundingAt(site, step.system);
      if (!isNear) rounding = await explain();
      else if (step.relativeSize <= tolerance || (await explain())) rounding = 'harmless';
    }
    if (!isNear && !rounding) return undefined;
    const descent = step?.descend(trial());
    if (descent) return refuted('step', descent);
  }
  const curvature = await checkCurvature(site, trial, linear);
  if (typeof curvature !== 'string') return refuted('saddle', curvature);
  const suspects = suspectsAt(site);
  const needed = ACCEPTABLE * tolerance * checked.certificate.travel.worth;
  const descent =
    suspects.length > 0 && (await (await loadDegenerate()).descendFromCollapsedRows(site, suspects, linear, needed));
  return descent ? refuted('degenerate', descent) : { kind: 'passed', curvature, rounding };
}
