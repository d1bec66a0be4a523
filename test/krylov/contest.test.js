// Where `auto` runs the inner solves. The shaders really run, on a device that is made slow or fast in virtual time.
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { minimalSurface } from '../../bench/backends/solves.js';
import { openWebgpu } from '../../kernels/webgpu/index.js';
import { solve } from '../../src/index.js';
import * as devices from '../../src/linalg/krylov/devices/open.js';
import * as prices from '../../src/linalg/krylov/precision/prices.js';
import { inVirtualTime } from './virtual-time.js';

/** Milliseconds. At this pace the model's inner solves take the CPU some seconds. */
const CPU_ITERATION = 8;
/** The limit has every wait watched, which `pass` needs. */
const OPTIONS = { method: 'shifted-barrier', linearSolver: 'krylov', preconditioner: 'jacobi', timeLimit: 1e6 };
const MOVED = /^After [\d.]+ s on the CPU, the inner solves moved to WebGPU \(Chip\)\.$/;
const CAME_BACK = /^WebGPU was not fast enough, at [\d.]+ ms per iteration against [\d.]+ ms, so .* back to the CPU\.$/;
const STAYED = /finished no inner solve in [\d.]+ s, so they stayed on the CPU\.$/;
const model = minimalSurface(40);
const never = () => new Promise(() => {});

beforeEach(() => {
  prices.experience.share = 1;
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  vi.spyOn(prices, 'isWorthAGpu').mockReturnValue(true);
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

/** Lets time pass during a wait. Once the wait has been given up, its timer is gone, and this never returns. */
async function pass(clock, milliseconds) {
  for (let left = milliseconds; left > 0; left -= 10) {
    await new Promise(setImmediate);
    if (vi.getTimerCount() === 0) await never();
    clock.now += Math.min(left, 10);
    vi.advanceTimersByTime(Math.min(left, 10));
  }
}

/**
 * WebGPU as hardware whose iterations take `slowness(readbacks so far)` times the CPU's. `before.find`, `.open` and `.read`
 * are awaited, with the clock, ahead of those steps.
 */
async function wrapDevice(clock, slowness, before) {
  const real = await openWebgpu();
  let readbacks = 0;
  const open = async (...values) => {
    await before.open?.(clock);
    const space = await real.open(...values);
    const [read, seen] = [space.read.bind(space), new WeakMap()];
    const begin = space.begin.bind(space);
    space.begin = (state, limits) => (seen.set(state, 0), begin(state, limits));
    space.read = async (state, vectors) => {
      await before.read?.(clock, readbacks);
      const status = await read(state, vectors);
      await pass(clock, (status.iterations - seen.get(state)) * CPU_ITERATION * slowness(readbacks++));
      seen.set(state, status.iterations);
      return status;
    };
    return space;
  };
  const device = { name: 'webgpu', adapter: { name: 'Chip', software: false }, precisions: real.precisions, open };
  vi.spyOn(devices, 'findDevice').mockImplementation(async () => (await before.find?.(clock), device));
  vi.spyOn(devices, 'requireDevice').mockResolvedValue(device);
}

/** The result, with its time as a `share` of that on the CPU alone. */
async function race(slowness, { before = {}, cpuIteration = CPU_ITERATION, ...options } = {}) {
  const alone = await inVirtualTime(cpuIteration, () => solve(model, { ...OPTIONS, ...options, backend: 'cpu' }));
  const result = await inVirtualTime(cpuIteration, async (clock) => {
    await wrapDevice(clock, typeof slowness === 'number' ? () => slowness : slowness, before);
    return solve(model, { ...OPTIONS, ...options });
  });
  expect(result.status).toBe('optimal');
  expect(result.objective / alone.objective).toBeCloseTo(1, 7);
  return { ...result, share: result.seconds / alone.seconds };
}

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));

test('inner solves that are over in a moment never look for a GPU', async () => {
  expect(await race(0.01, { cpuIteration: 0.1 })).toMatchObject({ backend: 'cpu', events: [], share: 1 });
  expect(devices.findDevice).not.toHaveBeenCalled();
});

