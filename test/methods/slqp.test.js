import { describe, expect, test } from 'vitest';
import { steerPenalty } from '../../src/methods/slqp/steering.js';
import { expr, Model, solve, sum } from '../../src/index.js';
import { slqp, slqpIterations } from '../../src/methods/slqp/index.js';
import { Slqp } from '../../src/methods/slqp/state.js';
import { contextFor, near, record } from '../support/methods.js';
import { KNOWN, modelOf } from '../support/models.js';

async function stateFor(model, { penalty = 10, box, radius }) {
  const state = await Slqp.create(contextFor(model));
  state.model.penalty = penalty;
  return Object.assign(state, { box, radius });
}

const firstStep = async (state) => (await record(() => slqpIterations(state), state.context, { limit: 1 })).last;

describe('penalty steering', () => {
  const floor = () =>
    modelOf({ x: 0 }, (model, { x }) => {
      model.minimize(x);
      model.constrain(expr`${x} - 1 >= 0`);
    });

  test('raises a penalty under which the LP step runs from the constraint', async () => {
    const state = await stateFor(floor(), { penalty: 0.5, box: 2, radius: 2 });
    state.lp.load(2);
    await state.lp.solve(0.5);
    expect([state.lp.step[0], state.model.lookLinearly(state.lp.step).violationFall()]).toEqual([-2, 1 - 3]);
    expect(await steerPenalty(state.lp, state.model)).toBe(1);
    expect([state.model.penalty, state.lp.step[0]]).toEqual([5, 1]);
  });

  test('reaches that constraint in one iteration', async () => {
    const step = await firstStep(await stateFor(floor(), { penalty: 0.5, box: 2, radius: 2 }));
    expect([step.x, step.y, step.parameters.penalty]).toEqual([[1], [1], 5]);
  });

  test('asks only for progress when the box cannot reach the constraint', async () => {
    const state = await stateFor(floor(), { penalty: 0.5, box: 0.25, radius: 2 });
    await state.identify();
    expect([state.model.penalty, state.lp.step[0], state.working.violated[0]]).toEqual([5, 0.25, 1]);
  });

  test('raises a penalty that reaches feasibility, but leaves the model too little of the gain', async () => {
    const state = await stateFor(floor(), { penalty: 1.5, box: 2, radius: 2 });
    await state.identify();
    expect(state.model.penalty).toBe(15);
  });
});

