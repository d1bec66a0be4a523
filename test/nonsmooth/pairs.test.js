import { describe, expect, test } from 'vitest';
import { expr, InputError, Model, readProblem, solve, writeNl } from '../../src/index.js';
import { range } from '../krylov/dense.js';
import { expectOptimum, modelOf, solveMod, usedPairs } from './support.js';

const POSITIVE = { lower: 0 };
const XY = { x: POSITIVE, y: POSITIVE };
/** A leader chooses x, and a follower the y in [0, 2] that is nearest to it. */
const FOLLOWER = {
  variables: { x: {}, y: { lower: 0, upper: 2 } },
  minimize: '(x - 5)^2 + (y - 1)^2',
  pairs: [['y', 'y - x']],
};

describe('a pair', () => {
  const cases = [
    [{ variables: XY, minimize: '(x - 1)^2 + (y - 2)^2', pairs: [['x', 'y']] }, 1, [0, 2]],
    [{ variables: XY, maximize: '-(x - 1)^2 - (y - 2)^2', pairs: [['x >= 0', 'y >= 0']] }, -1, [0, 2]],
    [{ variables: { x: {}, y: POSITIVE }, minimize: '(x - 1)^2 + y^2', pairs: [['y', 'y >= x']] }, 0.5, [0.5, 0.5]],
    [{ variables: { x: {}, y: {} }, minimize: '(x - 3)^2 + (y - 5)^2', pairs: [['x <= 2', 'y >= 3']] }, 1, [2, 5]],
    [{ variables: { x: { upper: 2 }, y: {} }, minimize: '(x - 3)^2 + (y - 5)^2', pairs: [['x', 'y >= 3']] }, 1, [2, 5]],
    [FOLLOWER, 1, [5, 2]],
    [{ ...FOLLOWER, minimize: '(x + 5)^2 + (y - 1)^2' }, 1, [-5, 0]],
    [{ ...FOLLOWER, minimize: '(x - 1.5)^2 + (y - 0.5)^2' }, 0.5, [1, 1]],
    [{ ...FOLLOWER, variables: { x: {}, y: {} }, pairs: [['y - x', '0 <= y <= 2']] }, 1, [5, 2]],
    [{ variables: { x: {}, z: {} }, minimize: '(x - 3)^2 + (z + 1)^2', pairs: [['0 <= 2 * x <= 4', 'z']] }, 1, [2, -1]],
    [{ ...FOLLOWER, variables: { x: {}, y: {} } }, 8, [3, 3]],
    [{ ...FOLLOWER, variables: { x: {}, y: { lower: 4, upper: 4 } } }, 9, [5, 4]],
    [{ ...FOLLOWER, variables: { x: {}, y: { upper: 2 } } }, 1, [5, 2]],
    [
      {
        variables: { ...XY, z: POSITIVE },
        minimize: '(x - 1)^2 + (y - 2)^2 + (z + 1)^2',
        pairs: [
          ['x', 'z'],
          ['y', 'z'],
        ],
      },
      1,
      [1, 2, 0],
    ],
    [{ variables: XY, minimize: 'abs(x - 1) + 2 * abs(y - 2) + x / 2', pairs: [['x', 'y']] }, 1, [0, 2]],
  ];
  test.each(cases)('holds in %j', async (statement, objective, x) =>
    expectOptimum(await solve(modelOf(statement)), objective, x),
  );

  test.each(cases)('comes back from an .nl file: %j', async (statement, objective, x) => {
    const result = await solve(await readProblem((await writeNl(modelOf(statement))).nl));
    expectOptimum({ ...result, x: result.x.subarray(0, x.length) }, objective, x);
  });

  test.each([{ linearSolver: 'krylov' }, { hessian: 'lbfgs' }, { method: 'slqp' }, { presolve: false }])(
    'holds with %j',
    async (options) => expectOptimum(await solve(modelOf(FOLLOWER), options), 1, [5, 2], 5),
  );

  test.each(
    [1e-6, 1e6].flatMap((unit) => [
      [unit, 1, 1],
      [1, unit, 1],
      [1, 1, unit],
    ]),
  )('has the same answer with variables in %d, rows in %d and the objective in %d', async (unit, row, cost) => {
    const data = range(12, (i) => 2 * Math.sin(i + 1));
    const model = new Model();
    const held = model.variables('y', 12, { lower: 0, upper: unit });
    const [x, y] = [model.variables('x', 12), held].map((block) => expr`${block} / ${unit}`);
    model.minimize(expr`${cost} * sum((${x} - ${data})^2 + (${y} - ${data})^2)`);
    model.complements(held, expr`${row} * (${y} - ${x})`);
    const result = await solve(model);
    expect(result.status).toBe('optimal');
    expect([...result.value(y)]).toEqual(data.map((a) => expect.closeTo(Math.min(1, Math.max(0, a)), 5)));
  });
});

