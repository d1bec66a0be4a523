// What the engine may spend, in counts that are the same on every adapter.
import { expect, test } from 'vitest';
import { measureAssembly } from '../../bench/backends/assembly.js';
import { measureKernels } from '../../bench/backends/kernels.js';
import { minimalSurface, spins } from '../../bench/backends/solves.js';
import { openWebgpu } from '../../kernels/webgpu/index.js';
import { solve } from '../../src/index.js';
import { withEngine } from './cases.js';
import { checkClose, range, zeros } from './dense.js';
import { operatorOf, randomVector } from './operators.js';
import { checkProject, constrained, loaded } from './reduced-cases.js';

test('an iteration of Jacobi CG or Lanczos is 3 dispatches, and moves at most 1.3 times the least bytes', async () => {
  const device = await openWebgpu();
  const rows = await measureKernels(16, [['f32', (traffic) => device.open('f32', traffic)]]);
  const iterations = rows.filter(({ kernel }) => kernel.endsWith('iteration'));
  expect(iterations.map(({ dispatches }) => dispatches)).toEqual([3, 3]);
  for (const row of iterations) expect(row['bytes over least']).toBeLessThanOrEqual(1.3);
});

test('each kernel of assembly has a thread for every few entries, and moves under twice the least bytes', async () => {
  for (const row of await measureAssembly(await openWebgpu(), [['surface', minimalSurface(20)]])) {
    expect(row.dispatches).toBeLessThanOrEqual(4);
    expect(row['entries a thread']).toBeLessThanOrEqual(12);
    expect(row['bytes over least']).toBeLessThan(2);
  }
});

test('projected CG nests its projections on the device, with no readback between iterations', async () => {
  const operator = constrained(0.05, true);
  const n = operator.diagonal.length;
  const { device, iterations, solves } = await withEngine({ backend: 'webgpu' }, async (engine) => {
    await (await loaded(engine, operator)).steihaug(randomVector(n, 1), 1e6, 1e-5, zeros(n));
  });
  expect(device.iterations).toBe(iterations);
  expect(device.readbacks).toBeLessThanOrEqual(3 * solves);
  expect(iterations).toBeGreaterThan(10 * device.readbacks);
});

test("a projection whose J J' is diagonal takes no iterations", async () => {
  const operator = operatorOf(300, { rows: range(300, (j) => [Math.floor(j / 3), j, 2 + Math.sin(j)]), E: zeros(100) });
  const { iterations } = await withEngine({ backend: 'webgpu' }, (engine) => checkProject(engine, operator));
  expect(iterations).toBe(0);
});

test('interior-cg keeps every iteration on the device, at no more than 3 readbacks an inner solve', async () => {
  const { model, method } = spins(12);
  const result = await solve(model, { method, backend: 'webgpu' });
  expect(result).toMatchObject({ status: 'optimal', backend: 'webgpu' });
  expect(result.device.iterations).toBe(result.krylov.iterations);
  expect(result.device.readbacks).toBeLessThanOrEqual(3 * result.krylov.solves);
});

test("a device's long batches of Lanczos lead to the steps that the CPU takes", async () => {
  const { model, method } = spins(12);
  const after = (backend) => solve(model, { method, backend, linearSolver: 'krylov', maxIterations: 6 });
  const [found, expected] = [await after('webgpu'), await after('cpu')];
  expect(found.krylov.iterations).toBeGreaterThan(expected.krylov.iterations);
  checkClose(found.x, expected.x, 1e-4, 'x');
});

test('on a minimal surface, 16 times the variables take at most twice the CG iterations a solve', async () => {
  const iterationsASolve = async (side) => {
    const options = { method: 'shifted-barrier', linearSolver: 'krylov', backend: 'cpu' };
    const { status, krylov } = await solve(minimalSurface(side), options);
    expect(status).toBe('optimal');
    return krylov.iterations / krylov.solves;
  };
  expect(await iterationsASolve(160)).toBeLessThanOrEqual(2 * (await iterationsASolve(40)));
});
