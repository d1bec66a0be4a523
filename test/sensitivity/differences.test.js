// Sensitivities and gradients against differences of solves.
import { describe, expect, test } from 'vitest';
import { oscillatorControl } from '../../bench/support/models.js';
import { defineFunction, expr, interpolate, minimize, Model, readProblem, solve, sum } from '../../src/index.js';
import { MATH_FUNCTIONS } from '../../src/model/graph/operations.js';
import { differences, expectAsDifferences, expectClose, mover } from './support.js';

/** Hock and Schittkowski's problem 71, with parameters everywhere. A bound, an inequality and an equality are active. */
function hs71(sense) {
  const model = new Model();
  const x = model.variables('x', 4, { lower: 1, upper: 5, start: [1, 5, 5, 1] });
  const [weight, power, least] = [
    model.parameter('weight', 1),
    model.parameter('power', 2),
    model.parameter('least', 5),
  ];
  const shifts = model.parameters('shifts', [0.1, 0, -0.1, 0.2]);
  const [a, b, c, d] = x;
  model[sense](expr`${sense === 'minimize' ? 1 : -1} * (${a} * ${d} * (${a} + ${b} + ${c}) + ${weight}^2 * ${c})`);
  const product = model.constrain('product', expr`${a} * ${b} * ${c} * ${d} >= ${least}^2`);
  const sphere = model.constrain('sphere', expr`sum((${x} - ${shifts})^${power}) == 40`);
  const idle = model.constrain('idle', expr`${a} + ${weight} * ${b} <= 30`);
  const score = expr`${weight} * sin(${b}) + ${c} * ${d} / ${least}`;
  return { model, x, weight, power, least, shifts, product, sphere, idle, score };
}

