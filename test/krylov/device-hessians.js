// Products with a problem's Hessian as a device assembles it, beside the same in f64.
import { vi } from 'vitest';
import { exactCurvature } from '../../src/hessian/exact.js';
import { multiplyHessian } from '../../src/linalg/hessian.js';
import { termsOf } from '../../src/linalg/terms.js';
import { withEngine } from './cases.js';
import { zeros } from './dense.js';
import { operatorOf, randomVector } from './operators.js';
import { loaded } from './reduced-cases.js';

const OBJECTIVE_WEIGHT = 0.7;

export const deviceTermsOf = (problem) => termsOf(problem.hessian)();

/**
 * The Hessian at the problem's start, with random multipliers, times v. Throws if the host had a hand in the device's
 * product, beyond the terms that are its own.
 */
export async function bothProducts(problem, v = randomVector(problem.start.length, 1)) {
  const n = v.length;
  const { matrix, update } = exactCurvature(problem, true);
  update({ x: problem.start }, OBJECTIVE_WEIGHT, randomVector(problem.constraintLower.length, 2));
  const onHost = vi.spyOn(matrix.deferred, 'evaluate');
  const [found, expected] = [zeros(n), zeros(n)];
  const { events } = await withEngine({ backend: 'webgpu' }, async (engine) => {
    const solver = await loaded(engine, { ...operatorOf(n, {}), hessian: matrix });
    // With no room for a step, the offset's image is all that is computed.
    await solver.steihaug(zeros(n), 0, 0.1, zeros(n), undefined, { vector: v, image: found });
  });
  if (onHost.mock.calls.length > 0 || events.length > 0) throw new Error(`The host stepped in. ${events}`);
  multiplyHessian(matrix, v, expected);
  return { found, expected };
}
