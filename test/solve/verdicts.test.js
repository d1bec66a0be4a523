// The kinds of problem on which solvers give wrong verdicts, each over a range of scales and shapes.
import { describe, expect, test } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { near } from '../support/methods.js';
import { modelOf } from '../support/models.js';

async function optimum(model, options) {
  const result = await solve(model, options);
  expect(result.status, result.message).toBe('optimal');
  return result;
}

describe('scale', () => {
  test.each([1e-30, 1e-12, 1e-6, 1e9, 1e18])('an objective times %d has the same minimizer', async (factor) => {
    const model = modelOf({ x: 0, y: { lower: 2, start: 5 } }, (model, { x, y }) => {
      model.minimize(expr`${factor} * (cosh(${x} - 3) + ${y}^2)`);
      model.constrain('cap', expr`${x} + ${y} <= 4`);
    });
    const result = await optimum(model);
    expect([...result.x]).toEqual(near(expect, [2, 2], 5));
    expect(result.multiplier('cap') / factor).toBeCloseTo(-Math.sinh(1), 4);
  });

  test.each([1e-14, 1e-7, 1e10])('a row times %d still binds', async (factor) => {
    const model = modelOf({ x: 3, y: 1 }, (model, { x, y }) => {
      model.maximize(expr`${x} + ${y}`);
      model.constrain(expr`${factor} * (${x}^2 + ${y}^2) <= ${2 * factor}`);
    });
    const result = await optimum(model);
    expect([...result.x, result.multipliers[0] * factor]).toEqual(near(expect, [1, 1, 0.5], 5));
  });

  test.each([1e-15, 1e-9, 1e-5])('a variable between bounds of size %d is found to its own digits', async (unit) => {
    const model = modelOf({ x: { lower: unit, upper: 9 * unit }, y: 0 }, (model, { x, y }) =>
      model.minimize(expr`(${x} / ${unit} - 4)^2 + (${y} - ${x} / ${unit})^2`),
    );
    expect((await optimum(model)).x[0] / unit).toBeCloseTo(4, 5);
  });

  test('a large constant in the objective hides nothing', async () => {
    const model = modelOf({ x: { lower: 0, start: 5 } }, (model, { x }) =>
      model.minimize(expr`1e12 + (${x} - 1)^4 + ${x}^2`),
    );
    expect((await optimum(model)).x[0]).toBeCloseTo(0.4102455, 5);
  });
});

describe('saddles and maxima', () => {
  test.each([
    ['a maximum', (x, y) => expr`cos(${x}) + cos(${y})`, -2],
    ['a saddle that only the cross term shows', (x, y) => expr`${x} * ${y} + ${x}^4 + ${y}^4`, -0.125],
    ['a saddle of third order', (x, y) => expr`${x}^3 + ${x}^4 + ${y}^2`, -27 / 256],
    ['a maximum of fourth order', (x, y) => expr`${x}^6 - 1.5 * ${x}^4 + ${y}^2`, -0.5],
  ])('the solve goes on from %s', async (_, objective, least) => {
    const model = modelOf({ x: 0, y: 0 }, (model, { x, y }) => model.minimize(objective(x, y)));
    expect((await optimum(model)).objective).toBeCloseTo(least, 6);
  });

  test('a maximum along a curved row is left, though the objective is linear', async () => {
    const model = modelOf({ x: 1, y: 0 }, (model, { x, y }) => {
      model.minimize(x);
      model.constrain(expr`${x}^2 + ${y}^2 == 1`);
    });
    const result = await optimum(model);
    expect(result.objective).toBeCloseTo(-1, 7);
    expect(result.events.join()).toMatch(/saddle point or a maximum/);
  });

  test('curvature that only leads out of the bounds is no saddle', async () => {
    const model = modelOf({ x: { lower: 0, upper: 1 }, y: { lower: 0, upper: 1 } }, (model, { x, y }) =>
      model.minimize(expr`${x} * ${y}`),
    );
    expect((await optimum(model)).objective).toBeCloseTo(0, 7);
  });

  test.each(['direct', 'krylov'])('one bad direction among 1,000 is found with the %s solver', async (linearSolver) => {
    const model = new Model();
    const x = model.variables('x', 1000);
    model.minimize(sum(x, (item, j) => expr`${j === 617 ? -2 : 1 + j / 1000} * ${item}^2 + ${item}^4`));
    expect((await optimum(model, { linearSolver })).objective).toBeCloseTo(-1, 6);
  });

  test('a maximum is left without second derivatives too, and the result says how the minimum was checked', async () => {
    const problem = modelOf({ x: 0 }, (model, { x }) => model.minimize(expr`cos(${x})`))[TO_PROBLEM]();
    const blind = { ...problem, hessian: undefined, hessianPattern: undefined, hessianProduct: undefined };
    const { objective, checks } = await optimum(blind);
    expect([objective, checks.curvature]).toEqual([expect.closeTo(-1, 10), 'dominance']);
    expect((await solve(blind, { maxIterations: 0 })).checks.curvature).toBe('not-checked');
  });
});

