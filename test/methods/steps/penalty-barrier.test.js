import { expect, test } from 'vitest';
import { problemOf } from '../../support/hock-schittkowski.js';
import { firstSteps, testSavings } from '../../support/steps.js';

const method = 'penalty-barrier';

test('a penalty under which M falls without limit is cut as the violation grows', async () => {
  const steps = await firstSteps(method, problemOf([1], '', '-200 * x1^2', 'x1 = 0'), 30);
  expect(steps.at(-1).x[0]).toBeCloseTo(0, 6);
});

testSavings({ method }, [
  ['the second-order correction', 7, 100],
  ['settling the slacks', 12, 55],
]);
