import { describe, expect, test, vi } from 'vitest';
import { expr, loadWarmStart, Model, readProblem, saveWarmStart, solve, sum, writeNl } from '../../src/index.js';
import { METHODS } from '../../src/methods/registry.js';
import { CompiledFunctions } from '../../src/model/compile/compile.js';
import { random, range } from '../krylov/dense.js';
import { problemOf } from '../model/support.js';
import { expectOptimum, formulaOf, modelOf, solveMod, usedPairs, wasLifted } from './support.js';

const DATA = [-1.5, -0.4, 0, 0.2, 0.7, 2];
const shrunk = (weight) => DATA.map((a) => Math.sign(a) * Math.max(0, Math.abs(a) - weight / 2));
const costOf = (x, weight) => x.reduce((total, v, i) => total + (v - DATA[i]) ** 2 + weight * Math.abs(v), 0);

function lasso() {
  const model = new Model();
  const [x, weight] = [model.variables('x', DATA.length), model.parameter('weight', 1)];
  model.minimize(expr`sum((${x} - ${DATA})^2) + ${weight} * norm(${x}, 1)`);
  return { model, x, weight };
}

describe('a kink in a convex position', () => {
  const xy = { x: { start: 3 }, y: { start: -2 } };
  test.each([
    [{ minimize: 'abs(x - 1) + 2 * abs(y - x) + y / 2' }, 0.5, [1, 1]],
    [{ maximize: 'min(x, y, 3 - x - y)' }, 1, [1, 1]],
    [{ minimize: '-min(x, 2 - x) - min(y, 0) + y / 2' }, -1, [1, 0]],
    [{ minimize: 'max(x^2 + y^4, (2 - x)^2 + (2 - y)^2, 2 * exp(y - x))' }, 1.9522245],
    [{ minimize: '8 * abs(y - x^2) + (1 - x)^2' }, 0, [1, 1]],
    [{ minimize: 'exp(abs(x)) + log(1 + abs(y - 1)) + (x + y - 1) / 10' }, 1, [0, 1]],
    [{ minimize: '(1 + abs(x))^2 - 1 / (1 + abs(y)) + x' }, 0, [0, 0]],
    [{ minimize: 'abs(x) * (2 + cos(y)) + (y - 1)^2 + x / 2' }, 0, [0, 1]],
    [{ minimize: 'max(abs(x - 1), abs(x + 1) + abs(y), 0.5)' }, 1, [0, 0]],
    [{ minimize: '(x - 3)^2 + (y - 0.5)^2', rows: ['abs(x) + abs(y) <= 1'] }, 4.25, [1, 0]],
    [{ minimize: '(x - 3)^2 + (y - 0.5)^2', rows: ['0 <= abs(x) + abs(y) <= 1'] }, 4.25, [1, 0]],
    [{ minimize: 'max(0, abs(x) + abs(y) - 1)^2 + (x - 3)^2 + y^2 + y' }, 2, [2, 0]],
    [{ minimize: 'x + y', rows: ['min(x, 2 * y) >= 2'] }, 3, [2, 1]],
  ])('is replaced in %j', async (statement, objective, x) => {
    const result = await solve(modelOf({ variables: xy, ...statement }));
    expectOptimum(result, objective, x);
    expect([wasLifted(result), usedPairs(result)]).toEqual([true, false]);
    expect(result.iterations).toBeLessThan(40);
  });

  test.each([
    'abs(x - 1)^2 + max(y - 1, 0)^2 + min(y, 0)^3 * -1 + (y - 2)^2',
    'x * abs(x) + x^4 + y^2',
    '3 * abs(x)^2 * abs(x)^0.85 + x^2 + y^2',
    '(x - floor(max(y, 0.5)))^2 + (y - 0.2)^2',
    'logsumexp(stack(x, y, -x - y))',
  ])('but not in %s, which is smooth', async (minimize) => {
    const result = await solve(modelOf({ variables: xy, minimize }));
    expect([result.status, wasLifted(result)]).toEqual(['optimal', false]);
  });

  test('on the edge of the bounds is its branch, and the bound has the price of that side', async () => {
    const variables = { x: { lower: 0 }, y: { upper: 0 } };
    const result = await solve(modelOf({ variables, minimize: '3 * abs(x) - 2 * min(y, 0)' }), { method: 'slqp' });
    expectOptimum(result, 0, [0, 0]);
    expect([...result.boundMultipliers]).toEqual([3, -2]);
  });

  test.each(Object.keys(METHODS))('is solved by %s', async (method) => {
    expectOptimum(await solve(lasso().model, { method }), costOf(shrunk(1), 1), shrunk(1), 5);
  });

  test.each([{ linearSolver: 'krylov' }, { hessian: 'lbfgs' }, { presolve: false }, { feasible: true }])(
    'is solved with %j',
    async (options) => expectOptimum(await solve(lasso().model, options), costOf(shrunk(1), 1), shrunk(1), 5),
  );

  test.each([
    [1e-9, 1, 1],
    [1e9, 1, 1],
    [1, 1e-6, 1],
    [1, 1e6, 1],
    [1, 1, 1e-9],
    [1, 1, 1e9],
    [1e6, 1e-4, 1e-6],
  ])('has the same answer with terms in %d, variables in %d and the objective in %d', async (term, unit, cost) => {
    const model = new Model();
    const x = expr`${model.variables('x', DATA.length)} / ${unit}`;
    model.minimize(expr`${cost} * (sum((${x} - ${DATA})^2) + sum(abs(${term} * ${x})) / ${term})`);
    model.constrain('cap', expr`max(${term} * ${x}) <= ${term}`);
    const result = await solve(model);
    expect(result.status).toBe('optimal');
    expect([...result.value(x)]).toEqual(shrunk(1).map((value) => expect.closeTo(Math.min(value, 1), 5)));
  });

  test('gets a new unit when it has shrunk on the way', async () => {
    const result = await solve(modelOf({ variables: { x: { start: 25 } }, minimize: 'abs(exp(x) - 2) + x' }));
    expectOptimum(result, Math.LN2, [Math.LN2]);
    expect(result.events.join()).toMatch(/scaled again/);
  });
});

