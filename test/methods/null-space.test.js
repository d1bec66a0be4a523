import { describe, expect, test } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { multiply } from '../../src/linalg/sparse.js';
import { dot, fillRandom, normInf } from '../../src/linalg/vector.js';
import { Directions } from '../../src/methods/null-space/directions.js';
import { nullSpace } from '../../src/methods/null-space/index.js';
import { RangeSpace } from '../../src/methods/null-space/range-space.js';
import { ReducedHessian } from '../../src/methods/null-space/reduced-hessian.js';
import { Interior } from '../../src/steps/interior.js';
import { NullSpaceBasis } from '../../src/steps/null-space-basis.js';
import { contextFor, near, record } from '../support/methods.js';
import { hs71, modelOf } from '../support/models.js';

const run = (model, options, stop) => record(nullSpace.iterations, contextFor(model, options), stop);

test('the basis applies a Z with A Z = 0, and its transpose', () => {
  const { iterate, pacer } = contextFor(hs71());
  const basis = new NullSpaceBasis(iterate);
  // The scale prefers the first variable, and shuns the slack although its column is the sparsest.
  basis.choose(Float64Array.of(1e3, 1, 1, 1, 1e-6), pacer);
  expect([basis.isBasic(0), basis.isBasic(4)]).toEqual([true, false]);
  const [p, h] = [1, 2].map((seed) => fillRandom(new Float64Array(5), seed));
  basis.clearBasic(p);
  const [lifted, reduced, rows] = [p.slice(), h.slice(), new Float64Array(2)];
  basis.complete(lifted);
  basis.reduce(reduced);
  multiply(basis.jacobian, lifted, rows);
  expect(normInf(rows)).toBeLessThan(1e-13);
  expect(dot(reduced, p)).toBeCloseTo(dot(h, lifted), 12);
});

test('a large basis reaches past its shortlist where that is singular', () => {
  const rows = 300;
  const model = new Model();
  const [state, control] = ['state', 'control'].map((name) => model.variables(name, rows, { start: 0 }));
  // The differences around a ring have rank rows - 1, so exactly one control is needed.
  for (let i = 0; i < rows; i++)
    model.constrain(expr`${state.at((i + 1) % rows)} - ${state.at(i)} + 0.001 * ${control.at(i)} == 0`);
  const { iterate, pacer } = contextFor(model);
  const basis = new NullSpaceBasis(iterate);
  basis.choose(new Float64Array(2 * rows).fill(1), pacer);
  expect(basis.dependent).toHaveLength(0);
  expect(Array.from({ length: rows }, (_, i) => rows + i).filter((j) => basis.isBasic(j))).toHaveLength(1);
});

