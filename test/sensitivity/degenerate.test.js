// Where a solution has no plain derivative, and what a question may not be.
import { describe, expect, test } from 'vitest';
import * as built from '../../dist/index.js';
import * as worker from '../../dist/worker.js';
import { expr, InputError, Model, solve } from '../../src/index.js';
import { expectAsDifferences, expectClose } from './support.js';

/** A model of two variables and two parameters, solved. */
async function solved(state, { x = {}, y = {}, p = 0, q = 0, ...options } = {}) {
  const model = new Model();
  const parts = {
    model,
    x: model.variable('x', x),
    y: model.variable('y', y),
    p: model.parameter('p', p),
    q: model.parameter('q', q),
  };
  const rows = state(parts);
  const result = await solve(model, options);
  expect(result.status).toBe('optimal');
  return { ...parts, ...rows, result };
}

describe.each(['direct', 'krylov'])('with the %s solver', (linearSolver) => {
  const change = (result, ...changes) => result.sensitivity(changes, { linearSolver });

  test.each(['auto', 'slqp', 'shifted-barrier'])('a bound without a price is one-sided, after %s', async (method) => {
    const { result, x, y, p, q } = await solved(
      ({ model, x, y, p, q }) => model.minimize(expr`cosh(${x} - ${p}) + (${y} - ${q})^2`),
      { x: { lower: 0, start: 1 }, method },
    );
    const [up, down, aside] = [
      await change(result, [p, 1]),
      await change(result, [p, -1]),
      await change(result, [q, 1]),
    ];
    expect([up.status, down.status, aside.status]).toEqual(['one-sided', 'one-sided', 'differentiable']);
    expectClose([up.value(x), up.multiplier(x), down.value(x), down.multiplier(x)], [1, 0, 0, 1]);
    expect(up.message).toMatch(/may become active or inactive: the bound of x\./);
    const [ofX, ofY] = [await result.gradient(x, { linearSolver }), await result.gradient(y, { linearSolver })];
    expect([ofX.status, ofY.status]).toEqual(['one-sided', 'differentiable']);
    expectClose([ofX.by(p), ofY.by(q)], [1, 1]);
  });

  test('many weak constraints follow the direction', async () => {
    const model = new Model();
    const x = model.variables('x', 8, { lower: 0, start: 1 });
    const p = model.parameters('p', 8, 0);
    model.minimize(expr`sum((${x} - ${p})^2) + 3 * sum((${x}[1:] + ${x}[:-1])^2)`);
    model.constrain('cap', expr`${x.at(0)} - ${x.at(4)} <= 0`);
    const result = await solve(model);
    for (const seed of [1, 2, 3]) {
      const changes = [[p, Array.from(p, (_, k) => 0.4 + Math.sin(seed * (k + 1) ** 2))]];
      await expectAsDifferences(model, result, changes, { linearSolver, fields: ['x', 'objective'] });
    }
  });

  test('two constraints that coincide have no unique multipliers, and the tighter one wins', async () => {
    const { result, x, p } = await solved(
      ({ model, x, y, p, q }) => {
        model.maximize(expr`${x} - ${y}^2`);
        model.constrain('first', expr`${x} + ${y} <= ${p}`);
        model.constrain('second', expr`2 * exp(${x} + ${y}) <= 2 * exp(${q})`);
      },
      { p: 1, q: 1 },
    );
    const [up, down] = [await change(result, [p, 1]), await change(result, [p, -1])];
    expectClose([up.value(x), up.objective, down.value(x), down.objective], [0, 0, -1, -1]);
    expect(up.status).toBe('not-unique');
    expect(up.message).toMatch(/dependent gradients: first, second\. .* this direction only/);
  });

  test('equalities that repeat may only change together', async () => {
    const { result, x, p, q } = await solved(({ model, x, y, p, q }) => {
      model.minimize(expr`${x}^2 + ${y}^2`);
      model.constrain(expr`${x} + ${y} - ${p} == 1`);
      model.constrain(expr`3 * ${x} + 3 * ${y} - ${q} == 3`);
    });
    const together = await change(result, [p, 1], [q, 3]);
    expect(together.status).toBe('not-unique');
    expectClose([together.value(x), together.objective], [0.5, 1]);
    expect(await change(result, [p, 1])).toMatchObject({
      status: 'none',
      objective: NaN,
      message: expect.stringMatching(/contradict/),
    });
  });

  test('a bound that touches a circle leaves no room to move', async () => {
    const { result, x } = await solved(
      ({ model, x, y }) => {
        model.minimize(expr`${x}^2 + ${y}^2`);
        model.constrain(expr`${x}^2 + ${y}^2 <= 1`);
      },
      { x: { lower: 1, start: 1 }, y: { start: 1 } },
    );
    expect((await change(result, [x, { lower: 1 }])).status).toBe('none');
    expectClose((await change(result, [x, { lower: -1 }])).x, [-1, 0]);
  });

  test('a flat edge is not unique, and a tilt makes it jump', async () => {
    const box = { lower: 0, upper: 5 };
    const { result, x, y, p, q } = await solved(
      ({ model, x, y, p, q }) => {
        model.minimize(expr`(1 + ${p}) * ${x} + ${y}`);
        model.constrain(expr`${x} + ${y} >= ${q}`);
      },
      { x: box, y: box, q: 2 },
    );
    const shifted = await change(result, [q, 1]);
    expect(shifted).toMatchObject({
      status: 'not-unique',
      message: 'The solution is not unique: x, y can move without changing the objective.',
    });
    expectClose([shifted.objective, shifted.value(expr`${x} + ${y}`)], [1, 1]);
    expect(await change(result, [p, 1])).toMatchObject({ status: 'none', message: expect.stringMatching(/jumps/) });
    expect((await result.gradient(x, { linearSolver })).status).toBe('none');
    expectClose((await result.gradient(expr`${x} + ${y}`, { linearSolver })).by(q), 1);
  });

  test('a circle of minima is not unique', async () => {
    const { result, p } = await solved(({ model, x, y, p }) => model.minimize(expr`(${x}^2 + ${y}^2 - ${p})^2`), {
      x: { start: 1 },
      y: { start: 2 },
      p: 2,
    });
    expect((await change(result, [p, 1])).status).toBe('not-unique');
  });

  test('a minimum without curvature gives no plain answer', async () => {
    const { result, p } = await solved(({ model, x, y, p }) => model.minimize(expr`${x}^4 - ${p} * ${x} + ${y}^2`), {
      x: { start: 1 },
    });
    expect((await change(result, [p, 1])).status).not.toBe('differentiable');
  });
});

