// The built package, since a thread needs a script on disk.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import * as here from '../../dist/index.js';
import { readProblem, solve } from '../../dist/worker.js';
import { Model as SourceModel } from '../../src/index.js';

const { defineFunction, expr, InputError, interpolate, Model, sum } = here;
const sample = (name) => readFileSync(new URL(`../formats/samples/${name}`, import.meta.url));

/** The point of the unit disc that is nearest to (target, 0). */
function disc() {
  const model = new Model();
  const target = model.parameter('target', 3);
  const x = model.variables('x', 2, { start: 0.1 });
  const distance = expr`(${x.at(0)} - ${target})^2 + ${x.at(1)}^2`;
  model.minimize(distance);
  const rim = model.constrain('rim', expr`${x.at(0)}^2 + ${x.at(1)}^2 <= 1`);
  model.constrain('slack', expr`${x.at(0)} + ${x.at(1)} <= 9`);
  return { model, target, x, rim, distance };
}

/** Rosenbrock's chain, which takes more iterations than it has variables. */
function chain(n) {
  const model = new Model();
  const x = model.variables('x', n, { start: -1.2 });
  model.minimize(sum(n - 1, (i) => expr`100 * (${x.at(i + 1)} - ${x.at(i)}^2)^2 + (1 - ${x.at(i)})^2`));
  return model;
}

describe('a model', () => {
  test('gives the result and the reports that it gives on the main thread', async () => {
    const { model, x, rim, distance } = disc();
    const [reports, expectedReports] = [[], []];
    const result = await solve(model, { onIteration: (report) => reports.push({ ...report, seconds: 0 }) });
    const expected = await here.solve(model, {
      onIteration: (report) => expectedReports.push({ ...report, seconds: 0 }),
    });
    expect(result.status).toBe('optimal');
    expect({ ...result, seconds: 0 }).toEqual({ ...expected, seconds: 0 });
    expect(reports).toEqual(expectedReports);
    expect(result.value(x)[0]).toBeCloseTo(1, 6);
    expect(result.value('x[0]')).toBeCloseTo(1, 6);
    expect(result.value(distance)).toBeCloseTo(4, 6);
    expect(result.multiplier(rim)).toBeCloseTo(-2, 6);
    expect(result.activeConstraints()).toEqual(['rim']);
  });

  test('takes its kinks and its complementary pairs along', async () => {
    const model = new Model();
    const [x, y] = ['x', 'y'].map((name) => model.variable(name, { lower: 0 }));
    model.minimize(expr`abs(${x} - 1) + 3 * abs(${y} - 2)`);
    const open = await solve(model);
    model.complements(x, y);
    const sizes = new Set();
    const paired = await solve(model, { warmStart: open, onIteration: (report) => sizes.add(report.x.length) });
    expect([open.status, paired.status, [...sizes]]).toEqual(['optimal', 'optimal', [2]]);
    expect([...open.x, ...paired.x]).toEqual([1, 2, 0, 2].map((value) => expect.closeTo(value, 6)));
  });

  test('takes its tables along', async () => {
    const model = new Model();
    const [x, y] = [model.variable('x'), model.variable('y')];
    const line = interpolate('line', [-1, 0, 1, 3], [4, 1, 0, 4]);
    const grid = interpolate('grid', [0, 1], [-2, 1, 4], [[3, 0, 3], [3, 0, 3]]); // prettier-ignore
    model.minimize(expr`${line(x)} + ${grid(x, y)} + erf(${x}) / 10 + softplus(${y}) * sigmoid(${x})`);
    const [result, expected] = [await solve(model), await here.solve(model)];
    expect(result.status).toBe('optimal');
    expect(result.x).toEqual(expected.x);
  });

  test('says why a function of the user cannot cross, if the solve needs it', async () => {
    const { model, x } = disc();
    const twice = defineFunction('twice', { value: (a) => 2 * a, gradient: () => 2 });
    const doubled = twice(x.at(0));
    expect((await solve(model)).value(doubled)).toBeCloseTo(2, 6);
    model.minimize(doubled);
    const refusal = await solve(model).catch((error) => error);
    expect(refusal).toBeInstanceOf(InputError);
    expect(refusal.message).toMatch(/^function 'twice': JavaScript functions cannot be sent to a worker/);
  });

  test('crosses with all that its graph holds for each node', () => {
    const { graph } = chain(50).state;
    const copy = graph.constructor.fromArrays(graph.arrays());
    const byNode = Object.keys(graph).filter((key) => graph[key].length === graph.op.length);
    expect(byNode).toContain('start');
    for (const key of byNode) expect(copy[key].slice(0, graph.size), key).toEqual(graph[key].slice(0, graph.size));
  });

  test('crosses once, until its functions change', async () => {
    const { model, target, x, rim } = disc();
    const copies = vi.spyOn(model.state.graph, 'arrays');
    const first = await solve(model);
    target.value = -5;
    rim.upper = 4;
    const second = await solve(model, { warmStart: first });
    expect(second.value(x.at(0))).toBeCloseTo(-2, 6);
    expect(first.value(target)).toBe(3);
    expect(copies).toHaveBeenCalledTimes(1);
    model.constrain('wall', expr`${x.at(0)} >= -1`);
    expect((await solve(model)).value(x.at(0))).toBeCloseTo(-1, 6);
    model.maximize(x.at(1));
    expect((await solve(model)).objective).toBeCloseTo(2, 6);
    expect(copies).toHaveBeenCalledTimes(3);
  });

  test('is solved as it was at the call, also when solves outnumber the threads', async () => {
    const { model, target } = disc();
    const targets = [2, 3, 4, 5, 6, 7, 8];
    const results = await Promise.all(targets.map((value) => ((target.value = value), solve(model))));
    expect(results.map(({ objective }) => objective)).toEqual(
      targets.map((value) => expect.closeTo((value - 1) ** 2, 5)),
    );
  });

  test('is sent again after a thread has dropped it for others', async () => {
    const models = Array.from({ length: 6 }, (_, k) => chain(2 + k));
    for (const model of [...models, models[0]]) expect((await solve(model)).status).toBe('optimal');
  });

  test('has its names in messages', async () => {
    const model = new Model();
    const y = model.variables('y', [2, 2], { lower: -2, upper: -1 });
    model.constrain('root', expr`sqrt(${y.at(1, 0)}) <= 1`);
    const { status, message } = await solve(model);
    expect(status).toBe('evaluation-error');
    expect(message).toMatch(/'root': sqrt/);
  });
});

