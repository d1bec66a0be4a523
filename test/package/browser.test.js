import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import esbuild from 'esbuild';
import { build, createLogger, createServer } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import webpack from 'webpack';
import { launchBrowser, serve } from '../support/browser.js';
import { MODEL, useInstalledPackage } from './support.js';

const MOST_GZIPPED_BYTES = 150_000;
/** The same optimum, with a Hessian that is not diagonal, so that a GPU has iterations to run. */
const COUPLED = `
  const model = new Model();
  const x = model.variables('x', 200, { lower: 0, start: (i) => i % 3 });
  model.minimize(sum(200, (i) => expr\`(\${x.at(i)} - 1)^2 + (\${x.at(i)} - \${x.at((i + 1) % 200)})^2\`));
  model.constrain('budget', expr\`\${sum(x)} <= 100\`);`;
const { app, write } = useInstalledPackage();
let browser;
beforeAll(async () => (browser = await launchBrowser('webgpu')));
afterAll(() => browser?.close());

/** A page that solves the model with the `solve` of one module, and shows how that went. */
function writePage(core, solver, options = {}) {
  write('index.html', '<!doctype html><link rel="icon" href="data:,"><script type="module" src="./main.js"></script>');
  write(
    'main.js',
    `import { expr, Model, sum } from '${core}';
    import { solve } from '${solver}';
    ${options.backend?.startsWith('web') ? COUPLED : MODEL}
    solve(model, ${JSON.stringify(options)})
      .then(({ status, objective, backend }) => [status, objective.toFixed(3), backend].join(' '), String)
      .then((text) => document.body.append(Object.assign(document.createElement('p'), { textContent: text })));`,
  );
}

/** What the page shows, its warnings, and the files that it loaded: all, and those of the package. */
async function open(url) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  const paths = new Set();
  page.on('request', (request) => paths.add(new URL(request.url()).pathname));
  const warnings = [];
  page.on('console', (message) => message.type() === 'warning' && warnings.push(message.text()));
  await page.goto(url);
  const failure = new Promise((resolve) => page.on('pageerror', (error) => resolve(error.message)));
  const text = await Promise.race([page.textContent('p', { timeout: 100_000 }), failure]);
  return { text, warnings, paths: [...paths], loaded: [...paths].filter((path) => path.includes('/thalweg/')) };
}

function gzippedBytes(folder, paths) {
  const scripts = paths.filter((path) => path.endsWith('.js'));
  return scripts.reduce((total, path) => total + gzipSync(readFileSync(join(folder, path))).length, 0);
}

async function served(folder, headers) {
  const server = await serve(folder, headers);
  onTestFinished(server.close);
  return server.url;
}

