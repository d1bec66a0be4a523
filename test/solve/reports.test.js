import { expect, test } from 'vitest';
import { expr, Model, solve } from '../../src/index.ts';

function twoDiscs() {
  const model = new Model();
  const p = model.variables('p', 2, { start: [0.3, 2] });
  model.minimize(expr`${p}[1]`);
  model.constrain('left', expr`sum(${p}^2) <= 1`);
  model.constrain('right', expr`sum((${p} - ${[3, 0]})^2) <= 1`);
  return model;
}

async function reportsOf(model) {
  const reports = [];
  return { reports, result: await solve(model, { onIteration: (report) => reports.push(report) }) };
}

test("while the violation alone is minimized, the violation reported is that of the user's constraints", async () => {
  const { reports, result } = await reportsOf(twoDiscs());
  expect(result.status).toBe('infeasible');
  const searching = reports.filter(({ phase }) => phase === 'feasibility');
  expect(searching.length).toBeGreaterThan(0);
  for (const { x, violation } of searching)
    expect(violation).toBeCloseTo(Math.max(x[0] ** 2, (x[0] - 3) ** 2) + x[1] ** 2 - 1, 9);
});

test('listening to the reports does not change the solve', async () => {
  const [{ result }, silent] = [await reportsOf(twoDiscs()), await solve(twoDiscs())];
  expect([result.x, result.iterations, result.evaluations]).toEqual([silent.x, silent.iterations, silent.evaluations]);
});

test.each([
  [1.001, 1],
  [0.999, 0.999],
  [0.25, 0.25],
])('at %f from a bound that the gradient points to, the reported stationarity is %f', async (start, expected) => {
  const model = new Model();
  const x = model.variable('x', { lower: 0, start });
  model.minimize(expr`exp(${x})`);
  const { reports } = await reportsOf(model);
  expect(reports[0].stationarity).toBeCloseTo(expected, 9);
  expect(reports.at(-1).stationarity).toBeLessThan(1e-8);
});
