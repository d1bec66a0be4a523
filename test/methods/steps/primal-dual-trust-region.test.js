import { expect, test } from 'vitest';
import { ForsgrenGillMerit } from '../../../src/globalization/merits/forsgren-gill.js';
import { PenaltyBarrierPath } from '../../../src/globalization/rules/penalty-barrier-path.js';
import { Interior } from '../../../src/steps/interior.js';
import { problemOf } from '../../support/hock-schittkowski.js';
import { near } from '../../support/methods.js';
import { contextOf, firstSteps } from '../../support/steps.js';

test('the first penalty is a hundredth of the first error', async () => {
  const [{ parameters }] = await firstSteps('primal-dual-trust-region', problemOf([0], '', 'x1^2', 'x1 = 50'), 1);
  expect(parameters.penalty).toBeCloseTo(0.5, 12);
});

test('each cut of the penalty is deeper than the last', async () => {
  const { iterate } = await contextOf(problemOf([0], '', 'x1^2', 'x1 = 50'));
  const merit = new ForsgrenGillMerit(new Interior(iterate), 1, 1);
  const path = new PenaltyBarrierPath(merit);
  const penalties = [0, 1].map(() => (path.update(0, true), merit.penalty));
  expect(penalties).toEqual(near(expect, [0.81, 0.81 * 0.81 ** 1.5], 12));
});
