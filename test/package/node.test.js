import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import esbuild from 'esbuild';
import { publint } from 'publint';
import { expect, test } from 'vitest';
import { MODEL, useInstalledPackage } from './support.js';

const { app, installed, run, write } = useInstalledPackage();

test('it brings no other package, and the licences of those that it bundles', () => {
  expect(readdirSync(join(app, 'node_modules')).filter((name) => !name.startsWith('.'))).toEqual(['thalweg']);
  const notices = readFileSync(join(installed, 'dist/THIRD-PARTY-NOTICES.txt'), 'utf8');
  expect(notices).toMatch(/comlink [\d.]+ \(Apache-2.0\)\s+Apache License/);
  for (const name of ['gpu.js', 'acorn']) expect(notices).toMatch(RegExp(`${name} [\\d.]+ \\(MIT\\)`));
});

test('publint has nothing to say', async () => {
  expect((await publint({ pkgDir: installed, pack: false, strict: true })).messages).toEqual([]);
});

test('npx thalweg solves a file, and without Dawn says what WebGPU needs', async () => {
  write('small.mod', 'var x >= 3; minimize f: x^2;');
  const line = JSON.parse(await run('npx', '--no', 'thalweg', 'solve', 'small.mod', '--json'));
  expect(line).toMatchObject({ status: 'optimal', objective: expect.closeTo(9, 6) });
  await expect(run('npx', '--no', 'thalweg', 'solve', 'small.mod', '--backend', 'webgpu')).rejects.toThrow(
    /optional package "webgpu"/,
  );
});

test.each(['thalweg', 'thalweg/worker'])('the solve of %s runs where code cannot be generated', async (entry) => {
  write(
    'main.js',
    `import { expr, Model, sum } from 'thalweg';
    import { solve } from '${entry}';
    ${MODEL}
    const result = await solve(model);
    console.log(result.status, result.objective.toFixed(3));`,
  );
  expect(await run(process.execPath, '--disallow-code-generation-from-strings', 'main.js')).toBe('optimal 50.000\n');
});

test('its types hold under the strictest settings, with no other types installed', async () => {
  write(
    'typed.ts',
    `import { expr, Model, solve, sum, type Result } from 'thalweg';
    import { dynamics, rk4, type Rates } from 'thalweg/dynamics';
    import * as worker from 'thalweg/worker';
    ${MODEL}
    const result: Result = await solve(model, { method: 'interior-cg', onIteration: ({ x }) => x.length });
    export const values: Float64Array = result.value(x);
    export const one: number = (await worker.solve(model)).value(x.at(0));
    await worker.solve(await worker.readProblem('var x;'), { warmStart: result });
    const gaps = expr\`\${x}[1:] - \${[1, 2]} @ \${[[1], [x.at(0)]]}\`;
    export const prices: Float64Array = result.multiplier(model.constrain('gaps', expr\`\${gaps} <= 1\`));
    export const total: number = result.value(expr\`sum(\${gaps})\`);
    export const bound: number = model.constrain('one', expr\`\${x.at(0)} <= \${JSON.parse('1')}\`).upper;
    const rates: Rates = ([level]) => expr\`-\${level}\`;
    export const next: number[] = rk4(rates, [1], [], { period: 1 });
    await solve(model, { warmStart: dynamics(model, 'decay', rates, { states: x, period: 1 }).advance(result) });
    // @ts-expect-error A formula of single numbers is one.
    export const wrong: Float64Array = result.value(expr\`2 * \${x.at(0)}\`);
    // @ts-expect-error There is no such method.
    await solve(model, { method: 'newton' });
    // @ts-expect-error Its functions are in the worker.
    await solve(await worker.readProblem('var x;'));`,
  );
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'nodenext',
    target: 'es2022',
    types: [],
    isolatedModules: true,
  };
  write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['typed.ts'] }));
  expect(await run(process.execPath, resolve('node_modules/typescript/bin/tsc'))).toBe('');
});

test.each([
  ['commonjs', 'node10'],
  ['node16', 'node16'],
])('tsc --module %s finds its types, and what it emits runs', async (module, moduleResolution) => {
  write(
    'required.cts',
    `import { expr, Model, sum } from 'thalweg';
    import { rk4 } from 'thalweg/dynamics';
    import { solve } from 'thalweg/worker';
    ${MODEL}
    solve(model).then(({ status }) => console.log(status, typeof rk4));
    // @ts-expect-error There is no such method.
    export const wrong = () => solve(model, { method: 'newton' });`,
  );
  const compilerOptions = { strict: true, module, moduleResolution, target: 'es2022', ignoreDeprecations: '6.0' };
  write('tsconfig.json', JSON.stringify({ compilerOptions, files: ['required.cts'] }));
  expect(await run(process.execPath, resolve('node_modules/typescript/bin/tsc'))).toBe('');
  expect(await run(process.execPath, 'required.cjs')).toBe('optimal function\n');
});

