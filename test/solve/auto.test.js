// What `auto` chooses, when it changes its mind, and the options that it leans on.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expr, minimize, Model, solve, sum } from '../../src/index.js';
import { Travel } from '../../src/solve/check/travel.js';
import { PriceWatch } from '../../src/solve/driver/price-watch.js';
import { CurvatureWatch, RateWatch, RestorationWatch } from '../../src/solve/auto/watches.js';
import { positive } from '../support/hard-models.js';
import { near } from '../support/methods.js';
import { hs71, modelOf } from '../support/models.js';

describe('the linear solver', () => {
  /** A quadratic on a graph in which each node has the neighbours `linked`. */
  function onGraph(count, linked) {
    const model = new Model();
    const x = model.variables('x', count, { lower: 0 });
    const pull = (item, j) => sum(linked(j), (other) => expr`(${item} - ${x.at(other % count)})^2`);
    model.minimize(sum(x, (item, j) => expr`(${item} - ${Math.sin(j)})^2 + ${pull(item, j)}`));
    return model;
  }

  test('factors a chain, and says why', async () => {
    const result = await solve(onGraph(6000, (j) => [j + 1]));
    expect(result).toMatchObject({ status: 'optimal', linearSolver: 'direct', backend: 'cpu' });
    expect(result.events.join()).toMatch(/a factorization takes only/);
  });

  test('uses CG on a graph whose factor fills in', async () => {
    const promised = ['compile', 'instantiate'].map((name) => vi.spyOn(WebAssembly, name));
    const result = await solve(
      onGraph(6000, (j) => [j + 1, 7 * j + 3, 113 * j + 5, j * j + 11]),
      { backend: 'cpu' },
    );
    expect(result).toMatchObject({ status: 'optimal', linearSolver: 'krylov' });
    expect(result.events.join()).toMatch(/a factorization would take over/);
    // Waiting on either can deadlock Node: see kernels/wasm.ts.
    for (const spy of promised) expect(spy).not.toHaveBeenCalled();
  });
});

describe('a watch', () => {
  /** The first iteration at which the watch speaks, and what it says. */
  function verdictOf(watch, violationAt, parametersAt, kindAt = () => 'newton') {
    for (let k = 1; k <= 60; k++) {
      const advice = watch.observe(
        { violation: violationAt(k), error: violationAt(k) },
        { parameters: parametersAt(k), kind: kindAt(k) },
      );
      if (advice) return [k, advice.reason];
    }
    return undefined;
  }

  test.each([
    ['one long phase', () => 1, (k) => k > 5, undefined],
    ['phase after phase', () => 1, (k) => k % 4 === 0, [24, 'it keeps needing the restoration phase']],
    ['a phase far out', (k) => 10 ** k, (k) => k === 7, [7, 'the constraint violation has grown large']],
  ])('for restoration judges %s', (_, violationAt, isRestoring, verdict) => {
    const kindAt = (k) => (isRestoring(k) ? 'restoring' : 'newton');
    expect(verdictOf(new RestorationWatch(), violationAt, () => ({}), kindAt)).toEqual(verdict);
  });

  test('for restoration lets huge multipliers pass only while they need no shift', () => {
    const judged = (shift) =>
      verdictOf(
        new RestorationWatch(),
        () => 1,
        () => ({ shift, multiplier: 1e8 }),
      );
    expect([judged(0), judged(1)]).toEqual([undefined, [10, 'its multipliers have grown huge']]);
  });

  test('for the rate allows a slow beginning, but no slow convergence', () => {
    const falling = (errorAt) => verdictOf(new RateWatch(), errorAt, () => ({}));
    expect(falling((k) => 0.1 ** Math.max(0, k - 3))).toBeUndefined();
    expect(falling((k) => 0.9 ** k)[0]).toBe(5);
  });

  test('for curvature counts only shifts in a row', () => {
    const shiftedWhere = (test) => verdictOf(new CurvatureWatch(), Math.sin, (k) => ({ shift: Number(test(k)) }));
    expect(shiftedWhere((k) => k % 3 > 0)).toBeUndefined();
    expect(shiftedWhere((k) => k > 10)[0]).toBe(13);
  });
});

