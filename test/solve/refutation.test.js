// Points that pass a test of residuals and are no minimum, each kind over a range of sizes.
import { describe, expect, test } from 'vitest';
import { expr, minimize, Model, solve, sum } from '../../src/index.js';
import { modelFrom } from '../support/models.js';

/** Solves, and expects `optimal` with each variable within its distance of the value wanted. */
async function expectAnswer(formulas, wanted, distances, options) {
  const { status, message, x, events } = await solve(modelFrom(formulas), options);
  const report = [message, `x = ${x}`, ...events].join('\n');
  expect(status, report).toBe('optimal');
  wanted.forEach((value, j) => expect(Math.abs(x[j] - value), report).toBeLessThanOrEqual(distances[j] ?? distances));
}

async function expectObjective(formulas, wanted, options) {
  const { status, message, x, objective, events } = await solve(modelFrom(formulas), options);
  const report = [message, `x = ${x}`, ...events].join('\n');
  expect(status, report).toBe('optimal');
  expect(objective, report).toBeCloseTo(wanted, 5);
}

describe('a large term hides nothing', () => {
  test.each([1e6, 1e9, 1e12, 1e15])('a price of %d on a slack', (price) =>
    expectAnswer(
      {
        variables: { x: -4, y: 5, s: [0, 0] },
        minimize: `sqrt(1 + (x - 2)^2) + log(cosh(y + 1)) + ${price} * s`,
        rows: ['x + y - s <= 7'],
      },
      [2, -1],
      1e-4,
    ),
  );

  test.each([1e6, 1e8, 1e10, 1e13])('a variable in units of %d', (unit) =>
    expectAnswer(
      {
        variables: { a: [0, 0], b: [0, 0, 6] },
        maximize: `${3 / unit} * a + 7 * b`,
        rows: [`a + ${unit} * b <= ${10 * unit}`],
      },
      [4 * unit, 6],
      [1e-5 * unit, 1e-5],
    ),
  );

  test.each([3e4, 3e6, 3e8])('a gradient that fades before a budget of %d is spent', (budget) =>
    expectAnswer(
      { variables: { x: [1, 0], y: [1, 0] }, minimize: '4 / x + 1 / y', rows: [`x + y <= ${budget}`] },
      [(2 * budget) / 3, budget / 3],
      1e-3 * budget,
    ),
  );

  test.each([1e5, 1e7, 1e10])('a pressure of %d in a row', (pressure) =>
    expectAnswer(
      { variables: { p: pressure, f: [1, 0] }, rows: [`p == ${pressure}`, `p + f^2 == ${pressure + 9}`] },
      [pressure, 3],
      1e-3,
      { tolerance: 1e-6 },
    ),
  );

  test.each([1e6, 1e9, 1e12])('a right side of %d', (time) =>
    expectAnswer(
      { variables: { t: time, d: 0 }, minimize: `(t - ${time})^2 + 3 * d^2`, rows: [`t + d == ${time + 8}`] },
      [time + 6, 2],
      1e-2,
    ),
  );

  test.each([1e-10, 1e-14, 1e-24])('a product of %d is met to its digits', (product) =>
    expectAnswer(
      { variables: { a: [1e-3, 0], b: [1e-3, 0] }, rows: [`a * b == ${product}`, 'a == 4 * b'] },
      [2 * Math.sqrt(product), Math.sqrt(product) / 2],
      1e-3 * Math.sqrt(product),
    ),
  );

  test('so is a product whose right side is among the terms', () =>
    expectAnswer(
      { variables: { a: [1e-3, 0], b: [1e-3, 0], k: 1 }, rows: ['a * b == 1e-14 * k', 'a == b', 'k^3 == 1'] },
      [1e-7, 1e-7],
      1e-9,
    ));
});

