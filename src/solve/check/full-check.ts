import type { LinearAlgebra } from '../../linalg/operator.js';
import { loadOnce } from '../../load-once.js';
import { hasObjective } from '../../problem/classify.js';
import type { Point } from '../../problem/reformulation.js';
import { errorBeyondRounding } from './certificate.js';
import { NewtonStep } from './trials/newton-step.js';
import { checkCurvature, type CurvatureCheck } from './trials/second-order.js';
import type { Settled } from './settling.js';
import { Site, type Descent } from './trials/site.js';
import { nearSingularity, ofCollapsedRows } from './trials/suspects.js';
import { ACCEPTABLE, type Candidate, type CheckedProblem } from './checked-problem.js';

const loadRounding = loadOnce(() => import('./trials/rounding.js'));

/** No trial found a better point. */
export interface Passed {
  readonly kind: 'passed';
  readonly curvature: CurvatureCheck;
  /** Set when the first-order errors are above the tolerance, but rounding alone is left. */
  readonly rounding?: 'harmless' | 'blurring';
}

/** A better point, from a Newton step, from curvature, or from moving one variable near a singularity. */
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
  const step = settled ? settled.step : await NewtonStep.at(site, linear);
  if (!settled) {
    if (step && mayBeRounded) {
      const explain = async () => (await loadRounding()).roundingAt(site, step.system);
      if (!isNear) rounding = await explain();
      else if (step.relativeSize <= tolerance || (await explain())) rounding = 'harmless';
    }
    if (!isNear && !rounding) return undefined;
    const descent = step?.descend(await site.trial());
    if (descent) return refuted('step', descent);
  }
  const curvature = await checkCurvature(site, linear);
  if (typeof curvature !== 'string') return refuted('saddle', curvature);
  const { travel } = checked.certificate;
  const slight = ACCEPTABLE * tolerance * travel.worth;
  const clear = ACCEPTABLE * tolerance * travel.sizeAt(candidate.measure.objective);
  const beyondInflection = await step?.overshoot(clear, linear);
  if (beyondInflection) return refuted('saddle', beyondInflection);
  const move = async (suspects: number[], needed: number, mayBeShort: boolean) =>
    suspects.length > 0 && (await (await site.trial()).restored(linear)).ofEach(suspects, needed, mayBeShort);
  const descent =
    (await move(ofCollapsedRows(site), slight, false)) || (await move(nearSingularity(site, clear), clear, true));
  return descent ? refuted('degenerate', descent) : { kind: 'passed', curvature, rounding };
}
