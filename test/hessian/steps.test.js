import { describe, expect, test } from 'vitest';
import { createCurvature } from '../../src/hessian/index.js';
import { sparseProblem } from '../../src/index.js';
import { multiplyHessian } from '../../src/linalg/hessian.js';
import { fillRandom } from '../../src/linalg/vector.js';
import { close } from '../api/support.js';

/** The sum of exp(z[j]) and of z[j] z[j + 1], where x = offset + unit z, and even and odd variables have their own. */
async function chain(size, offsets, units, slope) {
  const toX = (z) => z.map((value, j) => offsets[j % 2] + units[j % 2] * value);
  const toZ = (x) => x.map((value, j) => (value - offsets[j % 2]) / units[j % 2]);
  const beside = (v, j) => (v[j - 1] ?? 0) + (v[j + 1] ?? 0);
  const gradient = (x) => toZ(x).map((value, j, z) => (slope + Math.exp(value) + beside(z, j)) / units[j % 2]);
  const problem = sparseProblem({ start: toX(new Float64Array(size)), objective: () => 0, gradient });
  const curvature = await createCurvature(problem, 'finite-difference');
  return (z, digits) => {
    const x = toX(z);
    curvature.update({ x }, 1, new Float64Array(0));
    const v = fillRandom(new Float64Array(size), 3);
    const inUnits = (vector) => vector.map((value, j) => value * units[j % 2]);
    const product = new Float64Array(size);
    multiplyHessian(curvature.matrix, inUnits(v), product);
    const expected = toZ(x).map((value, j) => Math.exp(value) * v[j] + beside(v, j));
    expect([...inUnits(product)]).toEqual(close([...expected], digits));
  };
}

describe.each([
  ['an offset', [1e8, 0], [1, 1], 0],
  ['tiny units', [0, 0], [1e-12, 1e-12], 0],
  ['huge units', [0, 0], [1e12, 1e12], 0],
  ['a steep slope', [0, 0], [1, 1], 1e8],
])('differences of the gradient with %s', (_, offsets, units, slope) => {
  test.each([
    ['a matrix', 4, 3],
    ['products', 80, 1],
  ])('give %s, at zero and away from it', async (__, size, digits) => {
    const expectAt = await chain(size, offsets, units, slope);
    expectAt(new Float64Array(size), digits);
    expectAt(fillRandom(new Float64Array(size), 5), digits);
  });
});

test('each variable of a matrix has a step of its own', async () => {
  (await chain(4, [0, 0], [1e-10, 1e10], 0))(new Float64Array(4), 5);
});