describe('domains', () => {
  test.each(['auto', 'interior-direct', 'interior-cg'])('%s never evaluates outside the bounds', async (method) => {
    const problem = modelOf({ x: { lower: 0, upper: 1, start: 7 }, y: { lower: 2 } }, (model, { x, y }) => {
      model.minimize(expr`(1 - ${x})^2.5 - 3 * ${x} + ${y} * sqrt(${y} - 2) + ${y}`);
      model.constrain(expr`${x} * ${y} >= 0.5`);
    })[TO_PROBLEM]();
    const guarded = { ...problem };
    for (const name of ['objective', 'gradient', 'constraints', 'jacobian', 'hessian']) {
      guarded[name] = (x, ...rest) => {
        expect(x[0] >= 0 && x[0] <= 1 && x[1] >= 2, `${name} at ${x}`).toBe(true);
        return problem[name](x, ...rest);
      };
    }
    expect((await solve(guarded, { method })).objective).toBeCloseTo(-1, 3);
  });

  test.each([
    ['a logarithm of zero', (x) => expr`${x} * log(${x})`, 1 / Math.E],
    ['a quotient by zero', (x) => expr`${x}^2 + 1 / ${x}^2`, 1],
    ['a root with no derivative', (x) => expr`${x} - 2 * sqrt(${x})`, 1],
  ])('a start at %s is moved', async (_, objective, size) => {
    const model = modelOf({ x: 0 }, (model, { x }) => model.minimize(objective(x)));
    expect(Math.abs((await optimum(model)).x[0])).toBeCloseTo(size, 5);
  });

  test('a variable that an equality fixes needs no derivative there', async () => {
    const model = modelOf({ x: 0, y: 0 }, (model, { x, y }) => {
      model.minimize(expr`sqrt(${x}) + (${y} - 2)^2`);
      model.constrain(expr`2 * ${x} == 0`);
    });
    expect([...(await optimum(model)).x]).toEqual(near(expect, [0, 2]));
  });

  test('nor does one that a chain of equalities fixes', async () => {
    const model = modelOf({ x: 0, w: 1, y: 0 }, (model, { x, w, y }) => {
      model.minimize(expr`sqrt(${x}) + (${y} - 2)^2`);
      model.constrain(expr`${x} + ${w} == 1`);
      model.constrain(expr`3 * ${w} == 3`);
    });
    expect([...(await optimum(model)).x]).toEqual(near(expect, [0, 1, 2]));
  });

  test('where nothing can be evaluated the result names the function and the operation', async () => {
    const model = modelOf({ x: { upper: -1 } }, (model, { x }) => model.constrain('yield', expr`log(${x}) >= 0`));
    const result = await solve(model);
    expect(result.status).toBe('evaluation-error');
    expect(result.message).toMatch(/yield.*log/);
  });
});

describe('rows', () => {
  test('more equalities than variables are fine when they agree', async () => {
    const model = modelOf({ x: 2, y: 2 }, (model, { x, y }) => {
      model.minimize(expr`${x} - ${y}`);
      model.constraints('power', 5, (k) => expr`${x}^${k + 1} + ${y} == ${1.5 ** (k + 1) + 3}`);
    });
    expect([...(await optimum(model)).x]).toEqual(near(expect, [1.5, 3]));
  });

  test('the objective does not live off violations within the tolerance', async () => {
    // Each row may be missed by 1e-9 unnoticed, but along the chain that would add up to 5e-4.
    const model = new Model();
    const x = model.variables('x', 1000, {
      lower: (j) => (j < 2 ? 0 : -Infinity),
      upper: (j) => (j < 2 ? 0 : Infinity),
    });
    model.constraints('convex', 998, (j) => expr`${x.at(j)} - 2 * ${x.at(j + 1)} + ${x.at(j + 2)} >= 0`);
    model.minimize(expr`(${x.at(999)} + 1)^2`);
    const { objective, events } = await optimum(model);
    expect([objective, events.join()]).toEqual([
      expect.closeTo(1, 5),
      expect.stringMatching(/without relaxing the inequalities/),
    ]);
  });

  test('conflicting rows are named, worst first, and bystanders are left out', async () => {
    const model = modelOf({ x: 0, y: 0, w: 0 }, (model, { x, y, w }) => {
      model.minimize(expr`${w}^2`);
      model.constrain('idle', expr`${w} + ${x} >= -50`);
      model.constrain('disc', expr`${x}^2 + ${y}^2 <= 1`);
      model.constrain('far', expr`${x} + ${y} >= 6`);
    });
    const { status, conflicts, message } = await solve(model);
    expect(status).toBe('infeasible');
    expect(conflicts.map(({ name }) => name).sort()).toEqual(['disc', 'far']);
    expect(conflicts[0].violation).toBeGreaterThanOrEqual(conflicts[1].violation);
    expect(message).toMatch(/local/);
  });

  test.each([1e-2, 1e-5])('rows that miss each other by %d are infeasible', async (miss) => {
    const model = modelOf({ x: 1, y: 3 }, (model, { x, y }) => {
      model.minimize(expr`${x}^2 + ${y}^2`);
      model.constrain(expr`${x} + ${y} == 1`);
      model.constrain(expr`3 * ${x} + 3 * ${y} == ${3 + 3 * miss}`);
    });
    expect((await solve(model)).status).toBe('infeasible');
  });

  test('a maximum of the violation is not taken for infeasibility', async () => {
    const model = modelOf({ x: 0, y: 0 }, (model, { x, y }) => {
      model.minimize(expr`${x}^2 + 2 * ${y}^2`);
      model.constrain(expr`${x}^2 + ${y}^2 >= 4`);
    });
    expect((await optimum(model)).objective).toBeCloseTo(4, 6);
  });
});

