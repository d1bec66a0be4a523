import { describe, expect, it } from 'vitest';
import { expr, InputError, Model, solve } from '../../src/index.js';
import { dynamics, rk4 } from '../../src/model/dynamics/index.js';
import { expectClose } from './support.js';

/** y' = y (1 - y) + u, which without u is the logistic curve. */
const growth = ([y], [u = 0]) => expr`${y} * (1 - ${y}) + ${u}`;
const logistic = (t) => 1 / (1 + 9 * Math.exp(-t));

/** The states that the constraints alone decide. */
async function integrated(rates, first, periods, settings) {
  const model = new Model();
  const y = model.variables('y', periods + 1, { start: first });
  y.at(0).set({ lower: first, upper: first });
  dynamics(model, 'law', rates, { states: y, ...settings });
  const result = await solve(model, { tolerance: 1e-12 });
  expect(result.status).toBe('optimal');
  return result.value(y);
}

describe('the integrators', () => {
  it.each([
    [{ method: 'rk4' }, 4],
    [{ method: 'radau', degree: 1 }, 1],
    [{ method: 'radau', degree: 2 }, 3],
    [{ method: 'radau' }, 5],
  ])('%j has the order %i', async (settings, order) => {
    const errorOf = async (periods) =>
      Math.abs((await integrated(growth, 0.1, periods, { period: 3 / periods, ...settings }))[periods] - logistic(3));
    expect(Math.log2((await errorOf(12)) / (await errorOf(24)))).toBeCloseTo(order, 0);
  });

  it.each([
    [{ method: 'rk4', steps: 2 }, 3],
    [{ method: 'radau', degree: 5 }, 8],
  ])('%j passes the time, and is exact for a power %i of it', async (settings, power) => {
    const states = await integrated((_, __, t) => expr`${t}^${power}`, 0, 2, { period: 0.5, ...settings });
    expectClose(states, [0, 0.5 ** (power + 1) / (power + 1), 1 / (power + 1)], 1e-11);
  });

  it('Radau damps a stiff component that RK4 blows up', async () => {
    const stiff = ([y]) => expr`-1000 * ${y}`;
    expect(Math.abs((await integrated(stiff, 1, 3, { period: 0.1, method: 'radau' }))[3])).toBeLessThan(1e-4);
    expect(rk4(stiff, [1], [], { period: 0.1 })[0]).toBeGreaterThan(1e6);
  });

  it('a simulation on plain numbers gives what the constraints do, and follows parameters', async () => {
    const states = await integrated(growth, 0.1, 4, { period: 0.5 });
    expect(rk4(growth, [0.1], [], { period: 2, steps: 4 })[0]).toBeCloseTo(states[4], 10);
    const gain = new Model().parameter('gain', 1);
    gain.value = 3;
    expect(rk4((_, [u]) => [expr`${gain} * ${u}`, 1], [0, 0], [2], { period: 0.5 })).toEqual(
      [3, 0.5].map((n) => expect.closeTo(n, 14)),
    );
  });
});

describe.each(['rk4', 'radau'])('control by %s', (method) => {
  it('finds the least time to stop a mass at a distance, with the period as a variable', async () => {
    const model = new Model();
    const x = model.variables('x', [21, 2]);
    const u = model.variables('u', 20, { lower: -1, upper: 1 });
    const time = model.variable('time', { lower: 0.1, start: 5 });
    const rates = (state, control) => expr`${[[0, 1], [0, 0]]} @ ${state} + ${[[0], [1]]} @ ${control}`; // prettier-ignore
    dynamics(model, 'motion', rates, { states: x, controls: u, period: expr`${time} / 20`, method });
    model.constrain('ends', expr`${x}[${[0, -1]}] == ${[[0, 0], [4, 0]]}`); // prettier-ignore
    model.minimize(time);
    expect((await solve(model)).objective).toBeCloseTo(4, 5);
  });

  it('moves a plan on by a period, which saves iterations', async () => {
    const oscillator = ([a, v], [u]) => [v, expr`(1 - ${a}^2) * ${v} - ${a} + ${u}`];
    const model = new Model();
    const now = model.parameters('now', [2, 0]);
    const [x, u] = [model.variables('x', [41, 2]), model.variables('u', [40, 1], { lower: -1, upper: 1 })];
    const motion = dynamics(model, 'motion', oscillator, { states: x, controls: u, period: 0.1, method });
    const slow = model.constrain('slow', expr`${x}[1:, 1]^2 <= 0.36`);
    model.constrain('start', expr`${x}[0] == ${now}`);
    model.minimize(expr`sum(${x}^2) + 0.1 * sum(${u}^2)`);
    const plan = await solve(model);
    const warmStart = motion.advance(plan, slow);
    for (const [block, values, old] of [
      ...[x, u, motion.points ?? u].map((block) => [block, warmStart.x, plan.value(block)]),
      ...[motion, slow].map((block) => [block, warmStart.multipliers, plan.multiplier(block)]),
    ]) {
      const row = block.length / block.shape[0];
      expect([...values.subarray(block.layout.first).subarray(0, block.length)]).toEqual([
        ...old.slice(row),
        ...old.slice(-row),
      ]);
    }
    now.value = rk4(oscillator, now.value, plan.value(expr`${u}[0]`), { period: 0.1, steps: 4 });
    const [warm, cold] = [await solve(model, { warmStart }), await solve(model)];
    expect(warm.objective).toBeCloseTo(cold.objective, 5);
    expect(warm.iterations).toBeLessThan(cold.iterations);
    expect(() => motion.advance(plan, now)).toThrow("not parameter 'now'");
  });

  it.each([
    [{ period: undefined }, 'the period must be a finite number or an expression, not undefined'],
    [{ dt: 1 }, 'there is no setting "dt"'],
    [{ states: [1] }, "the states must be a block of this model's variables"],
    [{ controls: expr`${[1, 2]}` }, 'the controls need the shape [3, controls], not [2]'],
    [{ rates: () => [1, 2] }, 'the function gives 2 rates for 1 states'],
    [{ rates: () => [undefined] }, 'rates(…)[0] is undefined'],
    [{ rates: () => new Model().variable('z') }, 'of another model'],
    [method === 'rk4' ? { steps: 0 } : { degree: 2.5 }, 'must be a whole number from 1'],
    [{ method: 'euler' }, "the method is 'rk4' or 'radau'"],
  ])('mistake %# is refused, and changes nothing', ({ rates = growth, ...settings }, message) => {
    const model = new Model();
    const states = model.variables('y', 4);
    const add = () => dynamics(model, 'law', rates, { states, period: 1, method, ...settings });
    expect(add).toThrow(InputError);
    expect(add).toThrow(message);
    expect(String(model)).toBe('variable y [4]\nminimize 0');
  });
});
