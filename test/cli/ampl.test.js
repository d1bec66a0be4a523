import { expect, test } from 'vitest';
import { close } from '../api/support.js';
import { bowl, folderWith, parseSol } from './support.js';

test('-v gives a version as Pyomo looks for it, and -= the keywords', async () => {
  const { run } = folderWith({});
  expect(await run('-v')).toMatchObject({ code: 0, out: expect.stringMatching(/^Thalweg \d+\.\d+\.\d+\n$/) });
  expect(await run('-=')).toMatchObject({ code: 0, out: expect.stringMatching(/^ +max_iter +The same as/m) });
});

test.each([
  ['AMPL names the stub', 'my.model -AMPL', 1],
  ['Pyomo and JuMP name the file', 'my.model.nl -AMPL tol=1e-9', -1],
  ['older clients pass -s', '-s my.model.nl', 1],
])('%s, and gets values and shadow prices', async (_, words, sense) => {
  const { run, read } = folderWith({ 'my.model.nl': bowl({ maximize: sense < 0 }) });
  expect((await run(words)).code).toBe(0);
  expect(parseSol(read('my.model.sol'))).toEqual({
    message: expect.stringMatching(/^Thalweg [\d.]+: optimal/),
    ...{ options: [1, 1, 0], constraints: 1, variables: 3, code: 0 },
    ...{ x: close([2, -2, 2]), multipliers: close([4 * sense]) },
    suffixes: { ipopt_zL_out: { 0: 0, 2: 0 }, ipopt_zU_out: { 0: 0, 1: expect.closeTo(-4 * sense, 5), 2: 0 } },
  });
});

test.each([
  ['an infeasible problem', { total: 30 }, '', '', 200],
  ['a limit from the environment', {}, 'max_iter=1', '', 400],
  ['arguments that override the environment', {}, 'max_iter=1', 'max_iter=100', 0],
  ['a time limit', {}, '', 'max_cpu_time=0', 401],
])('%s gives its code, and the exit code 0 that clients need', async (_, shape, options, words, expected) => {
  const { run, read } = folderWith({ 's.nl': bowl(shape) });
  const outcome = await run(`s -AMPL print_level=0 ${words}`, { env: { thalweg_options: options } });
  expect(outcome).toEqual({ code: 0, out: '', err: '' });
  expect(parseSol(read('s.sol'))).toMatchObject({ code: expected, x: { length: 3 } });
});

test("rows hold to Ipopt's absolute 1e-4 whatever the tolerance, unless constr_viol_tol says otherwise", async () => {
  // No objective, and 1e7 x^2 = 2e7 from x = 3.
  const header = ['g3 1 1 0', '1 1 0 0 1', '1 0', '0 0', '1 0 0', '0 0 0 1', '0 0 0 0 0', '1 0', '0 0', '0 0 0 0 0'];
  const body = ['C0', 'o2', 'n1e7', 'o5', 'v0', 'n2', 'x1', '0 3', 'r', '4 2e7', 'b', '3', 'k0', 'J0 1', '0 0', ''];
  const { run, read } = folderWith({ 's.nl': [...header, ...body].join('\n') });
  const missWith = async (words) => {
    await run(`s -AMPL tol=1e-2 ${words}`);
    return Math.abs(1e7 * parseSol(read('s.sol')).x[0] ** 2 - 2e7);
  };
  expect(await missWith('print_level=0')).toBeLessThanOrEqual(1e-4);
  expect(await missWith('constr_viol_tol=1e6')).toBeGreaterThan(1e-4);
});

test.each([
  ['an unknown option', bowl(), 'colour=red', 'There is no option "colour"'],
  ['a file that is cut off', bowl().slice(0, 130), '', 's.nl: line'],
])('%s is named on standard error and in a new .sol file', async (_, text, words, message) => {
  const { run, read } = folderWith({ 's.nl': text, 's.sol': 'an earlier answer' });
  expect(await run(`s -AMPL ${words}`)).toMatchObject({ code: 2, err: expect.stringContaining(message) });
  expect(parseSol(read('s.sol'))).toMatchObject({
    ...{ message: expect.stringContaining(message), code: 502 },
    ...{ constraints: 1, variables: 3, x: [] },
  });
});

test("an option of Ipopt's that has no effect is named in the message", async () => {
  const { run, read } = folderWith({ 's.nl': bowl() });
  await run('s -AMPL mu_init=1e-3');
  expect(parseSol(read('s.sol'))).toMatchObject({
    code: 0,
    message: expect.stringContaining('no effect here: mu_init=1e-3'),
  });
});

test("warm_start_init_point takes the file's point and multipliers as they are", async () => {
  const { run, read } = folderWith({ 's.nl': `${bowl()}x3\n0 2\n1 -2\n2 2\nd1\n0 4\n` });
  await run('s -AMPL warm_start_init_point=yes');
  expect(parseSol(read('s.sol'))).toMatchObject({ code: 0, message: expect.stringContaining('iterations 0.') });
});

test('without -AMPL, wantsol decides what is written and printed', async () => {
  const { run, read } = folderWith({ 's.nl': bowl() });
  const { out } = await run('s wantsol=10 outlev=0');
  expect(
    out
      .trim()
      .split('\n')
      .map((line) => line.split(' ')[0]),
  ).toEqual(['variable', 'x[0]', 'x[1]', 'x[2]']);
  expect(() => read('s.sol')).toThrow('ENOENT');
});