test('import and require give one copy of it', async () => {
  const code = "import('thalweg').then(({ Model }) => console.log(Model === require('thalweg').Model))";
  expect(await run(process.execPath, '--input-type=commonjs', '--eval', code)).toBe('true\n');
});

test('it runs where, as in Jest, each file is a script without import()', async () => {
  write(
    'sandbox.cjs',
    `const { readFileSync } = require('fs');
    require.extensions['.js'] = (module, file) => {
      const names = ['exports', 'require', '__filename'];
      require('vm').compileFunction(readFileSync(file, 'utf8'), names)(module.exports, (id) => module.require(id), file);
    };
    const { expr, Model, solve, sum } = require('thalweg');
    ${MODEL}
    Promise.all([solve(model, { linearSolver: 'krylov' }), require('thalweg/worker').solve(model)])
      .then((results) => console.log(results.map(({ status }) => status).join()));`,
  );
  expect(await run(process.execPath, 'sandbox.cjs')).toBe('optimal,optimal\n');
});

test('a model solves without the globals that jsdom lacks', async () => {
  write(
    'bare.cjs',
    `for (const name of ['TextEncoder', 'TextDecoder', 'setImmediate', 'MessageChannel']) delete globalThis[name];
    // Each look at the clock finds that the event loop is due a turn.
    let now = 0;
    performance.now = () => (now += 100);
    const { expr, Model, solve, sum } = require('thalweg');
    ${MODEL}
    solve(model).then(({ status }) => console.log(status));`,
  );
  expect(await run(process.execPath, 'bare.cjs')).toBe('optimal\n');
});

test("a bundle for Node needs the worker's thread as an entry, and says so", async () => {
  write(
    'main.js',
    `import { expr, Model, sum } from 'thalweg';
    import { solve } from 'thalweg/worker';
    ${MODEL}
    console.log(await solve(model).then(({ status }) => status, String));`,
  );
  const runBundle = async (entries) => {
    const entryPoints = { main: './main.js', ...entries };
    await esbuild.build({
      absWorkingDir: app,
      entryPoints,
      outdir: 'out',
      bundle: true,
      platform: 'node',
      format: 'esm',
    });
    return run(process.execPath, 'out/main.js');
  };
  expect(await runBundle({})).toContain('worker-thread=thalweg/worker-thread');
  expect(await runBundle({ 'worker-thread': 'thalweg/worker-thread' })).toBe('optimal\n');
});

test.each([
  ['thalweg', [], /at resolveOptions .*\n +at (\w+\.)?solve /],
  ['./node_modules/thalweg/dist/index.js', [], /at solve /],
  [
    './node_modules/thalweg/dist/index.js',
    ['--enable-source-maps'],
    /throw new InputError\(\n[^]*src.solve.options\.ts:\d+/,
  ],
])('an uncaught error from %s %j is short, and has names', async (entry, flags, trace) => {
  write('main.js', `import { Model, solve } from '${entry}'; await solve(new Model(), { maxIter: 1 });`);
  const { stderr } = await run(process.execPath, ...flags, 'main.js').catch(({ cause }) => cause);
  expect(stderr).toContain('Did you mean "maxIterations"?');
  expect(stderr).toMatch(trace);
  expect(stderr.length).toBeLessThan(2000);
});

test('its scripts have short lines, and need no charset', () => {
  const scripts = readdirSync(join(installed, 'dist'), { recursive: true }).filter((name) => name.endsWith('.js'));
  expect(scripts.length).toBeGreaterThan(50);
  const isBad = (name) => /^.{1000}|[^\0-\x7f]/m.test(readFileSync(join(installed, 'dist', name), 'utf8'));
  expect(scripts.filter(isBad)).toEqual([]);
});

test('every link in its README and its manual leads to a file that it has', () => {
  const pages = ['README.md', ...readdirSync(join(installed, 'docs')).map((name) => `docs/${name}`)];
  const targets = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) =>
      [...readFileSync(join(installed, page), 'utf8').matchAll(/\]\(([\w./-]+\.\w+)[#)]/g)].map(([, link]) =>
        join(installed, page, '..', link),
      ),
    );
  expect(targets.length).toBeGreaterThan(20);
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
