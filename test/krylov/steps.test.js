import { beforeAll, describe, test } from 'vitest';
import { openSimdLoops } from '../../kernels/cpu/simd-loops.js';
import { CpuWorkspace } from '../../kernels/cpu/workspace.js';
import { requestDevice } from '../../kernels/webgpu/index.js';
import { HARDWARE_SHAPE } from '../../kernels/webgpu/layout.js';
import { distrust } from '../../src/linalg/krylov/devices/probe.js';
import { checkSteps } from './steps.js';

test('the SIMD loops match the plain ones, while their memory grows from nothing', async () => {
  await checkSteps(new CpuWorkspace(await openSimdLoops(0)));
});

describe('the shaders, in the workgroups that a real GPU gets', () => {
  const traffic = { dispatches: 0, readbacks: 0, bytesUploaded: 0 };
  let device;
  beforeAll(async () => void (device = await requestDevice(HARDWARE_SHAPE)));

  test('match f64 as far as f32 goes', async () => checkSteps(await device.open('f32', traffic)));

  test('match f64 as far as double-single goes, unless the probe rules it out', async () => {
    const doubt =
      !device.adapter.software &&
      (await distrust(device, 'double-single', () => device.open('double-single', traffic)));
    if (!doubt) await checkSteps(await device.open('double-single', traffic));
  });
});
