// The choices that differ because a device's iterations are cheap, and the host's set-up is not.
import { afterEach, expect, test, vi } from 'vitest';
import { minimalSurface } from '../../bench/backends/solves.js';
import { solve } from '../../src/index.js';
import { Multigrid } from '../../src/linalg/krylov/preconditioners/multigrid.js';
import { withEngine } from './cases.js';
import { zeros } from './dense.js';
import { laplacian, operatorOf, randomVector } from './operators.js';

afterEach(() => vi.restoreAllMocks());

test('a device keeps Jacobi where the CPU sets multigrid up, until the excess would have paid for that', async () => {
  const operator = operatorOf(100 ** 2, { lower: laplacian(100, 2, 0.002) });
  const used = async (backend, solves) => {
    const report = await withEngine({ backend }, async (engine) => {
      const solver = await engine.kkt(operator);
      await solver.load();
      for (let k = 0; k < solves; k++)
        await solver.solve(randomVector(100 ** 2, 1), zeros(0), zeros(100 ** 2), zeros(0), 1e-3);
    });
    return report.preconditioners;
  };
  expect(await used('cpu', 1)).toEqual(['jacobi', 'multigrid']);
  expect(await used('webgpu', 1)).toEqual(['jacobi']);
  expect(await used('webgpu', 4)).toEqual(['jacobi', 'multigrid']);
});

test('on a minimal surface a device sets multigrid up once, where the CPU renews it', async () => {
  const setUps = async (backend) => {
    const build = vi.spyOn(Multigrid, 'build').mockClear();
    const { status } = await solve(minimalSurface(70), { method: 'shifted-barrier', linearSolver: 'krylov', backend });
    expect(status).toBe('optimal');
    return build.mock.calls.length;
  };
  expect(await setUps('cpu')).toBeGreaterThan(1);
  expect(await setUps('webgpu')).toBe(1);
});
