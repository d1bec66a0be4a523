// The special functions, tables and functions of the user's own.
import { describe, expect, test } from 'vitest';
import { defineFunction, expr, InputError, interpolate, Model, solve, sum } from '../../src/index.js';
import { compileProblem } from '../../src/model/compile/compile.js';
import { range } from '../krylov/dense.js';
import { evaluate, expectClose, expectDerivatives, objectiveAt, problemOf, vector } from './support.js';

const ENGINES = ['interpreter', 'generator', 'webassembly'];

function modelOf(count, write) {
  const model = new Model();
  model.minimize(write(...model.variables('x', count)));
  return model;
}

function compiled({ state }, options) {
  return compileProblem(state.graph, { objective: state.objective, constraints: [], ...state.data() }, options);
}

const at = (point, write, engine) => objectiveAt(compiled(modelOf(point.length, write), { engine }), point);

describe.each(ENGINES)('by the %s', (engine) => {
  // The value and both derivatives, from their series where the plain formula overflows or cancels.
  const tiny = Math.exp(-40);
  test.each([
    ['sigmoid', 0, [0.5, 0.25, 0]],
    ['sigmoid', Math.log(3), [0.75, 3 / 16, -3 / 32]],
    ['sigmoid', 40, [1, tiny, -tiny]],
    ['sigmoid', -40, [tiny, tiny, tiny]],
    ['sigmoid', 1e300, [1, 0, 0]],
    ['sigmoid', -1e300, [0, 0, 0]],
    ['softplus', 0, [Math.LN2, 0.5, 0.25]],
    ['softplus', -40, [tiny, tiny, tiny]],
    ['softplus', 40, [40, 1, tiny]],
    ['softplus', 1e300, [1e300, 1, 0]],
    ['softplus', -1e300, [0, 0, 0]],
    ['erf', 1, [0.8427007929497149, 0.4151074974205947, -0.8302149948411894]],
    ['erf', -1e300, [-1, 0, 0]],
  ])('%s(%d) keeps its digits', (name, x, expected) => {
    const { value, gradient, hessian } = at([x], (a) => expr([`${name}(`, ')'], a), engine);
    [value, gradient[0], hessian[0][0]].forEach((found, k) =>
      expect(Math.abs(found - expected[k])).toBeLessThanOrEqual(1e-15 * Math.abs(expected[k])),
    );
  });

  test('tables and functions have their derivatives inside other operations', () => {
    const line = interpolate('line', [-1, 0, 0.4, 2], [1, 3, -1, 2]);
    const [xs, ys] = [[-1, 0.2, 1], [-2, -0.5, 0, 0.7]]; // prettier-ignore
    const grid = interpolate(
      'grid',
      xs,
      ys,
      xs.map((x) => ys.map((y) => Math.sin(x + x * y))),
    );
    const parts = {
      value: (a, b, c) => a * Math.sin(b * c),
      gradient: (a, b, c) => [Math.sin(b * c), a * c * Math.cos(b * c), a * b * Math.cos(b * c)],
    };
    const wave = defineFunction('wave', parts);
    const model = modelOf(
      3,
      (x, y, z) =>
        expr`${line(expr`${x} * ${y}`)} * ${grid(y, line(z))} + exp(${wave(x, x, grid(z, 0.3))}) + ${wave(2, y, z)}`,
    );
    for (const point of [
      [0.3, 0.9, -0.4],
      [-2, 1.5, 2.5],
    ])
      // prettier-ignore
      expectDerivatives(compiled(model, { engine }), point);
  });
});

test('erf agrees with its integral', () => {
  const erf = (x) => expr`erf(${x})`.handle;
  const slope = (x) => (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x);
  const [step, node] = [1 / 256, Math.sqrt(0.6) / 512];
  expect(erf(1e-20) / 1e-20).toBeCloseTo(slope(0), 15);
  for (let x = -6.5; x < 6.5; x += step) {
    const middle = x + step / 2;
    const gauss = (step * (5 * slope(middle - node) + 8 * slope(middle) + 5 * slope(middle + node))) / 18;
    expect(Math.abs(erf(x + step) - erf(x) - gauss)).toBeLessThan(2e-15);
  }
  expect([erf(-Infinity), erf(0), erf(7)]).toEqual([-1, 0, 1]);
});

