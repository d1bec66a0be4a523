// Faults are injected into Dawn's own classes, so that everything above the WebGPU API runs as it would.
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { globals } from 'webgpu';
import { openWebgpu } from '../../kernels/webgpu/index.js';
import { STATE_BYTES } from '../../kernels/webgpu/layout.js';
import { solve } from '../../src/index.js';
import { openGuarded } from '../../src/linalg/krylov/devices/guard.js';
import { beads } from './beads.js';
import { runCase } from './cases.js';

const [DEVICE, BUFFER, QUEUE] = [globals.GPUDevice, globals.GPUBuffer, globals.GPUQueue].map((type) => type.prototype);
const OPTIONS = { method: 'shifted-barrier', linearSolver: 'krylov', backend: 'webgpu' };
const model = beads(60);
let expected;

/** Replaces a method by `change(call, argument)`, where `call` is the original. */
function intercept(prototype, name, change) {
  const original = prototype[name];
  vi.spyOn(prototype, name).mockImplementation(function (...values) {
    return change((first = values[0]) => original.call(this, first, ...values.slice(1)), values[0]);
  });
}

const editShaders = (edit) => intercept(DEVICE, 'createShaderModule', (call, { code }) => call({ code: edit(code) }));

const corrupt = (change, from) => () =>
  intercept(
    BUFFER,
    'getMappedRange',
    (call) => new Float32Array(call().slice(0)).map((value, i) => (4 * i < from ? value : change(value, i))).buffer,
  );

/** Calls `inject` after `iteration`, and checks that the solve goes on to the right answer and tells of `cause`. */
async function survive(inject, iteration, cause, options) {
  const seen = [];
  const onIteration = (report) => {
    seen.push(report.iteration);
    if (report.iteration === iteration) inject();
  };
  const result = await solve(model, { ...OPTIONS, ...options, onIteration });
  expect(result.status).toBe('optimal');
  expect(result.objective).toBeCloseTo(expected.objective, 6);
  expect(result.events).toEqual([expect.stringMatching(cause)]);
  expect(result.events[0]).toMatch(/went on from its current iterate on the CPU/);
  expect(result.krylov.precisions).toContain('f64');
  expect(seen).toEqual([...seen.keys()]);
  return result;
}

beforeAll(async () => void (expected = await solve(model, { ...OPTIONS, backend: 'cpu' })));
afterEach(() => vi.restoreAllMocks());

// In this order: the first needs a device that has compiled nothing yet, and the last destroys it.
describe('a solve survives', () => {
  test('a shader that does not compile', async () => {
    const result = await survive(() => editShaders((code) => `${code}\nnonsense`), 0, /shader ".*" did not compile/);
    expect(result).toMatchObject({ backend: 'cpu', iterations: expected.iterations });
    expect(result.device).toBeUndefined();
  });

  test('a device that is wrong from the start', async () => {
    const result = await survive(
      corrupt((value) => 1.001 * value, STATE_BYTES),
      0,
      /test with a known answer/,
    );
    expect(result.backend).toBe('cpu');
  });

  describe.each(['shifted-barrier', 'interior-cg'])('in the middle of %s', (method) => {
    test.each([
      ['noise', corrupt((value, i) => value + Math.sin(i), STATE_BYTES)],
      ['answers of the wrong size', corrupt((value) => 0.2 * value, STATE_BYTES)],
      ['NaN in the answers', corrupt(() => NaN, STATE_BYTES)],
      ['NaN everywhere', corrupt(() => NaN, 0)],
      ['zeros everywhere', corrupt(() => 0, 0)],
      ['work that is never done', () => intercept(QUEUE, 'submit', () => {})],
    ])('%s', async (_, inject) => {
      const result = await survive(inject, 2, /wrong numbers/, { method });
      expect(result.device.iterations).toBeGreaterThan(0);
    });
  });

  test.each([
    ['GPUDevice', 'pushErrorScope'],
    ['GPUDevice', 'popErrorScope'],
    ['GPUDevice', 'createCommandEncoder'],
    ['GPUQueue', 'writeBuffer'],
    ['GPUBuffer', 'mapAsync'],
    ['GPUBuffer', 'getMappedRange'],
    ['GPUBuffer', 'unmap'],
  ])('a TypeError from %s.%s, and from freeing its buffers', async (type, name) => {
    const fail = () => null.length;
    const inject = () => [intercept(globals[type].prototype, name, fail), intercept(BUFFER, 'destroy', fail)];
    await survive(inject, 2, /WebGPU failed \(TypeError/);
  });

  test('a readback that is too short', async () => {
    await survive(() => intercept(BUFFER, 'getMappedRange', (call) => call().slice(0, 8)), 2, /RangeError/);
  });

  test('a failed allocation', async () => {
    const inject = () => intercept(DEVICE, 'createBuffer', (call, buffer) => call({ ...buffer, size: 2 ** 45 }));
    await survive(inject, 0, /size/i);
  });

  test('a matrix past the binding limit', async () => {
    const limits = { maxStorageBufferBindingSize: 1024, maxBufferSize: 1024 };
    const webgpu = await openWebgpu();
    const narrow = new Proxy(webgpu.device, {
      get: (real, key) => (key === 'limits' ? limits : (real[key].bind?.(real) ?? real[key])),
    });
    await survive(() => vi.spyOn(webgpu, 'device', 'get').mockReturnValue(narrow), 0, /binds at most 1024/);
  });

  test('a compiler that erases the low words of double-single', async () => {
    editShaders((code) => code.replace('low - opaque(sum - high)', '0'));
    const report = await runCase('a Hilbert matrix, as far as f64 goes', { backend: 'webgpu' });
    expect(report.precisions).toEqual(['f32', 'f64']);
    expect(report.events).toContainEqual(expect.stringMatching(/double-single arithmetic is not used/));
  });

  test('a lost device, and the next solve gets a new one', async () => {
    const { device } = await openWebgpu();
    const result = await survive(() => device.destroy(), 3, /device was lost/);
    expect(result.device.iterations).toBeGreaterThan(0);
    expect(result.iterations).toBeLessThanOrEqual(expected.iterations + 2);
    expect(await solve(model, OPTIONS)).toMatchObject({ status: 'optimal', backend: 'webgpu', events: [] });
  });
});

test("an error of the user's own is not taken for the device's", async () => {
  const space = await openGuarded(await openWebgpu(), 'f32', { bytesUploaded: 0 });
  expect(() => space.write(space.vector(1), () => JSON.parse('{'))).toThrow(SyntaxError);
  space.dispose();
});

test('a back end that ran no iteration is not named', async () => {
  const backends = [];
  const onIteration = ({ backend }) => backends.push(backend);
  const result = await solve(model, { ...OPTIONS, maxIterations: 0 });
  expect(result).toMatchObject({ backend: 'cpu', krylov: { iterations: 0 } });
  expect(result.events).toEqual(['The solve needed no Krylov iteration, so nothing ran on webgpu.']);
  expect(result.device).toBeUndefined();
  await solve(model, { ...OPTIONS, maxIterations: 2, onIteration });
  expect(backends).toEqual(['cpu', 'webgpu', 'webgpu']);
});
