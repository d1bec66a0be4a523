import { describe, expect, test } from 'vitest';
import { minimize } from '../../src/index.js';
import { METHODS } from '../../src/methods/registry.js';
import { KNOWN } from '../support/models.js';
import { close, expectRefusal, hs71, valley } from './support.js';

const ANSWER = KNOWN['Hock-Schittkowski 71'];
const product = { name: 'product', value: ([a, b, c, d]) => a * b * c * d, lower: 25 };
const sphere = { name: 'sphere', value: (x) => x.reduce((total, v) => total + v * v, 0), equals: 40 };

describe('derivatives', () => {
  const { gradient, hessian } = valley;
  const hessianProduct = (x, v) => hessian(x).map((row) => row[0] * v[0] + row[1] * v[1]);
  const triangle = (x) => [hessian(x)[0][0], ...hessian(x)[1]];
  test.each([
    ['none', {}, 'bfgs', 1e-7],
    ['a gradient', { gradient }, 'bfgs', 1e-8],
    ['a Hessian by rows', { gradient, hessian }, 'exact', 1e-8],
    ['a flat Hessian', { gradient, hessian: (x) => hessian(x).flat() }, 'exact', 1e-8],
    ['a sparse Hessian', { gradient, hessian: triangle, hessianPattern: valley.pattern(2) }, 'exact', 1e-8],
    ['a Hessian but no gradient', { hessian }, 'exact', 1e-7],
    ['products', { gradient, hessianProduct }, 'products', 1e-8],
    ['a named update', { gradient, hessian: 'sr1' }, 'sr1', 1e-8],
  ])('%s', async (_, options, kind, tolerance) => {
    const result = await minimize(valley.value, [-1.2, 1], options);
    expect(result).toMatchObject({ status: 'optimal', hessian: kind, checks: { tolerance } });
    expect([...result.x]).toEqual(close([1, 1]));
  });

  test('a pattern gives the Hessian of 2,000 variables for two gradients', async () => {
    let calls = 0;
    const options = { gradient: (x) => (calls++, gradient(x)), hessianPattern: valley.pattern(2000) };
    const result = await minimize(valley.value, valley.start(2000), options);
    expect(result).toMatchObject({ status: 'optimal', hessian: 'finite-difference', linearSolver: 'direct' });
    expect(calls).toBeLessThan(4 * (result.iterations + 2));
  });
});

describe('constraints', () => {
  const sphereDerivatives = {
    jacobian: (x) => x.map((v) => 2 * v),
    hessianPattern: { rows: [0, 1, 2, 3], columns: [0, 1, 2, 3] },
    hessian: (x, [weight]) => x.map(() => 2 * weight),
  };
  test.each([
    ['with no derivatives', [product, sphere]],
    ['as one array', { value: (x) => [product.value(x), sphere.value(x)], lower: [25, 40], upper: [null, 40] }],
    ['with a Hessian for only one', [product, { ...sphere, ...sphereDerivatives }]],
    ['with products for only one', [product, { ...sphere, hessianProduct: (x, [w], v) => v.map((d) => 2 * w * d) }]],
  ])('%s', async (_, constraints) => {
    const result = await minimize(hs71.objective, hs71.start, { lower: 1, upper: 5, constraints });
    expect(result.status).toBe('optimal');
    expect([...result.x]).toEqual(close(ANSWER.x));
    expect([...result.multipliers]).toEqual(close(ANSWER.multipliers));
  });

  test('are named in the result, as variables are', async () => {
    const constraints = [
      { name: 'near', value: ([x]) => x * x, upper: 1 },
      { value: ([x, y]) => [y, x], lower: [null, 2], linear: true },
    ];
    const result = await minimize(valley.value, [1, 1], { constraints, variableNames: ['width', 'height'] });
    expect(result.status).toBe('infeasible');
    expect(result.conflicts.map(({ name }) => name).sort()).toEqual(['constraints[1][1]', 'near']);
    expect(result.value('height')).toBe(result.x[1]);
  });
});