describe('a table', () => {
  const points = [0, 0.5, 2, 2.25, 4];
  const values = [1, -1, 3, 2, 2.5];

  test('has its values at its points, two continuous derivatives there, and is straight beyond', () => {
    const table = interpolate('t', points, Float32Array.from(values));
    expect(points.map((x) => table(x))).toEqual(values);
    for (const x of points) {
      const [before, after] = [x - 1e-10, x + 1e-10].map((near) => Object.values(at([near], table)).flat(2));
      expectClose(before, after, 1e-7);
    }
    for (const [end, far] of [
      [0, -50],
      [4, 50],
    ]) {
      // prettier-ignore
      const { value, gradient } = at([end], table);
      expectClose(Object.values(at([far], table)).flat(2), [value + gradient[0] * (far - end), gradient[0], 0], 1e-14);
    }
  });

  test('of a product is the product of the tables', () => {
    const [ys, others] = [[-1, 1, 1.5], [2, 0, 5]]; // prettier-ignore
    const [first, second] = [interpolate('a', points, values), interpolate('b', ys, others)];
    const grid = interpolate(
      'ab',
      points,
      ys,
      values.map((value) => others.map((other) => value * other)),
    );
    for (const point of [
      [0.2, 0],
      [3, 1.2],
      [-1, 0.5],
      [5, -3],
    ]) {
      // prettier-ignore
      const [found, expected] = [grid, (x, y) => expr`${first(x)} * ${second(y)}`].map((f) => Object.values(at(point, f)).flat(2));
      expectClose(found, expected, 1e-13);
    }
  });

  test('of a parameter follows it, and many tables share a loop', async () => {
    const model = new Model();
    const [x, p] = [model.variables('x', 3000, { start: 1 }), model.parameter('p', 0)];
    const shift = interpolate('shift', [0, 1], [0, 10]);
    const bowls = range(3, (k) => interpolate(`bowl ${k}`, [k - 2, k, k + 2], [1, 0, 1]));
    model.minimize(sum(x, (item, i) => expr`${bowls[i % 3](expr`${item} - ${shift(p)}`)}`));
    p.value = 0.05;
    const result = await solve(model);
    expect(result.status).toBe('optimal');
    expectClose(
      result.x,
      vector(3000, (i) => (i % 3) + 0.5),
      1e-6,
    );
    expect(result.value(shift(p))).toBe(0.5);
  });

  test.each([
    [
      [
        [0, 1],
        [0, 1],
      ],
      'a table needs a name first, not a list',
    ],
    [['t', [0, 1]], "table 't': it takes one or two lists of points, and then the values"],
    [['t', [0], [1]], 'points needs at least two entries'],
    [['t', [0, 2, 2], [1, 2, 3]], 'points must ascend, but points[2] is 2 after 2'],
    [['t', [0, 1], [1, 2, 3]], 'values has 3 entries for 2 points'],
    [['t', [0, '1'], [1, 2]], 'points[1] is "1", not a finite number'],
    [
      [
        't',
        [0, 1],
        [0, 1],
        [
          [1, 2],
          [3, NaN],
        ],
      ],
      'values[1][1] is NaN, not a finite number',
    ],
    [
      [
        't',
        [0, 1],
        [0, 1, 2],
        [
          [1, 2],
          [3, 4],
        ],
      ],
      'values[0] has 2 entries for 3 points',
    ],
    [['t', [0, 1], [0, 1], [1, 2]], 'values[0] is 1, not a list'],
  ])('refuses %j', (given, message) => {
    // prettier-ignore
    expect(() => interpolate(...given)).toThrow(InputError);
    expect(() => interpolate(...given)).toThrow(message);
  });
});

