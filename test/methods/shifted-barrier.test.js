import { expect, test } from 'vitest';
import { expr, solve } from '../../src/index.js';
import { shiftedBarrier } from '../../src/methods/shifted-barrier/index.js';
import { ProjectedSearch } from '../../src/methods/shifted-barrier/search.js';
import { ShiftedState } from '../../src/methods/shifted-barrier/state.js';
import { Interior } from '../../src/steps/interior.js';
import { NewtonSystem } from '../../src/steps/newton-system.js';
import { contextFor, near, record } from '../support/methods.js';
import { hs71, modelOf } from '../support/models.js';

const { iterations } = shiftedBarrier;

const leastPositive = () =>
  modelOf({ x: 1 }, (model, { x }) => {
    model.minimize(x);
    model.constrain(expr`${x} >= 0`);
  });

test.each(['direct', 'krylov'])('converges with the penalty fixed, by the %s solver', async (linearSolver) => {
  const model = modelOf({ x: 0 }, (model, { x }) => {
    model.minimize(expr`${x}^2 / 2`);
    model.constrain(expr`${x} == 1`);
  });
  const { steps } = await record(iterations, contextFor(model, { linearSolver }), { limit: 4 });
  steps.forEach(({ kind, x, y, parameters }, k) => {
    expect([kind, parameters.penalty]).toEqual(['O', 0.01]);
    expect([...x, ...y]).toEqual(near(expect, [1 - 101 ** -(k + 1), 1 - 101 ** -(k + 1)], 10));
  });
});

test('its merit function is least at a negative slack when the estimates are too small', async () => {
  const { iterate, linear } = contextFor(leastPositive(), { y: [0.5] });
  const state = new ShiftedState(new Interior(iterate), 1);
  state.shift.fill(0.1);
  state.weight.fill(0.1 * 0.5);
  const system = await NewtonSystem.create(iterate, linear);
  const search = new ProjectedSearch(state, system);
  for (let count = 0; count < 30; count++) {
    state.prepare(system);
    await system.load();
    await state.solve(system, 0);
    await search.run(0);
  }
  expect([...iterate.v, ...iterate.y, ...state.current.z]).toEqual(near(expect, [-0.55, -0.05, 1, 1]));
});

test('exact estimates lead to the bound itself, where a plain barrier would stop short', async () => {
  const { last } = await record(iterations, contextFor(leastPositive(), { y: [1] }), { limit: 6 });
  expect([...last.v, ...last.y]).toEqual(near(expect, [0, 0, 1], 10));
  expect(last.parameters.barrier).toBe(1e-4);
});

test('on an infeasible problem the O-iterations cease and the penalty keeps falling', async () => {
  const model = modelOf({ x: 1 }, (model, { x }) => {
    model.minimize(x);
    model.constrain(expr`-${x}^2 >= 1`);
  });
  const { steps, last, ending } = await record(iterations, contextFor(model, { y: [1] }), { limit: 300 });
  expect(ending.reason).toBe('infeasible');
  const late = steps.slice(steps.findLastIndex(({ kind }) => kind === 'O') + 1);
  const penalties = late.filter(({ kind }) => kind === 'M').map(({ parameters }) => parameters.penalty);
  expect(penalties.length).toBeGreaterThan(1);
  penalties.slice(1).forEach((penalty, k) => expect(penalty).toBeLessThanOrEqual(penalties[k] / 2));
  expect(last.x[0]).toBeCloseTo(0, 2);
  expect(last.y[0] * last.parameters.penalty).toBeGreaterThan(0.1);
});

test('the penalty weight stays within reach of f32 on a regular problem', async () => {
  let least = Infinity;
  const onIteration = ({ parameters }) => (least = Math.min(least, parameters?.penalty ?? Infinity));
  const result = await solve(hs71(), { method: 'shifted-barrier', linearSolver: 'krylov', onIteration });
  expect(result.status).toBe('optimal');
  expect(least).toBeGreaterThan(1e-6);
  expect(least).toBeLessThan(1);
});

test('a bound beyond which the objective is undefined loses its shift', async () => {
  const model = modelOf({ x: { lower: 0, start: 2 } }, (model, { x }) => model.minimize(expr`${x}^1.5 + 3 * ${x}`));
  const result = await solve(model, { method: 'shifted-barrier' });
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(0, 7);
});
