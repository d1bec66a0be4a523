import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { bowl, CLI, folderWith } from './support.js';

/** A copy of the build with a cache folder of its own. */
function installation() {
  const { folder } = folderWith({ 's.nl': bowl(), 'package.json': '{ "type": "module" }' });
  cpSync(dirname(CLI), join(folder, 'dist'), { recursive: true });
  const run = (words, env) => {
    const options = { cwd: folder, encoding: 'utf8', env: { ...process.env, XDG_CACHE_HOME: folder, ...env } };
    const { stdout, stderr } = spawnSync(process.execPath, ['dist/cli.js', ...words.split(' ')], options);
    return stdout + stderr;
  };
  const caches = () => readdirSync(join(folder, 'thalweg/code')).map((name) => join(folder, 'thalweg/code', name));
  /** A run that a busy machine makes long keeps nothing, so there may have to be another. */
  const fill = () => expect.poll(() => (run('s -AMPL'), caches()), { timeout: 60_000 }).toHaveLength(1);
  return { folder, run, caches, fill };
}

test('the build leaves the command line executable', () => {
  expect(spawnSync(CLI, ['-v'], { env: { ...process.env, NODE_DISABLE_COMPILE_CACHE: '1' } }).status).toBe(0);
});

test('the version is told without loading the solver', () => {
  const { folder, run } = installation();
  const built = join(folder, 'dist/cjs');
  for (const name of readdirSync(built)) if (name.startsWith('core-')) rmSync(join(built, name));
  expect(run('-v')).toMatch(/^Thalweg [\d.]+\n$/);
  expect(run('s -AMPL')).toMatch(/core-/);
});

test('compiled code is kept, and used without being written again', async () => {
  const { run, caches, fill } = installation();
  await fill();
  const { ino, size } = statSync(caches()[0]);
  // That is the solver, and not only the file that starts it.
  expect(size).toBeGreaterThan(100_000);
  expect(run('-v')).toMatch(/^Thalweg/);
  expect(statSync(caches()[0]).ino).toBe(ino);
});

test('a source that has changed is compiled again, even if its length has not', async () => {
  const { folder, run, fill } = installation();
  await fill();
  const main = join(folder, 'dist/cjs/cli.js');
  writeFileSync(main, readFileSync(main, 'utf8').replace('`Thalweg ', '`THALWEG '));
  utimesSync(main, 1, 1);
  expect(run('-v')).toMatch(/^THALWEG/);
});

test('a cache that is cut off, or cannot be written, changes nothing', async () => {
  const { folder, run, caches, fill } = installation();
  await fill();
  writeFileSync(caches()[0], readFileSync(caches()[0]).subarray(0, 5000));
  expect(run('s -AMPL print_level=1')).toMatch(/^Thalweg .*optimal.*\nEXIT.*\n$/);
  expect(run('s -AMPL print_level=1', { XDG_CACHE_HOME: join(folder, 's.nl') })).toMatch(/^Thalweg .*\nEXIT.*\n$/);
});

test('NODE_DISABLE_COMPILE_CACHE leaves no file', () => {
  const { run, caches } = installation();
  expect(run('s -AMPL', { NODE_DISABLE_COMPILE_CACHE: '1' })).toMatch(/optimal/);
  expect(caches).toThrow('ENOENT');
});

test('a call that solves nothing, as a client makes first, leaves no cache that lacks the solver', () => {
  const { run, caches } = installation();
  expect(run('-v')).toMatch(/^Thalweg/);
  expect(run('missing -AMPL')).toMatch(/missing/);
  expect(caches).toThrow('ENOENT');
});
