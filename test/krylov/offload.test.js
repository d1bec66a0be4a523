// What a WebGPU solve leaves to the host, and how the host keeps an eye on the device.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { globals } from 'webgpu';
import { obstacle, spins } from '../../bench/backends/solves.js';
import { exactCurvature } from '../../src/hessian/exact.js';
import { expr, Model, solve, sum } from '../../src/index.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { beads } from './beads.js';
import { withEngine } from './cases.js';
import { checkClose, denseKkt, range, zeros } from './dense.js';
import { operatorOf, randomVector } from './operators.js';

const ON_DEVICE = { method: 'shifted-barrier', linearSolver: 'krylov', backend: 'webgpu' };
const TOO_FAR = /second derivatives were too far/;

afterEach(() => vi.restoreAllMocks());

/** A convex chain in which each variable is tied to the next `reach`. */
function band(reach, tie = (a, b) => expr`cosh(${a} - ${b})`, n = 200) {
  const model = new Model();
  const x = model.variables('x', n, { lower: (i) => Math.sin(i / 9), start: 2 });
  const ties = range(reach, (d) => sum(n - d - 1, (i) => tie(x.at(i), x.at(i + d + 1))));
  model.minimize(expr`${sum(ties)} / ${reach} + ${sum(x, (own) => expr`exp(${own})`)}`);
  return model;
}

describe('the host', () => {
  test.each([
    ['shifted-barrier', () => obstacle(7, 3).model],
    ['interior-cg', () => spins(9).model],
  ])('evaluates few Hessians in %s, and the device one an iteration', async (method, make) => {
    const { status, iterations, evaluations, device, krylov } = await solve(make(), { ...ON_DEVICE, method });
    expect([status, krylov.precisions]).toEqual(['optimal', ['f32']]);
    expect(device.hessians).toBeGreaterThanOrEqual(iterations);
    // One or two audit the device, and the final check needs its own.
    expect(evaluations.hessian).toBeLessThanOrEqual(Math.min(4, iterations / 2));
  });

  test('uploads no more an iteration for a matrix of ten times the entries', async () => {
    const bytesAnIteration = async (reach) => {
      const upTo = (maxIterations) => solve(band(reach), { ...ON_DEVICE, preconditioner: 'jacobi', maxIterations });
      // The first solve of a process also tests the device.
      await upTo(1);
      const [early, late] = [(await upTo(2)).device, (await upTo(5)).device];
      const forDispatches = 256 * (late.dispatches - early.dispatches);
      return (late.bytesUploaded - early.bytesUploaded - forDispatches) / 3;
    };
    const [narrow, wide] = [await bytesAnIteration(2), await bytesAnIteration(25)];
    expect(wide).toBeLessThanOrEqual(1.2 * narrow);
    expect(wide).toBeLessThanOrEqual(200 * 4 * 8);
  });

  test('calls a Hessian that the user has put in place of the compiled one', async () => {
    const problem = band(2)[TO_PROBLEM]();
    const hessian = vi.fn(problem.hessian);
    const { status, iterations, device } = await solve({ ...problem, hessian }, ON_DEVICE);
    expect([status, device.hessians]).toEqual(['optimal', 0]);
    expect(hessian.mock.calls.length).toBeGreaterThanOrEqual(iterations);
  });

  test('asks a device for tighter solves than the CPU, and so takes fewer iterations', async () => {
    const { model } = obstacle(12, 3);
    const onCpu = await solve(model, { ...ON_DEVICE, backend: 'cpu' });
    const { iterations, krylov } = await solve(model, ON_DEVICE);
    expect(iterations).toBeLessThan(onCpu.iterations);
    expect(krylov.iterations / iterations).toBeGreaterThan((1.2 * onCpu.krylov.iterations) / onCpu.iterations);
  });
});

