// What the workhorse of `auto` does so that units and rounding do not lead its steps astray.
import { afterEach, expect, test, vi } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { LocalDamping } from '../../src/methods/interior-direct/local-damping.js';
import { PrimalDualNewton } from '../../src/steps/primal-dual.js';
import { positive } from '../support/hard-models.js';
import { near } from '../support/methods.js';
import { modelOf } from '../support/models.js';

afterEach(() => vi.restoreAllMocks());

async function traced(model, options) {
  const reports = [];
  const result = await solve(model, { ...options, onIteration: (report) => void reports.push(report) });
  return { ...result, reports };
}

test('the steps for a square system do not change when its equations are mixed', async () => {
  const mixed = ([a, b, c, d]) =>
    modelOf({ x: 4, y: -3 }, (model, { x, y }) => {
      const [f, g] = [expr`atan(${x} - 1)`, expr`atan(${y} - ${x}^2 / 8)`];
      model.constrain(expr`${a} * ${f} + ${b} * ${g} == 0`);
      model.constrain(expr`${c} * ${f} + ${d} * ${g} == 0`);
    });
  const plain = await traced(mixed([1, 0, 0, 1]));
  expect([plain.status, ...plain.x]).toEqual(['optimal', ...near(expect, [1, 1 / 8])]);
  const steps = ({ reports }) => reports.slice(1, 5).map(({ stepLength }) => stepLength);
  expect(Math.min(...steps(plain))).toBeLessThan(0.5);
  for (const weights of [
    [1, 1, 1, 1.01],
    [2, -1, 1, -0.4],
  ])
    expect(steps(await traced(mixed(weights)))).toEqual(steps(plain));
});

test('a root far from a minimum of the violation is found', async () => {
  const model = modelOf({ x: 0.5 }, (model, { x }) => model.constrain(expr`1 + ${x}^2 - ${x}^3 / 40 == 0`));
  const { status, x } = await solve(model);
  expect([status, Math.round(x[0])]).toEqual(['optimal', 40]);
});

test('the barrier does not push a variable that nothing depends on far out', async () => {
  const model = modelOf({ x: positive(50), idle: positive(1) }, (model, { x, idle }) => {
    model.minimize(expr`(${x} - 2)^6`);
    model.constrain(expr`${x}^2 + ${idle} >= 1`);
  });
  const { status, reports } = await traced(model);
  expect(status).toBe('optimal');
  expect(reports.length).toBeGreaterThan(10);
  expect(Math.max(...reports.map(({ x }) => x[1]))).toBeLessThan(2000);
});

function transport() {
  const model = new Model();
  const x = model.variables('x', [4, 5], { lower: 0 });
  model.minimize(sum(4, (i) => sum(5, (j) => expr`${1 + ((3 * i + 7 * j * j + i * j) % 11)} * ${x.at(i, j)}`)));
  for (let i = 0; i < 4; i++) model.constrain(expr`${sum(5, (j) => x.at(i, j))} <= ${20 + i}`);
  for (let j = 0; j < 5; j++) model.constrain(expr`${sum(4, (i) => x.at(i, j))} == ${10 + j}`);
  return model;
}

test('a step that rounding has spoiled is computed again, and not taken', async () => {
  const sound = await traced(transport());
  const real = PrimalDualNewton.prototype.solve;
  let [isArmed, diagonal] = [false, undefined];
  vi.spyOn(PrimalDualNewton.prototype, 'solve').mockImplementation(async function (direction, primal) {
    const outcome = await real.call(this, direction, primal);
    // The solves stay wrong for as long as the matrix stays the same.
    if (isArmed) diagonal ??= this.system.diagonal.slice();
    if (diagonal?.every((entry, j) => entry === this.system.diagonal[j])) direction.v[0] += 1e3;
    return outcome;
  });
  const steps = [];
  const onIteration = ({ iteration, stepKind, stepLength }) => {
    isArmed = iteration >= sound.iterations - 3;
    steps.push([stepKind, expect.closeTo(stepLength, 3)]);
  };
  const { status } = await solve(transport(), { onIteration });
  expect([status, diagonal !== undefined]).toEqual(['optimal', true]);
  expect(sound.reports.map(({ stepKind, stepLength }) => [stepKind, stepLength])).toEqual(steps);
});

test('a step that only centres gets no terms of the predictor', async () => {
  const real = PrimalDualNewton.prototype.aimAt;
  const aims = [];
  vi.spyOn(PrimalDualNewton.prototype, 'aimAt').mockImplementation(function (barrier, predictor, reach) {
    aims.push({ isCentering: barrier > 0.5 * this.interior.meanComplementarity(), barrier, predictor });
    return real.call(this, barrier, predictor, reach);
  });
  // Newton's method nears this flat minimum slowly, long after the barrier parameter has reached its floor.
  const model = modelOf({ x: 9, y: positive(1) }, (model, { x, y }) => model.minimize(expr`(${x} - 1)^6 + ${y}`));
  expect((await solve(model)).status).toBe('optimal');
  const adaptive = aims.filter((_, k) => aims[k - 1]?.barrier === 0);
  const corrected = (isCentering) =>
    adaptive.filter((aim) => aim.isCentering === isCentering).map((aim) => !!aim.predictor);
  expect([...new Set(corrected(true))]).toEqual([false]);
  expect([...new Set(corrected(false))]).toEqual([true]);
});

test('a few variables that overshoot do not cut the steps of all', async () => {
  const iterations = async () => {
    const model = new Model();
    // Far from its minimum each term is nearly linear, and every twentieth variable starts out there.
    const x = model.variables('x', 400, { start: (j) => (j % 20 === 0 ? 2 + j / 100 : 0.3) });
    model.minimize(sum(400, (j) => expr`log(cosh(${x.at(j)}))`));
    const result = await solve(model);
    expect([result.status, result.objective]).toEqual(['optimal', expect.closeTo(0, 10)]);
    return result.iterations;
  };
  const damped = await iterations();
  vi.spyOn(LocalDamping.prototype, 'add').mockReturnValue();
  expect(damped).toBeLessThan(0.7 * (await iterations()));
});