describe('finite differences', () => {
  test.each(['auto', ...Object.keys(METHODS)])('%s never calls a function outside the bounds', async (method) => {
    const [lower, upper] = [
      [0, -1, 2, 0.5],
      [4, 1, 2, 0.5 + 1e-7],
    ];
    const f = (x) => {
      if (x.some((value, j) => value < lower[j] || value > upper[j])) throw new Error(`called at ${x}`);
      return (x[0] + 1) ** 2 + (x[1] - 3) ** 2 + x[2] * x[3];
    };
    const result = await minimize(f, [-5, 1, 0, 0], { lower, upper, method });
    expect(result.status).toBe('optimal');
    expect([...result.x]).toEqual(close([0, 1, 2, 0.5]));
    expect([...result.boundMultipliers.subarray(0, 3)]).toEqual([...close([2, -4], 4), NaN]);
  });

  test.each([
    ['variables of size 1e-7', 1e-7, [-1.2e-7, 1e-7]],
    ['small variables that start at zero', 1e-6, [0, 0]],
    ['a start much smaller than the answer', 1, [1e-12, 1e-12]],
    ['variables of size 1e6', 1e6, [-1.2e6, 1e6]],
  ])('find their steps for %s', async (_, size, start) => {
    const result = await minimize((x) => valley.value(x.map((v) => v / size)), start);
    expect(result.status).toMatch(/optimal|acceptable/);
    expect([...result.x].map((v) => v / size)).toEqual(close([1, 1], 4));
  });

  test.each([
    ['a large constant', (x) => 1e8 + valley.value(x)],
    ['values of 10 digits', (x) => Number((1 + valley.value(x)).toPrecision(10))],
    ['values of 9 decimals', (x) => Number(valley.value(x).toFixed(9))],
    ['values in f32', (x) => Math.fround(1 + valley.value(x))],
  ])('claim no more than they can check, with %s', async (_, f) => {
    const { status, checks, stationarity, x, message } = await minimize(f, [-1.2, 1]);
    expect(status).toMatch(/optimal|acceptable/);
    expect(checks.tolerance).toBeGreaterThan(1e-6);
    expect(Math.max(...valley.gradient(x).map(Math.abs))).toBeLessThan(stationarity + checks.tolerance);
    expect(message).toContain(`checked to ${checks.tolerance.toExponential()}`);
  });

  test.each([
    ['noisy', ([x]) => (x - 1) ** 2 + 0.01 * Math.sin(1e20 * x)],
    ['coarsely rounded', ([x]) => Number((1000 * Math.cosh(x)).toFixed(2))],
  ])('call no point of a %s function optimal', async (_, f) => {
    const result = await minimize(f, [3]);
    expect(result).toMatchObject({ status: 'stalled', message: expect.stringContaining('may be noisy') });
  });

  test('warn of a function that is too coarse to change at all', async () => {
    const { warnings } = await minimize(([x]) => Math.round((x * x) / 1000), [3]);
    expect(warnings).toEqual([expect.stringContaining('rounded')]);
  });

  test('count every call, and report each iteration once', async () => {
    let calls = 0;
    const seen = [];
    const f = (x) => (calls++, 1e8 + valley.value(x));
    const result = await minimize(f, [-1.2, 1], { onIteration: ({ iteration }) => seen.push(iteration) });
    expect(result.events.join()).toContain('new finite-difference steps');
    expect(result.evaluations.objective).toBe(calls);
    expect(seen).toEqual(Array.from({ length: result.iterations + 1 }, (_, k) => k));
  });
});

test.each([
  [[-1.2, 1], Array],
  [Float64Array.of(-1.2, 1), Float64Array],
  [Int32Array.of(-1, 1), Float64Array],
])('a function gets its own copy of x, of the kind of %o', async (start, kind) => {
  const kinds = new Set();
  const spoiling = (x) => {
    const value = valley.value(x);
    kinds.add(x.fill(NaN).constructor);
    return value;
  };
  expect([...(await minimize(spoiling, start)).x]).toEqual(close([1, 1]));
  expect([...kinds]).toEqual([kind]);
  expect(start[1]).toBe(1);
});