describe.each(['direct', 'krylov'])('with the %s solver', (linearSolver) => {
  describe.each(['minimize', 'maximize'])('to %s', (sense) => {
    test.each([
      ['a weight', ({ weight }) => [[weight, 1]]],
      ['an exponent', ({ power }) => [[power, 0.1]]],
      ['a bound that follows a parameter', ({ least }) => [[least, -2]]],
      ['a block', ({ shifts }) => [[shifts, [1, -2, 0.5, 3]]]],
      ["a variable's bound", ({ x }) => [[x.at(0), { lower: 1 }]]],
      ["an inequality's bound", ({ product }) => [[product, { lower: 3 }]]],
      ['an equality', ({ sphere }) => [[sphere, 1]]],
      ['an equality that opens', ({ sphere }) => [[sphere, { upper: 1 }]]],
      [
        'bounds that do not hold',
        ({ idle, x }) => [
          [idle, 1],
          [x, { upper: 1 }],
        ],
      ],
      [
        'all at once',
        ({ x, shifts, weight, sphere }) => [
          [x, 0.3],
          [shifts.at(2), 1],
          [weight, -1],
          [sphere, 2],
        ],
      ],
    ])('the change of %s', async (name, changesOf) => {
      const parts = hs71(sense);
      const { model, score, x, product } = parts;
      const result = await solve(model);
      const { change, slopeOf } = await expectAsDifferences(model, result, changesOf(parts), { linearSolver });
      expect(change.status).toBe(name.endsWith('opens') ? 'one-sided' : 'differentiable');
      for (const item of [score, x, product, 'x[1]', expr`${x} * ${parts.shifts}`, parts.weight])
        expectClose(
          change.value(item),
          slopeOf((solved) => solved.value(item)),
          `${item}`,
        );
      expectClose(
        change.multiplier(product),
        slopeOf((solved) => solved.multiplier(product)),
      );
    });

    test('the gradient of an expression, by every parameter and bound', async () => {
      const { model, x, weight, power, least, shifts, product, sphere, idle, score } = hs71(sense);
      const result = await solve(model);
      const functions = [score, idle, 'x[2]', [1, 2, 3, 4]];
      const gradients = await Promise.all(functions.map((of) => result.gradient(of, { linearSolver })));
      for (const item of [weight, power, least, ...shifts, x.at(0), x.at(1), sphere, idle, product]) {
        const slopeOf = await differences(model, result, mover([[item, 1]]));
        functions.forEach((of, k) => {
          const read = (solved) =>
            Array.isArray(of) ? of.reduce((total, w, j) => total + w * solved.x[j], 0) : solved.value(of);
          expectClose(gradients[k].by(item), slopeOf(read), `${of} by ${item.name}`);
        });
      }
      const [{ status, parameters, by }] = gradients;
      expect([status, ...parameters]).toEqual(['differentiable', by(weight), by(power), by(least), ...by(shifts)]);
    });
  });

  test('a controller with bounds on its force and its speed', async () => {
    const { model, state, position } = oscillatorControl(60);
    const result = await solve(model, { linearSolver });
    const { change, slopeOf } = await expectAsDifferences(model, result, [[state, [1, -0.5]]]);
    const miss = expr`sum(${position}^2)`;
    const gradient = await result.gradient(miss);
    expect([change.status, gradient.status]).toEqual(['differentiable', 'differentiable']);
    expectClose(
      gradient.by(state)[0] - gradient.by(state)[1] / 2,
      slopeOf((solved) => solved.value(miss)),
    );
  });

  test('a lasso, whose weight moves what is not zero', async () => {
    const model = new Model();
    const [w, weight] = [model.variables('w', 6), model.parameter('weight', 3)];
    const data = Array.from({ length: 12 }, (_, i) =>
      Array.from({ length: 6 }, (_, j) => Math.sin((i + 1) * (j + 1.3))),
    );
    const seen = model.parameters('seen', 12, (i) => 2 * data[i][0] - data[i][3] + 0.2 * Math.cos(i));
    model.minimize(expr`sum((${data} @ ${w} - ${seen})^2) + ${weight} * sum(abs(${w}))`);
    model.constrain('loose', expr`sum(abs(${w} - ${weight})) <= 100`);
    const result = await solve(model);
    expect(result.x.filter((value) => Math.abs(value) < 1e-7).length).toBeGreaterThan(1);
    const { change, slopeOf } = await expectAsDifferences(
      model,
      result,
      [
        [weight, 1],
        [seen.at(2), 1],
      ],
      { linearSolver },
    );
    expect(change.status).toBe('differentiable');
    const miss = expr`sum((${w} - 1)^2)`;
    const { by } = await result.gradient(miss, { linearSolver });
    expectClose(
      by(weight) + by(seen)[2],
      slopeOf((solved) => solved.value(miss)),
    );
  });
});

test('a minimax fit with a floor that is a parameter', async () => {
  const model = new Model();
  const [a, b, bend, floor] = [
    model.variable('a'),
    model.variable('b'),
    model.parameter('bend', 2),
    model.parameter('floor', 0.4),
  ];
  const points = [0, 0.25, 0.5, 0.75, 1];
  model.minimize(
    expr`max(abs(${a} + ${b} * ${points} - ${points.map((t) => t + 0.1)}^${bend})) + 0.1 * max(${b}^2, ${floor} + 1) + 0.01 * ${b}`,
  );
  const result = await solve(model);
  for (const parameter of [bend, floor]) await expectAsDifferences(model, result, [[parameter, 1]]);
});

test('a complementary pair stays on its branch', async () => {
  const model = new Model();
  const [x, y] = [model.variable('x', { lower: 0, start: 2 }), model.variable('y')];
  const [aim, level] = [model.parameter('aim', 3), model.parameter('level', 0.5)];
  model.minimize(expr`(${x} - ${aim})^2 + (${y} - 2)^2 + ${x} * ${y} / 4`);
  const gap = model.constrain('gap', expr`${y} + ${x}^2 / 50 >= ${level}`);
  model.complements(x, gap);
  const result = await solve(model);
  expect(result.multiplier(gap)).toBeLessThan(0);
  const { slopeOf } = await expectAsDifferences(model, result, [
    [aim, 1],
    [level, 2],
  ]);
  const { by } = await result.gradient(y);
  expectClose(
    by(aim) + 2 * by(level),
    slopeOf((solved) => solved.value(y)),
  );
});