describe("a user's function", () => {
  const valley = {
    value: (a, b) => 100 * (b - a * a) ** 2 + (1 - a) ** 2,
    gradient: (a, b) => [-400 * a * (b - a * a) - 2 * (1 - a), 200 * (b - a * a)],
    hessian: (a, b) => [[1200 * a * a - 400 * b + 2], [-400 * a, 200]],
  };

  test.each([
    ['its Hessian', valley, 1e-15],
    ['differences', { ...valley, hessian: undefined }, 1e-9],
  ])('has the derivatives of its formula by %s, and is minimized', async (_, definition, tolerance) => {
    const f = defineFunction('valley', definition);
    const [found, expected] = [f, (a, b) => expr`100 * (${b} - ${a}^2)^2 + (1 - ${a})^2`].map((write) =>
      Object.values(at([-1.2, 1], write)).flat(2),
    );
    expectClose(found, expected, tolerance);
    const result = await solve(modelOf(2, f));
    expect(result.status).toBe('optimal');
    expectClose(result.x, [1, 1], 1e-6);
    expect(f(1, 2)).toBe(100);
  });

  test('is asked once for each derivative of a term', () => {
    const calls = [];
    const counted = (part) => (a, b) => (calls.push(part), valley[part](a, b));
    const f = defineFunction('valley', {
      value: counted('value'),
      gradient: counted('gradient'),
      hessian: counted('hessian'),
    });
    evaluate(problemOf(modelOf(2, f)), [0.5, 2]);
    expect(calls.sort()).toEqual(['gradient', 'hessian', 'value']);
  });

  test('takes eight long arguments', () => {
    const f = defineFunction('f', {
      arguments: 8,
      value: (...v) => Math.hypot(...v),
      gradient: (...v) => v.map((a) => a / Math.hypot(...v)),
    });
    const model = modelOf(18, (...x) =>
      f(...range(8, (k) => sum(x.slice(k, k + 3 + k), (item) => expr`sin(${item})`))),
    );
    expectDerivatives(
      problemOf(model),
      vector(18, (j) => j / 9),
    );
  });

  test.each([Infinity, 0])('is named where it has no value or no derivative, with %d nodes kept', (mostKeptNodes) => {
    const root = defineFunction('root', { value: Math.sqrt, gradient: (a) => 0.5 / Math.sqrt(a) });
    const problem = compiled(modelOf(1, root), { mostKeptNodes });
    expect(problem.explainFailure([-1])).toBe('the objective: root(-1)');
    expect(problem.explainFailure([0])).toBe('the objective: root(0) has no finite derivative');
  });

  test('gets clear errors, and keeps its own', async () => {
    const solved = (changes) => solve(modelOf(2, defineFunction('f', { ...valley, ...changes })));
    expect(() => defineFunction('f', { value: valley.value })).toThrow(`function 'f': "gradient" must be a function`);
    expect(() => defineFunction('f', { ...valley, hesian: valley.hessian })).toThrow('it has no "hesian"');
    expect(() => defineFunction('f', { ...valley, value: (...v) => v[0] })).toThrow('or set "arguments"');
    expect(() => defineFunction('f', valley)(1)).toThrow('it takes 2 arguments, not 1');
    expect(() => defineFunction('f', valley)(1, '2')).toThrow('argument 1 is the string "2"');
    await expect(solved({ gradient: () => [1] })).rejects.toThrow('gradient(…)[1] is undefined, not a number');
    await expect(solved({ hessian: () => [1, 0, 0, 1] })).rejects.toThrow(/hessian\(…\)\[\d\]\[\d\] is undefined/);
    await expect(solved({ value: async (a, b) => a + b })).rejects.toThrow('value(…) is an object, not a number');
    await expect(solved({ gradient: () => null.own })).rejects.toThrow(TypeError);
  });
});