describe('from a plain script tag', () => {
  const [core, worker] = ['index', 'worker'].map((name) => `./node_modules/thalweg/dist/${name}.js`);

  test.each([
    ['cpu', core],
    ['cpu', worker],
    ['webgpu', core],
  ])('a solve on %s by %s loads at most 150 kB, and no reader or gpu.js', async (backend, solver) => {
    writePage(core, solver, backend === 'cpu' ? {} : { backend });
    const { text, loaded } = await open(await served(app));
    expect(text).toBe(`optimal 50.000 ${backend}`);
    expect(loaded.length).toBeGreaterThan(2);
    expect(gzippedBytes(app, loaded)).toBeLessThanOrEqual(MOST_GZIPPED_BYTES);
    expect(loaded.filter((path) => /\/(nl|mod|mps|webgl|gpu|slqp)-/.test(path))).toEqual([]);
  });

  test.each([core, worker])('%s solves under a policy that forbids eval and WebAssembly', async (solver) => {
    writePage(core, solver);
    const { text } = await open(await served(app, { 'Content-Security-Policy': "default-src 'self'; img-src data:" }));
    expect(text).toBe('optimal 50.000 cpu');
  });

  test('a small solve ends within the frame in which it was awaited', async () => {
    writePage(core, core);
    write(
      'main.js',
      `import { expr, minimize, Model, solve } from '${core}';
      // A busy machine must not use up the time after which a solve yields.
      performance.now = () => 0;
      const model = new Model();
      const [x, y] = [model.variable('x', { start: 1 }), model.variable('y', { start: 0.5 })];
      const target = model.parameter('target', 0);
      model.minimize(expr\`(\${x} - 2)^2 + \${y}^2\`);
      model.constrain(expr\`\${x}^2 + \${y}^2 == 1\`);
      model.constrain(expr\`\${x} + \${y} >= \${target}\`);
      async function animate() {
        const [seen, late] = [new Set(), []];
        let warmStart;
        for (const value of [0, 1.1, 1.2, 1.6, 1.7, 1.3]) {
          // This frame's next callback comes after the promises of this one, and before any other task.
          let isOver = false;
          await new Promise((resolve) => (requestAnimationFrame(resolve), requestAnimationFrame(() => (isOver = true))));
          target.value = value;
          warmStart = await solve(model, { warmStart });
          await minimize(([a, b]) => (a - value) ** 4 + (a - b) ** 2, [0, 1]);
          seen.add(warmStart.status);
          if (isOver) late.push(value);
        }
        return [...seen].join() + ' late: ' + late;
      }
      animate()
        .then(animate)
        .then((text) => document.body.append(Object.assign(document.createElement('p'), { textContent: text })));`,
    );
    expect((await open(await served(app))).text).toBe('optimal,infeasible late: ');
  });

  test.each([
    [core, 1],
    [worker, 2],
  ])('%s solves from many starts on %i threads, and the result has sensitivities', async (solver, threads) => {
    writePage(core, solver);
    write(
      'main.js',
      `import { expr, Model } from '${core}';
      import { solve } from '${solver}';
      const model = new Model();
      const [x, p] = [model.variable('x', { lower: -3, upper: 3 }), model.parameter('p', 4)];
      model.minimize(expr\`(\${x}^2 - \${p})^2 + (\${x}^2 - \${p})^2 * \${x} / 4\`);
      let threads = 0;
      solve(model, { starts: 1e9, timeLimit: 5, threads: 2, onStart: (report) => (threads = report.threads) })
        .then(async (result) => [threads, result.optima.length, Math.abs((await result.sensitivity(p)).x[0]).toFixed(4)])
        .then(String, String)
        .then((text) => document.body.append(Object.assign(document.createElement('p'), { textContent: text })));`,
    );
    expect((await open(await served(app))).text).toBe(`${threads},2,0.2500`);
  });

  test('the worker starts from another origin, as from a CDN', async () => {
    const cdn = await served(app, { 'Access-Control-Allow-Origin': '*' });
    writePage(new URL(core, cdn), new URL(worker, cdn));
    expect((await open(await served(app))).text).toBe('optimal 50.000 cpu');
  });

  test('a worker that may not start says so', async () => {
    writePage(core, worker);
    const { text } = await open(await served(app, { 'Content-Security-Policy': "worker-src 'none'" }));
    expect(text).toMatch(/worker-src/);
  });
});

describe.each(['thalweg', 'thalweg/worker'])('%s in a Vite app with no configuration', (solver) => {
  function configuration(options) {
    writePage('thalweg', solver, options);
    const warnings = [];
    const customLogger = {
      ...createLogger('error'),
      warn: (text) => warnings.push(text),
      warnOnce: (text) => warnings.push(text),
    };
    onTestFinished(() => expect(warnings.filter((text) => !text.includes('PLUGIN_TIMINGS'))).toEqual([]));
    return { root: app, configFile: false, logLevel: 'warn', customLogger };
  }

  test('runs in development', async () => {
    // With another app's cache, Vite first serves a page that mixes two bundles of the package, and then reloads it.
    rmSync(join(app, 'node_modules/.vite'), { recursive: true, force: true });
    const server = await createServer({ ...configuration(), server: { host: 'localhost', port: 0 } });
    onTestFinished(() => server.close());
    await server.listen();
    expect((await open(server.resolvedUrls.local[0])).text).toBe('optimal 50.000 cpu');
  });

  test.each(['cpu', 'webgl'])('runs on %s when built and minified', async (backend) => {
    await build(configuration({ backend }));
    expect((await open(await served(join(app, 'dist')))).text).toBe(`optimal 50.000 ${backend}`);
  });
});

