import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { EXAMPLES } from '../../demo/state/catalog.js';
import { bundle } from '../support/browser.js';
import { callIn, openFirefox, runScript } from './launch.js';
import { solveOn } from './user.js';

const USER = 'test/runtimes/user.js';
const PLACES = ['main thread', 'worker'];
const ADAPTERS = { SwiftShader: /swiftshader/i, lavapipe: /llvmpipe/i };
const BOTH_PASS = ['f32', 'double-single'].map((name) => ({ name, passes: true }));
const folder = mkdtempSync(join(tmpdir(), 'thalweg-runtimes-'));
let inNode;

beforeAll(async () => {
  await bundle('test/runtimes/kernels.js', folder);
  inNode = await solveOn('cpu');
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const solvedOn = (backend) =>
  inNode.map(({ objective }) => ({ status: 'optimal', objective: expect.closeTo(objective, 6), backend, faults: [] }));

describe.each([
  ['deno', 'SwiftShader'],
  ['deno', 'lavapipe'],
  ['bun', 'SwiftShader'],
])('%s on %s', (runtime, driver) => {
  describe.each(PLACES)('in the %s', (place) => {
    test.each(['cpu', 'webgpu'])('solves on %s, and then ends', async (backend) => {
      expect(await callIn(runtime, driver, USER, 'solveOn', backend, place)).toEqual(solvedOn(backend));
    });
  });

  test('runs the doctor, which finds that both precisions pass', async () => {
    const report = JSON.parse(await runScript(runtime, driver, 'dist/cli.js', 'doctor', '--variables=216', '--json'));
    const adapter = { name: expect.stringMatching(ADAPTERS[driver]), software: true };
    expect(report).toMatchObject({
      machine: expect.stringMatching(RegExp(`; ${runtime} `, 'i')),
      webgpu: { status: 'optimal', ranOn: 'webgpu', device: { adapter, precisions: BOTH_PASS } },
      cpu: { status: 'optimal' },
    });
  });
});

test("every step matches f64 through wgpu and Mesa's optimizer", async () => {
  const found = await callIn('deno', 'lavapipe', join(folder, 'entry.js'), 'checkKernels', 'webgpu');
  expect(found).toMatchObject({ precisions: BOTH_PASS });
});

describe('Firefox on lavapipe', () => {
  let firefox;
  beforeAll(async () => {
    for (const path of ['dist', USER]) cpSync(path, join(folder, path), { recursive: true });
    await build({ configFile: 'demo/vite.config.ts', logLevel: 'error', build: { outDir: join(folder, 'demo') } });
    firefox = await openFirefox(folder);
  });
  afterAll(() => firefox?.close());

  describe.each(PLACES)('in the %s', (place) => {
    test.each(['cpu', 'webgl', 'webgpu'])('solves on %s', async (backend) => {
      expect(await firefox.call(`/${USER}`, 'solveOn', backend, place)).toEqual(solvedOn(backend));
    });
  });

  test.each(['webgl', 'webgpu'])('every step on %s matches f64, and both precisions pass', async (backend) => {
    expect(await firefox.call('/entry.js', 'checkKernels', backend)).toMatchObject({ precisions: BOTH_PASS });
  });

  test.each([
    ['', /on the CPU/],
    [`example=obstacle&size=${EXAMPLES.obstacle.sizes[0]}&backend=webgpu`, /on WebGPU/],
  ])("solves the demo's first example at #%s", async (hash, ran) => {
    const shown = await firefox.call(`/${USER}`, 'watchDemo', hash);
    expect(shown).toEqual({ status: expect.stringMatching(/^optimal/), ran: expect.stringMatching(ran) });
  });
});