describe('where both members are zero', () => {
  const fromZero = (statement) => {
    const model = modelOf(statement);
    return solve(model, { warmStart: { x: Object.keys(statement.variables).map(() => 0) } });
  };

  test.each([
    ['x + (y - 1)^2', 0],
    ['y + (x - 1)^2', 0],
    ['x + y^4 - y^2', -0.25],
    ['y + x^4 - x^2', -0.25],
  ])('%s is followed down the other branch', async (minimize, objective) =>
    expectOptimum(await fromZero({ variables: XY, minimize, pairs: [['x', 'y']] }), objective),
  );

  test.each([
    [1e-6, 1],
    [1e6, 1],
    [1, 1e-9],
    [1, 1e9],
    [1e6, 1e-6],
  ])('it is with variables in %d and the objective in %d, too', async (unit, cost) => {
    const [x, y] = [`(x / ${unit})`, `(y / ${unit})`];
    for (const start of [0, unit]) {
      const variables = { x: { lower: 0, start }, y: { lower: 0, start } };
      for (const minimize of [`${cost} * (${x}^2 + (${y} - 1)^2)`, `${cost} * (${y}^2 + (${x} - 1)^2)`]) {
        const model = modelOf({ variables, minimize, pairs: [['x', 'y']] });
        for (const warmStart of [undefined, { x: [start, 0] }, { x: [0, start] }]) {
          const { status, objective } = await solve(model, { warmStart });
          expect([status, objective / cost]).toEqual(['optimal', expect.closeTo(0, 6)]);
        }
      }
    }
  });

  test('a way down that needs two pairs to change together is found', async () => {
    const variables = { ...XY, u: POSITIVE, v: POSITIVE };
    const statement = {
      variables,
      minimize: 'y + v + (x - 1)^2',
      rows: ['x == u'],
      pairs: [
        ['x', 'y'],
        ['u', 'v'],
      ],
    };
    expectOptimum(await fromZero(statement), 0, [1, 0, 1, 0]);
  });

  test('a ray on the other branch is found', async () => {
    expect((await fromZero({ variables: XY, minimize: 'y - x', pairs: [['x', 'y']] })).status).toBe('unbounded');
  });

  /** With both members free the objective has no limit, and yet it rises along each branch. */
  const corners = (count, tie = '') => `
    var x {1..${count}} >= 0; var y {1..${count}} >= 0; minimize f: sum {i in 1..${count}} (2 * x[i] - y[i]);
    c {i in 1..${count}}: y[i] >= 0 complements y[i] >= x[i]; ${tie}`;

  test('an optimum without prices for both branches at once is confirmed branch by branch', async () => {
    expectOptimum(await solveMod(corners(3, 'tie: sum {i in 1..3} y[i] <= 5;')), 0);
    expectOptimum(await solveMod(corners(10)), 0);
  });

  test('too many such branches leave a doubt', async () => {
    const result = await solveMod(corners(10, 'tie: sum {i in 1..10} y[i] <= 5;'));
    expect(result).toMatchObject({ status: 'acceptable', objective: expect.closeTo(0, 7) });
    expect(result.message).toMatch(/'y\[\d+\]' and 'c\[\d+\]', and not all the other branches/);
  });
});

