import { symlinkSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, jsonLines, SLOW_MODEL } from './support.js';

const MODEL = 'param p; var x >= p; minimize f: x;';
const FILES = {
  'job/a.run':
    "model parts/m.mod; solve; printf 'x is %g\\n', x; let p := x + 5; print 1 > out.txt; shell 'touch ran';",
  'job/parts/m.mod': `${MODEL} data values.txt;`,
  'job/parts/values.txt.gz': gzipSync('param p := 2;'),
  'other.dat': 'param p := 10;',
};

test('a script prints between its solves, finds files beside those that name them, and writes none', async () => {
  const { run, read } = folderWith(FILES);
  const { code, out } = await run('solve job/a.run --quiet --sol-dir out');
  expect(code).toBe(0);
  expect(out).toMatch(/^Thalweg: optimal; objective 2\nx is 2\n.*job\/a.run: optimal.*\nObjective +7\n/s);
  expect(read('out/a.sol')).toMatch(/Objective 7/);
  for (const name of ['out.txt', 'job/out.txt', 'ran', 'job/ran']) expect(() => read(name)).toThrow(/ENOENT/);
});

test('with --json standard output has one line a file, and what a script prints goes to standard error', async () => {
  const { out, err } = await folderWith(FILES).run('solve job/a.run job/a.run other.dat --json');
  expect(jsonLines(out).map(({ objective }) => objective)).toEqual([7, 15].map((value) => expect.closeTo(value, 6)));
  expect(err).toMatch(/x is 2\n.*x is 10\n/s);
});

test('a script reads only below its folder and the working one, unless a flag allows more', async () => {
  const outside = folderWith({ 'p.dat': 'param p := 3;' });
  const { run, path } = folderWith({
    'job/working.mod': `${MODEL} data other.dat;`,
    'job/up.mod': `${MODEL} data ../other.dat;`,
    'job/absolute.mod': `${MODEL} data '${outside.path('p.dat')}';`,
    'job/absent.mod': `${MODEL} data '${outside.path('none.dat')}';`,
    'job/linked.mod': `${MODEL} data link/p.dat;`,
    'other.dat': 'param p := 10;',
  });
  symlinkSync(outside.path('.'), path('job/link'), 'junction');
  const words = `solve ${['working', 'up', 'absolute', 'absent', 'linked'].map((name) => `job/${name}.mod`).join(' ')} --json`;
  const outcomes = async (flags) =>
    jsonLines((await run(words + flags)).out).map(({ objective, message }) => objective?.toFixed(3) ?? message);
  const refused = expect.stringMatching(/line 1, column 37: .* is outside .* --allow-read/);
  expect(await outcomes('')).toEqual(['10.000', '10.000', refused, refused, refused]);
  expect(await outcomes(` --allow-read ${outside.path('.')}`)).toEqual([
    ...['10.000', '10.000', '3.000'],
    expect.stringMatching(/is neither beside/),
    '3.000',
  ]);
});

test.skipIf(process.platform === 'win32')(
  "a path from the author's Windows drive is looked for beside the script",
  async () => {
    const files = { 'a.run': `${MODEL} data "C:\\My models\\p.dat";`, 'p.dat': 'param p := 3;' };
    const { out } = await folderWith(files).run('solve a.run --json');
    expect(jsonLines(out)[0].objective).toBeCloseTo(3, 6);
  },
);

test.each([
  ['include a.run', /is being read already/],
  ['data job;', /job: cannot be read: it is a folder/],
])('%s is refused', async (text, message) => {
  const { code, err } = await folderWith({ 'a.run': `var x;\n${text}`, 'job/x': '' }).run('solve a.run');
  expect(code).toBe(2);
  expect(err).toMatch(message);
});

test('Ctrl-C ends a script at its present solve', async () => {
  const { run } = folderWith({ 'a.run': `${SLOW_MODEL} for {1..9} { solve; print 'went on'; }` });
  const { out, code } = await run('solve a.run', {
    onOutput: (child, text) => !child.killed && /iter/.test(text) && child.kill('SIGINT'),
  });
  expect(out).toMatch(/a.run: aborted/);
  expect(out).not.toMatch(/went on/);
  expect(code).toBe(1);
});
