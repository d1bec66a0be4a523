import { describe, expect, test } from 'vitest';
import { expr } from '../../src/index.js';
import { augmentedStart } from '../../src/methods/augmented-start.js';
import { Detector } from '../../src/methods/barrier-lagrangian/detector.js';
import { Updates } from '../../src/methods/barrier-lagrangian/updates.js';
import { barrierLagrangian } from '../../src/methods/barrier-lagrangian/index.js';
import { circle, positive, reaching, twoValues } from '../support/hard-models.js';
import { contextFor, near, record } from '../support/methods.js';
import { modelOf } from '../support/models.js';

const weightsOf = (steps) => [...new Set(steps.map(({ parameters }) => parameters.weight))];

describe.each(['direct', 'krylov'])('with the %s solver', (linearSolver) => {
  async function detect(model) {
    const context = contextFor(model, { linearSolver });
    const { steps, last, ending } = await record(barrierLagrangian.iterations, context);
    expect(ending.reason).toBe('infeasible');
    // sigma y, which tends to -r.
    const forces = [...context.iterate.y].map((y) => last.parameters.penalty * y);
    return { steps, last, forces };
  }

  test('rho falls superlinearly, with sigma and mu held still, and the error follows it', async () => {
    const { steps, last, forces } = await detect(twoValues());
    expect(last.x).toEqual(near(expect, [2], 8));
    expect(forces).toEqual(near(expect, [-1, 1]));
    const ratios = weightsOf(steps).map((rho, k) => rho / [1, 0.2, 0.04, 8e-3, 1.16e-3, 7.76e-5, 1.76e-6, 8.8e-9][k]);
    expect(ratios).toEqual(near(expect, Array(8).fill(1), 2));
    for (const { kind, step, x, parameters } of steps.slice(-7)) {
      expect([kind, step]).toEqual(['outer', 1]);
      expect(parameters).toMatchObject({ penalty: last.parameters.penalty, barrier: last.parameters.barrier });
      expect(Math.abs(x[0] - 2)).toBeLessThan(parameters.weight);
    }
    expect(steps.filter(({ kind }) => kind === 'outer')).toHaveLength(11);
  });

  test('the point of least violation may lie on bounds', async () => {
    const { steps, last, forces } = await detect(
      modelOf({ x: positive(1), y: positive(1) }, (model, { x, y }) => {
        model.minimize(expr`${x} - ${y}`);
        model.constrain(expr`${x} + ${y} == -1`);
      }),
    );
    expect(last.x).toEqual(near(expect, [0, 0], 8));
    expect(forces).toEqual(near(expect, [-1]));
    expect(steps.length).toBeLessThanOrEqual(20);
  });

  test('the Jacobian may vanish there', async () => {
    const { steps, last } = await detect(
      modelOf({ x: positive(3) }, (model, { x }) => {
        model.minimize(x);
        model.constrain(expr`(${x} - 1)^2 + 1 == 0`);
      }),
    );
    expect(last.x).toEqual(near(expect, [1], 8));
    expect(steps.length).toBeLessThanOrEqual(20);
  });

  test('on a feasible problem, rho stays 1', async () => {
    const { steps, last } = await record(
      barrierLagrangian.iterations,
      contextFor(circle(), { linearSolver }),
      reaching([1, 1]),
    );
    expect(weightsOf(steps)).toEqual([1]);
    expect([...last.x, ...last.y]).toEqual(near(expect, [1, 1, -0.5], 4));
    expect(steps.length).toBeLessThanOrEqual(8);
  });
});

test('once the detection is off, rho stays 1 and sigma falls in its place', async () => {
  const context = contextFor(twoValues());
  const state = await augmentedStart(context);
  const detector = Object.assign(new Detector(state, context), { active: false });
  const updates = new Updates(state, context, detector);
  const penalties = [0, 1, 2, 3].map(() => (updates.beginOuter(state.errors()), state.penalty));
  expect(state.weight).toBe(1);
  expect(penalties[3]).toBeCloseTo(penalties[2] / 10, 12);
});

test('a feasible start rules out a false alarm, however far the slacks stray from curved rows', async () => {
  const model = modelOf({ x: 1, y: -20, top: 500 }, (model, { x, y, top }) => {
    model.minimize(top);
    model.constrain(expr`${x}^2 <= ${top}`);
    model.constrain(expr`${y}^2 <= ${top}`);
  });
  const { steps, last } = await record(barrierLagrangian.iterations, contextFor(model), reaching([0, 0, 0], 1e-6));
  expect(weightsOf(steps)).toEqual([1]);
  expect(last.objective).toBeCloseTo(0, 5);
});