test("Vite's worker in one file names the setting that cuts it up, and with that it is small", async () => {
  writePage('thalweg', 'thalweg/worker');
  const pageWith = async (worker) => {
    await build({ root: app, configFile: false, logLevel: 'error', worker });
    const { text, warnings, paths } = await open(await served(join(app, 'dist')));
    expect(text).toBe('optimal 50.000 cpu');
    return { warnings, bytes: gzippedBytes(join(app, 'dist'), paths) };
  };
  const [whole, cut] = [await pageWith({}), await pageWith({ format: 'es' })];
  expect(whole.warnings).toEqual([expect.stringContaining("worker: { format: 'es' }")]);
  expect(cut.warnings).toEqual([]);
  expect(cut.bytes).toBeLessThan(whole.bytes / 2);
});

describe('with other bundlers, in a page that declares no charset', () => {
  const out = join(app, 'out');
  const THREAD = { 'worker-thread': 'thalweg/worker-thread' };

  async function openBundle(isModule) {
    const script = `<script ${isModule ? 'type="module"' : ''} src="js/main.js"></script>`;
    write('out/index.html', `<!doctype html><link rel="icon" href="data:,"><body>${script}`);
    const legacy = {
      name: 'legacy-charset',
      configurePreviewServer: ({ middlewares }) => void middlewares.use(asLatin1),
    };
    const server = await serve(out, {}, { plugins: [legacy] });
    onTestFinished(server.close);
    const shown = await open(server.url);
    return { ...shown, bytes: shown.text.startsWith('optimal') && gzippedBytes(out, shown.paths) };
  }

  /** What a browser falls back on, where a server might otherwise state UTF-8. */
  function asLatin1({ url }, response, next) {
    response.setHeader('Content-Type', `text/${url.endsWith('.js') ? 'javascript' : 'html'}; charset=windows-1252`);
    next();
  }

  async function withEsbuild(solver, { entryPoints, ...options }) {
    writePage('thalweg', solver);
    rmSync(out, { recursive: true, force: true });
    const { warnings } = await esbuild.build({
      ...{ absWorkingDir: app, entryPoints: { main: './main.js', ...entryPoints }, outdir: 'out/js' },
      ...{ bundle: true, minify: true, logLevel: 'silent', ...options },
    });
    expect(warnings).toEqual([]);
    return openBundle(options.format === 'esm');
  }

  test.each([
    ['thalweg', {}],
    ['thalweg/worker', { entryPoints: THREAD }],
    ['thalweg/worker', { entryPoints: THREAD, format: 'esm', splitting: true }],
  ])('esbuild bundles %s with %j', async (solver, options) => {
    expect((await withEsbuild(solver, options)).text).toBe('optimal 50.000 cpu');
  });

  test.each(['iife', 'esm'])('esbuild as %s without the thread gives an error that names it', async (format) => {
    expect((await withEsbuild('thalweg/worker', { format })).text).toContain('worker-thread=thalweg/worker-thread');
  });

  test.each(['thalweg', 'thalweg/worker'])('webpack bundles %s with no configuration', async (solver) => {
    writePage('thalweg', solver);
    rmSync(out, { recursive: true, force: true });
    const options = { context: app, entry: './main.js', mode: 'production', output: { path: join(out, 'js') } };
    const { errors, warnings } = (await promisify(webpack)({ ...options, performance: false })).toJson();
    expect([...errors, ...warnings]).toEqual([]);
    const shown = await openBundle(false);
    expect([shown.text, shown.warnings]).toEqual(['optimal 50.000 cpu', []]);
    if (solver === 'thalweg') expect(shown.bytes).toBeLessThanOrEqual(MOST_GZIPPED_BYTES);
  });
});
