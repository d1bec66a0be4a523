import { describe, expect, test } from 'vitest';
import { GillRobinsonMerit } from '../../src/globalization/merits/gill-robinson.js';
import { expr } from '../../src/index.js';
import { Classifier } from '../../src/methods/stabilized-sqp/classes.js';
import { stabilizedSqp } from '../../src/methods/stabilized-sqp/index.js';
import { contextFor, near, record } from '../support/methods.js';
import { modelOf } from '../support/models.js';

/** A model of two variables that are not negative. */
const pair = (a, b, state) => modelOf({ a: { lower: 0, start: a }, b: { lower: 0, start: b } }, state);
const run = (model, limits, options) => record(stabilizedSqp.iterations, contextFor(model, options), limits);

describe('stabilized-sqp', () => {
  test('converges superlinearly with a constraint stated twice', async () => {
    const model = pair(2, 0.5, (model, { a, b }) => {
      model.minimize(expr`-${a} - ${b}`);
      model.constrain(expr`${a}^2 + ${b}^2 == 2`);
      model.constrain(expr`${a}^2 + ${b}^2 == 2`);
    });
    const error = ({ x, y }) => Math.hypot(x[0] - 1, x[1] - 1, y[0] + y[1] + 0.5);
    const { steps } = await run(model, { limit: 20, until: (step) => error(step) < 1e-11 });
    const tail = steps.slice(-3);
    expect(error(tail[2])).toBeLessThan(1e-11);
    expect(tail.slice(1).map(({ kind, step }) => [kind, step])).toEqual(Array(2).fill(['V-local', 1]));
    for (const k of [1, 2]) expect(error(tail[k])).toBeLessThan(error(tail[k - 1]) ** 1.4);
  });

  test.each(['direct', 'krylov'])('leaves a saddle by its curvature, with the %s solver', async (linearSolver) => {
    const model = pair(1, 1, (model, { a, b }) => {
      model.minimize(expr`-(${a} - ${b})^2`);
      model.constrain(expr`${a} + ${b} == 2`);
    });
    const { steps, last } = await run(model, { limit: 6 }, { linearSolver });
    expect(steps[0].kind).toMatch(/curved$/);
    expect(steps[0].parameters.curvature).toBeCloseTo(4, 3);
    expect(last.x.toSorted((p, q) => p - q)).toEqual(near(expect, [0, 2]));
    expect(last.objective).toBeCloseTo(-4, 6);
  });

  test('settles exactly on a bound whose multiplier is zero', async () => {
    const model = pair(1, 2, (model, { a, b }) => {
      model.minimize(expr`${a}^2 + (${b} - 1)^2`);
      model.constrain(expr`${a} + ${b}^2 == 1`);
    });
    const until = ({ x, y }) => Math.hypot(x[0], x[1] - 1, y[0]) < 1e-11;
    const { steps, last } = await run(model, { limit: 20, until });
    expect(steps.length).toBeLessThanOrEqual(8);
    expect(last.x[0]).toBe(0);
    expect(last.kind).toMatch(/local$/);
  });

  test('ends an infeasible problem at its least violation', async () => {
    const model = pair(1, 1, (model, { a, b }) => {
      model.minimize(expr`${a} - ${b}`);
      model.constrain(expr`${a} + ${b} == -1`);
    });
    const { last, ending } = await run(model, { limit: 60 });
    expect(ending.reason).toBe('infeasible');
    expect(last.x).toEqual([0, 0]);
  });

  test('has F-iterates while it only descends', async () => {
    const model = modelOf({ a: -12, b: 10 }, (model, { a, b }) => {
      model.minimize(expr`100 * (${b} - ${a}^2)^2 + (1 - ${a})^2`);
    });
    const { steps } = await run(model, { limit: 100, until: ({ objective }) => objective < 1e-20 });
    expect(new Set(steps.map(({ kind }) => kind[0]))).toEqual(new Set('VOF'));
    expect(steps.filter(({ kind }) => kind === 'F-local')).toEqual([]);
  });

  test('halves the regularization at a minimizer of M that is no progress, and only there', () => {
    const far = pair(0, 0, (model, { a, b }) => model.constrain(expr`${a} + ${b} == -1e8`));
    const { iterate } = contextFor(far);
    const merit = new GillRobinsonMerit(iterate, 1);
    const classifier = new Classifier(merit);
    expect([classifier.classify(0, false), merit.penalty, ...merit.estimate]).toEqual(['F', 1, 0]);
    iterate.y[0] = merit.pi(0);
    expect([classifier.classify(0, false), merit.penalty, ...merit.estimate]).toEqual(['M', 0.5, -1e6]);
  });
});
