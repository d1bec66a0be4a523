import { plainLoops } from '../../kernels/cpu/loops.js';
import { openSimdLoops } from '../../kernels/cpu/simd-loops.js';
import { CpuWorkspace } from '../../kernels/cpu/workspace.js';
import { requireDevice } from '../../src/linalg/krylov/devices/open.js';
import { measureAssembly } from './assembly.js';
import { measureKernels } from './kernels.js';
import { measurePreconditioners, measureSolves, minimalSurface, obstacle } from './solves.js';

/** A GPU back end's adapter, or else why there is none. */
export const adapterOf = (backend) =>
  requireDevice(backend).then(
    ({ adapter }) => adapter,
    ({ message }) => ({ missing: message }),
  );

/** The rows of each table for one back end. It runs in Node and in a page. */
export async function measure(backend, label, side) {
  const device = backend === 'cpu' ? undefined : await requireDevice(backend);
  const spaces = device?.precisions.map((name) => [`${label}, ${name}`, (traffic) => device.open(name, traffic)]) ?? [
    ['cpu, JavaScript', () => new CpuWorkspace(plainLoops)],
    ['cpu, SIMD', async () => new CpuWorkspace(await openSimdLoops(0))],
  ];
  const models = () => [
    ['obstacle in 3-D', obstacle(side, 3).model],
    ['minimal surface', minimalSurface(Math.round(side ** 1.5))],
  ];
  return {
    assembly: backend === 'webgpu' ? await measureAssembly(device, models()) : [],
    kernels: await measureKernels(side, spaces),
    linear: await measurePreconditioners(side, backend, label),
    whole: await measureSolves(side, backend, label),
  };
}
