// npm run bench -- runtimes: the readback of each runtime. It needs what `npm run test:runtimes` does.
import { mkdtempSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { callIn, openFirefox } from '../test/runtimes/launch.js';
import { bundle } from '../test/support/browser.js';
import { measureWaits } from './backends/waits.js';
import { printTable } from './support/table.js';

// Below node_modules, so that Bun finds Dawn.
const folder = resolve(mkdtempSync('node_modules/.thalweg-waits-'));
const rows = [];
const add = (runtime, found) => rows.push(...found.map((row) => ({ runtime, ...row })));
try {
  await bundle('bench/backends/waits.js', folder);
  add('Node', await measureWaits('webgpu'));
  add('Bun', await callIn('bun', 'SwiftShader', join(folder, 'entry.js'), 'measureWaits', 'webgpu'));
  add('Deno', await callIn('deno', 'lavapipe', join(folder, 'entry.js'), 'measureWaits', 'webgpu'));
  const firefox = await openFirefox(folder);
  try {
    // Firefox keeps the cores busy for a while after it starts.
    await setTimeout(20_000);
    for (const backend of ['webgpu', 'webgl']) add('Firefox', await firefox.call('/entry.js', 'measureWaits', backend));
  } finally {
    await firefox.close();
  }
} finally {
  rmSync(folder, { recursive: true });
}
printTable("Waiting for a software adapter: the runtime's own delay, and nothing of a GPU's", rows);