describe('a file', () => {
  test.each(['shipping.mod', 'blend.qps', 'circle.nl'])('%s gives what it gives on the main thread', async (name) => {
    const expected = await here.solve(await here.readProblem(sample(name), { name }));
    const result = await solve(await readProblem(new File([gzipSync(sample(name))], `${name}.gz`)));
    expect({ ...result, seconds: 0 }).toEqual({ ...expected, seconds: 0 });
    expect(result.activeConstraints()).toEqual(expected.activeConstraints());
    expect(result.value(expected.variableName(1))).toBe(expected.x[1]);
  });

  test('reports progress, and takes changed bounds', async () => {
    const shares = [];
    const problem = await readProblem('var x <= 1; maximize f: x;', {
      format: 'mod',
      onProgress: (share) => shares.push(share),
    });
    expect(shares.at(-1)).toBe(1);
    problem.upper[0] = 7;
    expect((await solve(problem)).value('x')).toBeCloseTo(7, 6);
  });

  test('is refused with an InputError that keeps its place', async () => {
    const error = await readProblem('var x;\nminimize f: y;', { name: 'a.mod' }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error).toMatchObject({ line: 2, column: 13, message: expect.stringContaining('a.mod') });
  });

  test('can be given up', async () => {
    const controller = new AbortController();
    const reading = readProblem('var x; param p := sum {i in 1..5e6} i; minimize f: (x - p)^2;', {
      format: 'mod',
      signal: controller.signal,
    });
    controller.abort(new Error('enough'));
    await expect(reading).rejects.toThrow('enough');
  });
});

