import { GradientChanges } from '../../../hessian/gradient-changes.js';
import { hasOwnHessian } from '../../../hessian/index.js';
import { multiplyHessian } from '../../../linalg/hessian.js';
import { clamp, dot, fillRandom, norm1, times } from '../../../linalg/vector.js';
import type { NewtonSystem } from './newton-system.js';
import { LEAST_SIZE } from './newton-step.js';
import type { Site } from './site.js';

/** No computation places a variable more finely than this share of its size. */
const RESOLUTION = 1e-14;
/** An error is explained by an estimate that is at most this many times smaller. */
const MARGIN = 10;
/** The gradient that rounding leaves is compared with the objective over a distance of 1, or of this many sizes. */
const OWN_SIZES = 1e3;
/** Curvature must last over this many times the resolution. */
const LASTING = 1e4;

/**
 * Whether rounding explains what remains of each variable's gradient: it is no more than the last digits of the
 * variables, or of its own terms, make. That is `blurring` when it is too much for anyone to confirm the answer from
 * the gradient: large beside the objective itself, which is not zero. `system` has been solved for the Newton step.
 */
export function roundingAt(site: Site, system: NewtonSystem): 'harmless' | 'blurring' | undefined {
  const { problem, certificate, point, lengths, checked, measure } = site;
  const { tolerance } = checked.definition;
  const value = Math.abs(measure.objective);
  // Near a pole, too, the last digits of a variable explain any gradient. But there the step would gain.
  const gain = norm1(times(certificate.reduced, system.step));
  if (!(gain <= tolerance * Math.max(value, checked.certificate.travel.variation))) return undefined;
  const sizes = point.x.map((value, j) => Math.max(Math.abs(value), lengths[j]));
  const resolution = Math.max(RESOLUTION, problem.derivativeError ?? 0);
  const noise = gradientSwings(site, system, sizes, LASTING * resolution);
  const { room } = system.variables;
  const left = certificate.reduced.map((slope, j) => Math.abs(slope) * Math.min(1, room[j] / lengths[j]));
  const explained = (j: number) => tolerance * Math.abs(certificate.terms[j]) + MARGIN * resolution * noise[j];
  if (!left.every((slope, j) => slope <= explained(j))) return undefined;
  const isZero = value <= RESOLUTION * dot(sizes, noise);
  const isSlight = left.every(
    (slope, j) =>
      slope * Math.min(1, OWN_SIZES * Math.max(Math.abs(point.x[j]), LEAST_SIZE * lengths[j])) <=
      MARGIN * tolerance * value,
  );
  return isZero || isSlight ? 'harmless' : 'blurring';
}

/**
 * How much each entry of the Lagrangian's gradient changes, to first order, when the variables change by about their
 * sizes. Differences take the jump of a gradient at a kink for huge curvature. So curvature counts only where the gradient
 * itself confirms it, over this `share` of the sizes.
 */
function gradientSwings(site: Site, system: NewtonSystem, sizes: Float64Array, share: number): Float64Array {
  const { problem, point, sense, checked } = site;
  const { x, y } = point;
  const [swings, image] = [new Float64Array(x.length), new Float64Array(x.length)];
  const changes = checked.definition.mayProbe || !hasOwnHessian(problem) ? new GradientChanges(problem) : undefined;
  const prices = y.map((price) => sense * price);
  changes?.moveTo(x, sense, prices);
  for (const seed of [1, 2]) {
    let moves = times(fillRandom(new Float64Array(x.length), seed), sizes);
    if (changes) moves = x.map((at, j) => clamp(at + share * moves[j], problem.lower[j], problem.upper[j]) - at);
    multiplyHessian(system.operator.hessian, moves, image);
    const seen = changes?.over(moves);
    image.forEach((change, j) => {
      if (!seen) swings[j] += Math.abs(change);
      else if (MARGIN * Math.abs(seen[j]) >= Math.abs(change)) swings[j] += Math.abs(change) / share;
    });
  }
  return swings;
}