describe('slqp', () => {
  test('lets the LP pick the set and the EQP finish', async () => {
    const model = modelOf({ x: 0, y: 0 }, (model, { x, y }) => {
      model.minimize(expr`(${x} - 2)^2 + (${y} - 1)^2`);
      model.constrain(expr`1 - ${x} - ${y} >= 0`);
    });
    const state = await stateFor(model, { box: 2, radius: 10 });
    await state.identify();
    expect([...state.lp.step]).toEqual([2, -1]);
    expect([...state.working.sides]).toEqual([0, 0, 1]);
    const step = await firstStep(state);
    expect(step.kind).toBe('eqp');
    expect([...step.x, ...step.y, step.parameters.ratio]).toEqual(near(expect, [1, 0, 2, 1], 12));
  });

  test('ends an infeasible problem at the least l1 violation', async () => {
    const model = modelOf({ x: 3 }, (model, { x }) => {
      model.minimize(expr`${x}^2`);
      model.constrain(expr`${x} - 1 >= 0`);
      model.constrain(expr`-2 * ${x} >= 0`);
    });
    const { last, ending } = await record(slqp.iterations, contextFor(model));
    expect([ending.reason, last.x]).toEqual(['infeasible', near(expect, [0], 12)]);
  });

  test('keeps an independent working set where constraints repeat', async () => {
    const model = modelOf({ x: { lower: 0 }, y: { lower: 0 } }, (model, { x, y }) => {
      model.minimize(expr`(${x} + 1)^2 + (${y} + 2)^2`);
      for (const factor of [1, 2, 3]) model.constrain(expr`${factor} * ${x} + ${y} >= 0`);
      for (const factor of [1, 2]) model.constrain(expr`${factor} * ${x} - ${factor} * ${y} == 0`);
    });
    const state = await stateFor(model, { box: 1, radius: 1 });
    await state.identify();
    expect(state.working.sides.filter(Boolean)).toHaveLength(2);
    expect(state.working.rows.slice(3).filter(Boolean)).toHaveLength(1);
  });

  test("takes full steps on Powell's example of the Maratos effect", async () => {
    const model = modelOf({ x: Math.cos(0.1), y: Math.sin(0.1) }, (model, { x, y }) => {
      model.minimize(expr`2 * (${x}^2 + ${y}^2 - 1) - ${x}`);
      model.constrain(expr`${x}^2 + ${y}^2 == 1`);
    });
    const { steps, last } = await record(slqp.iterations, contextFor(model), { limit: 3 });
    expect(steps.slice(0, 2).map((step) => step.kind)).toEqual(['eqp', 'eqp']);
    expect(last.x).toEqual(near(expect, [1, 0], 10));
  });

  test('solves the EQP again on a row that cuts its step short', async () => {
    const model = modelOf({ x: 0, y: 0 }, (model, { x, y }) => {
      model.minimize(expr`(${x} - 4)^2 + (${y} - 4)^2`);
      model.constrain(expr`${x} + 0.5 * ${y} <= 2`);
    });
    const step = await firstStep(await stateFor(model, { box: 0.1, radius: 10 }));
    expect(step.x).toEqual(near(expect, [0.8, 2.4], 10));
  });

  test('stays within the bounds, ends exactly on them, and backs off from undefined points', async () => {
    const model = modelOf({ x: { lower: 0.1, upper: 7, start: 3.3 }, y: 5 }, (model, { x, y }) =>
      model.minimize(expr`${x} + 100 * ${y} - log(${y})`),
    );
    const seen = [];
    const result = await solve(model, { method: 'slqp', onIteration: (report) => seen.push(report) });
    expect([result.status, ...result.x]).toEqual(['optimal', 0.1, expect.closeTo(0.01, 9)]);
    expect(seen.every(({ x }) => x[0] >= 0.1)).toBe(true);
    expect(seen.map((report) => report.stepKind)).toContain('rejected');
  });

  test('solves no LP without constraints, and only one for a linear program', async () => {
    const free = await record(slqp.iterations, contextFor(KNOWN["Rosenbrock's valley"].model()), { limit: 40 });
    expect([free.last.parameters.pivots, free.last.x]).toEqual([0, near(expect, [1, 1])]);
    const linear = await record(slqp.iterations, contextFor(KNOWN['a linear program'].model()), { limit: 1 });
    expect([linear.last.kind, linear.last.x, linear.last.y]).toEqual([
      'simplex',
      near(expect, [2, 6], 12),
      near(expect, [-2.25, -0.25], 12),
    ]);
  });

  test.each([
    ['infeasible', (x, y) => expr`${x} + ${y} <= -1`],
    ['unbounded', (x, y) => expr`${x} - ${y} <= 1`],
  ])('reports an %s linear program', async (status, row) => {
    const model = modelOf({ x: { lower: 0 }, y: { lower: 0 } }, (model, { x, y }) => {
      model.minimize(expr`-${x}`);
      model.constrain(row(x, y));
    });
    expect((await solve(model, { method: 'slqp' })).status).toBe(status);
  });

  test('starts its first LP from the active set of a warm start', async () => {
    const isotonic = (shift) => {
      const model = new Model();
      const x = model.variables('x', 60);
      model.minimize(sum(60, (i) => expr`(${x.at(i)} - ${Math.sin(i) + i / 20 + shift * Math.cos(i)})^2`));
      for (let i = 1; i < 60; i++) model.constrain(expr`${x.at(i)} >= ${x.at(i - 1)}`);
      return model;
    };
    const pivots = [];
    const options = { method: 'slqp', onIteration: (report) => pivots.push(report.parameters?.pivots) };
    const cold = await solve(isotonic(0), options);
    const coldPivots = pivots.at(-1);
    const warm = await solve(isotonic(0.001), { ...options, warmStart: cold });
    expect([cold.status, warm.status, warm.iterations]).toEqual(['optimal', 'optimal', 1]);
    expect(pivots.at(-1)).toBeLessThan(coldPivots / 3);
  });
});
