import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { openModule } from '../support/browser.js';
import { cases } from './cases.js';

const ENTRY = 'test/krylov/cases.js';

describe('the WebGPU back end, in Chromium', () => {
  let tab;
  beforeAll(async () => void (tab = await openModule(ENTRY, 'webgpu')));
  afterAll(() => tab?.close());

  test.each(Object.keys(cases))('%s', async (name) => {
    const report = await tab.call('runCase', name, { backend: 'webgpu' });
    expect(report.backend).toBe(report.iterations > 0 ? 'webgpu' : 'cpu');
    expect(report.events.join()).not.toContain('failed');
  });
});

describe('Chromium without graphics, on a page that forbids WebAssembly', () => {
  const name = 'the polynomial takes under half the iterations of Jacobi';
  let tab;
  beforeAll(
    async () => void (tab = await openModule(ENTRY, 'none', { 'Content-Security-Policy': "script-src 'self'" })),
  );
  afterAll(() => tab?.close());

  test('solves on the CPU', async () => {
    expect(await tab.call('runCase', name, { backend: 'auto' })).toMatchObject({ backend: 'cpu', events: [] });
  });

  test('says how to get an adapter when WebGPU is forced', async () => {
    await expect(tab.call('runCase', name, { backend: 'webgpu' })).rejects.toThrow(/No WebGPU adapter.*localhost/);
  });
});
