import { expect, test } from 'vitest';
import { withInfeasibleRow } from '../../../bench/support/infeasible-row.js';
import { augmentedStart } from '../../../src/methods/augmented-start.js';
import { Detector } from '../../../src/methods/barrier-lagrangian/detector.js';
import { Updates } from '../../../src/methods/barrier-lagrangian/updates.js';
import { hs, problemOf } from '../../support/hock-schittkowski.js';
import { contextOf, firstSteps, testSavings, traced } from '../../support/steps.js';

const method = 'barrier-lagrangian';

test('mu moves toward its trial value of 0.02 only as far as the boundary lets x move', async () => {
  const [{ kind, step, parameters }] = await firstSteps(method, problemOf([1], '>= 0', '10 * x1'), 1);
  expect([kind, step]).toEqual(['outer', expect.closeTo(0.995 / 9.98, 4)]);
  expect(parameters.barrier).toBeCloseTo(0.1 + step * (0.02 - 0.1), 12);
});

test('so does rho', async () => {
  const context = await contextOf(problemOf([5], '', 'x1', 'x1^2 = -1'));
  const state = await augmentedStart(context);
  const updates = new Updates(state, context, new Detector(state, context));
  // The first test of progress always passes. The second finds the same violation.
  for (let k = 0; k < 2; k++) updates.beginOuter(state.errors());
  expect(state.weight).toBe(0.2);
  updates.damp(0.25);
  expect(state.weight).toBeCloseTo(0.8, 12);
});

test('mu is cut however large the error is', async () => {
  const [{ step, parameters }] = await firstSteps(method, problemOf([1], '>= -10', '1e6 * x1^2'), 1);
  expect([step, parameters.barrier]).toEqual([1, expect.closeTo(0.095, 12)]);
});

test('rho stays 1 for good once a feasible point has been seen', async () => {
  const { reports } = await traced(hs(37), { method });
  expect(new Set(reports.map(({ parameters }) => parameters.weight))).toEqual(new Set([1]));
});

test('the verdict stands when the least violation can fall only by what is nothing beside it', async () => {
  const { status } = await traced(withInfeasibleRow(await hs(73)), { method });
  expect(status).toBe('infeasible');
});

testSavings({ method }, [
  ['the update of the estimate', 106, 19],
  ["sigma's growth in the inner iterations", 6, 65],
]);