describe('a Newton system whose Hessian has changed little', () => {
  /** The work of the last of four solves, at points close together. */
  async function lastSolve(tolerance) {
    const problem = band(2, undefined, 60)[TO_PROBLEM]();
    const { matrix, update } = exactCurvature(problem, true);
    const operator = { ...operatorOf(60, {}), hessian: matrix };
    const [top, x, none] = [randomVector(60, 1), zeros(60), zeros(0)];
    const onHost = vi.spyOn(matrix.deferred, 'evaluate');
    let before;
    const after = await withEngine({ backend: 'webgpu' }, async (engine) => {
      const solver = await engine.kkt(operator);
      for (let round = 0; round < 4; round++) {
        update({ x: problem.start.map((_, j) => Math.sin(j) + round / 100) }, 1, none);
        before = engine.report();
        onHost.mockClear();
        await solver.load();
        expect(await solver.solve(top, none, x, none, tolerance)).toBe('solved');
      }
    });
    const usedF64 = onHost.mock.calls.length > 0;
    matrix.deferred.evaluate();
    checkClose(x, denseKkt(operator, top, none).x, 10 * tolerance, 'x');
    return { usedF64, passes: after.solves - before.solves, readbacks: after.device.readbacks - before.device.readbacks }; // prettier-ignore
  }

  test('takes one readback and no f64 product when it is loose', async () => {
    expect(await lastSolve(1e-3)).toEqual({ usedF64: false, passes: 1, readbacks: 1 });
  });

  test('is refined in f64 when it is tight', async () => {
    expect(await lastSolve(1e-11)).toMatchObject({ usedF64: true, passes: 2 });
  });
});

describe('a solve still ends at the optimum', () => {
  const onCpu = (model) => solve(model, { ...ON_DEVICE, backend: 'cpu' });

  // Each has a shape that no other test here has compiled.
  test.each([
    ['shifted-barrier', 4],
    ['interior-cg', 6],
  ])('in %s when a term shader is a tenth off, and says so', async (method, power) => {
    const { createShaderModule } = globals.GPUDevice.prototype;
    vi.spyOn(globals.GPUDevice.prototype, 'createShaderModule').mockImplementation(function ({ code }) {
      return createShaderModule.call(this, { code: code.replace('weight * value', '1.1 * weight * value') });
    });
    const model = band(2, (a, b) => expr`(${a} - ${b} + 1)^${power}`);
    const result = await solve(model, { ...ON_DEVICE, method });
    expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu', events: [expect.stringMatching(TOO_FAR)] });
    expect(result.objective).toBeCloseTo((await onCpu(model)).objective, 5);
    expect(result.device.hessians).toBeLessThan(result.iterations);
  });

  test.each([
    ['overflow', (a, b) => expr`(1e30 * (${a} - ${b}))^2 * cosh(${a}) / 1e60`],
    ['underflow', (a, b) => expr`(1e-25 * (${a} - ${b}))^2 * cosh(${a}) * 1e50`],
    ['lose their digits', (a, b) => expr`sin(${a} * ${b} / 9 + 1e9) + (${a} - ${b})^2`],
  ])('when the terms %s in f32', async (fault, tie) => {
    const model = band(1, tie);
    const [result, expected] = [await solve(model, ON_DEVICE), await onCpu(model)];
    expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu' });
    expect(result.objective).toBeCloseTo(expected.objective, 4);
    expect(result.iterations).toBeLessThanOrEqual(2 * expected.iterations);
    if (fault !== 'underflow') expect(result.evaluations.hessian).toBeGreaterThan(result.iterations / 2);
  });
});

test('null-space runs CG and Lanczos on the device under equalities', async () => {
  const options = { method: 'null-space', linearSolver: 'krylov' };
  const [result, expected] = await Promise.all(['webgpu', 'cpu'].map((backend) => solve(spins(6).model, { ...options, backend }))); // prettier-ignore
  expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu' });
  expect(result.objective).toBeCloseTo(expected.objective, 6);
  expect(result.device.iterations).toBeGreaterThanOrEqual(0.9 * result.krylov.iterations);
});

test('nothing names a back end on which no iteration ran', async () => {
  for (const method of ['null-space', 'shifted-barrier', 'interior-cg']) {
    const result = await solve(beads(30), { method, backend: 'webgpu', hessian: 'products', maxIterations: 3 });
    expect(result.krylov.iterations).toBeGreaterThan(0);
    expect([result.backend, result.device]).toEqual(['cpu', undefined]);
    expect(result.events.join()).toMatch(/only by its products, so CG runs on the CPU/);
    expect(result.events.filter((event) => /webgpu|GPU/i.test(event) && !/was asked for/.test(event))).toEqual([]);
  }
});
