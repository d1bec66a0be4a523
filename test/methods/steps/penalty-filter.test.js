import { expect, test } from 'vitest';
import { augmentedStart } from '../../../src/methods/augmented-start.js';
import { FilterSearch } from '../../../src/methods/penalty-filter/search.js';
import { PenaltyUpdates } from '../../../src/methods/penalty-filter/updates.js';
import { hs, problemOf } from '../../support/hock-schittkowski.js';
import { contextOf, firstSteps, testSavings, traced } from '../../support/steps.js';

const method = 'penalty-filter';

test.each([
  [1, 'filter'],
  [1e-6, 'merit'],
])('the margin is a share of the residual: from %d the step to the minimum is a %s step', async (start, kind) => {
  // From 1e-6 the objective falls by 5e-5, and the margin is 1e-5 times a gradient of 100.
  const [step] = await firstSteps(method, problemOf([start], '', '5e7 * x1^2'), 1);
  expect(step).toMatchObject({ kind, step: 1 });
});

test('a point that the filter forbids is left to the merit function', async () => {
  const state = await augmentedStart(await contextOf(problemOf([1], '', 'x1^2')));
  const [updates, search] = [new PenaltyUpdates(state), new FilterSearch(state)];
  search.filter.add(0, -1);
  await state.solve(state.errors());
  expect(await search.take(updates)).toEqual({ kind: 'merit', step: 1 });
});

test('tau shrinks while the multipliers use little of it', async () => {
  const { reports } = await traced(hs(71), { method });
  expect(reports.at(-1).parameters.radius).toBe(10);
});

testSavings({ method }, [
  ['the update of the estimate', 56, 60],
  ["the slacks' reset", 101, 60],
]);