describe('arrays', () => {
  const rand = random(3);
  const values = { A: range(7, () => range(3, rand)), b: range(7, rand), w: [1, -0.3, 0] };
  test.each([
    'norm(A @ x - b, 1)',
    'norm(A @ x - b, Infinity)',
    'max(A @ x - b) + x @ x',
    '-min(A @ x - b) + x @ x',
    'sum(max(A * x, axis=1)) + sum((x - 1)^2)',
    'sum(max(0, 1 - A @ x)) + x @ x',
    'sum(max(x[0], b)) - 3 * x[0] + x[1:] @ x[1:]',
    'logsumexp(abs(A @ x - b))',
    'w @ abs(x - 0.1) + sum((x - 0.4)^2)',
    'max(concat(abs(x - 1), 2 * x, 0.1))',
  ])('%s has the optimum of its scalar form', async (text) => {
    const model = new Model();
    model.minimize(
      formulaOf(text.replace('Infinity', 'big'), { ...values, big: Infinity, x: model.variables('x', 3) }),
    );
    const result = await solve(model);
    const problem = await problemOf(model);
    expectOptimum(await solve(await readProblem((await writeNl(model)).nl)), result.objective);
    expectOptimum(result, problem.objective(result.x), undefined, 12);
    expect(wasLifted(result)).toBe(true);
    for (let k = 0; k < 200; k++)
      expect(problem.objective(result.x.map((v) => v + 1e-3 * rand()))).toBeGreaterThan(result.objective - 1e-7);
  });

  test('a maximum of maxima takes one variable, and a row for each piece', async () => {
    const model = new Model();
    const x = model.variables('x', 7);
    model.minimize(expr`max(max(abs(${x})), ${x.at(0)} + 1, 2)`);
    const problem = await problemOf(model);
    const lifting = await (await problem.formulas(problem)).lifting(problem.start);
    expect(lifting.problem.jacobianPattern).toMatchObject({ columns: 8, rows: 15 });
  });
});

