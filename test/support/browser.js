// Real Chromium for tests: the one on PATH, else the one that npm installed. Nothing here skips: it works or throws.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { build, preview } from 'vite';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const WITH_WEBGL = ['--enable-unsafe-swiftshader', '--use-angle=swiftshader'];
const WITHOUT_WEBGPU = ['--disable-features=WebGPUService'];
const FLAGS = {
  webgpu: [...WITH_WEBGL, '--enable-unsafe-webgpu', '--use-webgpu-adapter=swiftshader'],
  webgl: [...WITH_WEBGL, ...WITHOUT_WEBGPU],
  native: ['--enable-gpu', '--ignore-gpu-blocklist', '--enable-unsafe-swiftshader'],
  // The switch for 3-D APIs alone would leave WebGL to workers.
  none: [...WITHOUT_WEBGPU, '--disable-3d-apis', '--disable-gpu', '--disable-software-rasterizer'],
};

async function browserToLaunch() {
  const folders = process.env.PATH.split(delimiter);
  const onPath = NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
  if (onPath) return { executablePath: onPath };
  // The npm package holds a binary for one platform. Elsewhere Playwright knows where Chrome is installed.
  if (process.platform !== 'linux' || process.arch !== 'x64') return { channel: 'chrome' };
  // This makes the package unpack the shared libraries that a bare system lacks, and set LD_LIBRARY_PATH.
  process.env.AWS_EXECUTION_ENV ??= 'AWS_Lambda_nodejs20.x';
  return { executablePath: await (await import('@sparticuz/chromium')).default.executablePath() };
}

/** A Playwright browser with `graphics`: 'webgpu' (and WebGL), 'webgl' alone, 'none', or the machine's own, 'native'. */
export async function launchBrowser(graphics) {
  if (!FLAGS[graphics]) throw new Error(`graphics must be one of ${Object.keys(FLAGS).join(', ')}.`);
  return chromium.launch({ ...(await browserToLaunch()), args: FLAGS[graphics] });
}

/** The best that a page really offers, in the words of `launchBrowser`. The page must be on localhost. */
export function graphicsOf(page) {
  return page.evaluate(async () => {
    if (await navigator.gpu?.requestAdapter()) return 'webgpu';
    return document.createElement('canvas').getContext('webgl2') ? 'webgl' : 'none';
  });
}

/** Serves a folder on localhost, with these response headers. Returns its `url`, which ends in a slash, and `close`. */
export async function serve(folder, headers = {}, { host = 'localhost', plugins = [] } = {}) {
  const server = await preview({
    configFile: false,
    logLevel: 'error',
    appType: 'mpa',
    build: { outDir: folder },
    plugins,
    preview: { host, port: 0, headers },
  });
  return { url: server.resolvedUrls.local[0], close: () => server.close() };
}

/** Bundles the module `entry`, with the sources that it imports, as entry.js in the folder. */
export function bundle(entry, outDir) {
  const rolldownOptions = { input: entry, preserveEntrySignatures: 'strict', output: { entryFileNames: 'entry.js' } };
  return build({ logLevel: 'error', build: { outDir, lib: false, modulePreload: false, rolldownOptions } });
}

/**
 * Bundles the module `entry` with the sources that it imports, and loads it in a page with `graphics`. Returns the
 * `page`, `call(name, ...arguments)`, which runs one of the module's exports there, and `close`.
 */
export async function openModule(entry, graphics, headers) {
  const outDir = mkdtempSync(join(tmpdir(), 'thalweg-page-'));
  let server, browser;
  const close = async () => {
    await browser?.close();
    await server?.close();
    rmSync(outDir, { recursive: true, force: true });
  };
  try {
    await bundle(entry, outDir);
    writeFileSync(join(outDir, 'index.html'), '<!doctype html><title>Thalweg under test</title>');
    server = await serve(outDir, headers);
    browser = await launchBrowser(graphics);
    const page = await browser.newPage();
    await page.goto(server.url);
    const found = await graphicsOf(page);
    if (found !== graphics && graphics !== 'native')
      throw new Error(`Chromium was started for "${graphics}" but offers "${found}".`);
    // As text, since Vitest would rewrite an import() in a function.
    const call = (name, ...values) =>
      page.evaluate(`import('/entry.js').then((m) => m[${JSON.stringify(name)}](...${JSON.stringify(values)}))`);
    return { page, call, close };
  } catch (error) {
    await close();
    throw error;
  }
}
