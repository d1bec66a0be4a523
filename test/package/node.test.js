import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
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