test('the reach ends where a bound is met, or where one loses its price', async () => {
  const { result, p, q } = await solved(
    ({ model, x, y, p, q }) => model.minimize(expr`(${x} - ${p})^2 + (${y} - ${q})^2`),
    {
      x: { upper: 3 },
      y: { lower: 0 },
      q: -1,
    },
  );
  const reaches = [
    [[p, 2]],
    [[q, 4]],
    [
      [p, -1],
      [q, -1],
    ],
  ].map(async (changes) => (await result.sensitivity(changes)).reach);
  expect(await Promise.all(reaches)).toEqual([expect.closeTo(1.5, 6), expect.closeTo(0.25, 6), Infinity]);
});

describe('a kink that the solve could ignore', () => {
  test.each([
    (x) => expr`abs(${x})`,
    (x) => expr`max(0, ${x})`,
    (x) => expr`-min(0, -${x})`,
    (x) => expr`-min(-${x}, 0)`,
  ])('on the edge of the bounds holds only until a bound crosses it: %s', async (term) => {
    const { result, x, y, p } = await solved(
      ({ model, x, y, p }) => model.minimize(expr`${term(x)} + (${x} + 1)^2 + (${y} - ${p})^2`),
      { x: { lower: 0 } },
    );
    const inward = await result.sensitivity([[x, { lower: 1 }]]);
    expect([inward.status, inward.objective]).toEqual(['one-sided', expect.closeTo(3, 6)]);
    const outward = await result.sensitivity([[x, { lower: -1 }]]);
    expect(outward).toMatchObject({ status: 'approximate', message: expect.stringMatching(/\) is on its kink/) });
    expect((await result.sensitivity(p)).status).toBe('differentiable');
    expect((await result.gradient(y)).status).toBe('one-sided');
  });

  test.each([(x) => expr`max(${x}, 0)^2`, (x, q) => expr`${q} * abs(${x})`])(
    'for its even slope or its zero weight still leaves a doubt: %s',
    async (term) => {
      const { result, x, p } = await solved(({ model, x, y, p, q }) =>
        model.minimize(expr`${term(x, q)} + (${x} - ${p})^2 + ${y}^2`),
      );
      expect((await result.sensitivity(p)).status).toBe('approximate');
      expect((await result.gradient(x)).status).toBe('approximate');
    },
  );
});

