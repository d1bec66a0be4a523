import { expect, test } from 'vitest';
import { ShiftedState } from '../../../src/methods/shifted-barrier/state.js';
import { Updates } from '../../../src/methods/shifted-barrier/updates.js';
import { Interior } from '../../../src/steps/interior.js';
import { problemOf } from '../../support/hock-schittkowski.js';
import { contextOf, firstSteps, testSavings, traced } from '../../support/steps.js';

const method = 'shifted-barrier';

test('a slack is reset to its row where that leads away from its bound', async () => {
  const [{ v }] = await firstSteps(method, problemOf([2], '', '(x1 - 6)^2', 'x1^2 >= 1'), 1);
  expect(v[0]).toBeGreaterThan(3);
  expect(v[1]).toBeCloseTo(v[0] ** 2, 1);
});

test('on a linear program, the model spares every evaluation of a step that bounds would spoil', async () => {
  const program = problemOf([1, 1], '>= 0', '-3 * x1 - 5 * x2', 'x1 + 2 * x2 <= 140', '3 * x1 + 2 * x2 <= 180');
  const { status, reports, evaluations } = await traced(program, { method });
  expect(status).toBe('optimal');
  expect(reports.filter(({ stepLength }) => stepLength < 1)).not.toHaveLength(0);
  expect(evaluations.objective).toBeLessThanOrEqual(reports.length + 2);
});

/** The updates at a point that never moves, with a gap of 0.1 and a multiplier of 1. */
async function updatesAt(...rows) {
  const { iterate } = await contextOf(problemOf([0.1], '>= 0', 'x1', ...rows));
  const state = new ShiftedState(new Interior(iterate), 1);
  return { state, updates: new Updates(state, 0.1, 'direct') };
}

test('each M-iteration halves tau, and muB too once the complementarity is above tau', async () => {
  const { updates } = await updatesAt();
  const shifts = [];
  for (let k = 0; k < 20; k++) if (updates.afterStep(0, 0, 0) === 'M') shifts.push(updates.shift);
  expect(shifts.slice(0, 5)).toEqual([1e-4, 1e-4, 1e-4, 5e-5, 2.5e-5]);
});

test('an M-iteration halves muP while the violation is above tau', async () => {
  const { state, updates } = await updatesAt('x1 = 1');
  for (let k = 0; k < 20; k++) if (updates.afterStep(0, 0, 0) === 'M') break;
  expect(state.penalty).toBe(0.5);
});

test('each run of five shifted Hessians cuts muP, until the shift is small beside 1 / muP', async () => {
  const { state, updates } = await updatesAt('x1^2 = 0.01');
  for (let k = 0; k < 20; k++) updates.afterStep(0.5, 0.5, 0);
  expect(state.penalty).toBeCloseTo(0.01, 12);
});

testSavings({ method }, [
  ['the flexible search', 106, 110],
  ['the credit for earlier decrease', 38, 75],
  ["the model of a refused trial's curvature", 39, 48],
  ['the second-order correction', 6, 8],
  ["the multipliers' reset", 27, 200],
  ['holding the estimates in an F-iteration', 27, 100],
  ['the estimates of an M-iteration', 13, 200],
]);
