import { describe, expect, test } from 'vitest';
import { GillRobinsonSearch } from '../../src/globalization/searches/gill-robinson.js';
import { GillRobinsonMerit } from '../../src/globalization/merits/gill-robinson.js';
import { expr, solve } from '../../src/index.js';
import { iterations } from '../../src/methods/augmented-lagrangian/index.js';
import { directByQp } from '../../src/globalization/searches/gill-robinson-direction.js';
import { Face } from '../../src/steps/box/face.js';
import { BoxModel } from '../../src/steps/box/model.js';
import { BoxQp } from '../../src/steps/box/qp.js';
import { contextFor, near, record } from '../support/methods.js';
import { hs71, KNOWN, modelOf } from '../support/models.js';

const method = 'augmented-lagrangian';

const nearestOnLine = () =>
  modelOf({ a: 0, b: 0 }, (model, { a, b }) => {
    model.minimize(expr`(${a}^2 + ${b}^2) / 2`);
    model.constrain(expr`${a} + ${b} == 2`);
  });

function setUp(model, penalty, dualBound = Infinity) {
  const context = contextFor(model);
  return { context, merit: Object.assign(new GillRobinsonMerit(context.iterate, penalty), { dualBound }) };
}

/** Minimizes M for a fixed estimate and penalty. */
async function minimize({ context, merit }) {
  const face = await Face.create(context.iterate, context.linear);
  const qp = new BoxQp(new BoxModel(face), context.pacer);
  const path = new GillRobinsonSearch(merit, face);
  for (let count = 0; count < 60; count++) {
    face.refresh();
    await directByQp(merit, qp, path, 10);
    await path.search(() => merit.decrease(path.trialY) >= 0);
  }
  return context.iterate;
}

describe('the primal-dual function', () => {
  test('has the slope that its values have', () => {
    const { context, merit } = setUp(hs71(), 0.3);
    const { v, y, trial } = context.iterate;
    y.set([0.4, -0.7]);
    merit.estimate.set([1, 2]);
    const [dv, dy] = [Float64Array.of(1, -2, 0.5, 3, -1), Float64Array.of(2, -5)];
    const valueAt = (step) => {
      trial.v.set(v.map((value, j) => value + step * dv[j]));
      trial.evaluate();
      return -merit.decrease(y.map((value, i) => value + step * dy[i]));
    };
    expect(merit.slope(dv, dy)).toBeCloseTo((valueAt(1e-6) - valueAt(-1e-6)) / 2e-6, 4);
  });

  test.each([
    [0.5, 0.1492],
    [1.5, -0.241],
  ])('with the penalty %f has the least curvature %f', async (penalty, least) => {
    const saddle = modelOf({ a: 0, b: 0 }, (model, { a, b }) => {
      model.minimize(expr`(${a}^2 - ${b}^2) / 2`);
      model.constrain(expr`${b} == 0`);
    });
    const { context, merit } = setUp(saddle, penalty);
    const face = await Face.create(context.iterate, context.linear);
    face.refresh();
    const along = (db, dy) => merit.curvature(Float64Array.of(0, db), Float64Array.of(dy));
    const [p, q] = [along(1, 0), along(0, 1)];
    expect((p + q) / 2 - Math.hypot((p - q) / 2, (along(1, 1) - p - q) / 2)).toBeCloseTo(least, 4);
    face.rowPenalty.fill(penalty);
    expect(await face.load(0)).toBe(least > 0);
  });

  test('acts as an l1 penalty at an active dual bound', async () => {
    const state = setUp(nearestOnLine(), 0.1, 0.5);
    const { x, y } = await minimize(state);
    const implied = state.merit.impliedMultipliers(new Float64Array(1));
    expect([...x, ...y, ...implied]).toEqual(near(expect, [79 / 82, 79 / 82, 0.5, 79 / 82], 9));
    expect(state.merit.slope(new Float64Array(2), Float64Array.of(1))).toBeCloseTo(-0.023171, 6);
  });

  test.each([
    [Infinity, -0.00794, -63],
    [10, -0.00656, -10],
  ])('where no multiplier exists, and the bound is %f, is least at %f, %f', async (bound, x, y) => {
    const cusp = modelOf({ a: -0.01 }, (model, { a }) => {
      model.minimize(a);
      model.constrain(expr`${a}^2 == 0`);
    });
    const iterate = await minimize(setUp(cusp, 1e-6, bound));
    expect(iterate.x[0]).toBeCloseTo(x, 5);
    expect(iterate.y[0]).toBeCloseTo(y, 1);
  });
});

describe(method, () => {
  test('steps to 20/21, and divides the error by 21 with each update', async () => {
    const { context, merit } = setUp(nearestOnLine(), 0.1);
    const { steps } = await record(() => iterations(context, merit), context, { limit: 4 });
    expect([...steps[0].x, ...steps[0].y]).toEqual(near(expect, [20 / 21, 20 / 21, 20 / 21], 12));
    expect(steps.map(({ y }, k) => (1 - y[0]) * 21 ** (k + 1))).toEqual(near(expect, [1, 1, 1, 1], 6));
    expect(steps.map(({ parameters }) => parameters.penalty)).toEqual([0.1, 0.1, 0.1, 0.1]);
  });

  test('keeps y in its box, and widens that until the true multiplier fits', async () => {
    const { context, merit } = setUp(nearestOnLine(), 0.1, 0.05);
    const until = ({ x }) => {
      expect(Math.abs(context.iterate.y[0])).toBeLessThanOrEqual(merit.dualBound);
      return Math.abs(x[0] - 1) < 1e-10;
    };
    const { last } = await record(() => iterations(context, merit), context, { limit: 20, until });
    expect([...last.x, ...last.y]).toEqual(near(expect, [1, 1, 1], 8));
    expect(merit.dualBound).toBeCloseTo(0.05 * Math.sqrt(0.1 / merit.penalty), 9);
    expect(merit.dualBound).toBeGreaterThan(1);
  });

  test('with multiplierBounds needs a tighter penalty for a large multiplier', async () => {
    const lastPenalty = async (multiplierBounds) => {
      let penalty;
      const model = modelOf({ a: 0, b: 0 }, (model, { a, b }) => {
        model.minimize(expr`(${a}^2 + ${b}^2) / 2`);
        model.constrain(expr`${a} + ${b} == 200`);
      });
      const onIteration = ({ parameters }) => (penalty = parameters?.penalty);
      const result = await solve(model, { method, multiplierBounds, onIteration });
      expect(result.status).toBe('optimal');
      expect(result.multipliers[0]).toBeCloseTo(100, 4);
      return penalty;
    };
    expect(await lastPenalty(true)).toBeLessThan((await lastPenalty(false)) / 10);
  });

  test('goes back when a loose penalty lets M fall without limit', async () => {
    const steep = modelOf({ a: 2 }, (model, { a }) => {
      model.minimize(expr`-${a}^4`);
      model.constrain(expr`${a} == 1`);
    });
    const { context, merit } = setUp(steep, 0.1);
    const { steps, last } = await record(() => iterations(context, merit), context, { limit: 30 });
    expect(steps.find(({ kind }) => kind === 'retreat').x).toEqual([2]);
    expect([...last.x, ...last.y]).toEqual(near(expect, [1, -4]));
  });

  test('factors nothing unless it is asked to', async () => {
    const result = await solve(hs71(), { method });
    expect(result).toMatchObject({ status: 'optimal', linearSolver: 'krylov' });
    expect(result.objective).toBeCloseTo(KNOWN['Hock-Schittkowski 71'].objective, 6);
  });
});
