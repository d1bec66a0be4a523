// Linear programs in units that make their numbers large, and with rows that depend on each other.
import { expect, test } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';

const scattered = (k) => 0.5 + 0.5 * Math.sin(k * k + 1);

/** Supply equals demand, so one row follows from the others. Whole amounts make the best vertex degenerate. */
function transport(unit, count = 12) {
  const model = new Model();
  const x = model.variables('x', [count, count], { lower: 0 });
  const nodes = Array.from({ length: count }, (_, i) => i);
  for (const i of nodes) {
    model.constrain(expr`${sum(nodes, (j) => x.at(i, j))} == ${unit * (1 + (i % 3))}`);
    model.constrain(expr`${sum(nodes, (j) => x.at(j, i))} == ${unit * (3 - (i % 3))}`);
  }
  model.minimize(sum(x, (item, k) => expr`${Math.round(5 * scattered(k))} * ${item}`));
  return model;
}

/** Stock grows and is sold. No right side tells how large the solution is: only the capacities do. */
function growth(unit, periods = 30) {
  const model = new Model();
  const stock = model.variables('stock', periods, { lower: 0 });
  const made = model.variables('made', periods, { lower: 0, upper: (t) => unit * (1 + 100 * scattered(t)) });
  const sold = model.variables('sold', periods, { lower: 0, upper: (t) => unit * (1 + 300 * scattered(3 * t)) });
  for (let t = 0; t < periods; t++)
    model.constrain(expr`${stock.at(t)} == 1.05 * ${t ? stock.at(t - 1) : 0} + ${made.at(t)} - ${sold.at(t)}`);
  model.maximize(sum(sold, (item, t) => expr`${1 + scattered(7 * t)} * ${item} - 0.3 * ${made.at(t)}`));
  return model;
}

test.each([1e3, 1e5, 1e7])('dependent rows cost little more in units of %d', async (unit) => {
  const [plain, large] = [await solve(transport(1)), await solve(transport(unit))];
  expect([plain.status, large.status]).toEqual(['optimal', 'optimal']);
  expect(large.objective / unit / plain.objective).toBeCloseTo(1, 6);
  expect(large.iterations).toBeLessThanOrEqual(3 * plain.iterations);
});

test.each([
  [1e3, /^optimal/, 20],
  [1e7, /^optimal/, 100],
  [1e10, /^optimal .* rounding/, 100],
])('a solution of %d times the size is found, as closely as rounding allows', async (unit, verdict, iterations) => {
  const [plain, large] = [await solve(growth(1)), await solve(growth(unit))];
  expect(`${large.status} ${large.message}`).toMatch(verdict);
  expect(large.objective / unit / plain.objective).toBeCloseTo(1, 6);
  expect(large.iterations).toBeLessThanOrEqual(iterations);
});

test('a start that the initial-point strategy moves far from the rows is not a trap', async () => {
  const model = new Model();
  const x = model.variables('x', 4, { lower: 0, start: 1 });
  model.minimize(expr`1e-8 * (${x.at(0)} + 1e8)^2 + 1e-8 * (${x.at(1)} - 1e8)^2 + ${x.at(2)} + 2 * ${x.at(3)}`);
  model.constrain(expr`${x.at(0)} + ${x.at(1)} + ${x.at(2)} == 3`);
  model.constrain(
    expr`${x.at(3)} - 100 * ${x.at(1)} + 1e-6 * ${model.variable('far', { lower: -1e9, start: -1e9 })} == -1099`,
  );
  const lengths = [];
  const onIteration = ({ iteration, stepLength }) => iteration > 0 && lengths.push(stepLength);
  expect((await solve(model, { method: 'interior-direct', onIteration })).status).toBe('optimal');
  expect(lengths).not.toContain(0);
});
