// When a run is taken to diverge, from iterates that are made up.
import { expect, test } from 'vitest';
import { presolve } from '../../src/problem/presolve.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { Progress } from '../../src/solve/driver/progress.js';
import { CheckedProblem } from '../../src/solve/check/checked-problem.js';
import { modelOf } from '../support/models.js';

/** The first verdict on a variable that grows tenfold at each step, with these values of the objective. */
function verdictOn(objectiveAt) {
  const problem = modelOf({ x: 1 }, (model, { x }) => model.minimize(x))[TO_PROBLEM]();
  const pointAt = (k) => ({ x: Float64Array.of(10 ** k), y: new Float64Array(0) });
  const checked = new CheckedProblem({
    problem,
    presolved: presolve(problem, true),
    tolerance: 1e-8,
    start: pointAt(0),
  });
  const at = (k) => ({
    point: pointAt(k),
    measure: { ...checked.examine(pointAt(k)).measure, objective: objectiveAt(k) },
  });
  const progress = new Progress(checked, at(0), { patience: 50, secant: false });
  for (let k = 0; k < 100; k++) {
    const verdict = progress.observe(at(k));
    if (verdict) return [verdict, progress.isFarOut];
  }
  return undefined;
}

test('an objective that keeps falling diverges, however slowly', () => {
  expect(verdictOn((k) => -k)).toEqual(['diverged', true]);
});

test('an objective that only comes back down after each rise does not', () => {
  expect(verdictOn((k) => (k % 2 ? 1 : 100))).toEqual(['stalled', false]);
  expect(verdictOn((k) => (k % 2 ? 100 : 1))).toEqual(['stalled', false]);
});