describe('an abort', () => {
  test('ends the reports and gives a point to go on from', async () => {
    const model = chain(300);
    const controller = new AbortController();
    const seen = [];
    const onIteration = ({ iteration }) => seen.push(iteration) === 4 && controller.abort();
    const result = await solve(model, { signal: controller.signal, onIteration });
    expect(result.status).toBe('aborted');
    expect(seen).toEqual([0, 1, 2, 3]);
    expect(result.iterations).toBeGreaterThanOrEqual(3);
    expect((await solve(model, { warmStart: result })).status).toBe('optimal');
  });

  test('is answered while the thread is deaf, and the next solve is unharmed', async () => {
    const model = chain(200_000);
    const controller = new AbortController();
    const solving = solve(model, { signal: controller.signal });
    controller.abort();
    const result = await solving;
    expect(result).toMatchObject({ status: 'aborted', iterations: 0, checks: { firstOrder: false } });
    expect(result.x[5]).toBe(-1.2);
    expect((await solve(disc().model)).status).toBe('optimal');
  });

  test('before the call starts nothing', async () => {
    const onIteration = vi.fn();
    expect((await solve(disc().model, { signal: AbortSignal.abort(), onIteration })).status).toBe('aborted');
    expect(onIteration).not.toHaveBeenCalled();
  });
});

describe('errors', () => {
  test('of onIteration reach the caller whole', async () => {
    const mine = new RangeError('mine');
    const onIteration = () => {
      throw mine;
    };
    await expect(solve(disc().model, { onIteration })).rejects.toBe(mine);
  });

  test.each([
    ['an unknown option', () => solve(disc().model, { tol: 1 }), /no option "tol"/],
    [
      'a warm start of another size',
      () => solve(disc().model, { warmStart: { x: [1], multipliers: [] } }),
      /1 variables/,
    ],
    ['a problem of functions', async () => solve(await here.readProblem(sample('circle.nl'))), /cannot be sent/],
    ['a Model of another copy of the package', () => solve(new SourceModel()), /another copy/],
    ['a promise', () => solve(Promise.resolve()), /await it/],
    ['a source that is no file', () => readProblem(() => {}), /contents of a file/],
    ['an unknown option of the reader', () => readProblem('var x;', { fromat: 'mod' }), /no option "fromat"/],
  ])('name %s', async (_, action, message) => {
    const error = await action().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  });
});

describe('Node, with WebGPU in a thread,', () => {
  function run(lines) {
    const script = `
      import { readProblem, solve } from 'thalweg/worker';
      const problem = await readProblem('var x {1..9} >= 0; minimize f: sum {i in 1..9} (x[i] - i)^2;', { format: 'mod' });
      const controller = new AbortController();
      const aborting = { backend: 'webgpu', signal: controller.signal, onIteration: () => controller.abort() };
      ${lines}`;
    return execFileSync(process.execPath, ['--input-type=module', '-e', script], {
      encoding: 'utf8',
      timeout: 100_000,
    });
  }

  test('waits for a solve that follows an aborted one, and then exits by itself', () => {
    const output = run(`
      const first = await solve(problem, aborting);
      const second = await solve(problem, { backend: 'webgpu' });
      console.log(first.status, second.status, second.backend, second.device.waitSeconds > 0);`);
    expect(output).toBe('aborted optimal webgpu true\n');
  });

  test('exits cleanly after an abort that comes while shaders compile', () => {
    expect(run('console.log((await solve(problem, aborting)).status);')).toBe('aborted\n');
  });
});

test('a model of arrays solves in a worker, with its parameters, switches, warnings and a warm start by name', async () => {
  const model = new Model();
  const x = model.variables('x', 2, { start: 2 });
  const scale = model.parameters('scale', [[1, 0], [0, 1]]); // prettier-ignore
  const wells = expr`sum(((${scale} @ ${x})^2 - 1)^2)`;
  model.minimize(wells);
  const floor = model.constrain('floor', expr`sqrt(${x}) >= 2`);
  expect([...(await solve(model)).value(expr`${x} / 4`)]).toEqual([expect.closeTo(1, 6), expect.closeTo(1, 6)]);
  floor.enabled = false;
  scale.at(1, 1).value = 2;
  const warmStart = await solve(model, { warmStart: { x: [-2, -2] } });
  const y = model.variable('y');
  model.minimize(expr`${wells} + (${y} - 3)^2`);
  y.lowr = 5;
  const result = await solve(model, { warmStart });
  expect([...result.x]).toEqual([-1, -0.5, 3].map((value) => expect.closeTo(value, 6)));
  expect(result.warnings).toEqual([expect.stringContaining('"lowr"')]);
});
