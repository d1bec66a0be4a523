// Numbers at the ends of the range must not turn into a wrong verdict.
import { expect, test } from 'vitest';
import { expr, solve } from '../../src/index.js';
import { modelOf } from '../support/models.js';

const maximizing = (settings, objective) => modelOf({ x: settings }, (model, { x }) => model.maximize(objective(x)));

test.each([
  ['an exponential', { lower: 0, upper: 200 }, (x) => expr`exp(${x})`, Math.exp(200)],
  ['a power', { lower: 0, upper: 1e12, start: 1 }, (x) => expr`${x}^5`, 1e60],
  ['a narrow box far from zero', { lower: 64, upper: 64 + 2 ** -28 }, (x) => expr`(${x} - 64) * ${2 ** 28}`, 1],
])('the maximum over %s is found, and not called unbounded', async (_, settings, objective, most) => {
  const result = await solve(maximizing(settings, objective));
  expect(result.status).toBe('optimal');
  expect(result.objective / most).toBeCloseTo(1, 5);
});

test('a row may be what holds an exponential', async () => {
  const model = modelOf({ x: { lower: 0 }, y: { lower: 0 } }, (model, { x, y }) => {
    model.maximize(expr`exp(${x})`);
    model.constrain(expr`${x} + ${y} <= 130`);
  });
  const result = await solve(model);
  expect(result.status).toBe('optimal');
  expect(result.x[0]).toBeCloseTo(130, 5);
});

test.each([
  ['an exponential', { start: 1 }, (x) => expr`exp(${x})`, /diverge: x \(up\)/],
  ['a pole', { lower: 0, upper: 2, start: 1 }, (x) => expr`1 / ${x}`, /where it is undefined/],
  ['a logarithmic pole', { lower: 0, upper: 2, start: 1 }, (x) => expr`-log(${x})`, /where it is undefined/],
])('%s with nothing to hold it is unbounded', async (_, settings, objective, message) => {
  const result = await solve(maximizing(settings, objective));
  expect(result.status).toBe('unbounded');
  expect(result.message).toMatch(message);
});

test('a tiny bound on a row is kept', async () => {
  const model = modelOf({ x: { lower: 0 }, y: { lower: 0 } }, (model, { x, y }) => {
    model.minimize(expr`1e12 * (${x} + 2 * ${y})`);
    model.constrain(expr`${x} + ${y} >= 1e-12`);
  });
  const result = await solve(model);
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(1, 5);
});
