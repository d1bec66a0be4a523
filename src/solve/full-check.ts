import type { LinearAlgebra } from '../linalg/operator.js';
import type { Point } from '../problem/reformulation.js';
import { errorBeyondRounding } from './certificate.js';
import { descendFromCollapsedRows } from './degenerate.js';
import { NewtonStep } from './newton-step.js';
import { checkCurvature, type CurvatureCheck } from './second-order.js';
import { Site, type Descent } from './site.js';
import { ACCEPTABLE, type Candidate, type Task } from './task.js';
import { Trial } from './trial.js';

/** Up to this many variables and rows, the Newton step is always computed. */
const SMALL = 2000;
/** On a larger problem it is when its factorization follows at least this many. */
const MANY_ITERATIONS = 20;

/** No trial found a better point. */
export interface Passed {
  readonly kind: 'passed';
  readonly curvature: CurvatureCheck;
  /** The first-order errors are above the tolerance, but rounding alone is left. */
  readonly isRounded: boolean;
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
  task: Task,
  candidate: Candidate,
  linear: LinearAlgebra,
  iterations: number,
): Promise<Passed | Refuted | undefined> {
  const { presolved, tolerance } = task.definition;
  const { rows, columns } = presolved.problem.jacobianPattern;
  const { error, finest, violationBeyondRounding } = candidate.measure;
  const beyond = errorBeyondRounding(candidate.measure);
  const isNear = task.isAcceptable(candidate) || (beyond <= tolerance && task.meetsCap(candidate));
  const mayBeRounded = error > tolerance && violationBeyondRounding <= tolerance && task.meetsCap(candidate);
  if (!isNear && !(mayBeRounded && error < Infinity)) return undefined;
  let isRounded = mayBeRounded && beyond <= tolerance;
  if (columns === 0 || presolved.problem.objectiveDegree === 'constant')
    return isNear ? { kind: 'passed', curvature: 'linear', isRounded } : undefined;

  const site = new Site(task, candidate);
  const refuted = (kind: Refuted['kind'], { x, fall }: Descent): Refuted => ({ kind, point: site.outward(x), fall });
  let known: Trial | undefined;
  const trial = () => (known ??= new Trial(site));
  const isCheap = rows + columns <= SMALL || (linear.kind === 'direct' && iterations >= MANY_ITERATIONS);
  if (isCheap || finest > ACCEPTABLE * tolerance || error > tolerance) {
    const step = await NewtonStep.at(site, linear);
    if (step && mayBeRounded) isRounded ||= isNear ? step.relativeSize <= tolerance : step.isRounding();
    if (!isNear && !isRounded) return undefined;
    const descent = step?.descend(trial());
    if (descent) return refuted('step', descent);
  }
  const curvature = await checkCurvature(site, trial, linear);
  if (typeof curvature !== 'string') return refuted('saddle', curvature);
  const descent = await descendFromCollapsedRows(site, linear, ACCEPTABLE * tolerance * task.certificate.travel.worth);
  return descent ? refuted('degenerate', descent) : { kind: 'passed', curvature, isRounded };
}
