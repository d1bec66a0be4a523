import { expect, test } from 'vitest';
import { hs, problemOf } from '../../support/hock-schittkowski.js';
import { firstSteps, traced } from '../../support/steps.js';

const method = 'regularized-newton';

test('a Newton step that lowers the error is refused where the matrix is not definite', async () => {
  // It leads from 1.35 to -3.1, next to a maximum.
  const steps = await firstSteps(method, problemOf([1.35], '', '-cos(x1)'), 8);
  expect(steps[0].kind).not.toBe('newton');
  expect(steps[0].objective).toBeLessThan(-Math.cos(1.35));
  expect(steps.at(-1).objective).toBeCloseTo(-1, 8);
});

test('the multipliers move when the minimized Lagrangian shows progress', async () => {
  const { reports } = await traced(hs(6), { method });
  expect(reports.map(({ stepKind }) => stepKind)).toContain('multipliers');
});

test('a run of very short steps relaxes a Lagrangian that is too stiff', async () => {
  const { status, iterations } = await traced({ ...(await hs(27)), start: Float64Array.of(-6, -6, -6) }, { method });
  expect(status).toBe('optimal');
  expect(iterations).toBeLessThan(250);
});