test('a kink that a zero parameter hides leaves a doubt when that parameter changes', async () => {
  const { result, q } = await solved(
    ({ model, x, y, q }) => model.minimize(expr`abs(${q} * ${x}) + (${x} + 1)^2 + ${y}^2`),
    { x: { lower: -3, upper: 3 } },
  );
  expect((await result.sensitivity(q)).status).toBe('approximate');
});

test('a multiplier that a weakly active constraint could take over is not unique', async () => {
  const { result, x, p } = await solved(
    ({ model, x, y, p }) => {
      model.minimize(expr`(${x} - 2 - ${p})^2 + ${y}^2`);
      model.constrain(expr`${x} >= 1`);
    },
    { x: { upper: 1 } },
  );
  const change = await result.sensitivity(p);
  expect([change.status, change.value(x)]).toEqual(['not-unique', expect.closeTo(0, 6)]);
});

test('a kink in a parameter is one-sided', async () => {
  const { result, x, p } = await solved(({ model, x, y, p }) => model.minimize(expr`(${x} - max(${p}, 0))^2 + ${y}^2`));
  const [up, down] = [await result.sensitivity(p), await result.sensitivity([[p, -1]])];
  expect([up.status, down.status, (await result.gradient(x)).status]).toEqual(Array(3).fill('one-sided'));
  expectClose([up.value(x), down.value(x)], [1, 0]);
});

test('a result keeps the model as it was solved', async () => {
  const { model, result, x, y, p, cap } = await solved(
    ({ model, x, y, p }) => {
      model.minimize(expr`(${x} - 5)^2 + (${y} - ${p}^2)^2`);
      return { cap: model.constrain(expr`${x} <= ${p}`) };
    },
    { p: 2 },
  );
  p.value = 7;
  cap.upper = 1;
  model.maximize(model.variable('z'));
  model.constrain(expr`${y} <= ${model.parameter('later', 0)}`);
  expectClose((await result.sensitivity(p)).x, [1, 4]);
  expectClose((await result.gradient(expr`${x} + ${y}`)).parameters, [5, 0]);
});

test("a model's result from a worker, or from many starts, has sensitivities", async () => {
  const model = new built.Model();
  const [x, p] = [model.variable('x'), model.parameter('p', 4)];
  model.minimize(built.expr`(${x}^2 - ${p})^2 - ${x}`);
  const results = [await worker.solve(model, { starts: 4 }), await built.solve(model, { starts: 4 })];
  const slope = (4 * results[0].x[0]) / (12 * results[0].x[0] ** 2 - 16);
  expectClose((await results[0].sensitivity(p)).x, slope);
  model.minimize(x);
  for (const result of results) expectClose((await result.gradient(x)).by(p), slope);
  const remote = await worker.solve(await worker.readProblem('var x >= 1; minimize f: x;'));
  await expect(remote.sensitivity('x')).rejects.toThrow(/stay in its worker/);
});

test('an abort rejects with its reason, and the next question is answered', async () => {
  const { result, p } = await solved(({ model, x, y, p }) => model.minimize(expr`(${x} - ${p})^2 + ${y}^2`));
  await expect(result.sensitivity(p, { signal: AbortSignal.abort('enough') })).rejects.toBe('enough');
  expectClose((await result.sensitivity(p)).x, [1, 0]);
});

