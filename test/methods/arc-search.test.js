import { describe, expect, test } from 'vitest';
import { cycleProblem, isHamiltonianCycle, randomHamiltonianCubicGraph } from '../../bench/hamiltonian-graphs.js';
import { expr, Model, solve, sum } from '../../src/index.js';
import { Arc, firstCrossing } from '../../src/methods/arc-search/arc.js';
import { arcSearch } from '../../src/methods/arc-search/index.js';
import { contextFor, near, record } from '../support/methods.js';
import { hs71, modelOf } from '../support/models.js';

const method = 'arc-search';
const run = (model, limits, options) => record(arcSearch.iterations, contextFor(model, options), limits);

/** The arc in the whole plane, for the Hessian [a, b; b, c]. */
function arcOf([a, b, c], gradient, direction) {
  const arc = new Arc({
    vector: () => new Float64Array(2),
    extend() {},
    multiplyHessian: ([p, q], out) => out.set([a * p + b * q, b * p + c * q]),
  });
  arc.build(Float64Array.from(gradient), Float64Array.from(direction), true);
  return arc;
}

function pointAt(arc, step) {
  const point = new Float64Array(2);
  arc.move(new Float64Array(2), step, point);
  return [...point];
}

const crossing = (arc, j, distance) => firstCrossing(-arc.ray[j], -arc.bend[j], arc.gap, distance);

describe('an arc', () => {
  test('bends from steepest descent to the Newton step', () => {
    const arc = arcOf([1, 0, 10], [1, 10], [-1, -1]);
    for (const step of [0.01, 0.3, 1])
      expect(pointAt(arc, step)).toEqual(near(expect, [-step, (-10 * step) / (1 + 9 * step)], 12));
    expect(arc.least).toBeCloseTo(1, 12);
    expect(arc.predictedSlope(0)).toBeCloseTo(-101, 10);
    expect(crossing(arc, 1, 0.5)).toBeCloseTo(1 / 11, 12);
    expect(crossing(arc, 1, 2)).toBeGreaterThan(1e12);
  });

  test('is pushed along curvature that the gradient cannot see', () => {
    const arc = arcOf([2, 0, -6], [2, 0], [0, 1]);
    const [x, y] = pointAt(arc, 0.25);
    expect([x, Math.abs(y), arc.least]).toEqual(near(expect, [-0.5 / 3, 0.25, -6], 12));
  });

  test('is pushed downhill when the gradient sees a little of it', () => {
    for (const slope of [0.1, -0.1])
      expect(pointAt(arcOf([2, 0, -6], [0, slope], [0, 1]), 1)[1] * slope).toBeLessThan(0);
  });

  test('can leave a bound and meet it again', () => {
    const arc = arcOf([2, 1, 2], [-1, -4], [-2, 7]);
    expect(pointAt(arc, 0.1)[0]).toBeCloseTo(-0.15 + 0.25 / 1.2, 12);
    expect(crossing(arc, 0, 1e-13)).toBeCloseTo(1 / 3, 10);
    expect(pointAt(arc, 1 / 3)).toEqual(near(expect, [0, 1], 12));
  });
});

describe.each(['direct', 'krylov'])('arc-search with the %s solver', (linearSolver) => {
  test('leaves a saddle that the gradient cannot see', async () => {
    const model = modelOf({ x: 1, y: 0 }, (model, { x, y }) => model.minimize(expr`${x}^2 - 3 * ${y}^2 + ${y}^4`));
    const { steps, last } = await run(model, { limit: 12 }, { linearSolver });
    const { step, x, kind } = steps[0];
    expect(kind).toBe('curvature');
    expect([x[0], Math.abs(x[1])]).toEqual(near(expect, [1 - (2 * step) / (1 + 8 * step), step], 9));
    expect([last.x[0], Math.abs(last.x[1]), last.objective]).toEqual(near(expect, [0, Math.sqrt(1.5), -2.25]));
  });

  test('follows negative curvature to a bound', async () => {
    const box = { lower: -2, upper: 2 };
    const model = modelOf({ x: { ...box, start: 1 }, y: { ...box, start: 0 } }, (model, { x, y }) =>
      model.minimize(expr`${x}^2 - ${y}^2`),
    );
    const { last } = await run(model, { limit: 6 }, { linearSolver });
    expect([last.x[0], Math.abs(last.x[1])]).toEqual([expect.closeTo(0, 9), 2]);
  });

  test('releases a bound and takes it back', async () => {
    const model = modelOf({ x: { lower: 0, start: 0 }, y: 0 }, (model, { x, y }) =>
      model.minimize(expr`${x}^2 + ${x} * ${y} + ${y}^2 - ${x} - 4 * ${y}`),
    );
    const { last } = await run(model, { limit: 2 }, { linearSolver });
    expect([...last.x, last.objective]).toEqual([0, ...near(expect, [2, -4], 9)]);
  });

  test('stays on dependent rows from phase 1 on', async () => {
    const positive = { lower: 0, start: 5 };
    const model = modelOf({ x: positive, y: positive, z: positive }, (model, { x, y, z }) => {
      model.minimize(expr`exp(${x}) + (${y} - 2)^4 + ${z}`);
      model.constrain(expr`${x} + ${y} == 1`);
      model.constrain(expr`${y} + ${z} == 2`);
      model.constrain(expr`${x} - ${z} == -1`);
    });
    const { steps, last } = await run(model, { limit: 5 }, { linearSolver });
    expect(steps[0].kind).toBe('phase-1');
    for (const { x } of steps) expect([x[0] + x[1], x[1] + x[2]]).toEqual(near(expect, [1, 2], 9));
    expect(last.x).toEqual(near(expect, [0, 1, 1], 9));
  });
});

