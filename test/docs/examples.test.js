// Runs every example in the manual against the built package, as a program of its own.
import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';

const pages = ['README.md', ...readdirSync('docs').flatMap((file) => (file.endsWith('.md') ? [`docs/${file}`] : []))];

const project = mkdtempSync(join(tmpdir(), 'thalweg-docs-'));
mkdirSync(join(project, 'node_modules'));
symlinkSync(resolve('.'), join(project, 'node_modules/thalweg'), 'junction');
cpSync('test/formats/samples', project, { recursive: true });
afterAll(() => rmSync(project, { recursive: true }));

const run = (...words) => promisify(execFile)(process.execPath, words, { cwd: project });

describe.each(pages)('%s', (page) => {
  const text = readFileSync(page, 'utf8');
  const examples = [...text.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

  test.each(examples.map((code, index) => [index + 1, code]))('example %d runs', async (number, code) => {
    expect(code).toMatch(/from 'thalweg/);
    const file = join(project, `${page.replace(/\W/g, '-')}-${number}.mjs`);
    writeFileSync(file, code);
    const { stdout } = await run(file);
    // A comment "prints: ..." promises part of the output.
    for (const [, promised] of code.matchAll(/\/\/ prints: (.*)/g)) expect(stdout).toContain(promised);
    // A picture that an example draws is the one that its page shows.
    for (const [, picture] of code.matchAll(/writeFileSync\('(\w+\.svg)'/g))
      expect(readFileSync(join(project, picture), 'utf8')).toBe(readFileSync(join('docs', picture), 'utf8'));
  });

  test('none of its JavaScript is fenced in a way that would not run', () => {
    const fences = text.match(/^\s*```(?:[cm]?js|javascript)\b.*$/gim) ?? [];
    expect(fences).toHaveLength(examples.length);
  });

  test('its links lead somewhere', () => {
    const links = [...text.matchAll(/\]\((?!https?:|#)([^)#\s]+)[^)]*\)/g)].map(([, link]) => link);
    expect(links.filter((link) => !existsSync(join(dirname(page), link)))).toEqual([]);
  });
});

test('the example of npm start ends at its optimum', async () => {
  const { stdout } = await run(resolve('examples/obstacle.js'));
  expect(stdout).toMatch(/iter +objective.*\noptimal: /s);
});

test('the example of npm start has its Hessians on the device when WebGPU is forced', async () => {
  const { stdout } = await run(resolve('examples/obstacle.js'), '--backend', 'webgpu', '--side', '10');
  expect(stdout).toMatch(/\noptimal: .*on the webgpu back end.*evaluated [1-9]\d* Hessians/s);
});

test.each([
  ['car', /3\.5 m to the left, at 15\.0 m\/s/],
  ['portfolio', /^(optimal: .*\n){3}$/],
  ['classifier', /^optimal .* 8\d% of the test/],
])('the example %s does its job in under 30 lines', async (name, output) => {
  const file = resolve(`examples/${name}.js`);
  expect(readFileSync(file, 'utf8').split('\n').length).toBeLessThan(30);
  expect((await run(file)).stdout).toMatch(output);
});
