// Many starts on the calling thread: the points, the result and the limits.
import { describe, expect, test } from 'vitest';
import { expr, InputError, leastSquares, minimize, readProblem, solve } from '../../src/index.js';
import { Optima } from '../../src/starts/optima.js';
import { Spread } from '../../src/starts/spread.js';
import { modelOf } from '../support/models.js';

const many = (source, options) => solve(source, { starts: 30, threads: 1, ...options });
const BOX = { lower: -5, upper: 5, start: 1 };
/** Four minima, each with the objective 0. */
const himmelblau = () =>
  modelOf({ x: BOX, y: BOX }, (model, { x, y }) =>
    model.minimize(expr`(${x}^2 + ${y} - 11)^2 + (${x} + ${y}^2 - 7)^2`),
  );
/** The start leads to the worse of two wells. */
const wells = (sense = 'minimize', x = BOX) =>
  modelOf({ x }, (model, { x }) => model[sense](expr`${sense === 'minimize' ? 1 : -1} * ((${x}^2 - 1)^2 + ${x} / 4)`));

describe('the starts', () => {
  const pointsOf = async (text, seed, count = 17) => {
    const problem = await readProblem(`${text} minimize f: 0;`, { format: 'mod' });
    const spread = new Spread(problem, problem.start, seed);
    return Array.from({ length: count }, (_, k) => [...spread.at(k + 1)]);
  };

  test('fill the bounds as a Latin hypercube, also where a row states them', async () => {
    const points = await pointsOf(
      'var x >= 0, <= 17; var y; var z >= 3, <= 3; c: 200 <= 2 * y <= 234; d: x + z >= 0;',
      0,
    );
    const strata = (j, from) => points.map((point) => Math.floor(point[j] - from)).sort((a, b) => a - b);
    expect([strata(0, 0), strata(1, 100)]).toEqual(Array(2).fill([...Array(17).keys()]));
    expect(points.every((point) => point[2] === 3)).toBe(true);
  });

  test('lie around the given one where bounds are missing or far away', async () => {
    const points = await pointsOf('var x := 100; var y >= 0; var z >= 0, <= 1e9; c: x + y + z >= 0;', 0, 170);
    const [x, y, z] = [0, 1, 2].map((j) => points.map((point) => point[j]));
    expect(Math.min(...x)).toBeLessThan(0);
    expect(Math.max(...x.map((value) => Math.abs(value - 100)))).toBeLessThanOrEqual(1000);
    expect(y.every((value) => value > 0 && value <= 10)).toBe(true);
    expect([z.filter((value) => value <= 10).length, z.filter((value) => value > 1000).length]).toEqual([85, 85]);
  });

  test('depend on every bit of the seed', async () => {
    const seeds = [0, 1, 2, 2 ** 32, 2 ** 32 + 1];
    const firsts = await Promise.all(seeds.map((seed) => pointsOf('var x >= 0, <= 1; var y; c: x + y >= 0;', seed, 1)));
    expect(new Set(firsts.map(String)).size).toBe(seeds.length);
  });
});

describe('the result', () => {
  test.each(['minimize', 'maximize'])('is the best optimum, to %s', async (sense) => {
    expect((await solve(wells(sense))).x[0]).toBeGreaterThan(0);
    const result = await many(wells(sense));
    expect(result).toMatchObject({
      status: 'optimal',
      starts: { requested: 30, finished: 30, statuses: { optimal: 30 } },
    });
    expect(result.value('x')).toBeCloseTo(-1.0298959, 6);
    const [best, other] = result.optima;
    expect(best).toMatchObject({ objective: result.objective, x: result.x, start: result.starts.best });
    expect([result.optima.length, best.count + other.count]).toEqual([2, 30]);
    expect(result.message).toBe(
      `Found a local optimum. It is the best from 30 starts, of which ${best.count} reached this objective.`,
    );
    expect(await solve(wells(sense), { warmStart: other })).toMatchObject({
      iterations: 0,
      objective: other.objective,
    });
  });

  test('lists optima with one objective apart', async () => {
    const { optima } = await many(himmelblau());
    expect(optima.map(({ x }) => [...x].map(Math.round).join()).sort()).toEqual(['-3,3', '-4,-3', '3,2', '4,-2']);
  });

  test('of one start has no list', async () => {
    expect(await many(wells(), { starts: 1 })).not.toHaveProperty('optima');
  });

  test('is unbounded if any start shows that, and still lists the optima', async () => {
    const result = await many(
      modelOf({ x: 1 }, (model, { x }) => model.minimize(expr`${x}^3 - 3 * ${x}`)),
      { starts: 17 },
    );
    expect(result.status).toBe('unbounded');
    expect(result.optima.map(({ objective }) => Math.round(objective))).toEqual([-2]);
  });

  test('is infeasible only if no start finds a feasible point', async () => {
    const model = (bound) =>
      modelOf({ x: { ...BOX, start: -1 } }, (model, { x }) => model.constrain(expr`${x}^3 - 3 * ${x} == ${bound}`));
    const options = { method: 'interior-direct', starts: 8 };
    const some = await many(model(3), options);
    expect(some.status).toBe('optimal');
    expect(some.starts.statuses.infeasible).toBeGreaterThan(0);
    const none = await many(model(200), options);
    expect(none).toMatchObject({ status: 'infeasible', optima: [] });
    expect(none.x[0]).toBeCloseTo(5, 5);
  });

  test('keeps the best of too many optima, with their counts', () => {
    const [lower, upper, start] = [0, 2000, 0].map((value) => Float64Array.of(value));
    const optima = new Optima({ lower, upper, start, constraintLower: [] });
    for (let k = 0; k < 2400; k++) {
      const objective = (k * 7) % 1200;
      optima.add(k, { status: 'optimal', objective, x: [objective], checks: { tolerance: 1e-8 } });
    }
    expect(optima.list.map(({ objective, count }) => [objective, count])).toEqual(
      Array.from({ length: 1000 }, (_, k) => [k, 2]),
    );
    expect(optima.isCut).toBe(true);
  });
});

