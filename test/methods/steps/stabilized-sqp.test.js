import { expect, test } from 'vitest';
import { hs, problemOf } from '../../support/hock-schittkowski.js';
import { near } from '../../support/methods.js';
import { firstSteps, testSavings, traced } from '../../support/steps.js';

const method = 'stabilized-sqp';

test("the search's penalty is halved after a step that passes only for the regularization", async () => {
  const { reports } = await traced(hs(64), { method });
  const penalties = [...new Set(reports.map(({ parameters }) => parameters.penalty))];
  expect(penalties.length).toBeGreaterThan(1);
  expect(penalties[1]).toBe(penalties[0] / 2);
});

test('the regularization follows the root of the error', async () => {
  const steps = await firstSteps(method, problemOf([1e-4], '', 'x1^4'), 1);
  expect(steps[0].parameters.regularization).toBeCloseTo(Math.sqrt(4e-12), 12);
});

test('a local direction is refused when it holds a bound whose multiplier has the wrong sign', async () => {
  const [{ kind, x }] = await firstSteps(method, problemOf([0, 2], '>= 0', '(x1 - 1)^2 + (x2 - 1)^2'), 1);
  expect([kind, x]).toEqual(['V-global', near(expect, [1, 1], 8)]);
});

testSavings({ method }, [
  ['the flexible search', 56, 18],
  ['the cut of a regularization that holds up the violation', 72, 100],
]);
