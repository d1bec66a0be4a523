import { inspect } from 'node:util';
import { describe, expect, it } from 'vitest';
import { expr, InputError, Model, solve, sum } from '../../src/index.js';
import { formula } from '../arrays/random-formulas.js';
import { expectClose, problemOf } from './support.js';

/** The point nearest to p. */
function nearest() {
  const model = new Model();
  const [x, p] = [model.variables('x', 2), model.parameters('p', [-1, -1])];
  model.minimize(expr`sum((${x} - ${p})^2)`);
  return { model, x, p };
}

describe('printing', () => {
  const model = new Model();
  const values = { a: model.variable('a'), b: model.parameter('b', 2), x: model.variables('x', 3) };

  it.each([
    'a - (b - a) / (a * b)',
    '(-a)^2 - -a^3',
    '(a^b)^a + a^(b + 1)',
    'a > 0 && !(a > b) ? log(a) : max(a, b)',
    'x @ (x * a) + (x + 1)[1:].T @ x[::-2]',
    'norm(x - b)^2 * logsumexp(x[:, None] * x, axis=0)',
  ])('gives back %s', (text) => {
    const names = /\b[abx]\b/g;
    expect(String(formula(text.replace(names, '#'), ...text.match(names).map((name) => values[name])))).toBe(text);
  });

  it('cuts long sums, large data and shared subexpressions short', () => {
    const { a, x } = values;
    expect(String(sum(1000, () => a))).toBe('a + a + a + a + a + a + … (994 more)');
    expect(String(expr`${Array(50).fill([1, 2, 3])} @ ${x} + ${[a]} * ${[4]}`)).toBe('<50 x 3 array> @ x + [a] * [4]');
    let deep = a;
    for (let k = 0; k < 10_000; k++) deep = expr`${deep} * ${deep}`;
    expect(String(deep).length).toBeLessThan(5000);
  });

  it('shows a model, and console.log shows the same', () => {
    const { model, x, p } = nearest();
    const t = model.variable('t', { lower: 0, upper: 4 });
    const cap = model.constrain('cap', expr`${x} <= 2 * ${p} + ${[0, 1]}`);
    model.constraints('link', 2, (i) => (i ? expr`${x.at(i)}^2 == ${t}` : null));
    model.constrain(expr`1 <= ${t} <= 3`).enabled = false;
    expect(String(model).split('\n')).toEqual([
      'variable x [2]',
      'variable 0 <= t <= 4',
      'parameter p [2] = [-1, -1]',
      'minimize sum((x - p)^2)',
      'cap [2]: x <= [-2, -1]',
      'link[0]: skipped',
      'link[1]: x[1]^2 - t == 0',
      'c[4]: 1 <= t <= 3 (switched off)',
    ]);
    expect(String(cap.at(1))).toBe('cap[1]: x[1] <= -1');
    for (const item of [model, cap, cap.at(0), x, t, p, expr`2 * ${t}`]) expect(inspect(item)).toBe(String(item));
  });
});

describe('constraints', () => {
  it('run over a list, and skip a member whatever its bounds', async () => {
    const { model, x } = nearest();
    const floors = [{ at: 1 }, { at: undefined }, { at: 0 }];
    const floor = model.constraints('floor', floors, ({ at }) => (at === undefined ? null : x.at(at)), {
      lower: [1, 2, 3],
    });
    floor.enabled = true;
    const result = await solve(model);
    expectClose([...result.x, ...result.multiplier(floor)], [3, 1, 4, 0, 8], 1e-6);
    expect([...floor].map(({ enabled }) => enabled)).toEqual([true, false, true]);
    expect(() => (floor.at(1).enabled = true)).toThrow("constraint 'floor[1]': it was skipped");
  });

  it('take numbers as items from an iterator, an empty list as one, and arrays as members', () => {
    const { model, x } = nearest();
    expect(model.constraints('a', [1, 0].values(), (j, k) => expr`${x.at(j)} <= ${10 * j + k}`).upper).toEqual([10, 1]);
    expect(model.constraints('b', [], ([i]) => expr`${x.at(i)} <= 1`).length).toBe(0);
    const rows = model.constraints('c', 3, (i) => (i ? expr`${x} <= ${[i, 2 * i]}` : null));
    expect([rows.shape, rows.upper]).toEqual([[3, 2], [Infinity, Infinity, 1, 2, 2, 4]]); // prettier-ignore
    expect(() => model.constraints('d', 2, (i) => expr`${x}[${i}:] <= 1`)).toThrow("'d[1]': it has the shape [1]");
  });

  it('are switched off and on without compiling again, and may be undefined while off', async () => {
    const { model, x } = nearest();
    x.start = 5;
    const floor = model.constrain('floor', expr`log(${x}) >= 0`);
    const { jacobianPattern } = problemOf(model);
    const solved = async (options) => (await solve(model, options)).x;
    floor.at(0).enabled = false;
    expectClose(await solved(), [-1, 1], 1e-6);
    floor.enabled = false;
    expectClose(await solved(), [-1, -1], 1e-6);
    expectClose(await solved({ presolve: false }), [-1, -1], 1e-6);
    floor.enabled = true;
    expectClose(await solved(), [1, 1], 1e-6);
    expect(problemOf(model).jacobianPattern).toBe(jacobianPattern);
  });
});

