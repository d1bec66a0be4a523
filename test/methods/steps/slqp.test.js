import { expect, test, vi } from 'vitest';
import { crossoverIterations } from '../../../src/methods/slqp/crossover.js';
import { slqpIterations } from '../../../src/methods/slqp/index.js';
import { Slqp } from '../../../src/methods/slqp/state.js';
import { problemOf } from '../../support/hock-schittkowski.js';
import { record } from '../../support/methods.js';
import { contextOf } from '../../support/steps.js';

test("crossover's first LP has a box that reaches no inactive constraint (7.22)", async () => {
  // At the solution (0, 1), the inactive row is 2e-4 away and the 1-norm of its gradient is 2.
  const problem = problemOf([0, 1], ['>= 0', ''], 'x1 + (x2 - 1)^2', 'x1 + x2 <= 1.0002');
  const state = await Slqp.create(await contextOf(problem));
  const load = vi.spyOn(state.lp, 'load');
  const steps = crossoverIterations(state);
  while (load.mock.calls.length === 0) await steps.next();
  expect(load.mock.calls[0][0]).toBeCloseTo(1e-4, 12);
});

test("crossover's estimate stays near the interior solution", async () => {
  const state = await Slqp.create(await contextOf(problemOf([0, 1], ['>= 0', ''], 'x1 - x2^2')));
  const { value } = await crossoverIterations(state).next();
  expect(value).toEqual({ kind: 'estimate', step: expect.closeTo(1e-3, 12) });
});

test('a penalty far above the multipliers is lowered after some feasible steps', async () => {
  const context = await contextOf(problemOf([-1.2, 1], '', '100 * (x2 - x1^2)^2 + (1 - x1)^2', 'x1 + x2 <= 100'));
  const state = await Slqp.create(context);
  state.model.penalty = 1e6;
  const { last } = await record(() => slqpIterations(state), context, { limit: 12 });
  expect(last.parameters.penalty).toBe(10);
});

test.each([
  [1, 1.2 * 5],
  [0.5, 1],
])('after a Cauchy point at %d of the LP step, a good step of 5 makes the box %d', async (share, box) => {
  const state = await Slqp.create(await contextOf(problemOf([0], '>= -9', 'x1')));
  state.searches.step[0] = -5;
  state.box = 1;
  state.updateRadii(1, share);
  expect(state.box).toBeCloseTo(box, 12);
});
