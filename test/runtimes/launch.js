// Starts the other runtimes. Nothing here skips: one that is missing is an error which says how to get it.
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { json } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { serve } from '../support/browser.js';
import { swiftShaderEnvironment } from '../support/software-adapter.js';

const DRIVER_FOLDER = '/usr/share/vulkan/icd.d';
const PROGRAMS = { deno: ['run', '--allow-all', '--no-lock'], bun: ['--no-install'] };

const PREFERENCES = {
  'dom.webgpu.enabled': true,
  'gfx.webgpu.ignore-blocklist': true,
  'webgl.force-enabled': true,
  // The page is served by address, so nothing else can be reached.
  'network.dns.disabled': true,
  'network.trr.mode': 5,
  'network.proxy.type': 0,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.shell.checkDefaultBrowser': false,
  'browser.aboutwelcome.enabled': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'termsofuse.bypassNotification': true,
  'dom.max_script_run_time': 0,
};

/** Firefox needs no driver: its page asks for each call, and posts the outcome with the next request. */
const PAGE = `<!doctype html><title>Thalweg under test</title><script type="module">
  for (let outcome = {}; ; ) {
    const response = await fetch('/next', { method: 'POST', body: JSON.stringify(outcome) });
    const [path, name, values] = await response.json();
    outcome = await import(path)
      .then(async (module) => ({ value: await module[name](...values) }))
      .catch((error) => ({ error: error + '\\n' + error.stack }));
  }
</script>`;

function required(paths, what, how) {
  const found = paths.find((path) => existsSync(path));
  if (!found) throw new Error(`${what} is missing. ${how}`);
  return found;
}

function onPath(names, debianPackage) {
  const paths = names.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)));
  return required(paths, names[0], `Debian has it as ${debianPackage}.`);
}

/** The environment in which Vulkan has only this driver. */
function on(driver) {
  if (driver === 'SwiftShader') return { ...process.env, ...swiftShaderEnvironment() };
  const files = existsSync(DRIVER_FOLDER) ? readdirSync(DRIVER_FOLDER).filter((name) => name.startsWith('lvp_')) : [];
  const paths = files.map((name) => join(DRIVER_FOLDER, name));
  const VK_ICD_FILENAMES = required(paths, 'lavapipe', 'Debian has it as mesa-vulkan-drivers, with libvulkan1.');
  return { ...process.env, VK_ICD_FILENAMES, LD_LIBRARY_PATH: '', LIBGL_ALWAYS_SOFTWARE: '1' };
}

/** Runs a script in 'deno' or 'bun' on 'SwiftShader' or 'lavapipe' until it ends by itself, and returns its output. */
export async function runScript(runtime, driver, ...words) {
  const path = resolve('test/runtimes/node_modules/.bin', runtime);
  const program = required([path], runtime, 'Run: npm ci --prefix test/runtimes');
  const env = { ...on(driver), DENO_NO_UPDATE_CHECK: '1', DO_NOT_TRACK: '1', NO_COLOR: '1' };
  return (await promisify(execFile)(program, [...PROGRAMS[runtime], ...words], { env, timeout: 110_000 })).stdout;
}

/** Runs an export of a module there, and returns its value. */
export async function callIn(runtime, driver, path, name, ...values) {
  const call = JSON.stringify([pathToFileURL(path), name, values]);
  return JSON.parse(await runScript(runtime, driver, 'test/runtimes/call.js', call));
}

/**
 * Firefox on lavapipe, with the folder served to it. It needs a display, since headless it has no WebGL. Returns
 * `call(path, name, ...values)`, which runs an export of a module in the page, and `close`.
 */
export async function openFirefox(folder) {
  const [xvfb, firefox] = [onPath(['xvfb-run'], 'xvfb, with xauth'), onPath(['firefox-esr', 'firefox'], 'firefox-esr')];
  const env = { ...on('lavapipe'), MOZ_CRASHREPORTER_DISABLE: '1' };
  const profile = mkdtempSync(join(tmpdir(), 'thalweg-firefox-'));
  const lines = Object.entries(PREFERENCES).map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  writeFileSync(join(folder, 'index.html'), PAGE);

  let onRequest;
  const nextRequest = () => Promise.race([new Promise((resolve) => (onRequest = resolve)), ended]);
  const answer = async (request, response) => onRequest({ ...(await json(request)), response });
  const calls = { name: 'calls', configurePreviewServer: ({ middlewares }) => void middlewares.use('/next', answer) };
  const server = await serve(folder, {}, { host: '127.0.0.1', plugins: [calls] });
  const words = ['--auto-servernum', firefox, '--no-remote', '--profile', profile, server.url];
  // In a process group of its own, so that the display ends with it.
  const child = spawn(xvfb, words, {
    env: { ...env, HOME: profile, TMPDIR: profile },
    detached: true,
    stdio: 'ignore',
  });
  const exit = once(child, 'exit');
  const ended = exit.then(([code]) => Promise.reject(new Error(`Firefox ended with code ${code}.`)));
  const stop = () => child.exitCode === null && !child.signalCode && process.kill(-child.pid);
  process.once('exit', stop);
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(1));

  let waiting = nextRequest();
  return {
    async call(path, name, ...values) {
      waiting = waiting.then(({ response }) => {
        response.end(JSON.stringify([path, name, values]));
        return nextRequest();
      });
      const { value, error } = await waiting;
      if (error) throw new Error(error);
      return value;
    },
    async close() {
      waiting.catch(() => {});
      stop();
      await exit;
      await server.close();
      rmSync(profile, { recursive: true, force: true, maxRetries: 20 });
    },
  };
}