describe('a row of products', () => {
  test.each(['x * y == 0', '3 * x * y <= 0', '-(x / 2) * y >= 0'])('%s is a pair, and has a price', async (row) => {
    const model = modelOf({ variables: XY, minimize: '(x - 1)^2 + (y - 2)^2', rows: [row] });
    const result = await solve(model);
    expectOptimum(result, 1, [0, 2]);
    expect([usedPairs(result), result.x[0], result.activeConstraints()]).toEqual([true, 0, ['c[0]']]);
    const slope = { x: 2, 3: 6, '-': -1 }[row[0]];
    expect([result.multipliers[0] * slope, result.boundMultipliers[0]]).toEqual([
      expect.closeTo(-2),
      expect.closeTo(0),
    ]);
    expect(await solve(model, { warmStart: result })).toMatchObject({ status: 'optimal', iterations: 0 });
    expect(usedPairs(await solve(await readProblem((await writeNl(model)).nl)))).toBe(true);
  });

  test.each([(x, y) => expr`${x} @ ${y} <= 0`, (x, y) => expr`${x} * ${y} == 0`])(
    'so is one of arrays',
    async (row) => {
      const model = new Model();
      const [x, y] = ['x', 'y'].map((name) => model.variables(name, 2, POSITIVE));
      model.minimize(expr`sum((${x} - ${[1, 3]})^2 + (${y} - 2)^2)`);
      model.constrain(row(x, y));
      const result = await solve(model);
      expectOptimum(result, 5, [0, 3, 2, 0]);
      expect(usedPairs(result)).toBe(true);
    },
  );

  test.each([
    [XY, 'x * y >= 0'],
    [XY, 'x * y <= 1'],
    [XY, 'x * y - 1 <= 0'],
    [XY, 'x * y - y^2 <= 0'],
    [{ ...XY, z: POSITIVE }, 'x * y - x * z == 0'],
    [{ x: {}, y: POSITIVE }, 'x * y <= 0'],
  ])('but over %j, %s is none', async (variables, row) => {
    expect(usedPairs(await solve(modelOf({ variables, minimize: '(x - 1)^2 + (y - 2)^2', rows: [row] })))).toBe(false);
  });
});

