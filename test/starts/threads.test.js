// The built package, since a thread needs a script on disk.
import { describe, expect, test } from 'vitest';
import * as here from '../../dist/index.js';
import * as worker from '../../dist/worker.js';
import * as source from '../../src/index.js';
import { folderWith, jsonLines } from '../cli/support.js';

const { expr, Model } = here;

/** Points as far apart as can be in a square. It is large enough to be ordered, and rounding decides between its optima. */
const PACKING = `var p {1..6, 1..2} >= 0, <= 1; var d >= 0, <= 2; maximize gap: d;
  apart {i in 1..6, j in 1..i-1}: sum {k in 1..2} (p[i,k] - p[j,k])^2 >= d^2;
  mean {k in 1..2}: sum {i in 1..6} sin(p[i,k]) <= 2.8;`;

/** Kinks in convex positions, and complementary pairs. */
const KINKED = `var x {1..12} >= -3, <= 3; var y {1..2} >= 0, <= 4;
  minimize f: sum {i in 1..12} (cos(2 * x[i] + i) + abs(x[i] - x[i mod 12 + 1]) / 4) + sum {k in 1..2} (y[k] - 1)^2;
  pair {k in 1..2}: y[k] >= 0 complements x[k] + 1 >= 0;`;

const BOX_QP = [
  'NAME box',
  'ROWS',
  ' N cost',
  'COLUMNS',
  ' x cost 0.1',
  ' y cost 0.2',
  'BOUNDS',
  ' UP b x 1',
  ' UP b y 1',
]
  .concat('QUADOBJ', ' x x -1', ' x y 1', ' y y -1', 'ENDATA')
  .join('\n');

function packing() {
  const model = new Model();
  const p = model.variables('p', [7, 2], { lower: 0, upper: 1, start: (i, k) => Math.sin(i + 7 * k) ** 2 });
  const d = model.variable('d', { lower: 0, upper: 2 });
  const stretch = model.parameter('stretch', 1.2);
  model.maximize(d);
  const distance = (i, j) => expr`(${p.at(i, 0)} - ${p.at(j, 0)})^2 + ${stretch} * (${p.at(i, 1)} - ${p.at(j, 1)})^2`;
  model.constraints('apart', [7, 7], (i, j) => (j < i ? expr`${distance(i, j)} >= ${d}^2` : null));
  return model;
}

/** Searches on three threads until they have shared some starts, whatever the speed of the machine. */
async function shared(solve, problem, options) {
  for (let starts = 40; ; starts *= 2) {
    let together = 0;
    const result = await solve(problem, {
      ...options,
      starts,
      threads: 3,
      onStart: ({ threads }) => (together += threads > 1),
    });
    expect(result.events.join()).not.toMatch(/without one of its threads/);
    if (together >= 20) return result;
    expect(starts).toBeLessThan(20_000);
  }
}

const data = (result) => ({ ...result, seconds: 0, active: result.activeConstraints() });

describe('the same seed gives the same bits on any number of threads', () => {
  test.each([
    ['a model', here, packing, packing],
    ['a model in workers', worker, packing, packing],
    ['a file', here, () => here.readProblem(PACKING), () => here.readProblem(PACKING)],
    ['a quadratic program', here, () => here.readProblem(BOX_QP), () => here.readProblem(BOX_QP)],
    ['kinks and pairs', here, () => here.readProblem(KINKED), () => here.readProblem(KINKED)],
    ['a file in workers', worker, () => worker.readProblem(PACKING), () => here.readProblem(PACKING)],
  ])('for %s', async (_, { solve }, state, stateHere) => {
    const result = await shared(solve, await state(), { seed: 5 });
    const alone = await here.solve(await stateHere(), { seed: 5, starts: result.starts.requested, threads: 1 });
    expect(result.status).toBe('optimal');
    expect(data(result)).toEqual(data(alone));
  });

  test('within a limit of iterations', async () => {
    const options = { starts: 1e6, maxIterations: 2500 };
    const results = [
      await here.solve(packing(), { ...options, threads: 3 }),
      await here.solve(packing(), { ...options, threads: 1 }),
    ];
    expect(results[0].iterations).toBeLessThanOrEqual(2500);
    expect(data(results[0])).toEqual(data(results[1]));
  });
});

test.each([here, worker])('an abort ends every thread', async ({ solve }) => {
  const stop = new AbortController();
  const onStart = ({ threads }) => threads > 1 && stop.abort();
  const result = await solve(packing(), { starts: 1e9, threads: 2, signal: stop.signal, onStart });
  expect(result).toMatchObject({ status: 'aborted', objective: result.optima[0].objective });
});

test("a file's problem with a function of the user's stays on the calling thread", async () => {
  const problem = await here.readProblem(PACKING);
  const threads = new Set();
  const gradient = (x, out) => problem.gradient(x, out);
  await here.solve(
    { ...problem, gradient },
    { starts: 1e9, timeLimit: 2, threads: 2, onStart: (report) => threads.add(report.threads) },
  );
  expect([...threads]).toEqual([1]);
});

test('a thread that cannot start leaves its work to the calling one', async () => {
  // The sources have no script for a thread.
  const problem = await source.readProblem(PACKING);
  // Loading the sources must not use up the time limit.
  await source.solve(problem, { starts: 2, threads: 1 });
  const result = await source.solve(problem, { starts: 1e9, timeLimit: 5, threads: 2 });
  expect(result.status).toBe('optimal');
  expect(result.events[0]).toMatch(/without one of its threads/);
});

test('the command line lists the optima, shows its progress, and never says global', async () => {
  const { run } = folderWith({ 'a.mod': 'var x >= -2, <= 2, := 1; minimize f: (x^2 - 1)^2 + x / 4;' });
  const { code, out, err } = await run('solve a.mod --starts 1e9 --seed 3 --time-limit 2');
  expect(code).toBe(0);
  expect(out).toMatch(
    /local optimum +status +starts +points\n +-0\.2537\d+ +optimal +\d+ +1\n +0\.245\d+ +optimal +\d+ +1\n/,
  );
  expect(err).toMatch(/^Solving a\.mod: \d+ of 1000000000 starts on \d+ threads?, best -0\.2537/);
  expect(out + err).not.toMatch(/global/i);
  const [line] = jsonLines((await run('solve a.mod --starts 10 --json')).out);
  expect(line.optima.map(({ count }) => count).reduce((a, b) => a + b)).toBe(10);
});