describe('limits hold for the whole', () => {
  test('of iterations', async () => {
    const result = await many(himmelblau(), { maxIterations: 100 });
    expect(result.status).toBe('optimal');
    expect(result.message).toMatch(/The iteration limit ended the search after \d+ of 30 starts/);
    expect(result.iterations).toBeLessThanOrEqual(100);
    expect((await many(himmelblau(), { starts: result.starts.finished + 1 })).iterations).toBeGreaterThan(100);
    expect(await many(himmelblau(), { maxIterations: 2 })).toMatchObject({ status: 'iteration-limit', iterations: 2 });
  });

  test('of time', async () => {
    const result = await many(himmelblau(), { starts: 1e9, timeLimit: 1 });
    expect(result.message).toMatch(/The time limit ended the search after \d+ of 1000000000 starts/);
    expect(await many(himmelblau(), { timeLimit: 0 })).toMatchObject({ status: 'time-limit', starts: { finished: 0 } });
  });

  test('and so does the signal', async () => {
    const stop = new AbortController();
    const onStart = ({ finished }) => finished === 5 && setTimeout(() => stop.abort());
    const result = await many(himmelblau(), { starts: 1e9, signal: stop.signal, onStart });
    expect(result.status).toBe('aborted');
    expect(result.objective).toBe(result.optima[0].objective);
    expect(await many(himmelblau(), { signal: stop.signal })).toMatchObject({ status: 'aborted', iterations: 0 });
  });
});

test('onStart hears of each start, onIteration of the given one, and what they throw reaches the caller', async () => {
  const [reports, iterations] = [[], []];
  const result = await many(wells(), {
    onStart: (report) => reports.push(report),
    onIteration: ({ x }) => iterations.push(x),
  });
  expect(reports.map(({ start }) => start)).toEqual([...Array(30).keys()]);
  expect(reports.at(-1)).toMatchObject({ finished: 30, requested: 30, best: result.objective, optima: 2, threads: 1 });
  expect(iterations).toHaveLength((await solve(wells())).iterations + 1);
  const fail = () => {
    throw new RangeError('mine');
  };
  for (const hook of ['onStart', 'onIteration'])
    await expect(many(wells(), { [hook]: fail })).rejects.toThrow(RangeError);
});

test('the others lie around a warm start', async () => {
  const model = modelOf({ x: 0 }, (model, { x }) => model.minimize(expr`cos(${x})`));
  const { optima } = await many(model, { starts: 5, warmStart: { x: [1000] } });
  expect(optima.filter(({ x }) => Math.abs(x[0]) > 50)).toHaveLength(5);
});

test('minimize and leastSquares take many starts too', async () => {
  const lowest = await minimize(([x]) => (x * x - 1) ** 2 + x / 4, [1], { starts: 10 });
  expect(lowest.optima.map(({ x }) => x[0].toFixed(3))).toEqual(['-1.030', '0.967']);
  const times = Array.from({ length: 20 }, (_, k) => k / 4);
  const residuals = ([w]) => times.map((t) => Math.sin(w * t) - Math.sin(5 * t) + 0.01 * Math.cos(40 * t));
  expect((await leastSquares(residuals, [1], { lower: 0, upper: 8 })).objective).toBeGreaterThan(1);
  const fit = await leastSquares(residuals, [1], { lower: 0, upper: 8, starts: 18 });
  expect(fit.x[0]).toBeCloseTo(5, 2);
  expect(fit.standardErrors[0]).toBeLessThan(0.01);
});

test.each([
  { starts: 0 },
  { starts: 2.5 },
  { starts: Infinity },
  { seed: -1 },
  { seed: 0.5 },
  { threads: 0 },
  { onStart: 1 },
])('%o is refused', (options) => expect(many(wells(), options)).rejects.toThrow(InputError));
