import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { MOST_SUBMITTED_BYTES } from '../../kernels/drivers.js';
import { solve } from '../../src/index.js';
import { openModule } from '../support/browser.js';
import { beads } from './beads.js';
import { cases } from './cases.js';

const ENTRY = 'test/krylov/webgl-page.js';
let tab, expected;
beforeAll(async () => void (expected = await solve(beads(60), { method: 'shifted-barrier', backend: 'cpu' })));
afterEach(() => tab?.call('restore'));

function inChromium(graphics, headers) {
  beforeAll(async () => void (tab = await openModule(ENTRY, graphics, headers)));
  afterAll(async () => void (tab = await tab?.close()));
}

/** The solve must have gone on to the right answer with no new start, and tell of these `events`. */
function expectSurvival(result, ...events) {
  expect(result).toMatchObject({ status: 'optimal', seen: [...result.seen.keys()] });
  expect(result.objective).toBeCloseTo(expected.objective, 6);
  expect(result.events).toEqual(events.map((event) => expect.stringMatching(event)));
}

const failure = (backend, cause, next) =>
  RegExp(`^${backend} failed \\(.*${cause}.*\\); the solve went on from its current iterate on ${next}\\.$`);

describe('WebGL, in Chromium without WebGPU and on a page that forbids eval', () => {
  inChromium('webgl', { 'Content-Security-Policy': "script-src 'self'" });

  test.each(['f32', 'double-single'])('its steps match f64 as far as %s goes', (name) => tab.call('runSteps', name));

  test.each(Object.keys(cases))('%s', async (name) => {
    const report = await tab.call('runCase', name, { backend: 'webgl' });
    expect(report.backend).toBe(report.iterations > 0 ? 'webgl' : 'cpu');
    expect(report.events.join()).not.toMatch(/failed|not used/);
  });

  test('solves an obstacle problem of over 5,000 variables in 3-D, with every iteration on the device', async () => {
    const [found, onCpu] = [await tab.call('solveObstacle', 18, 'webgl'), await tab.call('solveObstacle', 18, 'cpu')];
    expect(found).toMatchObject({ status: 'optimal', backend: 'webgl', x: { length: 5832 } });
    expect(found.stationarity).toBeLessThanOrEqual(1e-8);
    expect(found.objective / onCpu.objective).toBeCloseTo(1, 8);
    expect(found.krylov.precisions).not.toContain('f64');
    expect(found.device.iterations).toBe(found.krylov.iterations);
    expect(found.device.iterations).toBeGreaterThan(10 * found.device.readbacks);
    expect(found.device.waitSeconds).toBeGreaterThan(0);
  });

  test('counts every draw and readback that it makes', async () => {
    const { calls, device } = await tab.call('countCalls');
    expect(calls).toEqual({ drawArrays: device.dispatches, getBufferSubData: device.readbacks });
  });

  test('no submission covers more bytes than its bound', async () => {
    const bytes = (await tab.call('longestSubmission', 2 ** 20)) * 2 * 4 * 2 ** 20;
    expect(bytes).toBeLessThanOrEqual(MOST_SUBMITTED_BYTES);
    expect(bytes).toBeGreaterThan(MOST_SUBMITTED_BYTES / 2);
  });

  test.each(['optimal', 'aborted', 'thrown', 'failed'])('frees its textures after the ending "%s"', async (ending) => {
    // Compiles the kernels, which keep a texel each.
    await tab.call('solveBeads');
    const { held, ...rest } = await tab.call('countObjects', ending);
    expect(held).toBeGreaterThan(0);
    expect(rest).toEqual({ ending, left: 0 });
  });

  test('two solves at once give what each gives alone, to the last bit', async () => {
    await tab.call('solveBeads');
    const alone = [...(await tab.call('solveTogether', [40])), ...(await tab.call('solveTogether', [70]))];
    const untimed = (results) => results.map((result) => ({ ...result, device: { ...result.device, waitSeconds: 0 } }));
    expect(untimed(await tab.call('solveTogether', [40, 70]))).toEqual(untimed(alone));
    expect(alone).toMatchObject([40, 70].map(() => ({ status: 'optimal', backend: 'webgl', events: [] })));
  });

  test('an error that either of two solves may have caused sends both to the CPU', async () => {
    const results = await tab.call('solveBeside', { 2: 'one draw that is refused' });
    for (const result of results) expectSurvival(result, failure('WebGL', 'refused', 'the CPU'));
  });

  test.each([
    ['noise', 'wrong numbers', 'shifted-barrier'],
    ['NaN in the answers', 'wrong numbers', 'interior-cg'],
    ['zeros everywhere', 'wrong numbers', 'shifted-barrier'],
    ['draws that are never done', 'wrong numbers', 'interior-cg'],
    ['a lost context', 'device was lost', 'shifted-barrier'],
    ['a context that is lost during a readback', 'device was lost', 'interior-cg'],
  ])('in mid-solve, goes on on the CPU after %s', async (fault, cause, method) => {
    const result = await tab.call('solveBeads', { method }, { 2: fault });
    expectSurvival(result, failure('WebGL', cause, 'the CPU'));
    expect(result.device.iterations).toBeGreaterThan(0);
    await tab.call('restore');
    expect(await tab.call('solveBeads')).toMatchObject({ status: 'optimal', backend: 'webgl', events: [] });
  });

  test.each([
    ['a shader that does not compile', 'shader ".*" did not compile'],
    ['a slight error', 'test with a known answer'],
    ['a failed allocation', 'refused a texture'],
    ['a small texture limit', 'holds at most 100'],
  ])('from the start, runs on the CPU after %s', async (fault, cause) => {
    await tab.call('renew', fault);
    const result = await tab.call('solveBeads');
    expectSurvival(result, failure('WebGL', cause, 'the CPU'));
    expect(result.backend).toBe('cpu');
  });

  test('passes over double-single where the compiler erases its low words', async () => {
    await tab.call('renew', 'a compiler that erases low words');
    const report = await tab.call('runCase', 'a Hilbert matrix, as far as f64 goes', { backend: 'webgl' });
    expect(report.precisions).toEqual(['f32', 'f64']);
    expect(report.events).toContainEqual(expect.stringMatching(/double-single arithmetic is not used/));
  });

  test('says what it needs where there are no float textures', async () => {
    await tab.call('renew', 'no float textures');
    await expect(tab.call('solveBeads')).rejects.toThrow(/InputError.*WebGL2 and float textures/);
  });

  test.each([
    ['none', 'cpu'],
    ['a hardware adapter', 'webgl'],
  ])('with the disguise "%s", auto solves a large system on %s', async (disguise, backend) => {
    await tab.call('renew', disguise);
    expect(await tab.call('automaticBackend')).toBe(backend);
  });
});