describe.each(['direct', 'krylov'])('with the %s solver', (linearSolver) => {
  test('leaves a constrained maximizer at which every residual vanishes', async () => {
    const model = modelOf({ a: 0, b: 1 }, (model, { a, b }) => {
      model.minimize(expr`${b}`);
      model.constrain(expr`${a}^2 + ${b}^2 == 1`);
    });
    const { steps, last } = await run(model, { linearSolver }, { limit: 20 });
    expect(steps[0].kind).toBe('curvature');
    expect(steps[0].parameters.curvature).toBeCloseTo(-1, 3);
    expect([...last.x, ...last.y]).toEqual(near(expect, [0, -1, -0.5]));
  });

  test('leaves a maximizer between inequalities', async () => {
    const model = modelOf({ a: 0, b: 0 }, (model, { a, b }) => {
      model.minimize(expr`${b}^2 - ${a}^2`);
      model.constrain(expr`-1 <= ${a} + ${b} <= 1`);
      model.constrain(expr`-1 <= ${a} - ${b} <= 1`);
    });
    const { last } = await run(model, { linearSolver }, { limit: 30 });
    expect(last.x.map(Math.abs)).toEqual(near(expect, [1, 0]));
  });

  test('sigma makes the reduced Hessian definite, and gamma changes dy but not dx', async () => {
    const model = modelOf({ a: 0, b: 0 }, (model, { a, b }) => {
      model.minimize(expr`-(${a}^2) - ${b}^2 / 2`);
      model.constrain(expr`${a} + ${b} == 2`);
    });
    const context = contextFor(model, { linearSolver });
    const interior = new Interior(context.iterate);
    const reduced = await ReducedHessian.create(interior, context);
    const range = new RangeSpace(interior, reduced.basis, context.linear);
    const directions = new Directions(interior, reduced, range);
    directions.load();
    reduced.metric.fill(1);
    await directions.compute(0.1, 0);
    const { curvature, shift, rowShift, newton } = directions;
    // From (1, 1), p = -1/3 along Z = (-1, 1). Then dv'W dv + sigma p^2 = -10/3, which gamma |r|^2 makes up.
    expect([curvature, shift, rowShift]).toEqual(near(expect, [-3, 6, 5 / 6]));
    expect([...range.particular]).toEqual(near(expect, [1, 1]));
    expect([...newton.v, ...newton.y]).toEqual(near(expect, [4 / 3, 2 / 3, 0]));
  });

  test('cuts the barrier parameter by tens, and then squares it', async () => {
    const model = modelOf({ x: { lower: 0, start: 1 } }, (model, { x }) => model.minimize(expr`${x}`));
    const { steps } = await run(model, { linearSolver, tolerance: 1e-5 }, { limit: 12 });
    const powers = steps.map(({ parameters }) => Math.round(Math.log10(parameters.barrier)));
    // The start already solves the first subproblem, that of 10.
    expect([...new Set(powers)]).toEqual([0, -1, -2, -3, -6]);
    expect(steps.at(-1).x[0]).toBeCloseTo(1e-6, 9);
  });

  test('solves a convex quadratic with linear equalities in one iteration (Hock-Schittkowski 52)', async () => {
    const model = modelOf({ a: 2, b: 2, c: 2, d: 2, e: 2 }, (model, { a, b, c, d, e }) => {
      model.minimize(expr`(4 * ${a} - ${b})^2 + (${b} + ${c} - 2)^2 + (${d} - 1)^2 + (${e} - 1)^2`);
      model.constrain(expr`${a} + 3 * ${b} == 0`);
      model.constrain(expr`${c} + ${d} - 2 * ${e} == 0`);
      model.constrain(expr`${b} - ${e} == 0`);
    });
    const result = await solve(model, { method: 'null-space', linearSolver, backend: 'cpu' });
    expect(result).toMatchObject({ status: 'optimal', iterations: 1, objective: expect.closeTo(1859 / 349, 9) });
    expect(result.krylov.iterations).toBeGreaterThan(0);
  });

  test('meets dependent rows by least squares', async () => {
    const model = modelOf({ a: 2, b: 0.5 }, (model, { a, b }) => {
      model.minimize(expr`-${a} - ${b}`);
      model.constrain(expr`${a}^2 + ${b}^2 == 2`);
      model.constrain(expr`(${a}^2 + ${b}^2)^2 == 4`);
    });
    const { last } = await run(model, { linearSolver }, { limit: 25 });
    expect(last.x).toEqual(near(expect, [1, 1]));
  });

  test('solves a chain whose reduced Hessian is too ill-conditioned for quick CG', async () => {
    const n = 300;
    const model = new Model();
    const x = model.variables('x', n + 1, { start: 0 });
    model.minimize(sum(n, (i) => expr`(${x.at(i + 1)} - ${x.at(i)})^2`));
    model.constrain(expr`${x.at(n)} - 2 * ${x.at(0)} == 1`);
    const { last } = await run(model, { linearSolver }, { limit: linearSolver === 'direct' ? 1 : 8 });
    expect(normInf(Float64Array.from(last.x, (value) => value + 1))).toBeLessThan(1e-6);
  });
});

test('runs away along a ray of descent fast enough to show it', async () => {
  const model = modelOf({ a: { lower: 0 }, b: { lower: 0 } }, (model, { a, b }) => {
    model.minimize(expr`-${a} - ${b}`);
    model.constrain(expr`${a} == ${b}`);
  });
  expect(await solve(model, { method: 'null-space', maxIterations: 200 })).toMatchObject({ status: 'unbounded' });
});