describe.each(['shifted-barrier', 'interior-cg'])('in %s', (method) => {
  test('a fast device takes over, and evaluates the Hessians', async () => {
    const { share, backend, device, krylov, events } = await race(0.05, { method });
    expect({ backend, events }).toEqual({ backend: 'webgpu', events: matching(MOVED) });
    expect(share).toBeLessThan(0.4);
    expect(device.hessians).toBeGreaterThan(0);
    expect(device.iterations).toBeLessThan(krylov.iterations);
  });

  test('a slow one is left, and the result names the CPU', async () => {
    const { share, backend, device, events } = await race(1.5, { method });
    expect(backend).toBe('cpu');
    expect(events.slice(-2)).toEqual(matching(MOVED, CAME_BACK));
    expect(device.iterations).toBeGreaterThan(0);
    expect(share).toBeLessThan(1.5);
  });
});

describe('a solve loses at most half of its inner time to a device', () => {
  test.each([3, 1000])('that is %i times slower', async (slowness) => {
    const { share, backend } = await race(slowness);
    expect(backend).toBe('cpu');
    expect(share).toBeGreaterThan(1);
    expect(share).toBeLessThan(1.5);
  });

  test.each(['find', 'open', 'read'])('that hangs in "%s"', async (step) => {
    const { share, backend, device, events } = await race(0.05, {
      before: { [step]: (clock) => pass(clock, Infinity) },
    });
    expect({ backend, device }).toEqual({ backend: 'cpu', device: undefined });
    expect(events).toEqual(matching(STAYED, ...events.slice(1).map(() => STAYED)));
    expect(share).toBeLessThan(1.5);
  });
});

test('a device that turns slow is left before it has given back its gain', async () => {
  const { share, events } = await race((readbacks) => (readbacks < 8 ? 0.05 : 3));
  expect(events.slice(0, 2)).toEqual(matching(MOVED, CAME_BACK));
  expect(share).toBeLessThan(1.2);
});

test('a device that was slow to start gets another turn', async () => {
  const compiling = [700];
  const open = (clock) => pass(clock, compiling.pop() ?? 0);
  const { backend, events } = await race(0.05, { before: { open } });
  expect({ backend, events }).toEqual({ backend: 'webgpu', events: matching(STAYED, MOVED) });
});

test('a device that fails is not tried again', async () => {
  const read = (_, readbacks) => readbacks === 4 && null.length;
  const { backend, events } = await race(0.05, { before: { read } });
  expect({ backend, events }).toEqual({ backend: 'cpu', events: matching(MOVED, /^WebGPU failed \(TypeError/) });
});

test('a device that has paid is taken sooner by the next solve, and makes a factor look dearer', async () => {
  const large = minimalSurface(330);
  const choice = async () => (await solve(large, { maxIterations: 0 })).linearSolver;
  expect(await choice()).toBe('direct');
  const [first, second] = [await race(0.01), await race(0.01)];
  expect(second.share).toBeLessThan(first.share);
  expect(await choice()).toBe('krylov');
});

test('a back end that is named runs every iteration, to the same bits at any speed', async () => {
  const [fast, slow] = [await race(0.01, { backend: 'webgpu' }), await race(2, { backend: 'webgpu' })];
  expect(slow.x).toEqual(fast.x);
  expect(slow).toMatchObject({ backend: 'webgpu', events: [], device: { iterations: slow.krylov.iterations } });
});

test("the time of a device's start and of its readbacks is counted as waiting, and the host's is not", async () => {
  let [waited, worked] = [0, 0];
  const delay = (clock) => ((waited += 0.03), pass(clock, 30));
  const { seconds, device } = await inVirtualTime(0, async (clock) => {
    await wrapDevice(clock, () => 0, { open: delay, read: delay });
    const onIteration = () => void ((worked += 0.1), (clock.now += 100));
    return solve(minimalSurface(8), { ...OPTIONS, backend: 'webgpu', onIteration });
  });
  expect(device.waitSeconds).toBeGreaterThan(0.03 * device.readbacks);
  expect([device.waitSeconds, seconds - device.waitSeconds]).toEqual([
    expect.closeTo(waited, 9),
    expect.closeTo(worked, 9),
  ]);
});

test('an abort does not wait for a device', async () => {
  const controller = new AbortController();
  const read = (clock, readbacks) => readbacks === 6 && (controller.abort(), pass(clock, Infinity));
  await wrapDevice({ now: 0 }, () => 0, { read });
  const result = await solve(model, { ...OPTIONS, backend: 'webgpu', signal: controller.signal });
  expect(result).toMatchObject({ status: 'aborted', backend: 'webgpu', events: [] });
});