describe('a refusal names its cause', () => {
  const refused = async (promise, message) => {
    await expect(promise).rejects.toThrow(InputError);
    await expect(promise).rejects.toThrow(message);
  };

  test.each([
    [({ result }) => result.sensitivity(), /one item, or a list of pairs/],
    [({ result, p, q }) => result.sensitivity([p, q]), /one item, or a list of pairs/],
    [({ result, p }) => result.sensitivity(p, 0.1), /An amount goes in a pair/],
    [({ result, p }) => result.sensitivity([[p, NaN]]), /parameter 'p': the change cannot be NaN/],
    [({ result, p }) => result.sensitivity([[p, { upper: 1 }]]), /parameter 'p': the change cannot be an object/],
    [({ result, x }) => result.sensitivity([[x, { start: 1 }]]), /"lower" or "upper", not "start"/],
    [({ result, x }) => result.sensitivity([[x, [1, 2]]]), /variable 'x': the change needs 1 numbers, not 2/],
    [({ result, p }) => result.sensitivity(expr`2 * ${p}`), /not an expression/],
    [({ result }) => result.sensitivity('z'), /no variable or constraint named "z"/],
    [({ result }) => result.sensitivity(new Model().parameter('p', 1)), /another model/],
    [({ result, model }) => result.sensitivity(model.parameter('later', 1)), /grown since/],
    [({ result, p }) => result.sensitivity(p, { solver: 'direct' }), /no option "solver"/],
    [({ result, p }) => result.sensitivity(p, { linearSolver: 'lu' }), /"linearSolver" must be one of/],
    [({ result, x, y }) => result.gradient(expr`${[x, y]} * 2`), /has many values/],
    [({ result }) => result.gradient([1]), /1 weights for 2 variables/],
    [({ result }) => result.gradient([1, NaN]), /weight 1 is NaN/],
    [({ result }) => result.gradient(), /not undefined/],
    [({ result, x }) => result.gradient(x).then(({ by }) => by(3)), /not 3/],
    [
      async ({ model, p }) => (await solve(model, { maxIterations: 0 })).sensitivity(p),
      /status of this result is iteration-limit/,
    ],
  ])('%s', async (ask, message) => {
    const parts = await solved(({ model, x, y, p }) => model.minimize(expr`(${x} - ${p} - 1)^2 + ${y}^2`));
    await refused(ask(parts), message);
  });

  test('for a pair that is closed on both sides, or is a product', async () => {
    const positive = { x: { lower: 0, start: 1 }, y: { lower: 0 } };
    const closed = await solved(({ model, x, y, p }) => {
      model.minimize(expr`(${x} + 1)^2 + (${y} + 1 + ${p})^2`);
      model.complements(x, y);
    }, positive);
    await refused(
      closed.result.sensitivity(closed.p),
      /both 'x' and 'y', which are complementary, are on their bounds/,
    );
    const product = await solved(({ model, x, y }) => {
      model.minimize(expr`(${x} - 2)^2 + (${y} - 1)^2`);
      model.constrain('either', expr`${x} * ${y} == 0`);
    }, positive);
    await refused(product.result.gradient(product.x), /'either' states complementarity as a product/);
  });

  test('for a pair that the result is just short of closing on both sides', async () => {
    const { result, p } = await solved(
      ({ model, x, y, p }) => {
        model.minimize(expr`(${x} - ${p})^2 + ${y}`);
        model.complements(x, y);
      },
      { x: { lower: 0 }, y: { lower: 0 }, warmStart: { x: [1e-5, 0] }, tolerance: 1e-4 },
    );
    expect(Math.max(...result.x)).toBeGreaterThan(1e-6);
    await refused(result.sensitivity(p), /are on their bounds/);
  });

  test('for a kink that is not in a convex position', async () => {
    const { result, p } = await solved(
      ({ model, x, y, p }) => {
        model.minimize(expr`${y} + (${x} - ${p})^2`);
        model.constrain('fold', expr`${y} == abs(${x})`);
      },
      { x: { start: 1 }, p: 0.2 },
    );
    await refused(result.sensitivity(p), /abs\(x\) in constraint 'fold' sits on its kink/);
  });
});
