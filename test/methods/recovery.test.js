// How the workhorse of `auto` gets out of trouble, and stays out of it.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { fillRandom } from '../../src/linalg/vector.js';
import { Centrality } from '../../src/methods/interior-direct/centrality.js';
import { positive } from '../support/hard-models.js';
import { near } from '../support/methods.js';
import { modelOf } from '../support/models.js';

afterEach(() => vi.restoreAllMocks());

const uniform = (count, seed) => fillRandom(new Float64Array(count), seed).map((value) => (value + 1) / 2);

/** The result, and the report of each iteration. */
async function traced(model, options) {
  const reports = [];
  const result = await solve(model, { ...options, onIteration: (report) => void reports.push(report) });
  return { ...result, reports, story: result.events.join('\n') };
}

test('restoration hands a blocked run back to itself', async () => {
  let restored = 0;
  for (const start of [-2, -3, -4]) {
    for (const bound of [2, 3, 7, 20]) {
      // Waechter and Biegler's example: from such a start, steps along the linearized rows run into the bounds.
      const model = modelOf({ x: start, s: positive(1), t: positive(1) }, (model, { x, s, t }) => {
        model.minimize(x);
        model.constrain(expr`${x}^2 - ${s} == 1`);
        model.constrain(expr`${x} - ${t} == ${bound}`);
      });
      const { status, x, reports, story } = await traced(model);
      expect([status, ...x]).toEqual(['optimal', ...near(expect, [bound, bound ** 2 - 1, 0])]);
      expect(story).not.toMatch(/is abandoned|minimizes only/);
      if (reports.some(({ stepKind }) => stepKind === 'restoring')) restored++;
    }
  }
  expect(restored).toBeGreaterThanOrEqual(4);
});

test.each([
  [0.1, 5, 0.01, 0.3],
  [0.05, 5, 0.01, 0.3],
  [0.2, 3, 0.02, 0.5],
  [0.1, 10, 0.1, 0.4],
  [0.01, 5, 0.01, 0.3],
])('the first steps from a flow of %d do not empty a reactor', async (start, feed, trace, wanted) => {
  const model = modelOf({ f: positive(start), a: positive(0), b: positive(0) }, (model, { f, a, b }) => {
    model.minimize(expr`(${f} - ${wanted})^2`);
    model.constrain(expr`${f} * (${feed} - ${a}) == ${a}`);
    model.constrain(expr`${f} * (${trace} - ${b}) + ${a} == 0`);
  });
  expect((await solve(model)).x[0]).toBeCloseTo(wanted, 6);
});

test('points are packed better than on a grid by one method, whose barrier parameter may rise', async () => {
  const count = 52;
  const model = new Model();
  const random = uniform(2 * count, 3);
  const p = model.variables('p', [count, 2], { lower: 0, upper: 1, start: (i, k) => random[2 * i + k] });
  const d = model.variable('d', { lower: 0, start: 0.01 });
  model.maximize(d);
  for (let i = 0; i < count; i++)
    for (let j = 0; j < i; j++)
      model.constrain(expr`(${p.at(i, 0)} - ${p.at(j, 0)})^2 + (${p.at(i, 1)} - ${p.at(j, 1)})^2 >= ${d}^2`);
  const { status, objective, reports, story } = await traced(model);
  expect(status).toBe('optimal');
  expect(objective).toBeGreaterThan(1.08 / 7);
  expect(story).not.toMatch(/is abandoned|restarts/);
  const barriers = reports.slice(1).map(({ parameters }) => parameters.barrier);
  expect(barriers[0]).toBeLessThan(0.01);
  expect(barriers.some((barrier, k) => k > 5 && barrier > 5 * barriers[k - 1])).toBe(true);
});

describe('a linear program', () => {
  /** Sparse inequalities over nonnegative variables, with costs of many sizes. */
  function program(seed, finish = () => {}) {
    const [size, random] = [120, uniform(2000, seed)];
    let at = 0;
    const draw = () => random[at++];
    const model = new Model();
    const x = model.variables('x', size, { lower: 0 });
    model.minimize(sum(x, (item) => expr`${10 ** (3 * draw())} * ${item}`));
    for (let i = 0; i < size; i++) {
      const others = sum(3, () => expr`${10 ** (2 * draw()) / 50} * ${x.at(Math.floor(size * draw()))}`);
      model.constrain(expr`${x.at(i)} + ${others} >= ${10 ** (2 * draw())}`);
    }
    finish(model, x);
    return model;
  }
  const SEEDS = [1, 2, 3, 4];

  test('takes fewer iterations with centrality corrections', async () => {
    const total = async () => {
      const results = await Promise.all(SEEDS.map((seed) => solve(program(seed))));
      expect(results.map(({ status }) => status)).toEqual(SEEDS.map(() => 'optimal'));
      return results.reduce((all, { iterations }) => all + iterations, 0);
    };
    const corrected = await total();
    vi.spyOn(Centrality.prototype, 'bend').mockResolvedValue(undefined);
    expect(corrected).toBeLessThan(await total());
  });

  test.each(SEEDS)('%d is soon proved infeasible', async (seed) => {
    const { status, message, iterations } = await solve(
      program(seed, (model, x) => model.constrain(expr`${sum(x)} <= 99`)),
    );
    expect([status, message]).toEqual(['infeasible', expect.stringMatching(/No feasible point exists/)]);
    expect(iterations).toBeLessThan(30);
  });

  test.each(SEEDS)('%d is soon shown unbounded', async (seed) => {
    const { status, iterations } = await solve(
      program(seed, (model, x) => model.minimize(expr`${sum(x)} - 1.5 * ${x.at(7)}`)),
    );
    expect(status).toBe('unbounded');
    expect(iterations).toBeLessThan(15);
  });

  test.each(SEEDS)('%d keeps modest multipliers where its rows leave no room inside the bounds', async (seed) => {
    const pin = (model, x) => model.constrain(expr`${x.at(0)} + 2 * ${x.at(1)} + ${x.at(2)} == 0`);
    const { status, multipliers } = await solve(program(seed, pin));
    expect(status).toBe('optimal');
    expect(Math.max(...multipliers.map(Math.abs))).toBeLessThan(1e8);
  });
});