describe('WebGL, in Chromium with WebGPU', () => {
  inChromium('webgpu');

  test('does not start while gpu.js cannot be fetched', async () => {
    await tab.page.route(/gpu-kernels/, (route) => route.abort());
    expectSurvival(await tab.call('solveBeads'), failure('WebGL', 'fetch', 'the CPU'));
    await tab.page.unroute(/gpu-kernels/);
    await tab.page.reload();
  });

  test('takes over when WGSL does not compile', async () => {
    const result = await tab.call('solveBeads', { backend: 'webgpu' }, { 0: 'WGSL that does not compile' });
    expectSurvival(result, failure('WebGPU', 'did not compile', 'WebGL'));
    expect(result).toMatchObject({ backend: 'webgl', device: { iterations: result.krylov.iterations } });
  });

  test.each(['shifted-barrier', 'interior-cg'])('takes over from a lost device in %s', async (method) => {
    const result = await tab.call('solveBeads', { backend: 'webgpu', method }, { 2: 'a lost WebGPU device' });
    expectSurvival(result, failure('WebGPU', 'device was lost', 'WebGL'));
    expect(result.backend).toBe('webgl');
  });

  test('hands on to the CPU when it is lost too', async () => {
    const faults = { 2: 'a lost WebGPU device', 5: 'a lost context' };
    const result = await tab.call('solveBeads', { backend: 'webgpu' }, faults);
    expectSurvival(result, failure('WebGPU', 'was lost', 'WebGL'), failure('WebGL', 'was lost', 'the CPU'));
  });

  test('in software, does not take over from hardware', async () => {
    const faults = { 0: 'WebGPU on hardware', 2: 'a lost WebGPU device' };
    expectSurvival(
      await tab.call('solveBeads', { backend: 'webgpu' }, faults),
      failure('WebGPU', 'was lost', 'the CPU'),
    );
  });
});

test('in Node, WebGL says that it needs a browser', async () => {
  await expect(solve(beads(60), { backend: 'webgl' })).rejects.toThrow(/needs a browser with WebGL2/);
});