describe('a model of pairs', () => {
  function market() {
    const model = new Model();
    const [price, demand] = [model.variables('price', 2, POSITIVE), model.parameters('demand', [5, 0.5])];
    const clears = model.constrain('clears', expr`1 + ${price}^2 >= ${demand} - ${price}`);
    model.complements(price, clears);
    return { model, price, demand, clears };
  }

  test('needs no objective, follows its parameters, and prints', async () => {
    const { model, demand } = market();
    const first = await solve(model);
    expectOptimum(first, 0, [(Math.sqrt(17) - 1) / 2, 0]);
    demand.value = [0.5, 3];
    expectOptimum(await solve(model, { warmStart: first }), 0, [0, 1]);
    expect(String(model)).toContain('price[1] complements clears[1]');
  });

  test('drops a pair whose constraint is switched off', async () => {
    const { model, price, clears } = market();
    model.minimize(expr`sum((${price} - 7)^2)`);
    clears.at(0).enabled = false;
    expectOptimum(await solve(model), 49, [7, 0]);
  });

  test('is solved where the penalty has a false minimum', async () => {
    expectOptimum(await solve(modelOf({ variables: { x: POSITIVE }, pairs: [['x', '(x - 1)^2 - 1.01']] })), 0, [
      1 + Math.sqrt(1.01),
    ]);
    const statement = { variables: XY, rows: ['x + y == 1', 'x <= 0.9'], minimize: '(x - 1)^2', pairs: [['x', 'y']] };
    expectOptimum(await solve(modelOf(statement)), 1, [0, 1]);
  });

  test('is infeasible when each branch is, and then not for certain', async () => {
    const result = await solve(
      modelOf({ variables: XY, rows: ['x + y >= 2', '-1 <= x - y <= 1'], pairs: [['x', 'y']] }),
    );
    expect(result).toMatchObject({
      status: 'infeasible',
      message: expect.stringMatching(/local result.*others are infeasible/),
    });
  });

  test('counts an open pair as a violation when it is stopped', async () => {
    const variables = { x: { lower: 0, start: 2 }, y: { lower: 0, start: 3 } };
    const result = await solve(modelOf({ variables, minimize: 'x + y', pairs: [['x', 'y']] }), { maxIterations: 0 });
    expect(result).toMatchObject({ status: 'iteration-limit', objective: 5, violation: 2 });
  });

  test('gives shadow prices', async () => {
    const statement = (least) => ({
      variables: { x: {}, y: POSITIVE },
      minimize: '(x - 1)^2 + y^2',
      pairs: [['y', `y - x >= ${least}`]],
    });
    const [at, above] = await Promise.all([0, 1e-5].map((least) => solve(modelOf(statement(least)))));
    expect(at.multipliers[0]).toBeCloseTo((above.objective - at.objective) / 1e-5, 4);
  });

  test('refuses what is no pair, and is then as it was', async () => {
    const { model, price, demand } = market();
    const before = String(model);
    const one = expr`${price.at(0)} >= 1`;
    expect(() => model.complements(one, price)).toThrow(/the shapes \[\] and \[2\] do not match/);
    expect(() => model.complements(one, expr`${price.at(1)} > 1`)).toThrow(/side 2: a constraint cannot use >/);
    expect(() => model.complements(one)).toThrow(/side 2/);
    expect(() => model.complements('name', one, one)).toThrow(InputError);
    expect(() => model.complements(one, market().price.at(0))).toThrow(/side 2: it belongs to another model/);
    expect(() => model.complements(price, demand)).toThrow(InputError);
    expect(String(model)).toBe(before);
    await expect(solve(model, { feasible: true })).rejects.toThrow(/"feasible" cannot be kept/);
    price.upper = 4;
    await expect(solve(model)).rejects.toThrow(/pair of 'price\[0\]' and 'clears\[0\]' has 3 bounds/);
  });
});

describe('in files', () => {
  test.each([
    ['c: 0 <= y <= 2 complements y - x;', [5, 2], ['c', 'c.L']],
    ['c: y - x complements 2 >= y >= 0;', [5, 2], ['c', 'c.R']],
    ['c: y <= 2 complements x >= y;', [5, 2], ['c', 'c.L']],
    ['c: y = 3 complements x;', [5, 3], ['c', 'c.L']],
    ['c: y >= -Infinity complements x >= y;', [3, 3], ['c']],
    ['var z >= 0; c: z >= 0 complements x <= 1; d: z >= 1; e: z <= 1;', [1, 1, 1], ['c', 'd', 'e']],
  ])('AMPL has %s', async (text, x, names) => {
    const result = await solveMod(`var x; var y; minimize f: (x - 5)^2 + (y - 1)^2; ${text}`);
    expectOptimum(result, (x[0] - 5) ** 2 + (x[1] - 1) ** 2, x);
    expect(Array.from(result.multipliers, (_, i) => result.constraintName(i))).toEqual(names);
  });

  test('a damaged pair of an .nl file is refused', async () => {
    const { nl } = await writeNl(modelOf(FOLLOWER));
    await expect(readProblem(nl.replace('\n5 3 2\n', '\n5 3 3\n'))).rejects.toThrow(/variable 3, which does not exist/);
    await expect(readProblem(nl.replace('\n5 3 2\n', '\n5 4 2\n'))).rejects.toThrow(/no complementarity of kind 4/);
  });
});
