import { expect } from 'vitest';
import { expr, Model, readProblem, solve } from '../../src/index.js';

/** A formula in which each name stands for that value. */
export function formulaOf(text, values) {
  const pieces = text.split(new RegExp(`\\b(${Object.keys(values).join('|')})\\b`));
  const strings = pieces.filter((_, k) => k % 2 === 0);
  return expr(strings, ...pieces.filter((_, k) => k % 2 === 1).map((name) => values[name]));
}

/** A model of single variables, each given by its settings. The rows are named c[0], c[1] and so on. */
export function modelOf({ variables, minimize, maximize, rows = [], pairs = [] }) {
  const model = new Model();
  const values = Object.fromEntries(
    Object.entries(variables).map(([name, each]) => [name, model.variable(name, each)]),
  );
  if (minimize) model.minimize(formulaOf(minimize, values));
  if (maximize) model.maximize(formulaOf(maximize, values));
  for (const row of rows) model.constrain(formulaOf(row, values));
  for (const pair of pairs) model.complements(...pair.map((side) => values[side] ?? formulaOf(side, values)));
  return model;
}

export const solveMod = async (text, options) => solve(await readProblem(text, { name: 'test.mod' }), options);

export function expectOptimum(result, objective, x, digits = 6) {
  expect(result.status, result.message).toBe('optimal');
  expect(result.objective).toBeCloseTo(objective, digits);
  if (x) expect([...result.x]).toEqual(x.map((value) => expect.closeTo(value, digits - 1)));
}

export const usedPairs = ({ events }) => events.some((event) => event.includes('complementary pairs'));
export const wasLifted = ({ events }) => events.some((event) => event.includes('take the place of abs'));