test.each([
  [9, 5, -8],
  [-9, 0, 18],
])('a range on one variable has its price at either end (%d)', async (target, end, price) => {
  const model = modelOf({ x: 1 }, (model, { x }) => {
    model.minimize(expr`(${x} - ${target})^2`);
    model.constrain(expr`0 <= ${x} <= 5`);
  });
  const { x, multipliers } = await optimum(model);
  expect([x[0], multipliers[0]]).toEqual(near(expect, [end, price]));
});

describe('unbounded', () => {
  test.each([
    ['along a line', (x) => x],
    ['like a logarithm', (x) => expr`log(${x})`],
    ['like a square', (x) => expr`${x}^2`],
    ['like an exponential', (x) => expr`exp(${x})`],
  ])('an objective that grows %s is unbounded, at a feasible point', async (_, growth) => {
    const model = modelOf({ x: { lower: 1 }, y: 0, calm: 0 }, (model, { x, y, calm }) => {
      model.maximize(expr`${growth(x)} - (${calm} - 1)^2`);
      model.constrain(expr`${x} + ${y} == 3`);
    });
    const result = await solve(model);
    expect(result.status).toBe('unbounded');
    expect(result.violation).toBeLessThan(1e-6);
    expect(result.runaways.map(({ name, direction }) => [name, direction]).sort()).toEqual([
      ['x', 1],
      ['y', -1],
    ]);
  });

  test('a falling objective does not hide rows that cannot hold', async () => {
    const model = modelOf({ x: 0, y: 2 }, (model, { x, y }) => {
      model.minimize(expr`-${x}^2 - ${x}`);
      model.constrain(expr`exp(${y}) + ${y}^2 <= 0`);
    });
    expect((await solve(model)).status).toBe('infeasible');
  });

  test('a minimizer far away is no runaway', async () => {
    const model = modelOf({ x: { lower: 0, upper: 1e14 } }, (model, { x }) => model.maximize(x));
    expect((await optimum(model)).objective / 1e14).toBeCloseTo(1, 7);
  });
});

describe.each(['minimize', 'maximize'])('shadow prices, to %s', (sense) => {
  const sign = sense === 'minimize' ? 1 : -1;
  /** Each entry of `bounds` binds, and is handled by another part of the presolve. */
  const modelAt = (bounds) =>
    modelOf(
      { a: { lower: bounds.fixed, upper: bounds.fixed }, b: { upper: bounds.upper }, c: 0, d: 0, e: 0, f: 0 },
      (model, { a, b, c, d, e, f }) => {
        model[sense](expr`${sign} * ((${a} - ${c})^2 + (${b} - 5)^2 + ${c}^2 + (${d} + 4)^2 + ${e}^2 + 2 * ${f}^2)`);
        model.constrain('range', expr`${bounds.range} <= ${c} + ${e} <= 90`);
        model.constrain('single', expr`-50 <= -2 * ${d} <= ${bounds.single}`);
        model.constrain('loose', expr`${e} + ${f} >= 1`);
        model.constrain('repeated', expr`-3 * ${e} - 3 * ${f} <= ${bounds.repeated}`);
      },
    );
  const bounds = { fixed: 1, upper: 2, range: 12, single: 3, repeated: -36 };

  test.each([true, false])('are the derivatives of the optimal objective, with presolve %s', async (presolve) => {
    const result = await optimum(modelAt(bounds), { presolve });
    for (const [bound, name] of Object.entries({
      fixed: 'a',
      upper: 'b',
      range: 'range',
      single: 'single',
      repeated: 'repeated',
    })) {
      const moved = async (step) => (await optimum(modelAt({ ...bounds, [bound]: bounds[bound] + step }))).objective;
      const slope = ((await moved(0.01)) - (await moved(-0.01))) / 0.02;
      expect(Math.abs(slope)).toBeGreaterThan(0.1);
      expect([name, result.multiplier(name)]).toEqual([name, expect.closeTo(slope, 3)]);
    }
    expect(result.multiplier('loose')).toBeCloseTo(0, 6);
    expect(result.activeConstraints()).toEqual(['range', 'single', 'repeated']);
  });
});
