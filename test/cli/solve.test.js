import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { close } from '../api/support.js';
import { bowl, folderWith, jsonLines, parseSol, SLOW_MODEL } from './support.js';

test('--json gives a line a file with the fields of the contract, and goes on after a bad file', async () => {
  const { run, read } = folderWith({
    'A.NL.GZ': gzipSync(bowl()),
    'cut.nl': bowl().slice(0, 130),
    'b.nl': bowl({ total: 30 }),
  });
  const { code, out } = await run('solve A.NL.GZ cut.nl none.nl b.nl --json --sol-dir deep/out --linear-solver=krylov');
  const [first, ...rest] = jsonLines(out);
  const number = expect.any(Number);
  expect(first).toMatchObject({
    ...{ file: 'A.NL.GZ', status: 'optimal', message: expect.any(String), objective: expect.closeTo(12, 6) },
    ...{ iterations: number, seconds: number, method: expect.not.stringMatching('auto') },
    ...{ backend: 'cpu', linearSolver: 'krylov', violation: number, stationarity: number, complementarity: number },
    ...{ evaluations: { objective: number }, krylov: { solves: number, iterations: number } },
  });
  expect(first).not.toHaveProperty('device');
  expect(rest).toMatchObject([
    { file: 'cut.nl', status: 'invalid-input', message: expect.stringMatching(/^cut.nl: line \d+/) },
    { file: 'none.nl', status: 'invalid-input', message: 'none.nl: cannot be read: there is no such file' },
    { file: 'b.nl', status: 'infeasible' },
  ]);
  expect(code).toBe(2);
  expect(parseSol(read('deep/out/A.sol'))).toMatchObject({ x: close([2, -2, 2]), multipliers: close([4]), code: 0 });
});

test('a limit gives the exit code 1', async () => {
  const { code, out } = await folderWith({ 'a.nl': bowl() }).run('solve a.nl --json --max-iterations 1');
  expect([code, JSON.parse(out).status]).toEqual([1, 'iteration-limit']);
});

test('--json tells how much of the time went on waiting for a device', async () => {
  const { run } = folderWith({ 'a.mod': 'var x {1..9}; minimize f: sum {i in 1..9} i * (x[i] - 1)^2;' });
  const { seconds, device } = JSON.parse((await run('solve a.mod --json --backend webgpu')).out);
  expect(device.waitSeconds).toBeGreaterThan(0);
  expect(device.waitSeconds).toBeLessThan(seconds);
});

test('names stay text in the summary, in CSV and in JSON, which then serves as a warm start', async () => {
  const names = ['=SUM(A1:A9)', 'say "é", twice', 'red\x1b[31m'];
  const { run, read } = folderWith({ 'a.nl': bowl(), 'a.col': names.join('\n'), 'a.row': '-total\ncost\n' });
  const { code, out } = await run('solve a.nl --output a.csv --output a.json');
  expect(code).toBe(0);
  expect(out).toMatch(/iter +objective +violation/);
  expect(out).toMatch(/^-total +[\d.]+ +4 +inf +[\d.]+$/m);
  expect(out).toContain('red\\u001b[31m');
  expect(out).toContain('a.nl: optimal.');

  const csv = read('a.csv').split('\r\n');
  expect(csv[0]).toBe('\uFEFFkind,name,value,lower,upper,multiplier');
  expect(csv[2]).toMatch(/^variable,"'=SUM\(A1:A9\)",[\d.]+,1,10,0$/);
  expect(csv[3]).toMatch(/^variable,"say ""é"", twice",-[\d.]+,,-2,-[\d.]+$/);
  expect(csv[5]).toMatch(/^constraint,"'-total",/);
  expect(JSON.parse(read('a.json'))).toMatchObject({
    ...{ version: 1, status: 'optimal', variableNames: names, constraintNames: ['-total'] },
    ...{ x: close([2, -2, 2]), lower: [1, '-Infinity', -10], boundMultipliers: close([0, -4, 0]) },
  });
  expect(JSON.parse((await run('solve a.nl --warm-start a.json --json')).out)).toMatchObject({
    status: 'optimal',
    iterations: 0,
  });
});

