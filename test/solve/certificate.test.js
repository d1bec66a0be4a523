import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { magnitudesAt } from '../../src/problem/magnitudes.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { Certificate } from '../../src/solve/check/certificate.js';
import { modelOf } from '../support/models.js';

function measure(model, x, y = []) {
  const problem = model[TO_PROBLEM]();
  const certificate = new Certificate(problem, magnitudesAt(problem, problem.start, true));
  return certificate.measure({ x: Float64Array.from(x), y: Float64Array.from(y) });
}

/** Solved by x = y = 1, with a shadow price of 2. */
const halfPlane = () =>
  modelOf({ x: { lower: 0 }, y: 0 }, (model, { x, y }) => {
    model.minimize(expr`${x}^2 + ${y}^2`);
    model.constrain(expr`${x} + ${y} >= 2`);
  });

test('a solution has no error', () => {
  expect(measure(halfPlane(), [1, 1], [2]).error).toBe(0);
});

test.each([
  ['violation', [0.5, 0.5], [1], 1],
  ['stationarity', [1, 1], [1], 0.5],
  ['complementarity', [1.25, 1.25], [2.5], 0.5],
])('%s shows alone', (name, x, y, size) => {
  expect(measure(halfPlane(), x, y)).toMatchObject({
    violation: 0,
    stationarity: 0,
    complementarity: 0,
    [name]: expect.closeTo(size, 12),
    error: expect.closeTo(size, 12),
  });
});

test('a multiplier of the wrong sign does not pass', () => {
  const model = modelOf({ x: 0 }, (model, { x }) => {
    model.minimize(expr`(${x} - 2)^2`);
    model.constrain(expr`${x} >= 1`);
  });
  expect(measure(model, [1], [-2]).error).toBe(1);
});

test('a gradient that points off a bound does not pass', () => {
  const model = modelOf({ x: { lower: 0 } }, (model, { x }) => model.minimize(expr`(${x} - 2)^2`));
  expect(measure(model, [0]).error).toBe(1);
});

test('a tiny gradient does not pass for being tiny', () => {
  const model = modelOf({ x: 0 }, (model, { x }) => model.minimize(expr`1e-14 * (${x} - 3)^2`));
  expect(measure(model, [0]).error).toBeGreaterThan(0.5);
});

test('an undefined point has an infinite error', () => {
  const model = modelOf({ x: 1 }, (model, { x }) => model.minimize(expr`sqrt(${x})`));
  expect(measure(model, [-1]).error).toBe(Infinity);
});

test('random nonconvex programs end at points that satisfy the optimality conditions, recomputed here', async () => {
  const entry = fc.integer({ min: -5, max: 5 });
  const vector = (length) => fc.array(entry, { minLength: length, maxLength: length });
  const programs = fc.integer({ min: 2, max: 5 }).chain((n) =>
    fc.record({
      square: vector(n),
      cross: vector(n),
      linear: vector(n),
      rows: fc.array(vector(n), { maxLength: 6 }),
    }),
  );
  const holds = async ({ square, cross, linear, rows }) => {
    const n = linear.length;
    const [next, before] = [(j) => (j + 1) % n, (j) => (j + n - 1) % n];
    const model = new Model();
    const v = model.variables('x', n, { lower: -2, upper: 3 });
    model.minimize(
      sum(v, (x, j) => expr`${square[j]} * ${x}^2 + ${cross[j]} * ${x} * ${v.at(next(j))} + ${linear[j]} * ${x}`),
    );
    for (const row of rows)
      model.constrain(
        sum(v, (x, j) => expr`${row[j]} * ${x}`),
        { upper: 1 },
      );
    const { status, x, multipliers, boundMultipliers } = await solve(model);
    expect(status).toBe('optimal');
    rows.forEach((row, i) => {
      const gap = 1 - row.reduce((total, a, j) => total + a * x[j], 0);
      expect(Math.max(-gap, multipliers[i], -multipliers[i] * gap)).toBeLessThan(1e-5);
    });
    x.forEach((value, j) => {
      const slope = 2 * square[j] * value + cross[j] * x[next(j)] + cross[before(j)] * x[before(j)] + linear[j];
      const reduced = rows.reduce((total, row, i) => total - multipliers[i] * row[j], slope);
      expect(Math.abs(reduced) * (reduced > 0 ? value + 2 : 3 - value)).toBeLessThan(1e-5);
      expect(boundMultipliers[j]).toBeCloseTo(reduced, 3);
    });
  };
  await fc.assert(fc.asyncProperty(programs, holds), { seed: 71, numRuns: 150 });
});