test('on the Krylov path, a nonconvex problem goes to the trust region and stays with CG', async () => {
  const count = 3000;
  const model = new Model();
  const x = model.variables('x', count, { lower: -2, upper: 2, start: (j) => 0.01 * Math.sin(j * j) });
  const pull = (item, j) =>
    sum([j + 1, 7 * j + 3, 113 * j + 5, j * j + 11], (k) => expr`(${item} - ${x.at(k % count)})^2`);
  model.minimize(sum(x, (item, j) => expr`(${item}^2 - 1)^2 + 0.1 * ${pull(item, j)}`));
  const result = await solve(model, { backend: 'cpu' });
  expect(result).toMatchObject({ status: 'optimal', method: 'interior-cg', linearSolver: 'krylov' });
  expect(result.events.join()).toMatch(/shifted-barrier is abandoned: the Hessian keeps showing negative curvature/);
});

describe('a warm start', () => {
  test('of a small problem goes to an active-set method', async () => {
    const model = hs71();
    const cold = await solve(model);
    const warm = await solve(model, { warmStart: { x: cold.x.map((v) => 1.01 * v), multipliers: cold.multipliers } });
    expect(warm).toMatchObject({ status: 'optimal', method: 'stabilized-sqp' });
    expect(warm.iterations).toBeLessThanOrEqual(cold.iterations / 2);
  });

  test('at a false minimum of the violation gets a second opinion from the cold start', async () => {
    const model = modelOf({ x: 3 }, (model, { x }) => {
      model.minimize(expr`(${x}^2 - 9)^2`);
      model.constrain(expr`exp(-(${x} - 3)^2) + 0.5 * exp(-(${x} + 3)^2) >= 0.9`);
    });
    const result = await solve(model, { warmStart: { x: [-3], multipliers: [0] } });
    expect(result.events.join()).toMatch(/local minimum of the violation/);
    expect(result.status).toBe('optimal');
    expect(result.x[0]).toBeCloseTo(3, 7);
  });
});

test('a false minimum of the violation that traps two methods is left from another start', async () => {
  const model = modelOf({ x: -3 }, (model, { x }) => {
    model.minimize(expr`(${x}^2 - 9)^2`);
    model.constrain(expr`exp(-(${x} - 3)^2 / 4) + 0.8 * exp(-(${x} + 3)^2 / 4) >= 0.9`);
  });
  const result = await solve(model);
  expect(result.events.join()).toMatch(/other starts/);
  expect(result.status).toBe('optimal');
  expect(result.x[0]).toBeCloseTo(3, 6);
  expect((await solve(model, { method: 'interior-direct' })).status).toBe('infeasible');
});

