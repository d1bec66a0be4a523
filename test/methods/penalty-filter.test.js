import { describe, expect, test } from 'vitest';
import { AugmentedBarrierMerit } from '../../src/globalization/merits/augmented-barrier.js';
import { expr } from '../../src/index.js';
import { dot, norm2 } from '../../src/linalg/vector.js';
import { augmentedStart } from '../../src/methods/augmented-start.js';
import { penaltyFilter } from '../../src/methods/penalty-filter/index.js';
import { FilterSearch } from '../../src/methods/penalty-filter/search.js';
import { PenaltyUpdates } from '../../src/methods/penalty-filter/updates.js';
import { circle, positive, reaching, twoValues } from '../support/hard-models.js';
import { contextFor, near, record } from '../support/methods.js';
import { modelOf } from '../support/models.js';

const { iterations } = penaltyFilter;

const waechterBiegler = () =>
  modelOf({ x: -2, s: positive(1), t: positive(1) }, (model, { x, s, t }) => {
    model.minimize(x);
    model.constrain(expr`${x}^2 - ${s} == 1`);
    model.constrain(expr`${x} - ${t} == 0.5`);
  });

describe.each(['direct', 'krylov'])('with the %s solver', (linearSolver) => {
  test('the example of Waechter and Biegler needs no restoration phase', async () => {
    const context = contextFor(waechterBiegler(), { linearSolver });
    const { steps, last } = await record(iterations, context, reaching([1, 0, 0.5]));
    expect(last.x).toEqual(near(expect, [1, 0, 0.5]));
    expect(steps.length).toBeLessThanOrEqual(30);
    expect(steps.map(({ kind }) => kind)).not.toContain('failed');
  });

  test('a row that is stated twice costs nothing', async () => {
    const once = await record(iterations, contextFor(circle(1), { linearSolver }), reaching([1, 1]));
    const { steps, last } = await record(iterations, contextFor(circle(2), { linearSolver }), reaching([1, 1]));
    expect(last.x).toEqual(near(expect, [1, 1]));
    expect(last.y).toEqual(near(expect, [-0.25, -0.25], 3));
    expect(last.parameters.weight).toBe(1);
    expect(steps.length).toBeLessThanOrEqual(Math.min(10, once.steps.length + 1));
  });

  test('on an infeasible problem tau climbs first, then rho falls, and the multipliers stay bounded', async () => {
    const context = contextFor(twoValues(), { linearSolver });
    const { steps, last, ending } = await record(iterations, context);
    expect(ending.reason).toBe('infeasible');
    expect(last.x).toEqual(near(expect, [2], 4));
    const { radius } = last.parameters;
    expect(radius).toBe(1e5);
    const weighted = steps.filter(({ parameters }) => parameters.weight < 1);
    expect(new Set(weighted.map(({ parameters }) => parameters.radius))).toEqual(new Set([radius]));
    expect([...context.iterate.y].map((y) => y / radius)).toEqual(near(expect, [-Math.SQRT1_2, Math.SQRT1_2], 3));
    expect(steps.length).toBeLessThanOrEqual(20);
  });
});

test("the merit function's slope is that of proposition 2.3", async () => {
  const state = await augmentedStart(contextFor(waechterBiegler()));
  const { floor, radius } = new PenaltyUpdates(state);
  const { iterate, gap, z } = state.interior;
  expect(state.penalty).toBe(norm2(iterate.residual) / radius);
  await state.solve(state.errors());
  const merit = new AugmentedBarrierMerit(state);
  merit.begin(floor.value, radius);

  const { direction, convexifier, penalty } = state;
  const [curved, rows] = [new Float64Array(3), new Float64Array(2)];
  iterate.multiplyHessian(direction.v, curved);
  iterate.multiplyJacobian(direction.v, rows);
  const barrier = z.reduce((total, value, k) => total + (value / gap[k]) * direction.gap[k] ** 2, 0);
  const curvature = dot(direction.v, curved) + convexifier.shift * dot(direction.v, direction.v) + barrier;
  expect(merit.slope).toBeLessThan(0);
  expect(merit.slope / (curvature + dot(rows, rows) / penalty)).toBeCloseTo(-1, 9);
  state.evaluate(1e-7);
  expect(merit.decrease() / 1e-7 / merit.slope).toBeCloseTo(-1, 4);
});

test('a filter step forbids the violation and objective that it left, and a merit step forbids nothing', async () => {
  const state = await augmentedStart(contextFor(waechterBiegler()));
  const updates = new PenaltyUpdates(state);
  const search = new FilterSearch(state);
  const { iterate } = state.interior;
  const kinds = new Set();
  for (let k = 0; k < 25; k++) {
    const left = [norm2(iterate.residual), iterate.objective];
    const allowed = search.filter.allows(...left);
    updates.revise(state.errors(), state.barrier, false);
    await state.solve(state.errors());
    const { kind } = await search.take(updates);
    if (kind === 'filter') expect(search.filter.allows(...left)).toBe(false);
    if (kind === 'merit' && allowed) expect(search.filter.allows(...left)).toBe(true);
    kinds.add(kind);
  }
  expect([...kinds]).toEqual(expect.arrayContaining(['filter', 'merit']));
});
