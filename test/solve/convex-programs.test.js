import { afterEach, expect, test, vi } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { DirectSolver } from '../../src/linalg/direct/solver.js';

afterEach(() => vi.restoreAllMocks());

/** The constraints hold each third variable at the mean of the next two. The last term curves down only across them. */
function program(downward) {
  const size = 1800;
  const model = new Model();
  const x = model.variables('x', size);
  const across = (j) => expr`2 * ${x.at(3 * j)} - ${x.at(3 * j + 1)} - ${x.at(3 * j + 2)}`;
  const upward = (j) =>
    expr`(${x.at(j)} + ${x.at((j + 1) % size)} + ${x.at((j + 5) % size)} - ${j % 7})^2 + ${x.at(j)}^2 / 9`;
  model.minimize(expr`${sum(size, upward)} - ${downward} * (${across(0)})^2`);
  for (let j = 0; j < size / 3; j++) model.constrain(expr`${across(j)} == 0`);
  return model;
}

test.each([
  ['convex', 0, 0],
  ['convex only on its constraints', 50, 600],
])(
  'the curvature of a large quadratic program that is %s is settled by the smallest factor',
  async (_, downward, rows) => {
    const load = vi.spyOn(DirectSolver.prototype, 'load');
    const { status, checks } = await solve(program(downward), { linearSolver: 'direct' });
    expect([status, checks.curvature]).toEqual(['optimal', 'inertia']);
    expect(load.mock.contexts.at(-1).operator.jacobian.rows).toBe(rows);
  },
);