describe('elastic rows', () => {
  test('pass the point of Waechter and Biegler, where the linearized rows contradict the bounds', async () => {
    const model = modelOf({ x: -2, s: positive(1), t: positive(1) }, (model, { x, s, t }) => {
      model.minimize(x);
      model.constrain(expr`${x}^2 - ${s} == 1`);
      model.constrain(expr`${x} - ${t} == 2`);
    });
    const result = await solve(model, { method: 'interior-direct', elastic: true });
    expect(result.status).toBe('optimal');
    expect([...result.x]).toEqual(near(expect, [2, 3, 0]));
  });

  test('get a higher price at once when the objective outbids it', async () => {
    const model = modelOf({ x: { lower: -1e6, start: -1 }, y: 0 }, (model, { x, y }) => {
      model.minimize(expr`${x}^3 + ${y}^2`);
      model.constrain(expr`${x} + 0.1 * sin(${y}) >= -100`);
    });
    let lowest = 0;
    const onIteration = ({ x }) => (lowest = Math.min(lowest, x[0]));
    const result = await solve(model, { method: 'interior-direct', elastic: true, onIteration });
    expect(result.events.join()).toMatch(/penalty rises/);
    expect(result.status).toBe('optimal');
    expect(result.x[0]).toBeCloseTo(-100.1, 3);
    expect(lowest).toBeGreaterThan(-9e5);
  });

  test('that are outbid at every price do not make a bounded problem unbounded', async () => {
    const model = modelOf({ x: 3, y: 3 }, (model, { x, y }) => {
      model.minimize(expr`-${x} - ${y}`);
      model.constrain(expr`${x}^2 + ${y}^2 <= 2`);
    });
    const spy = vi.spyOn(PriceWatch.prototype, 'isOutbid').mockReturnValue(true);
    onTestFinished(() => spy.mockRestore());
    const result = await solve(model, { method: 'interior-direct', elastic: true });
    expect(result.events.join()).toMatch(/penalty rises to 1e\+7/);
    expect(result.events.join()).not.toMatch(/diverge/);
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(-2, 6);
  });

  test('get a higher price while the multiplier exceeds it', async () => {
    const model = modelOf({ x: 1, y: 0 }, (model, { x, y }) => {
      model.minimize(expr`${y} + ${y}^2`);
      model.constrain(expr`${x} + 1e-5 * ${y} >= 1.00001`);
      model.constrain(expr`${x} - 1e-5 * ${y} <= 0.99999`);
    });
    const result = await solve(model, { method: 'interior-direct', elastic: true });
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(2, 4);
    expect(result.events.join()).toMatch(/penalty rises/);
  });
});

test('the filter takes full steps along a curved row that the merit function cuts', async () => {
  const valley = () =>
    modelOf({ x: -1.2, y: 1.44 }, (model, { x, y }) => {
      model.minimize(expr`(1 - ${x})^2`);
      model.constrain(expr`10 * (${y} - ${x}^2) + 100 * (${y} - ${x}^2)^3 == 0`);
    });
  const [plain, filtered] = await Promise.all(
    [false, true].map((filter) => solve(valley(), { method: 'interior-direct', filter })),
  );
  expect([plain.status, filtered.status]).toEqual(['optimal', 'optimal']);
  expect(filtered.evaluations.objective).toBeLessThan(plain.evaluations.objective);
});

test('a start at which a violated row has no gradient is moved', async () => {
  const model = modelOf({ x: 0, y: 0 }, (model, { x, y }) => {
    model.minimize(expr`${x}^2 + 4 * ${y}^2`);
    model.constrain(expr`${x} * ${y} == 2`);
  });
  const result = await solve(model);
  expect(result.events.join()).toMatch(/start is moved/);
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(8, 6);
});

test('after two methods have failed at one point, the next begins at the start again', async () => {
  const objective = ([x, y]) => Math.abs(x - 1) + 3 * Math.abs(y - 1.3 * x * x) + 0.3 * x;
  const reports = [];
  const forget = vi.spyOn(Travel.prototype, 'forget');
  onTestFinished(() => forget.mockRestore());
  const gradient = ([x, y]) => {
    const side = Math.sign(y - 1.3 * x * x);
    return [Math.sign(x - 1) - 7.8 * x * side + 0.3, 3 * side];
  };
  const result = await minimize(objective, [3, -2], { gradient, onIteration: (report) => void reports.push(report) });
  const [second, third] = ['shifted-barrier', 'interior-cg'].map((method) =>
    reports.find(({ events }) => events.join().includes(`The method is ${method}`)),
  );
  expect(second.objective).toBeLessThan(0.31);
  expect(third.objective).toBeGreaterThan(10);
  expect(forget).toHaveBeenCalled();
  expect(result.objective).toBeLessThanOrEqual(second.objective);
});