describe("the result is the user's own", () => {
  function capped() {
    const model = new Model();
    const x = model.variables('x', DATA.length, { lower: -0.5 });
    model.minimize(expr`sum((${x} - ${DATA})^2)`);
    return { model, x, cap: model.constrain('cap', expr`norm(${x}, 1) <= 1.8`) };
  }

  test('in its sizes, values, prices and reports', async () => {
    const { model, x, cap } = capped();
    const reports = [];
    const result = await solve(model, { crossover: true, onIteration: (report) => reports.push(report) });
    expectOptimum(result, 1 + 0.16 + 0.04 + 0.49 + 0.49, [-0.5, 0, 0, 0, 0, 1.3]);
    expect([result.multipliers.length, result.boundMultipliers.length, result.constraintValues.length]).toEqual([
      1, 6, 1,
    ]);
    expect([result.value(cap), result.multiplier(cap), result.multiplier(x)[0]]).toEqual(
      [1.8, -1.4, 0.6].map((value) => expect.closeTo(value, 4)),
    );
    expect(result.activeConstraints()).toEqual(['cap']);
    expect(result.crossover).toMatchObject({ constraints: [0], bounds: [0] });
    expect(reports.map(({ iteration }) => iteration)).toEqual(range(result.iterations + 1, (k) => k));
    for (const { x, objective } of reports) expect(objective).toBeCloseTo(costOf([...x], 0), 12);
  });

  test('a saved solution is confirmed without an iteration', async () => {
    for (const { model } of [capped(), lasso()]) {
      const warmStart = loadWarmStart(saveWarmStart(await solve(model)));
      expect(warmStart.x).toHaveLength(DATA.length);
      expect(await solve(model, { warmStart })).toMatchObject({ status: 'optimal', iterations: 0 });
    }
  });

  test('an infeasible or unbounded one names only their rows and variables', async () => {
    const variables = { x: {}, y: {} };
    const infeasible = await solve(modelOf({ variables, rows: ['abs(x) + abs(y) <= 1', 'x + y >= 3'] }));
    expect(infeasible.conflicts.map(({ name }) => name).sort()).toEqual(['c[0]', 'c[1]']);
    const unbounded = await solve(modelOf({ variables, minimize: 'abs(x) - 2 * x + abs(y)' }));
    expect(unbounded.runaways).toEqual([{ name: 'x', index: 0, direction: 1 }]);
    expect(infeasible.message + unbounded.message).not.toMatch(/kink/);
  });

  test('one that falls short can be sent from a worker', async () => {
    const model = modelOf({ variables: { x: { start: 3 } }, minimize: 'x^2 - abs(x - 3)' });
    const result = await solve(model, { maxIterations: 0 });
    expect(structuredClone(result).message).toMatch(/sits on its kink/);
  });

  test('an undefined term is explained in their words', async () => {
    const result = await solve(modelOf({ variables: { x: {} }, minimize: 'abs(log(-1 - x^2))' }));
    expect(result).toMatchObject({
      status: 'evaluation-error',
      message: expect.stringMatching(/objective: log\(-1\)/),
    });
    expect(result.x).toHaveLength(1);
  });

  test('a copy of the problem is solved with its own bounds, or with its own functions', async () => {
    const problem = await problemOf(lasso().model);
    const raised = shrunk(1).map((value) => Math.max(value, 0.1));
    expectOptimum(await solve({ ...problem, lower: problem.lower.map(() => 0.1) }), costOf(raised, 1), raised);
    const objective = vi.fn(problem.objective);
    expect(wasLifted(await solve({ ...problem, objective }, { maxIterations: 2 }))).toBe(false);
    expect(objective).toHaveBeenCalled();
  });
});

test('a parameter may change its size and its sign, and only a new sign compiles anything', async () => {
  const { model, weight } = lasso();
  const bound = vi.spyOn(CompiledFunctions.prototype, 'problem');
  let warmStart;
  for (const value of [1, 0.5, 0, 3, 1]) {
    weight.value = value;
    warmStart = await solve(model, { warmStart });
    expectOptimum(warmStart, costOf(shrunk(value), value), shrunk(value));
  }
  expect(new Set(bound.mock.contexts).size).toBe(2);
  bound.mockRestore();
  weight.value = -0.2;
  const result = await solve(model, { warmStart });
  expect(result.status).toBe('optimal');
  result.x.forEach((value, i) => expect(Math.abs(value - DATA[i])).toBeCloseTo(0.1, 6));
});

test('an answer that holds only while a variable stays off its term is not optimal', async () => {
  const problem = await problemOf(modelOf({ variables: { x: {} }, minimize: 'abs(x) + x^2' }));
  const loose = await problemOf(modelOf({ variables: { x: {}, t: {} }, minimize: '(t - 1)^2 + x^2' }));
  const lifting = { problem: loose, tight: ([x]) => Float64Array.of(x, Math.abs(x)), suits: () => true };
  const result = await solve({ ...problem, formulas: async () => ({ products: [], lifting: async () => lifting }) });
  expect(result).toMatchObject({ status: 'stalled', message: expect.stringMatching(/true values/) });
});

test('a constraint that is switched off asks nothing of its kinks', async () => {
  const { model, x } = lasso();
  const floor = model.constrain('floor', expr`abs(log(${x.at(0)})) <= 1`);
  floor.enabled = false;
  expectOptimum(await solve(model), costOf(shrunk(1), 1), shrunk(1));
});