test('every operation passes a parameter on, in scalars and in arrays', async () => {
  const table = interpolate(
    'table',
    [0, 1, 2],
    [0, 1, 2],
    [
      [0, 1, 3],
      [2, 2.5, 5],
      [3, 6, 7],
    ],
  );
  const own = defineFunction('own', { value: (a) => a ** 3, gradient: (a) => [3 * a * a], hessian: (a) => [[6 * a]] });
  const binary = ['pow', 'atan2', 'hypot', 'min', 'max'];
  const calls = [...MATH_FUNCTIONS.keys()].map((name) => {
    const parts = binary.includes(name)
      ? [`${name}(`, ', ', ')']
      : [`${name}(${name === 'acosh' ? '1 + ' : ''}`, ' * ', ')'];
    return (a, b) => expr(Object.assign(parts, { raw: parts }), a, b);
  });
  const others = [
    (a, b) => expr`${a} / ${b} - ${b} / ${a} + (${a} + ${b})^-3 + (3 * ${a}) % ${b}`,
    (a, b) => expr`${a} < ${b} ? -(${a} * ${b})^2 : log(-${b})`,
    (a, b) => expr`${table(a, b)} + ${own(expr`${a} * ${b}`)}`,
  ];
  const terms = [...calls, ...others];
  const model = new Model();
  const x = model.variables('x', [terms.length, 2], { start: 0.4 });
  const p = model.parameters('p', [terms.length, 2], (k, j) => 0.7 + k / 500 + j / 50);
  const scalars = sum(terms.length, (k) => terms[k](x.at(k, 0), p.at(k, 0)));
  const arrays = sum(terms.length, (k) => expr`sum(${terms[k](expr`${x}[${k}, 1:]`, expr`${p}[${k}, 1:]`)})`);
  const joined = expr`${[x.at(0, 0), p.at(1, 1)]} @ ${p}[2] * ${x}[1] @ ${p}[0]`;
  model.minimize(expr`50 * sum((${x} - 0.4)^2) + ${scalars} + ${arrays} + ${joined}`);
  const result = await solve(model);
  const direction = Array.from(p, (_, k) => 1 + Math.sin(k));
  const { slopeOf } = await expectAsDifferences(model, result, [[p, direction]]);
  const probe = expr`${scalars} - ${arrays}`;
  const { parameters } = await result.gradient(probe);
  expectClose(
    parameters.reduce((total, slope, k) => total + slope * direction[k], 0),
    slopeOf((solved) => solved.value(probe)),
  );
});

test("a file's bounds, by name", async () => {
  const problem = await readProblem('var x >= 0; var y <= 1; maximize f: log(x + 1) + 2 * y; spend: x + y <= 4;');
  const result = await solve(problem);
  const change = await result.sensitivity([
    ['spend', 2],
    ['y', 1],
  ]);
  expectClose([change.objective, change.value('x'), change.multiplier('spend')], [2 / 4 + 1.75, 1, -1 / 16]);
  expectClose((await result.gradient('x')).by('y'), -1);
});

test("plain functions, in the user's units", async () => {
  const f = ([a, b]) => 1e6 * ((a / 1e3 - 3) ** 2 + (b * 1e2 - 2) ** 2);
  const gradient = ([a, b]) => [2e3 * (a / 1e3 - 3), 2e8 * (b * 1e2 - 2)];
  const constraints = [{ name: 'cap', value: ([a, b]) => a / 1e3 + b * 1e2, jacobian: () => [1e-3, 1e2], upper: 1 }];
  const exact = await (await minimize(f, [500, 0.001], { gradient, constraints })).sensitivity('cap');
  expect(exact.status).toBe('differentiable');
  expectClose([...exact.x, exact.multiplier('cap')], [500, 0.005, 1e6]);
  const rough = await (await minimize(f, [500, 0.001], { constraints })).sensitivity('cap');
  expect(rough.status).toBe('approximate');
  expect(rough.x[0]).toBeCloseTo(500, 0);
});