describe('degenerate points', () => {
  test.each([
    [1, 1, 1],
    [1e3, 1e-3, 1],
    [5, 5, 0.2],
  ])('either-or within %d by %d leaves its worst corner', (width, height, price) =>
    expectObjective(
      {
        variables: { x: [0, 0, width], y: [0, 0, height] },
        maximize: `${price / width} * x + ${price / height} * y`,
        // The last factor keeps the row from being taken for a complementary pair.
        rows: ['x * y * (1 + 0 * x) == 0'],
      },
      price,
    ),
  );

  test('so does one that is stated through slacks', () =>
    expectObjective(
      {
        variables: { x: [0, 0, 1], y: [0, 0, 1], s: [0, 0], t: [0, 0] },
        minimize: '(x - 1)^2 + (y - 1)^2',
        rows: ['s == x', 't == y', 's * t * (1 + 0 * s) == 0'],
      },
      1,
    ));

  test.each([0, 3e4, 5e8])('a strict maximum at %d', (centre) =>
    expectObjective({ variables: { x: centre }, minimize: `((x - ${centre})^2 - 4)^2` }, 0),
  );

  test.each([1e-16, 1e-8, 1e8])('a flat maximum of %d t^4', (factor) =>
    expectObjective({ variables: { t: 0 }, minimize: `(${factor} * t^4 - 30)^2` }, 0),
  );

  test.each(['auto', 'slqp', 'stabilized-sqp', 'augmented-lagrangian', 'arc-search'])(
    '%s leaves a corner where only a product of all variables falls',
    (method) =>
      expectObjective(
        { variables: { a: [0, 0, 1], b: [0, 0, 2], c: [0, 0, 3], d: [0, -4, 0] }, minimize: '5 + a * b * c * d / 12' },
        3,
        { method },
      ),
  );
});

describe('rounding', () => {
  test.each([1e9, 1e14])('a minimum of terms of %d is optimal', (size) =>
    expectAnswer(
      { variables: { x: [1, 0], y: [1, 0] }, minimize: `${size} * (7 / x + x + exp(y) - 3.3 * y + x * y / 1000)` },
      [2.6442, 1.1931],
      1e-3,
    ),
  );

  test('a point on the cusp of a row has the true objective, or says that it gains from a violation', async () => {
    const { status, message, objective } = await solve(
      modelFrom({ variables: { x: [0, 0], y: [0, 0] }, minimize: '(x - 3)^2 + y^2', rows: ['(2 - x)^3 - y >= 0'] }),
    );
    const isTrue = Math.abs(objective - 1) <= 1e-5;
    expect(`${status} ${message}`).toMatch(
      isTrue ? /^optimal|^acceptable/ : /^acceptable .*gains from a tiny violation/,
    );
  });
});

describe('maxViolation', () => {
  const steep = () =>
    modelFrom({ variables: { x: 1, y: 1 }, minimize: '(x - 3)^2 + (y - 3)^2', rows: ['1e7 * (x^2 + y^2) <= 2e7'] });

  test('holds a row to its own units, whatever the tolerance', async () => {
    const miss = ({ constraintValues }) => constraintValues[0] - 2e7;
    const model = () => modelFrom({ variables: { x: 3, y: 1 }, rows: ['1e7 * (x^2 + y^2) == 2e7'] });
    expect(miss(await solve(model(), { tolerance: 1e-3 }))).toBeGreaterThan(1e-4);
    const capped = await solve(model(), { tolerance: 1e-3, maxViolation: 1e-5 });
    expect(capped.status).toBe('optimal');
    expect(miss(capped)).toBeLessThanOrEqual(1e-5);
  });

  test('asks for no more than rounding allows', async () => {
    expect((await solve(steep(), { maxViolation: 1e-30 })).status).toBe('optimal');
  });
});

test('a large Krylov solve, too, goes on where many gradients have faded together', async () => {
  const model = new Model();
  const x = model.variables('x', 2500, { start: 1, lower: 0 });
  model.minimize(sum(x, (item, j) => expr`${j % 2 ? 1 : 9} / ${item}`));
  model.constrain(expr`${sum(x)} <= ${2500 * 2e5}`);
  const result = await solve(model, { linearSolver: 'krylov' });
  expect(result.status).toBe('optimal');
  expect(result.x[0] / result.x[1]).toBeCloseTo(3, 2);
});

