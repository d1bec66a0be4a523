import { afterEach, expect, test, vi } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { Arena, livesInArena, LONG, newCopy, newVector } from '../../src/linalg/arena.js';
import { addScaled, allFinite, dot, fillRandom, normInf } from '../../src/linalg/vector.js';
import { magnitudesAt } from '../../src/problem/magnitudes.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { Certificate } from '../../src/solve/check/certificate.js';
import { compiledPasses } from '../../src/solve/compiled-passes.js';
import { CheckedProblem } from '../../src/solve/check/checked-problem.js';

const SIZE = 2 * LONG;

afterEach(() => vi.restoreAllMocks());

/** Bounds on one side and on both, a fixed variable, and rows that are equalities, ranges and bounds. */
function chain({ curved = false } = {}) {
  const model = new Model();
  const x = model.variables('x', SIZE, {
    lower: (j) => (j === 5 ? 0.5 : 0),
    upper: (j) => (j === 5 ? 0.5 : j % 3 === 0 ? 1.5 : Infinity),
    start: 1,
  });
  model.minimize(sum(SIZE, (j) => expr`(${x.at(j)} - ${2 * Math.sin(j)})^2 + ${x.at(j)}^4 / 10`));
  for (let j = 0; j + 1 < SIZE; j++) {
    const [a, b] = [x.at(j), x.at(j + 1)];
    if (j % 8 === 0) model.constrain(expr`${a} + ${b} == 1`);
    else if (j % 8 === 3) model.constrain(expr`2 * ${a} <= 1`);
    else if (j % 2 === 0) model.constrain(expr`0.2 <= ${a} + ${b} <= 2`);
    else model.constrain(curved ? expr`${a}^2 + ${b}^2 <= 2` : expr`${a} - ${b} <= 1`);
  }
  return model;
}

/** A problem written by hand: sum (x - 3)^4 over the rows x[j] + x[j + 1] <= 2. `see` gets each x. */
function quartic(size, see = () => {}) {
  const rows = size - 1;
  const filled = (length, value) => new Float64Array(length).fill(value);
  return {
    lower: filled(size, 0),
    upper: filled(size, Infinity),
    start: filled(size, 0.5),
    constraintLower: filled(rows, -Infinity),
    constraintUpper: filled(rows, 2),
    linearRows: new Uint8Array(rows).fill(1),
    jacobianPattern: {
      rows,
      columns: size,
      rowStart: Int32Array.from({ length: size }, (_, i) => 2 * i),
      column: Int32Array.from({ length: 2 * rows }, (_, k) => (k + 1) >> 1),
    },
    objective: (x) => (see(x), x.reduce((total, value) => total + (value - 3) ** 4, 0)),
    gradient: (x, out) => (see(x), x.forEach((value, j) => (out[j] = 4 * (value - 3) ** 3))),
    constraints: (x, out) => (see(x), out.forEach((_, i) => (out[i] = x[i] + x[i + 1]))),
    jacobian: (_, out) => out.fill(1),
  };
}

async function inArena(bytes, work) {
  const arena = Arena.open(compiledPasses(), bytes);
  try {
    return await work();
  } finally {
    arena.close();
  }
}

test.each([
  ['shifted-barrier', 'krylov'],
  ['shifted-barrier', 'direct'],
  ['interior-direct', 'direct'],
  ['interior-cg', 'direct'],
])('%s with the %s solver takes the same steps in WebAssembly as in JavaScript', async (method, linearSolver) => {
  const answer = async () => {
    const { x, multipliers, boundMultipliers, ...result } = await solve(chain({ curved: true }), {
      method,
      linearSolver,
      backend: 'cpu',
    });
    return [result.status, result.iterations, result.stationarity, x, multipliers, boundMultipliers];
  };
  const run = vi.spyOn(Arena.prototype, 'run');
  const compiled = await answer();
  expect(compiled[0]).toBe('optimal');
  expect(run).toHaveBeenCalled();
  run.mockClear();
  vi.spyOn(Arena, 'open').mockReturnValue(undefined);
  expect(await answer()).toEqual(compiled);
  expect(run).not.toHaveBeenCalled();
});

