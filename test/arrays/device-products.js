// It runs in Node and in a page.
import { exactCurvature } from '../../src/hessian/exact.js';
import { multiplyHessian } from '../../src/linalg/hessian.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { withEngine } from '../krylov/cases.js';
import { zeros } from '../krylov/dense.js';
import { operatorOf, randomVector } from '../krylov/operators.js';
import { loaded } from '../krylov/reduced-cases.js';
import { randomPair } from './random-formulas.js';

async function hessianOf({ model }) {
  const problem = await model[TO_PROBLEM]();
  const { matrix, update } = exactCurvature(problem, true);
  const weights = problem.constraintUpper.map((upper, i) => (upper < Infinity ? 1 : -1) * Math.cos(i));
  update({ x: problem.start }, 0.7, weights);
  return matrix;
}

/** A Hessian times a vector: of a random model of arrays on a device, and of its scalar form on the host. */
export async function deviceProducts(seed, backend) {
  const { arrays, scalars } = randomPair(seed, 2);
  const hessian = await hessianOf(arrays);
  const n = hessian.lower.rows;
  const [vector, found, expected] = [randomVector(n, 1), zeros(n), zeros(n)];
  const report = await withEngine({ backend }, async (engine) => {
    const solver = await loaded(engine, { ...operatorOf(n, {}), hessian });
    // With no room for a step, the offset's image is all that is computed.
    await solver.steihaug(zeros(n), 0, 0.1, zeros(n), undefined, { vector, image: found });
    // The report names a back end only once it has made an iteration.
    await solver.steihaug(vector, 1e-3, 0.1, zeros(n));
  });
  multiplyHessian(await hessianOf(scalars), vector, expected);
  return { found: [...found], expected: [...expected], report };
}