test('a saddle is left even where a whole step along its curvature ends level with it', async () => {
  const model = new Model();
  const x = model.variables('x', 4, { lower: 0, upper: [1, 1, 1, 2], start: 2 });
  const [a, b, c, d] = [0, 1, 2, 3].map((j) => x.at(j));
  model.minimize(expr`2 - ${a} * ${b} * ${c}`);
  model.constrain(expr`${a} + 2 * ${b} + 2 * ${c} == ${d}`);
  const { status, objective } = await solve(model, { method: 'arc-search' });
  expect([status, objective]).toEqual(['optimal', expect.closeTo(52 / 27, 7)]);
});

test('the jump of a gradient at a kink is not taken for rounding', async () => {
  // Nesterov's ridge. On it, differences of the gradient show curvature of 1e15.
  const ridge = ([x, y]) => y - 2 * x * x + 1;
  const objective = (point) => (point[0] - 1) ** 2 / 4 + Math.abs(ridge(point));
  const gradient = (point) => [(point[0] - 1) / 2 - 4 * point[0] * Math.sign(ridge(point)), Math.sign(ridge(point))];
  for (const x of [1.003, 1.0625, 1.5]) {
    const result = await minimize(objective, [x, 2 * x * x - 1], { gradient, maxIterations: 100 });
    if (result.objective > 1e-7) expect(result.status).not.toMatch(/optimal|acceptable/);
  }
});

describe('near a singularity', () => {
  test.each([
    [
      { x: [-0.2516724547611887, -2, 3], y: 1 },
      'y + 0.1 * (x - 0.1)^2 + 0.1 * (y + 1)^2',
      ['log(10 * x) <= 0.1', 'sin(y + y) <= 10'],
      -3.5,
    ],
    [
      { x: [-0.9869046742035563, -Infinity, 3], y: -0.6404419199751885 },
      'y * y + 0.1 * (x + 2)^2 + 0.1 * (y - 0.1)^2',
      ['cos(y) + (y - x) <= 10', 'log(y) - (x - 2) <= 1'],
      0.01 / 11,
    ],
  ])(
    'the barrier of an inactive logarithm does not hold its argument at zero: %#',
    (variables, minimize, rows, wanted) => expectObjective({ variables, minimize, rows }, wanted),
  );

  test('a pole in one variable hides no other', async () => {
    const variables = { x: [0.6072805098291861, -2], y: [0, -Infinity, 1], z: [1, -2] };
    const { status, x } = await solve(modelFrom({ variables, minimize: 'cos(atan(y)) + (z + y) / (1 - y)' }));
    expect(status !== 'optimal' || x[2] < -2 + 1e-6).toBe(true);
  });

  test('scaling that was fitted to a pole does not judge a point far from it', async () => {
    const objective = ([x, y]) => Math.log(x) + 2 * y + x * x * (y + y);
    const { status } = await minimize(objective, [1, 0.5], {
      lower: [-2, 0.1],
      upper: [Infinity, 3],
      maxIterations: 500,
    });
    expect(status).not.toMatch(/optimal|acceptable/);
  });
});

test('an inflection is no minimum, even when the start is so near it that the slope was never large', () =>
  expectAnswer({ variables: { x: [1.4965518384690173, -Infinity, 4] }, minimize: '-cos(x) - x' }, [4], 1e-6));

describe.each(['auto', 'stabilized-sqp'])('%s leaves an inflection along a curved constraint', (method) => {
  test('that the iterates approach', () =>
    expectObjective({ variables: { x: [0.8, 0.7, 2], w: 0.2 }, minimize: 'w^3', rows: ['w == x - x^2'] }, -8, {
      method,
    }));

  test('of a quadratic objective, from a start on it', () =>
    expectObjective({ variables: { x: [0, -1], w: 0 }, minimize: 'w * x', rows: ['w == 2 * x^2'] }, -2, { method }));
});

test('a gradient that cancels to zero far out marks no minimum', async () => {
  const { status } = await solve(modelFrom({ variables: { x: [0, 0] }, minimize: '(x - 1)^2 - (x + 2)^2' }));
  expect(status).not.toMatch(/optimal|acceptable/);
});