describe('a warm start', () => {
  /** Two wells: which one a solve ends in tells where it began. */
  const well = (x) => expr`sum((${x}^2 - 1)^2)`;

  it('is matched by name to a model that has grown, or was built in another order', async () => {
    const small = new Model();
    const first = small.variables('x', 2, { start: [0.8, -2] });
    small.minimize(well(first));
    small.constrain('cap', expr`${first.at(0)}^3 <= 0.729`);
    const warmStart = await solve(small);

    const large = new Model();
    const y = large.variable('y', { start: -1 });
    const x = large.variables('x', 3, { start: [-2, 2, 1] });
    large.minimize(expr`${well(x)} + ${well(y)}`);
    large.constrain('far', expr`${y}^2 <= 9`);
    large.constrain('cap', expr`${x.at(0)}^3 <= 0.729`);
    const result = await solve(large, { warmStart, maxIterations: 0 });
    expectClose(result.x, [-1, 0.9, -1, 1], 1e-6);
    expectClose(result.multipliers, [0, warmStart.multipliers[0]], 1e-9);
    expect(result.status).toBe('optimal');
  });

  it('goes by position when the sizes are equal, and is refused when no name matches', async () => {
    const models = [
      ['a', 2],
      ['b', 2],
      ['c', 3],
    ].map(([name, size]) => {
      // prettier-ignore
      const model = new Model();
      model.minimize(well(model.variables(name, size, { start: name === 'a' ? -2 : 2 })));
      return model;
    });
    const warmStart = await solve(models[0]);
    expectClose((await solve(models[1], { warmStart })).x, [-1, -1], 1e-6);
    await expect(solve(models[2], { warmStart })).rejects.toThrow('The warm start has 2 variables');
  });

  it('needs no multipliers', async () => {
    const model = new Model();
    const x = model.variables('x', 2, { start: 2 });
    model.minimize(well(x));
    model.constrain(expr`${x} @ ${x} <= 9`);
    expectClose((await solve(model, { warmStart: { x: [-0.8, 1.2] } })).x, [-1, 1], 1e-6);
  });
});

describe('no slip is passed over', () => {
  it('an assignment to a block does what it says', async () => {
    const { model, x, p } = nearest();
    x.lower = 0;
    p.value = [5, -6];
    x.upper = (i) => 4 + i;
    expectClose((await solve(model)).x, [4, 0], 1e-6);
    expect([x.shape, x.lower, x.upper, p.value]).toEqual([[2], [0, 0], [4, 5], [5, -6]]); // prettier-ignore
  });

  // These are not in strict mode, where a failed assignment says nothing.
  it.each([
    'p[0] = 5',
    'x[1] = 5',
    'x.value = [1, 2]',
    'x.at(0).value = 1',
    'p.lower = 0',
    'e.upper = 1',
    'c.start = 1',
    'x * 2',
  ])('%s throws', (slip) => {
    const { model, x, p } = nearest();
    const [e, c] = [expr`2 * ${x.at(0)}`, model.constrain(expr`${x.at(0)} <= 1`)];
    expect(() => new Function('x', 'p', 'e', 'c', slip)(x, p, e, c)).toThrow(InputError);
  });

  it('a change to the list that a block gives throws', () => expect(() => (nearest().x.lower[0] = 0)).toThrow());

  it.each([
    [({ x }) => (x.lowr = 0), `"lowr" was set on variable 'x'`],
    [({ x }) => (x.at(1).min = 0), `"min" was set on variable 'x[1]'`],
    [({ model, x }) => model.minimize(sum([2, 2], (i, j) => expr`${x.at(j)}^2 + ${i}`)), 'the list is not a size'],
    [({ model }) => model.minimize(expr`2 * ${sum([sum([2, 2], (i, j) => i + j)])}`), 'the list is not a size'],
    [({ model, x }) => model.constraints('c', [2, 1], (i) => expr`${x.at(i)} <= 1`), 'leaves out an index'],
    [
      ({ model, x }) => model.minimize(expr`round(${x.at(0)})^2 + floor(${x.at(1)}) * 0.1 + ${x.at(1)}^2`),
      "condition: 'x[0]'. ",
    ],
    [({ model, x }) => model.minimize(expr`floor(sum(exp(${x})))`), "condition: 'x[0]', 'x[1]'. "],
  ])('slip %# is named in the warnings', async (slip, warning) => {
    const parts = nearest();
    slip(parts);
    expect((await solve(parts.model, { maxIterations: 3 })).warnings).toEqual([expect.stringContaining(warning)]);
  });

  it('a sum over a list keeps its value, and sound models have no warnings', async () => {
    expect(sum([2, 2], (i, j) => i + j + 1).value).toBe(7);
    const { model, x } = nearest();
    const fixed = model.variable('fixed', { lower: 1, upper: 1 });
    model.minimize(
      expr`logsumexp(${x}^2) + round(${fixed}) + ${sum([2, 3, 4], (weight, i) => expr`${weight} * ${x.at(i % 2)}^2`)}`,
    );
    expect((await solve(model)).warnings).toEqual([]);
  });
});
