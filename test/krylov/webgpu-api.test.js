// How the back end uses the WebGPU API, on Dawn made to answer as other implementations and adapters do.
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { create, globals } from 'webgpu';
import { Stop } from '../../kernels/backend.js';
import { MOST_SUBMITTED_BYTES } from '../../kernels/drivers.js';
import { openWebgpu, requestDevice } from '../../kernels/webgpu/index.js';
import { HARDWARE_SHAPE } from '../../kernels/webgpu/layout.js';
import { napForDawn } from '../../kernels/webgpu/workarounds/dawn-spin.js';
import { solve } from '../../src/index.js';
import { doubtAbout, probeError } from '../../src/linalg/krylov/devices/probe.js';
import { batchSize } from '../../src/linalg/krylov/recurrences/batches.js';
import { beads } from './beads.js';
import { checkSteps } from './steps.js';

const OPTIONS = { method: 'shifted-barrier', linearSolver: 'krylov', backend: 'webgpu' };
const traffic = () => ({ dispatches: 0, readbacks: 0, bytesUploaded: 0 });
const dawn = create([]);
const onWebgpu = { status: 'optimal', backend: 'webgpu', events: [] };

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

/** Has the next solve ask this `requestAdapter`. */
async function offer(requestAdapter, userAgent) {
  const known = await openWebgpu();
  known.device.destroy();
  await known.device.lost;
  vi.stubGlobal('navigator', { gpu: { requestAdapter }, userAgent });
}

function editShaders(edit) {
  const { createShaderModule } = globals.GPUDevice.prototype;
  vi.spyOn(globals.GPUDevice.prototype, 'createShaderModule').mockImplementation(function ({ code }) {
    return createShaderModule.call(this, { code: edit(code) });
  });
}

describe('adapters', () => {
  test.each([
    ['null', async () => null, /No WebGPU adapter/],
    ['an error', () => Promise.reject(new Error('busy')), /WebGPU could not be opened \(Error: busy\)/],
  ])('after %s the next solve asks anew', async (_, refuse, message) => {
    const requestAdapter = vi.fn(refuse);
    await offer(requestAdapter);
    await expect(solve(beads(20), OPTIONS)).rejects.toMatchObject({ name: 'InputError', message });
    requestAdapter.mockImplementation((options) => dawn.requestAdapter(options));
    expect(await solve(beads(20), OPTIONS)).toMatchObject(onWebgpu);
  });

  test('one in compatibility mode is taken where there is no other, and runs every step', async () => {
    await offer(async (options) => (options.featureLevel === 'compatibility' ? dawn.requestAdapter(options) : null));
    const result = await solve(beads(20), OPTIONS);
    expect(result).toMatchObject({ ...onWebgpu, device: { adapter: expect.stringMatching(/compatibility mode$/) } });
    expect(result.device.hessians).toBeGreaterThan(0);
    const device = await requestDevice(HARDWARE_SHAPE);
    expect(device.device.features.has('core-features-and-limits')).toBe(false);
    await checkSteps(await device.open('f32', traffic()));
  });
});

test('a map may resolve with null, as in Deno', async () => {
  const { mapAsync } = globals.GPUBuffer.prototype;
  vi.spyOn(globals.GPUBuffer.prototype, 'mapAsync').mockImplementation(function (...values) {
    return mapAsync.apply(this, values).then(() => null);
  });
  expect(await solve(beads(20), OPTIONS)).toMatchObject(onWebgpu);
});