describe(method, () => {
  test("does not cycle on Beale's linear program", async () => {
    const zero = { lower: 0, start: 0 };
    const model = modelOf({ a: zero, b: zero, c: { ...zero, upper: 1 }, d: zero }, (model, { a, b, c, d }) => {
      model.minimize(expr`-0.75 * ${a} + 150 * ${b} - 0.02 * ${c} + 6 * ${d}`);
      model.constrain(expr`0.25 * ${a} - 60 * ${b} - 0.04 * ${c} + 9 * ${d} <= 0`);
      model.constrain(expr`0.5 * ${a} - 90 * ${b} - 0.02 * ${c} + 3 * ${d} <= 0`);
    });
    const { last } = await run(model, { limit: 6 });
    expect(last.x).toEqual(near(expect, [0.04, 0, 1, 0], 8));
  });

  test('adds many bounds in one step', async () => {
    const model = new Model();
    const x = model.variables('x', 300, { lower: 0, start: 1 });
    model.minimize(sum(300, (j) => expr`(${x.at(j)} - ${Math.sin(j + 1)})^2`));
    const result = await solve(model, { method });
    expect(result).toMatchObject({ status: 'optimal', iterations: 1 });
  });

  test('looks further when the objective is undefined at the point of phase 1', async () => {
    const model = new Model();
    const x = model.variables('x', 4, { lower: 0, start: 3 });
    model.minimize(sum(4, (j) => expr`-log(${x.at(j)})`));
    model.constrain(expr`${sum(4, (j) => x.at(j))} == 1`);
    const { last } = await run(model, { limit: 30 });
    expect(last.x).toEqual(near(expect, [0.25, 0.25, 0.25, 0.25]));
  });

  test('needs no second derivatives with sr1, and follows its negative curvature', async () => {
    const model = modelOf({ x: -1.2, y: 1, z: 0.1 }, (model, { x, y, z }) => {
      model.minimize(expr`100 * (${y} - ${x}^2)^2 + (1 - ${x})^2 + (${z}^2 - 1)^2`);
      model.constrain(expr`${x} + ${y} + ${z} <= 10`);
    });
    const kinds = new Set();
    const result = await solve(model, { method, hessian: 'sr1', onIteration: ({ stepKind }) => kinds.add(stepKind) });
    expect(result.status).toBe('optimal');
    expect(result.objective).toBeCloseTo(0, 10);
    expect(kinds).toContain('curvature');
    // Only the full check may use them, once for each point that it looks at.
    expect(result.evaluations.hessian).toBeLessThanOrEqual(2);
  });

  test('refuses a nonlinear constraint by name', async () => {
    await expect(solve(hs71(), { method })).rejects.toThrow(/linear constraints only, and "product"/);
  });

  test('finds Hamiltonian cycles in most cubic graphs', async () => {
    let found = 0;
    for (let seed = 1; seed <= 10; seed++) {
      const graph = randomHamiltonianCubicGraph(10, seed);
      const { x, objective } = await solve(cycleProblem(graph), { method });
      expect(isHamiltonianCycle(graph, x)).toBe(objective < -10 + 1e-6);
      if (isHamiltonianCycle(graph, x)) found++;
    }
    expect(found).toBeGreaterThanOrEqual(6);
  });
});
