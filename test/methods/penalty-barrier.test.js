import { describe, expect, test } from 'vitest';
import { ForsgrenGillSearch } from '../../src/globalization/searches/forsgren-gill.js';
import { expr } from '../../src/index.js';
import { iterations, penaltyBarrier } from '../../src/methods/penalty-barrier/index.js';
import { DoublyAugmented } from '../../src/steps/doubly-augmented.js';
import { Direction } from '../../src/steps/primal-dual.js';
import { hilltop, meritFor, minimize, pinned } from '../support/merit.js';
import { contextFor, near, record } from '../support/methods.js';
import { hs71, modelOf } from '../support/models.js';

describe('the merit function', () => {
  test('has the slope that its values show', () => {
    const { interior, merit } = meritFor(hs71(), { y: [0.3, -0.2] });
    interior.iterate.x.set([1.5, 4, 4, 1.5]);
    interior.sides.gaps(interior.iterate.v, interior.gap);
    interior.iterate.trial.v.set(interior.iterate.v);
    interior.iterate.trial.evaluate();
    interior.iterate.acceptTrial();
    const direction = new Direction(interior);
    for (const part of ['v', 'y', 'z']) direction[part].forEach((_, i, out) => (out[i] = Math.sin(i + out.length)));
    interior.sides.gapChanges(direction.v, direction.gap);
    const decreaseAt = (step) => (merit.evaluate(direction, step), merit.decrease());
    const slope = (decreaseAt(-1e-6) - decreaseAt(1e-6)) / 2e-6;
    expect(merit.slope(direction) / slope).toBeCloseTo(1, 6);
  });

  test('is least in the multipliers at their primal estimates', () => {
    const model = modelOf({ x: { lower: 0, start: 0.5 } }, (model, { x }) => model.constrain(expr`${x} == 1`));
    const { interior, merit } = meritFor(model);
    merit.resetMultipliers();
    expect([...interior.iterate.y, ...interior.z]).toEqual(near(expect, [5, 0.2]));
    for (const part of ['y', 'z']) {
      const direction = new Direction(interior);
      direction[part][0] = 1;
      for (const step of [-0.1, 0.1]) {
        merit.evaluate(direction, step);
        expect(merit.decrease()).toBeLessThan(0);
      }
    }
  });

  test('a step that the bounds cut is not bent off linear rows', async () => {
    const model = modelOf({ a: { lower: 0, start: 1 }, b: 0 }, (model, { a, b }) => {
      model.minimize(expr`${a}`);
      model.constrain(expr`${a} + ${b} == 1`);
    });
    const { context, interior, merit } = meritFor(model, { penalty: 1e-6, barrier: 1e-2, z: 1e-2 });
    const matrix = await DoublyAugmented.create(interior, context.linear);
    const direction = new Direction(interior);
    matrix.prepare(merit);
    await matrix.shift(0);
    await matrix.newtonStep(direction);
    const { step } = await new ForsgrenGillSearch(merit, matrix).along(direction);
    // Newton's step takes 99 times the gap, and this is the first halving that stays inside.
    expect(step).toBe(1 / 128);
    expect(context.iterate.residual[0]).toBeCloseTo(0, 9);
  });
});

describe.each(['direct', 'krylov'])('with the %s solver', (linearSolver) => {
  test.each([
    [0, 0],
    [-7, 3],
  ])('one step from x = %d, y = %d minimizes M on a quadratic program', async (start, y) => {
    const { last } = await minimize(iterations, pinned(start), { linearSolver, y: [y] }, 1);
    expect([...last.x, ...last.y]).toEqual(near(expect, [1 / 1.1, 1 / 1.1]));
  });

  test('the first step after a cut of the barrier parameter lands on the path', async () => {
    const model = modelOf({ x: { lower: 0, start: 1 } }, (model, { x }) => model.minimize(expr`${x}`));
    const { last, z } = await minimize(iterations, model, { linearSolver }, 1);
    expect([last.step, ...last.x, ...z]).toEqual(near(expect, [1, 0.1, 1]));
  });

  test('dependent equalities need no shift', async () => {
    const { last } = await minimize(iterations, pinned(0, 2), { linearSolver }, 1);
    expect([...last.x, ...last.y]).toEqual(near(expect, [2 / 2.1, 1 / 2.1, 1 / 2.1]));
    expect(last.parameters.shift).toBe(0);
  });

  test('negative curvature leads away from a stationary point that is no minimizer', async () => {
    const { steps, last } = await minimize(iterations, hilltop(), { linearSolver, z: 0.1 }, 15);
    expect(steps[0].kind).toBe('curvature');
    expect(steps[0].parameters.curvature).toBeCloseTo(-1.8, 6);
    expect(Math.abs(last.x[0])).toBeCloseTo(Math.sqrt(0.9), 6);
  });

  test('reaches a curved row from afar, where y = 0 hides its curvature (Hock-Schittkowski 10)', async () => {
    const model = modelOf({ a: -10, b: 10 }, (model, { a, b }) => {
      model.minimize(expr`${a} - ${b}`);
      model.constrain(expr`-3 * ${a}^2 + 2 * ${a} * ${b} - ${b}^2 >= -1`);
    });
    const { last } = await record(penaltyBarrier.iterations, contextFor(model, { linearSolver }), { limit: 50 });
    expect([...last.x, ...last.y]).toEqual(near(expect, [0, 1, 0.5]));
  });
});
