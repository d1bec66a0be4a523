import { describe, expect, test } from 'vitest';
import { Expand } from '../../../src/methods/arc-search/expand.js';
import { Releaser } from '../../../src/methods/arc-search/release.js';
import { WorkingSet } from '../../../src/methods/arc-search/working-set.js';
import { problemOf } from '../../support/hock-schittkowski.js';
import { contextOf, firstSteps, testSavings } from '../../support/steps.js';

const method = 'arc-search';

async function workingSetOf(problem) {
  const { iterate, pacer } = await contextOf(problem);
  return new WorkingSet(iterate, pacer);
}

describe('the rule against zigzagging', () => {
  /** Four variables that are held at zero, and gain 4, 3, 2 and 0.001 by leaving it. */
  async function releasesAfter(...metBound) {
    const set = await workingSetOf(problemOf([0, 0, 0, 0], '>= 0', '-4 * x1 - 3 * x2 - 2 * x3 - 0.001 * x4'));
    set.held.fill(1);
    set.price();
    const releaser = new Releaser(set);
    for (const met of metBound) releaser.afterStep(met);
    releaser.release(1, 0);
    return [...set.held].map((held) => 1 - held);
  }

  test('releases nothing just after a step that met a bound', async () => {
    expect(await releasesAfter(true)).toEqual([0, 0, 0, 0]);
  });

  test('then the best bound alone', async () => {
    expect(await releasesAfter(true, false)).toEqual([1, 0, 0, 0]);
  });

  test('and otherwise all with a fair share of the best gain', async () => {
    expect(await releasesAfter(false)).toEqual([1, 1, 1, 0]);
  });
});

test.each([
  [1e-11, 1],
  [1e-3, 0],
])('EXPAND prefers a large pivot only within its tolerance: a bound %d later gives entry %d', async (later, index) => {
  const set = await workingSetOf(problemOf([1e-3, 1 + later], '>= 0', 'x1 + x2'));
  const line = { ray: Float64Array.of(-1e-3, -1), bend: new Float64Array(2), gap: 0 };
  expect(new Expand(set).block(line)).toMatchObject({ index, bound: 0 });
});

test('the search goes on until the slope is flatter', async () => {
  // The first trial is 1, where the slope is still -1.
  const [{ x }] = await firstSteps(method, problemOf([0], '', '-x1 + (x1 / 100)^4'), 1);
  expect(x[0]).toBeGreaterThan(100);
});

testSavings({ method }, [["the credit for Newton's step", 38, 80]]);