describe('a map that is answered only once the workaround has been at work', () => {
  /** Returns what lets the map through. */
  function holdMaps() {
    const { mapAsync } = globals.GPUBuffer.prototype;
    let release;
    vi.spyOn(globals.GPUBuffer.prototype, 'mapAsync').mockImplementation(function (...values) {
      return new Promise((resolve) => (release = resolve)).then(() => mapAsync.apply(this, values));
    });
    return () => release?.();
  }

  async function readOnce() {
    const space = await (await requestDevice()).open('f32', traffic());
    expect(await space.read(space.state())).toMatchObject({ stop: Stop.running });
    space.dispose();
  }

  test('arrives in Firefox, which gets empty submissions', async () => {
    await offer((options) => dawn.requestAdapter(options), 'Mozilla/5.0 Gecko/20100101 Firefox/153.0');
    const [release, { submit }] = [holdMaps(), globals.GPUQueue.prototype];
    vi.spyOn(globals.GPUQueue.prototype, 'submit').mockImplementation(function (buffers) {
      return buffers.length === 0 ? release() : submit.call(this, buffers);
    });
    await readOnce();
  });

  test('arrives in Dawn, whose thread takes naps', async () => {
    vi.spyOn(Atomics, 'wait').mockImplementation(holdMaps());
    await readOnce();
  });
});

test('Dawn takes no naps in a short wait, or on a thread that has other work', () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const nap = vi.spyOn(Atomics, 'wait').mockReturnValue('timed-out');
  const end = napForDawn()();
  vi.advanceTimersByTime(6);
  for (let turn = 0; turn < 2; turn++) vi.setSystemTime(Date.now() + 40).advanceTimersByTime(1);
  expect([nap.mock.calls.length, vi.getTimerCount()]).toEqual([3, 0]);
  end();
});

test('no submission covers more bytes than its bound', async () => {
  const length = 2 ** 20;
  const space = await (await openWebgpu()).open('f32', traffic());
  const rowStart = Int32Array.from({ length: length + 1 }, (_, i) => i);
  const matrix = space.matrix({ rows: length, columns: length, rowStart, column: rowStart.subarray(0, length) });
  const [x, out, state] = [space.vector(length), space.vector(length), space.state()];
  // The state stops at once, so the driver skips the work.
  space.begin(state, { target: 1, maxIterations: 0, flatness: 0, radiusSquared: 0 });
  space.turn(state, { x, r: x, z: x, p: out, q: out });
  await space.read(state);
  const dispatches = vi.spyOn(globals.GPUComputePassEncoder.prototype, 'dispatchWorkgroups');
  for (let k = 0; k < 100; k++) space.combine(state, { out, products: [[matrix, x]] });
  await space.read(state);
  space.dispose();
  const passes = [...new Set(dispatches.mock.contexts)];
  const most = Math.max(...passes.map((pass) => dispatches.mock.contexts.filter((own) => own === pass).length));
  // A row start, a column, a value, x and out.
  const bytes = most * 5 * 4 * length;
  expect(bytes).toBeLessThanOrEqual(MOST_SUBMITTED_BYTES);
  expect(bytes).toBeGreaterThan(MOST_SUBMITTED_BYTES / 2);
});

test('a batch is the shorter, the more each iteration reads', () => {
  expect([1e4, 1e7, 1e9].map((entries) => batchSize(0, 5000, entries))).toEqual([1000, 40, 1]);
});

test('the steps hold under a compiler that takes no number for NaN', async () => {
  editShaders((code) => code.replace('(a < b)', '!(a >= b)').replace('(a <= b)', '!(a > b)'));
  await checkSteps(await (await requestDevice()).open('f32', traffic()));
});

test.each([
  ['long rows', 'var k = start + thread; k < end; k += THREADS', 'var k = start + thread; k < end; k += 2 * THREADS'],
  ['the segments of a row', 'k + LONG_ROW < end; k += SEGMENT', 'k + LONG_ROW < end; k += 2 * SEGMENT'],
  ['sums across workgroups', 'k < step.counts[min(sum, SUM_PP)]', 'k < min(1, step.counts[min(sum, SUM_PP)])'],
  ['entering a nested solve', 'inner.maxIterations = step.option', 'inner.maxIterations = 1'],
  ['leaving one', 'next.nestedIterations += inner.iterations', 'next.nestedIterations += 1'],
  ['sums of many vectors', 'k < step.option; k++', 'k + 1 < step.option; k++'],
])('the probe finds a driver that miscompiles %s', async (_, right, wrong) => {
  editShaders((code) => code.replace(right, wrong));
  const error = await probeError(await (await requestDevice()).open('f32', traffic()));
  expect(doubtAbout('f32', error)).toMatch(/wrong numbers/);
});
