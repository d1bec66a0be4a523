// A model that is solved again in every frame, each time from the last result.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { expr, loadWarmStart, minimize, Model, saveWarmStart, solve, sum } from '../../src/index.js';
import { loadMethod } from '../../src/methods/registry.js';
import { modelOf } from '../support/models.js';

/** Four links of length 1 in a plane, which move as little as they can. `weight` makes the target a cost. */
function arm(weight) {
  const model = new Model();
  const q = model.variables('q', 4, { lower: -2.5, upper: 2.5, start: 0.4 });
  const [last, target] = [model.parameters('last', q.start), model.parameters('target', [0, 0])];
  const angle = (i) => sum(i + 1, (k) => q.at(k));
  const tip = [sum(4, (i) => expr`cos(${angle(i)})`), sum(4, (i) => expr`sin(${angle(i)})`)];
  const move = sum(4, (i) => expr`(${q.at(i)} - ${last.at(i)})^2`);
  if (!weight) model.constraints('reach', 2, (k) => expr`${tip[k]} == ${target.at(k)}`);
  model.minimize(weight ? expr`${move} + ${weight} * ${sum(2, (k) => expr`(${tip[k]} - ${target.at(k)})^2`)}` : move);
  let warmStart;
  return async (radius, bearing, options) => {
    target.set([radius * Math.cos(bearing), radius * Math.sin(bearing)]);
    warmStart = await solve(model, { warmStart, ...options });
    last.set(warmStart.value(q));
    return warmStart;
  };
}

test.each(['auto', 'stabilized-sqp'])('%s ends every frame of a stiff cost optimal', async (method) => {
  const reach = arm(1000);
  const statuses = new Set();
  for (let frame = 0; frame < 150; frame++)
    statuses.add((await reach(3.8 + 0.5 * Math.sin(frame / 15), Math.sin(frame / 40), { method })).status);
  expect([...statuses]).toEqual(['optimal']);
});

test('auto goes on with another method where the first ends a warm start short of optimal', async () => {
  const sqp = await loadMethod('stabilized-sqp');
  const stalling = vi.spyOn(sqp, 'iterations').mockImplementation(async function* () {
    yield { kind: 'V-local', step: 0 };
    return { reason: 'stalled', message: 'the line search failed' };
  });
  onTestFinished(() => stalling.mockRestore());
  const model = modelOf({ x: 0 }, (model, { x }) => model.minimize(expr`cosh(${x} - 1)`));
  const warmStart = { x: [1 + 2e-8] };
  expect((await solve(model, { warmStart, method: 'stabilized-sqp' })).status).toBe('acceptable');
  const result = await solve(model, { warmStart });
  expect(result).toMatchObject({ status: 'optimal', method: 'interior-direct' });
  expect(result.events.join()).toMatch(/stabilized-sqp is abandoned: it ended short of the tolerance/);
});

describe('a warm start from an infeasible result', () => {
  test.each(['auto', 'interior-direct'])('lets %s follow the least violation, and come back', async (method) => {
    const reach = arm();
    expect((await reach(4.5, 0.3, { method })).status).toBe('infeasible');
    for (let frame = 1; frame <= 10; frame++) {
      const bearing = 0.3 + frame / 50;
      const result = await reach(4.5 - frame / 25, bearing, { method });
      expect(result.status).toBe('infeasible');
      expect(result.iterations).toBeLessThanOrEqual(25);
      expect(result.conflicts).toHaveLength(2);
    }
    const back = await reach(3.9, 0.5, { method });
    expect(back.status).toBe('optimal');
    expect(back.iterations).toBeLessThanOrEqual(30);
  });

  test('keeps its status when it is saved, and through minimize', async () => {
    const from = (warmStart) =>
      minimize(([x]) => x, [1], { constraints: [{ value: ([x]) => (x - 3) ** 2, upper: -1 }], warmStart });
    const first = await from();
    const again = await from(loadWarmStart(saveWarmStart(first)));
    expect([first.status, again.status]).toEqual(['infeasible', 'infeasible']);
    expect(again.events.join()).toMatch(/The warm start was infeasible/);
    expect(again.iterations).toBeLessThan(first.iterations / 2);
  });

  test("leaves a minimum of the violation that the model's own start shows to be only local", async () => {
    const model = modelOf({ x: 3 }, (model, { x }) => {
      model.minimize(x);
      model.constrain(expr`${x}^3 - 3 * ${x} == 3`);
    });
    const result = await solve(model, { warmStart: { x: [-1], status: 'infeasible' } });
    expect(result.status).toBe('optimal');
    expect(result.x[0]).toBeCloseTo(2.1038034, 6);
  });
});