test('a pass takes vectors in the arena, outside it, and too long to copy into it', async () => {
  const [a, b, huge] = [SIZE, SIZE, 100 * SIZE].map((size, seed) => fillRandom(new Float64Array(size), seed));
  const expected = a.map((value, j) => value + 3 * b[j]);
  const squares = dot(huge, huge);
  await inArena(64 * SIZE, () => {
    for (const out of [a.slice(), newCopy(a)]) {
      addScaled(out, 3, b);
      expect(out).toEqual(expected);
    }
    expect(dot(huge, huge)).toBe(squares);
    expect([newVector(SIZE), newVector(huge.length)].map(livesInArena)).toEqual([true, false]);
  });
});

test('a new vector holds zeros where a pass has left its copies', () =>
  inArena(64 * SIZE, () => {
    expect(allFinite(new Float64Array(SIZE).fill(NaN))).toBe(false);
    expect(normInf(newVector(SIZE))).toBe(0);
  }));

test.each(['x', 'y', 'gradient', 'jacobian'])('one NaN in a long %s fails the check', (where) =>
  inArena(1000 * SIZE, () => {
    const sound = quartic(SIZE);
    const spoiled = (x, out) => (sound[where](x, out), (out[7] = NaN));
    const problem = where in sound ? { ...sound, [where]: spoiled } : sound;
    const point = { x: new Float64Array(SIZE).fill(1), y: new Float64Array(SIZE - 1).fill(-1) };
    if (where in point) point[where][7] = NaN;
    expect(new Certificate(problem, magnitudesAt(sound, sound.start, true)).measure(point).error).toBe(Infinity);
  }),
);

test('solves that run at once give what each gives alone', async () => {
  const answers = (results) => results.map(({ x }) => x);
  const models = [chain(), chain({ curved: true })];
  const alone = [await solve(models[0]), await solve(models[1])];
  expect(answers(await Promise.all(models.map((model) => solve(model))))).toEqual(answers(alone));
});

test('no array that a user sees shares the memory of the solve', async () => {
  const seen = [];
  const see = (array) => seen.push(array);
  const result = await solve(quartic(SIZE, see), { maxIterations: 5, onIteration: ({ x }) => see(x) });
  seen.push(result.x, result.multipliers, result.boundMultipliers, result.constraintValues);
  expect(seen.filter(livesInArena)).toHaveLength(0);
});

test('a constant Jacobian is evaluated no more often in a long solve than in a short one', async () => {
  const [short, long] = [
    await solve(quartic(10), { maxIterations: 2 }),
    await solve(quartic(10), { maxIterations: 6 }),
  ];
  expect([short.iterations, long.iterations]).toEqual([2, 6]);
  expect(long.evaluations.jacobian).toBe(short.evaluations.jacobian);
});

test('a row that is wrongly said to be linear does not fool the final check', async () => {
  const model = new Model();
  const [x, y] = ['x', 'y'].map((name) => model.variable(name, { start: 1 }));
  model.minimize(expr`(${x} - 3)^2 + ${y}^2`);
  model.constrain(expr`${x} + ${y} + ${x}^2 / 10 <= 1`);
  const { objective } = await solve(model);
  const result = await solve({ ...model[TO_PROBLEM](), linearRows: Uint8Array.of(1) });
  expect(result.status !== 'optimal' || Math.abs(result.objective - objective) < 1e-6).toBe(true);
});

test('the start is probed for its magnitudes once', async () => {
  const points = [];
  const problem = {
    ...quartic(4),
    objective: (x) => 1e-3 * x[0] ** 4,
    gradient: (x, out) => (points.push(x.join()), (out.fill(0)[0] = 4e-3 * x[0] ** 3)),
  };
  await solve(problem, { maxIterations: 1 });
  expect(points[1]).not.toBe(points[0]);
  expect(points.filter((point) => point === points[1])).toHaveLength(1);
});

test('the candidates of a run share a few arrays, and the best one keeps its own', async () => {
  const adopt = vi.spyOn(CheckedProblem.prototype, 'adopt');
  const objectives = [];
  const onIteration = ({ objective }) => objectives.push(objective);
  const result = await solve(chain(), { method: 'interior-cg', maxIterations: 12, onIteration });
  expect(result.iterations).toBe(12);
  expect(new Set(adopt.mock.calls.map(([{ x }]) => x)).size).toBeLessThanOrEqual(5);
  expect(objectives).toContain(result.objective);
});
