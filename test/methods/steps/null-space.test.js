import { expect, test } from 'vitest';
import { expr, Model, sum } from '../../../src/index.js';
import { problemOf } from '../../support/hock-schittkowski.js';
import { near } from '../../support/methods.js';
import { firstSteps, testSavings, traced } from '../../support/steps.js';

const method = 'null-space';

test('the shift is of the scaled variables, so a sharply curved one does not hold back another', async () => {
  const [{ parameters, x }] = await firstSteps(method, problemOf([0, 0], '', '1e6 * cos(x1) + (x2 - 3)^2'), 1);
  expect([parameters.curvature, parameters.shift]).toEqual(near(expect, [-1, 2], 3));
  expect(x[1]).toBeGreaterThan(0.2);
});

test('a step from a point of inflection is searched from a sane length', async () => {
  const { status, objective } = await traced(problemOf([0, 2], '', 'x1^3 - 3 * x1 + x2^2 - 2 * x2'), { method });
  expect([status, objective]).toEqual(['optimal', expect.closeTo(-3, 8)]);
});

test.each([
  [10, 0],
  [300, 1],
])('on a chain of %d, turning to a factorization makes %d events', async (n, count) => {
  const model = new Model();
  const x = model.variables('x', n + 1, { start: 0 });
  model.minimize(sum(n, (i) => expr`(${x.at(i + 1)} - ${x.at(i)})^2`));
  model.constrain(expr`${x.at(n)} - 2 * ${x.at(0)} == 1`);
  const { events } = await traced(model, { method, linearSolver: 'direct' });
  expect(events.filter((event) => event.includes('factors the whole KKT system'))).toHaveLength(count);
});

test('the particular solution is damped where a bound keeps the rows from being met', async () => {
  const steps = await firstSteps(method, problemOf([1], '>= 0', 'x1', 'x1 = -1'), 4);
  expect(steps.at(-1).parameters.damping).toBeGreaterThan(0);
});

testSavings({ method }, [
  ['the second-order correction', 39, 270],
  ["the penalty's fall", 101, 170],
]);
