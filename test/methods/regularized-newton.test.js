import { describe, expect, test } from 'vitest';
import { expr } from '../../src/index.js';
import { regularizedNewton } from '../../src/methods/regularized-newton/index.js';
import { circle, reaching } from '../support/hard-models.js';
import { contextFor, near, record } from '../support/methods.js';
import { modelOf } from '../support/models.js';

const kindsOf = (steps) => steps.map(({ kind }) => kind);

test("on a convex problem the last steps are Newton's, and the finish is quadratic", async () => {
  const model = modelOf({ x: 0, y: 0 }, (model, { x, y }) => {
    model.minimize(expr`(${x} - 2)^2 + (${y} - 1)^2`);
    model.constrain(expr`1 - ${x}^2 - ${y}^2 >= 0`);
  });
  const until = ({ parameters }) => parameters.record < 1e-7;
  const { steps, last } = await record(regularizedNewton.iterations, contextFor(model, { tolerance: 1e-20 }), {
    until,
  });
  expect(kindsOf(steps.slice(-3))).toEqual(Array(3).fill('newton'));
  const errors = steps.slice(-3).map(({ parameters }) => parameters.record);
  errors.slice(1).forEach((error, k) => expect(error).toBeLessThan(10 * errors[k] ** 2));
  expect([...last.x, ...last.y]).toEqual(near(expect, [0.894427, 0.447214, 1.236068]));
});

describe.each(['direct', 'krylov'])('with the %s solver', (linearSolver) => {
  const run = (model, stop) => record(regularizedNewton.iterations, contextFor(model, { linearSolver }), stop);

  test('a maximum is refused, and the fallback leaves the multipliers and the record alone', async () => {
    const model = modelOf({ x: 0.1 }, (model, { x }) => {
      model.minimize(expr`(${x}^2 - 1)^2`);
      model.constrain(expr`${x} >= -2`);
      model.constrain(expr`${x} <= 2`);
    });
    const { steps, last } = await run(model, reaching([1]));
    expect(last.x).toEqual(near(expect, [1]));
    expect([steps[0].kind, last.kind]).toEqual(['fallback', 'newton']);
    steps.forEach(({ kind, y, parameters }, k) => {
      if (kind !== 'fallback' || k === 0) return;
      expect([y, parameters.record]).toEqual([steps[k - 1].y, steps[k - 1].parameters.record]);
    });
    for (const { kind, parameters } of steps) if (kind === 'newton') expect(parameters.shift).toBe(0);
  });

  test('the fallback crosses the infeasible gap of Waechter and Biegler', async () => {
    const model = modelOf({ x: -2 }, (model, { x }) => {
      model.minimize(x);
      model.constrain(expr`${x}^2 >= 1`);
      model.constrain(expr`${x} >= 0.5`);
    });
    const { steps, last } = await run(model, reaching([1]));
    expect([...last.x, ...last.y]).toEqual(near(expect, [1, 0.5, 0], 4));
    expect(steps.find(({ x }) => x[0] > 0).kind).not.toBe('newton');
    expect(steps.length).toBeLessThanOrEqual(30);
  });

  test('on an infeasible problem y freezes, beta doubles, and x tends to the least violation', async () => {
    const model = modelOf({ x: 3 }, (model, { x }) => {
      model.minimize(expr`${x}^2`);
      model.constrain(expr`${x} >= 1`);
      model.constrain(expr`-2 * ${x} >= 0`);
    });
    const { steps, last, ending } = await run(model);
    expect(ending.reason).toBe('infeasible');
    expect(last.x).toEqual(near(expect, [0.2], 3));
    const doublings = steps.filter(({ kind }) => kind === 'penalty').slice(-3);
    expect(doublings.map(({ parameters }) => parameters.penalty / last.parameters.penalty)).toEqual([4, 2, 1]);
    expect(doublings[0].y).toEqual(last.y);
  });

  test('equalities may be dependent', async () => {
    const { last } = await run(circle(2), reaching([1, 1]));
    expect([...last.x, last.y[0] + last.y[1]]).toEqual(near(expect, [1, 1, -0.5], 4));
  });
});

test('beta doubles when the Lagrangian is unbounded below, although it is never minimized', async () => {
  const model = modelOf({ x: 2 }, (model, { x }) => {
    model.minimize(expr`-1000 * ${x}^2`);
    model.constrain(expr`${x} == 1`);
  });
  const { steps, last } = await record(regularizedNewton.iterations, contextFor(model), reaching([1]));
  expect(kindsOf(steps)).toContain('penalty');
  expect(last.x).toEqual(near(expect, [1]));
});