test('a model takes the .dat files that follow it', async () => {
  const model = 'param n; param top; var x {1..n} <= top; maximize f: sum {i in 1..n} x[i];';
  const { run } = folderWith({ 'm.mod': model, 'm.dat': 'param n := 30;', 'top.dat': 'param top := 2;' });
  const [short, whole, bare] = await Promise.all(
    ['m.dat top.dat --quiet', 'm.dat top.dat --list-all', ''].map((words) => run(`solve m.mod ${words}`)),
  );
  expect(Number(short.out.match(/^Objective +(.*)/m)[1])).toBeCloseTo(60, 5);
  expect(short.out).toContain('... and 10 more');
  expect(short.out).not.toContain('iter ');
  expect(whole.out).toMatch(/^x\[30\] /m);
  expect(bare).toMatchObject({ code: 2, err: expect.stringContaining('If its data is in m.dat') });
});

test.each([
  ['solve a.nl --tolerence 1e-6', 'There is no option --tolerence. Did you mean "--tolerance"?'],
  ['slove a.nl', 'There is no command "slove"'],
  ['crossed.mod --json', 'Try: thalweg solve crossed.mod --json'],
  ['solve a.nl --warm-start comma.json', 'comma.json: The warm start is not JSON, or is cut off, at line 3'],
  ['solve a.nl --warm-start nan.json', 'NaN'],
  ['solve a.nl --warm-start empty.json', 'empty.json: The warm start is empty'],
  ['solve a.nl --output a.txt', '--output takes a .json or .csv file'],
  ['solve a.nl a.nl --output a.csv', '--output holds one solution'],
  ['solve a.nl --sol-dir a.nl', 'a part of its path is not a folder'],
  ['solve a.nl other/a.nl --sol-dir out', 'would both be written to'],
  ['solve a.nl --warm-start new.json', 'new.json: The warm start has the format version 9'],
  ['solve crossed.mod --quiet', 'crossed.mod: '],
])('%s is refused before any solve, with no stack trace', async (words, message) => {
  const files = {
    'a.nl': bowl(),
    'new.json': '{"format":"thalweg-solution","version":9}',
    'comma.json': '{\n"x": [1],\n}',
    'nan.json': '{\n"x": NaN,\n"multipliers": []\n}',
    'empty.json': '',
    'crossed.mod': 'var x >= 2, <= 1;',
  };
  const { code, out, err } = await folderWith(files).run(words);
  expect([code, out]).toEqual([2, '']);
  expect(err).toContain(message);
  expect(err.trimEnd()).not.toContain('\n');
});

test('Ctrl-C writes the best point so far, and starts no further file', async () => {
  const { run, read } = folderWith({ 'slow.mod': SLOW_MODEL, 'a.nl': bowl() });
  const onOutput = (child, out) => !child.killed && /^ +3 /m.test(out) && child.kill('SIGINT');
  const { code, out, err } = await run('solve slow.mod a.nl --sol-dir . --max-iterations 1e6', { onOutput });
  expect(code).toBe(1);
  expect(out).toContain('slow.mod: aborted.');
  expect(err).toContain('a.nl: not started');
  const { x, code: result } = parseSol(read('slow.sol'));
  expect([x.length, result]).toEqual([5000, 402]);
  expect(x[100]).toBeGreaterThan(-1);
});

test('a closed pipe ends the run quietly, unless it has files to write', async () => {
  const { run, read } = folderWith({ 'slow.mod': SLOW_MODEL });
  const onOutput = (child) => child.stdout.destroy();
  const silent = { code: 1, err: expect.stringMatching(/^(Reading .*\n)*$/) };
  expect(await run('solve slow.mod --max-iterations 1e6', { onOutput })).toMatchObject(silent);
  expect(await run('solve slow.mod --max-iterations 40 --output x.json', { onOutput })).toMatchObject(silent);
  expect(JSON.parse(read('x.json')).status).toBe('iteration-limit');
});
