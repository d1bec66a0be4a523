import { expect, test } from 'vitest';
import { solve, sparseProblem } from '../../src/index.js';
import { KNOWN } from '../support/models.js';
import { close, expectRefusal, hs71 } from './support.js';

const ANSWER = KNOWN['Hock-Schittkowski 71'];
const { rows, columns } = hs71.hessianPattern;
const noHessian = { hessian: undefined, hessianPattern: undefined };

function hessianProduct(x, objectiveWeight, weights, v, out) {
  const values = new Float64Array(rows.length);
  hs71.hessian(x, objectiveWeight, weights, values);
  values.forEach((value, k) => {
    out[rows[k]] += value * v[columns[k]];
    if (rows[k] !== columns[k]) out[columns[k]] += value * v[rows[k]];
  });
}

const inHalves = {
  jacobianPattern: Object.fromEntries(Object.entries(hs71.jacobianPattern).map(([key, at]) => [key, [...at, ...at]])),
  jacobian(x, out) {
    hs71.jacobian(x, out);
    return out.copyWithin(8, 0).map((value) => value / 2);
  },
};

test.each([
  ['the lower triangle', {}, 'exact'],
  ['the upper triangle', { hessianPattern: { rows: columns, columns: rows } }, 'exact'],
  ['repeated entries, returned and not filled in', inHalves, 'exact'],
  ['products', { ...noHessian, hessianProduct }, 'products'],
  ['no Hessian', noHessian, 'bfgs'],
])('solves with %s', async (_, changes, hessian) => {
  const result = await solve(sparseProblem({ ...hs71, ...changes }));
  expect(result).toMatchObject({ status: 'optimal', hessian });
  expect([...result.x]).toEqual(close(ANSWER.x));
  expect([...result.multipliers]).toEqual(close(ANSWER.multipliers));
});

test("takes Ipopt's infinite bounds, names and maximization", async () => {
  const problem = sparseProblem({
    start: [0],
    lower: [-1e19],
    upper: [2],
    maximize: true,
    variableNames: ['price'],
    objective: ([x]) => x * (6 - x),
    gradient: ([x], out) => (out[0] = 6 - 2 * x),
  });
  expect(problem.lower[0]).toBe(-Infinity);
  const result = await solve(problem);
  expect([result.objective, result.value('price'), result.multiplier('price')]).toEqual(close([8, 2, 2]));
});

test.each([
  [{ gradient: undefined }, /needs "gradient". For a problem without derivatives, use minimize/],
  [{ jacobianPattern: undefined }, /needs "jacobianPattern", since it has "constraints"/],
  [{ jacobianPattern: { rows: [1, 2], columns: [1, 1] } }, /rows\[1\] = 2, but there are 2 rows, counted from 0/],
  [{ jacobianPattern: { rows: [0], columns: [] } }, /of the same length/],
  [{ hessianPattern: { rows: [1, 0], columns: [0, 1] } }, /both \(1, 0\) and \(0, 1\)/],
  [{ constraintUpper: [40] }, /"constraintUpper" must be an array of 2/],
  [{ constraintLower: 0 }, /"constraintLower" must be an array with a bound for each/],
  [{ x0: [] }, /Did you mean "start"/],
  [{ objective: () => undefined }, /objective must be a number/],
  [{ gradient: async () => {} }, /a promise/],
])('refuses %o', (changes, message) => expectRefusal(() => solve(sparseProblem({ ...hs71, ...changes })), message));

test('a callback that returns false has failed, as in Ipopt, and has not given zeros', async () => {
  const problem = sparseProblem({ start: [3], objective: ([x]) => x * x, gradient: () => false });
  expect((await solve(problem)).status).toBe('evaluation-error');
});
