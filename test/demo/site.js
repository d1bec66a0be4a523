// The built demo, served from a sub-path with no special headers, in real Chromium.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { launchBrowser, serve } from '../support/browser.js';

const PATIENCE = 90_000;

/** Runs in the studio, which chooses the back end, and hides from it that the adapters are software. */
function poseAsGpu() {
  const { GPUAdapter, WebGL2RenderingContext } = globalThis;
  if (GPUAdapter) Object.defineProperty(GPUAdapter.prototype, 'info', { value: { description: 'Chip' } });
  const { getParameter } = WebGL2RenderingContext.prototype;
  WebGL2RenderingContext.prototype.getParameter = function (name) {
    const value = getParameter.call(this, name);
    return typeof value === 'string' ? 'Chip' : value;
  };
}

/** Builds the site for one test file. Returns `visit`, whose page must log no error but the `expected`, and load nothing from elsewhere. */
export function useSite() {
  const folder = mkdtempSync(join(tmpdir(), 'thalweg-demo-'));
  const browsers = {};
  let server;
  beforeAll(async () => {
    await build({ configFile: 'demo/vite.config.ts', logLevel: 'error', build: { outDir: join(folder, 'some/path') } });
    server = await serve(folder);
  });
  afterAll(async () => {
    for (const browser of Object.values(browsers)) await browser.close();
    await server?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  return async function visit(hash, { graphics = 'none', expected, posesAsGpu, ...options } = {}) {
    browsers[graphics] ??= await launchBrowser(graphics);
    const page = await browsers[graphics].newPage({ permissions: ['clipboard-read', 'clipboard-write'], ...options });
    const home = `${server.url}some/path/`;
    const faults = [];
    page.setDefaultTimeout(PATIENCE);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
    page.on(
      'request',
      (request) =>
        request.url().startsWith(home) || request.url().startsWith('data:') || faults.push(`loaded ${request.url()}`),
    );
    onTestFinished(async () => {
      await page.close();
      expect(faults.filter((fault) => !expected?.test(fault))).toEqual([]);
    });
    if (posesAsGpu)
      await page.route('**/studio-*.js', async (route) => {
        const response = await route.fetch();
        await route.fulfill({ response, body: `(${poseAsGpu})();${await response.text()}` });
      });
    await page.goto(home + hash.replace(/^#?/, '#'));
    return page;
  };
}

export function eventually(read) {
  return expect.poll(read, { timeout: PATIENCE });
}

export function statusOf(page) {
  return eventually(() => page.getByRole('status').textContent());
}

/** Drops files, given as { name: text or bytes }, on the page. */
export function drop(page, files, type = '') {
  const entries = Object.entries(files).map(([name, contents]) => [name, [...Buffer.from(contents)]]);
  return page.evaluate(
    ([entries, type]) => {
      const dataTransfer = new DataTransfer();
      for (const [name, bytes] of entries) dataTransfer.items.add(new File([Uint8Array.from(bytes)], name, { type }));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    },
    [entries, type],
  );
}

/** A number that changes with the picture, and is 0 for an empty one. */
export function pictureOf(page) {
  return page.locator('#picture').evaluate((canvas) => {
    const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    return data.reduce((hash, byte) => (31 * hash + byte) | 0, 0);
  });
}

export function rowsOf(page) {
  return page
    .locator('#rows tr')
    .evaluateAll((rows) => rows.map(({ cells }) => [...cells].map((cell) => cell.textContent)));
}