test.each([1, 4, 60])('an exception at call %i reaches the caller whole', async (when) => {
  const error = new RangeError('the simulation failed');
  let calls = 0;
  const f = (x) => {
    if (++calls === when) throw error;
    return valley.value(x);
  };
  await expect(minimize(f, [-1.2, 1])).rejects.toBe(error);
});

test('limits, the signal and warm starts work as in solve', async () => {
  const run = (options) => minimize(valley.value, [-1.2, 1], options);
  expect(await run({ maxIterations: 3 })).toMatchObject({ status: 'iteration-limit', iterations: 3 });
  expect((await run({ signal: AbortSignal.abort() })).status).toBe('aborted');
  expect(await run({ warmStart: await run() })).toMatchObject({ status: 'optimal', iterations: 0 });
});

test('a function that is nowhere defined is named', async () => {
  const constraints = { name: 'root', value: ([x]) => [x, Math.sqrt(-1 - x * x)], lower: 0 };
  const result = await minimize(([x]) => x, [1], { constraints });
  expect(result).toMatchObject({ status: 'evaluation-error', message: expect.stringContaining('root[1] is NaN') });
});

test('a stall names the wrong derivative that caused it', async () => {
  const result = await minimize(([x, y]) => x * x + y * y, [1, 1], { gradient: ([x, y]) => [2 * x, 2 * y + 3] });
  expect(result.status).toBe('stalled');
  expect(result.warnings).toEqual([expect.stringContaining('derivative of the objective by x[1]')]);
});

const f = valley.value;
test.each([
  [[42, [1]], /objective must be a function of x, not 42/],
  [[f, 1], /start must be an array/],
  [[f, [1, '2']], /the string "2" at index 1/],
  [[f, [1, NaN]], /x\[1\] starts at NaN/],
  [[() => {}, [1]], /objective must be a number, not undefined/],
  [[async () => 1, [1]], /a promise/],
  [[f, [1, 1], { jac: f }], /"jac". Did you mean "gradient"/],
  [[f, [1, 1], { tolerance: 0 }], /"tolerance" must be a number above 0/],
  [[f, [1, 1], { gradient: [1, 1] }], /a function for "gradient"/],
  [[f, [1, 1], { gradient: () => [1] }], /gradient of the objective must be an array of 2 numbers, not an array of 1/],
  [[f, [1, 1], { hessian: () => [1, 5, 0, 1] }], /symmetric, but has 0 at \(1, 0\) and 5 at \(0, 1\)/],
  [[f, [1, 1], { hessian: 'exact' }], /needs second derivatives/],
  [[f, [1, 1], { lower: [0, 0, 0] }], /"lower" must be an array of 2/],
  [[f, [1, 1], { lower: [0, 3], upper: 2 }], /x\[1\] has crossed bounds/],
  [[f, [1, 1], { constraints: [f] }], /constraints\[0\] is a bare function/],
  [[f, [1, 1], { constraints: { value: f } }], /constraints\[0\] needs either "equals"/],
  [[f, [1, 1], { constraints: { fun: f } }], /Did you mean "value"/],
  [[f, [1, 1], { constraints: { name: 'gap', value: f, lower: 1, upper: 0 } }], /gap has crossed bounds/],
  [[f, [1, 1], { constraints: [sphere, sphere] }], /"sphere" twice/],
])('bad arguments are refused: %#', (values, message) => expectRefusal(() => minimize(...values), message));

test('a saddle is left, though no second derivatives are given', async () => {
  const result = await minimize(([x, y]) => x * x - y * y + y ** 4 / 2, [1, 0]);
  expect(result).toMatchObject({ status: 'optimal', objective: expect.closeTo(-0.5, 8) });
});
