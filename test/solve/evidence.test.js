// `unbounded` and `infeasible` need evidence.
import { describe, expect, test } from 'vitest';
import { solve } from '../../src/index.js';
import { modelFrom } from '../support/models.js';

async function expectStatus(formulas, status) {
  const result = await solve(modelFrom(formulas));
  expect(result.status, [result.message, `x = ${result.x}`, ...result.events].join('\n')).toMatch(status);
  return result;
}

describe('unbounded', () => {
  test.each([
    ['a ray', { variables: { x: [0, 0], y: [0, 0] }, maximize: 'x + y', rows: ['x - 2 * y <= 4', 'y - 3 * x <= 1'] }],
    ['a parabola', { variables: { x: 1, y: 1 }, maximize: 'x', rows: ['y == x^2'] }],
    ['a hyperbola', { variables: { x: [1, 0], y: [1, 0] }, maximize: 'x', rows: ['x * y == 1'] }],
    ['a logarithm beside a constant', { variables: { x: [1, 0] }, maximize: '1e6 + log(x)' }],
    ['the pole of a logarithm', { variables: { x: [1, 0, 2] }, minimize: 'log(x)' }],
    ['the pole of a quotient', { variables: { x: [1, 0, 2], y: 1 }, minimize: 'y^2 - 1 / x' }],
  ])('is found along %s', (_, formulas) => expectStatus(formulas, /^unbounded/));

  test.each([
    [1e9, 1e12],
    [1e15, 1e9],
    [1, 1e25],
  ])('is not said of a triangle with a price of %d and a side of %d', async (price, side) => {
    const formulas = {
      variables: { x: [0, 0], y: [0, 0] },
      maximize: `${price} * (x + y)`,
      rows: [`3 * x + y <= ${side}`],
    };
    const { objective } = await expectStatus(formulas, /^optimal/);
    expect(objective / price / side).toBeCloseTo(1, 6);
  });

  test.each([
    ['a disc', { variables: { x: 0, y: 0 }, maximize: '1e10 * (x + y)', rows: ['x^2 + y^2 <= 1e30'] }],
    ['a far row', { variables: { x: [1, 0], y: [0, 0, 1] }, minimize: 'y^2', rows: ['log(x) + y >= 40'] }],
    ['an objective with a limit', { variables: { x: [1, 1] }, minimize: '1e6 / sqrt(x)' }],
    [
      'an exponential that overflows',
      { variables: { x: [0, 0], y: [0, 0] }, maximize: 'exp(x)', rows: ['x + y <= 900'] },
    ],
    ['a far minimum', { variables: { x: 0 }, minimize: '1e-15 * x^2 - 1e12 * x' }],
  ])('is not said of %s', (_, formulas) => expectStatus(formulas, /^(?!unbounded)/));
});

describe('infeasible', () => {
  test.each([1, 1e-9, 1e9])('is certain for linear rows, with a variable in units of %d', async (unit) => {
    const rows = [`${unit} * x + y >= 5`, `${unit} * x + z <= 1`, 'y - z <= 2'];
    const { message, conflicts } = await expectStatus(
      { variables: { x: 0, y: 0, z: 0 }, minimize: 'y^2', rows },
      /^infeasible/,
    );
    expect(message).toMatch(/certain/);
    expect(message).not.toMatch(/another start/);
    expect(conflicts).toHaveLength(3);
  });

  test('is local for nonlinear rows', async () => {
    const formulas = { variables: { x: 1, y: 1 }, rows: ['x^2 + y^2 <= 1', 'x + y >= 3'] };
    expect((await expectStatus(formulas, /^infeasible/)).message).toMatch(/another start/);
  });

  test.each([1e-7, 1e-10, 1e-14])('is not said of a row with a coefficient of %d', async (small) => {
    const formulas = {
      variables: { x: [0, 0], y: [0, 0, 2] },
      minimize: `(${small} * x)^2 + y^2`,
      rows: [`${small} * x + y >= 7`],
    };
    expect((await expectStatus(formulas, /^optimal/)).objective).toBeCloseTo(29, 5);
  });
});