test('piecewise-linear terms of AMPL are solved, convex or not', async () => {
  const text = (slopes) => `var x >= 0, <= 9; var y >= 0; minimize f: <<2, 4; ${slopes}>> x + 3 * y; c: x + y = 10;`;
  expectOptimum(await solveMod(text('1, 2, 5')), 24, [4, 6]);
  expectOptimum(await solveMod(text('2.5, 1, 5')), 25, [4, 6]);
});

describe('a kink in any other position', () => {
  test.each([
    [{ x: { start: 3 }, t: {} }, { minimize: 't + (x - 0.2)^2', rows: ['t == abs(x)'] }, 0.04],
    [{ x: { start: 2 }, y: { lower: 0, start: 1 } }, { minimize: 'y * abs(x) + (y - 1)^2 + (x - 0.1)^2' }, 0.01],
    [{ x: { start: 0.5 } }, { minimize: 'min(abs(x), 1) + (x - 0.2)^2' }, 0.04],
    [{ u: {}, x: {} }, { minimize: '(x - 3)^2 + u^2', rows: ['x == max(-0.5, min(0.5, u))'] }, 6.5],
  ])('becomes a pair when it holds the solve: %j %j', async (variables, statement, objective) => {
    const result = await solve(modelOf({ variables, ...statement }));
    expectOptimum(result, objective);
    expect(usedPairs(result)).toBe(true);
    expect(result.iterations).toBeLessThan(100);
  });

  test('is solved in a reduction of odd length, as in clustering by medians', async () => {
    const rand = random(5);
    const model = new Model();
    const points = range(30, () => [range(2, rand)]);
    const centres = model.variables('centres', [3, 2], { start: () => rand() });
    model.minimize(expr`sum(min(sum(abs(${points} - ${centres}), 2), axis=1)) + sum(${centres}^2) / 10`);
    const result = await solve(model);
    expect([result.status, usedPairs(result)]).toEqual(['optimal', true]);
    expect(result.iterations).toBeLessThan(300);
  });

  test('stays as it is where the answer lies away from it', async () => {
    const result = await solve(modelOf({ variables: { x: { start: 3 } }, minimize: 'x^2 - 2 * abs(x)' }));
    expectOptimum(result, -1, [1]);
    expect(wasLifted(result)).toBe(false);
  });

  test('is no optimum just because the branch taken is flat', async () => {
    const variables = { x: {}, y: {} };
    const result = await solve(modelOf({ variables, minimize: 'min(0, x - y) + 1e4 * (x^2 + y^2)' }));
    expectOptimum(result, -5e-5, undefined, 9);
  });

  test.each(['abs(x) >= 0', 'min(x, 0) <= 0', '1 / (1 + abs(x)) <= 1', 'abs(x) + 0.1 + 0.2 >= 0.3'])(
    'is no wall in a constraint that always holds: %s',
    async (row) => {
      for (const side of [1, -1]) {
        for (const start of [0, -side]) {
          const model = modelOf({ variables: { x: { start } }, minimize: `(x - ${side})^2`, rows: [row] });
          expectOptimum(await solve(model), 0, [side]);
        }
      }
    },
  );

  test('is looked across where a weakly active bound ends a solve just short of it', async () => {
    const variables = { x: { upper: 1 }, y: { lower: -1, upper: 1, start: 1 } };
    const model = modelOf({ variables, minimize: '(x - 1)^2 - max(0, x - y) - y / 2' });
    expectOptimum(await solve(model), -1.5, [1, -1]);
  });

  test('is infeasible if its pair shows that, though the stated term only stalls', async () => {
    const model = modelOf({ variables: { x: { start: 3 }, t: {} }, rows: ['t == abs(x)', 't <= -1'] });
    expect((await solve(model)).status).toBe('infeasible');
  });

  test('is named by a solve that falls short on it', async () => {
    const model = new Model();
    const [x, t] = [model.variables('x', 2, { start: 3 }), model.variable('t')];
    model.minimize(expr`${t} + ${sum(2, (i) => expr`(${x.at(i)} - ${0.2 + 4 * i})^2`)}`);
    model.constrain('size', expr`${t} == sum(abs(${x}))`);
    const result = await solve(model, { feasible: true });
    expect(result.status).toBe('stalled');
    expect(result.message).toMatch(/This term sits on its kink: abs\(x\[0\]\) in constraint 'size'\.$/);
  });
});

test('a method that takes linear constraints alone is given the kinks as they are', async () => {
  const model = modelOf({ variables: { x: { start: 3 } }, minimize: 'abs(x^2 + 1 - x) + x' });
  expectOptimum(await solve(model, { method: 'arc-search' }), 1, [0]);
});
