// What Pyomo's three interfaces to Ipopt parse, and the options of Ipopt's that change an answer.
import { expect, test } from 'vitest';
import { solveResultOf } from '../../src/formats/solve-result.js';
import { close } from '../api/support.js';
import { bowl, folderWith, parseSol } from './support.js';

const asIpopt = { program: 'ipopt' };

/** A file of one variable, without constraints. */
const single = (objective, bounds) =>
  `g3 1 1 0;1 0 1 0 0;0 1;0 0;0 1 0;0 0 0 1;0 0 0 0 0;0 1;0 0;0 0 0 0 0;O0 0;${objective};b;${bounds};k0;G0 1;0 0;`.replaceAll(
    ';',
    '\n',
  );
const FILES = {
  'bowl.nl': bowl(),
  'infeasible.nl': bowl({ total: 30 }),
  'crossed.nl': bowl().replace('0 1 10', '0 11 10'),
  'line.nl': single('v0', '0 -1e19 1e19'),
  'undefined.nl': single('o43;v0', '0 -3 -1'),
  'fixed.nl': single('v0', '4 2'),
};

/** Pyomo takes each line that begins with a digit for an iteration, and each of its ten words for a number or a dash. */
function parseLog(log) {
  const rows = log.match(/^\s*\d.*/gm).map((line) => line.trim().split(/\s+/));
  for (const row of rows) expect(row.join(' ')).toMatch(/^\d+r?( (-|nan|-?\d+\.\d+(e[+-]\d\d+)?)){9}$/);
  const pair = (name) => log.match(RegExp(`^${name}\\.*: +(\\S+) +(\\S+)$`, 'm'))[2];
  const names = ['Objective', 'Dual infeasibility', 'Constraint violation', 'Complementarity', 'Overall NLP error'];
  return {
    rows,
    iterations: Number(log.match(/^Number of Iterations\.{4}: (\d+)$/m)[1]),
    figures: names.map(pair).map(Number),
    seconds: Number(log.match(/^Total seconds in IPOPT += ([\d.]+)$/m)[1]),
  };
}

async function solved(words, files = FILES, how = {}) {
  const { run, read } = folderWith(files);
  const [stub, ...rest] = Array.isArray(words) ? words : words.split(' ');
  const outcome = await run([stub, '-AMPL', ...rest], how);
  return { ...outcome, read, text: read(`${stub}.sol`), sol: parseSol(read(`${stub}.sol`)) };
}

test('through a link named ipopt, the version is in the form that clients test, and names Thalweg', async () => {
  const { out } = await folderWith({}).run('--version', asIpopt);
  expect(out).toMatch(/^Ipopt 3\.14\.\d+ .*Thalweg \d/);
});

test.each([
  ['bowl', 0, 'Optimal Solution Found'],
  ['bowl method=slqp', 0, 'Optimal Solution Found'],
  ['bowl crossover=yes', 0, 'Optimal Solution Found'],
  ['fixed', 0, 'Optimal Solution Found'],
  ['infeasible', 200, 'Problem may be infeasible'],
  ['line', 300, 'problem might be unbounded'],
  ['bowl max_iter=1', 400, 'Maximum Number of Iterations Exceeded'],
  ['bowl max_cpu_time=1e-9 max_wall_time=100', 401, 'Maximum CPU Time Exceeded'],
  ['undefined', 501, 'Invalid number'],
])('%s has a log and a .sol file that Pyomo can parse', async (words, code, ending) => {
  const { out, err, text, sol } = await solved(`${words} mu_init=0.1 print_user_options=yes`);
  const { rows, iterations, seconds } = parseLog(out);
  expect(rows.map(([count]) => parseInt(count))).toEqual([...Array(iterations + 1).keys()]);
  expect(seconds).toBeGreaterThan(0);
  // Parmest looks for the last iteration two lines above the count.
  expect(out).toMatch(/^ +\d+r? .*\n\nNumber of Iterations/m);
  expect(out).toMatch(/\nEXIT: .*\n$/);
  expect([err, sol.code]).toEqual(['', code]);
  // The appsi interface counts lines, and needs both tables even when they are empty.
  const lines = text.split('\n');
  expect(lines[1]).toContain(ending);
  expect(lines[12 + sol.constraints + sol.variables]).toBe(`objno 0 ${code}`);
  expect(Object.keys(sol.suffixes)).toEqual(['ipopt_zU_out', 'ipopt_zL_out']);
});

test("the log's last column is in the model's own units", async () => {
  const { out, sol } = await solved('bowl max_iter=0');
  const [a, b, c] = sol.x;
  const [objective, , violation] = parseLog(out).figures;
  expect([objective, violation]).toEqual(close([a ** 2 + b ** 2 + c ** 2, 4 - a - c]));
  expect(parseLog((await solved('bowl')).out).figures).toEqual(close([12, 0, 0, 0, 0]));
});

test("the log does not claim to run one of Ipopt's linear solvers", async () => {
  expect((await solved('bowl linear_solver=direct')).out).toContain('running with linear solver direct');
  expect((await solved('bowl linear_solver=ma57')).out).not.toContain('running with linear solver');
});

test('bounds that cross are a verdict for a client, and empty name files are no cause for a warning', async () => {
  const { code, sol } = await solved('crossed', { ...FILES, 'crossed.row': '', 'crossed.col': '' });
  expect([code, sol.code]).toEqual([0, 200]);
  expect(sol.message).toMatch(/lower bound of x\[0\], 11, is above the upper, 10\.\n/);
});

test('acceptable is 1 close to an optimum, and 100 at a possible saddle', () => {
  const codeAt = (curvature) => solveResultOf({ status: 'acceptable', checks: { curvature } });
  expect(['inertia', 'not-checked', 'negative'].map(codeAt)).toEqual([1, 1, 100]);
});

test('a bound of 1e19 is none, unless the option moves that limit', async () => {
  expect((await solved('line')).sol.suffixes).toEqual({ ipopt_zU_out: {}, ipopt_zL_out: {} });
  expect((await solved('bowl nlp_upper_bound_inf=10')).sol.suffixes.ipopt_zU_out).toEqual({ 1: expect.closeTo(-4) });
});

test.each([-1, -1000])('obj_scaling_factor=%d maximizes, with the signs that Ipopt gives', async (factor) => {
  const { sol } = await solved(`s obj_scaling_factor=${factor}`, {
    's.nl': bowl({ maximize: true }).replace('O0 1', 'O0 0'),
  });
  expect(sol).toMatchObject({ code: 0, x: close([2, -2, 2]), multipliers: close([-4]) });
  expect(sol.suffixes.ipopt_zU_out[1]).toBeCloseTo(4);
  expect(sol.message).toMatch(/Objective -1(2|1\.9999)/);
});

test('a kink is still solved exactly under obj_scaling_factor', async () => {
  const { sol } = await solved('s obj_scaling_factor=-50', { 's.nl': single('o16;o15;o0;v0;n-1', '0 -5 5') });
  expect(sol).toMatchObject({ code: 0, x: close([1]), message: expect.stringContaining('problem with kinks') });
});

test('scaling_factor changes the iterates with user-scaling only, and the answer is unscaled', async () => {
  const suffixes = 'S4 2 scaling_factor\n0 1000\n1 0.01\nS5 1 scaling_factor\n0 1e-3\nS6 1 scaling_factor\n0 50\n';
  const files = {
    'plain.nl': bowl(),
    's.nl': bowl() + suffixes,
    'warm.nl': `${bowl()}${suffixes}x3\n0 2\n1 -2\n2 2\nd1\n0 4\n`,
  };
  const user = 'nlp_scaling_method=user-scaling';
  const [plain, unasked, scaled, warm] = await Promise.all(
    ['plain', 's', `s ${user}`, `warm ${user} warm_start_init_point=yes`].map((words) => solved(words, files)),
  );
  expect(parseLog(unasked.out).rows).toEqual(parseLog(plain.out).rows);
  expect(parseLog(scaled.out).rows).not.toEqual(parseLog(plain.out).rows);
  expect(Number(parseLog(scaled.out).rows.at(-1)[1])).toBeCloseTo(12);
  for (const { sol } of [scaled, warm]) {
    expect(sol).toMatchObject({ code: 0, x: close([2, -2, 2]), multipliers: close([4]) });
    expect(sol.suffixes.ipopt_zU_out[1]).toBeCloseTo(-4);
  }
  expect(parseLog(warm.out).iterations).toBe(0);
});

test('output_file gets the log at its own level, and may be added to', async () => {
  const files = { ...FILES, 'my log': 'earlier\n' };
  const { out, read } = await solved(['bowl', 'print_level=0', 'output_file=my log'], files);
  expect(out).toBe('');
  expect(read('my log')).toMatch(/^This is Thalweg/);
  expect(parseLog(read('my log')).rows.length).toBeGreaterThan(1);
  const added = await solved(['bowl', 'output_file="my log"', 'file_append=yes', 'file_print_level=1'], files);
  expect(added.read('my log')).toMatch(/^earlier\nThalweg .*\nEXIT: .*\n$/);
});

test.each([
  ['a named file wins over the arguments', 'option_file_name=a.opt max_iter=9', {}, 1],
  ['ipopt reads ipopt.opt', '', asIpopt, 2],
  ['unless another is named', 'option_file_name=a.opt', asIpopt, 1],
  ['or none, and it reads ipopt_options', 'option_file_name=""', { ...asIpopt, env: { ipopt_options: 'maxit 0' } }, 0],
  ['thalweg reads neither', 'max_iter=3', { env: { ipopt_options: 'colour=red' } }, 3],
])('options: %s', async (_, words, how, iterations) => {
  const files = { ...FILES, 'a.opt': '# max_iter 7\r\nmax_iter 1 # one\r\nmax_iter 2\r\n', 'ipopt.opt': 'max_iter\t2' };
  expect(parseLog((await solved(`bowl ${words}`.trim(), files, how)).out).iterations).toBe(iterations);
});

test('a fault in an option file is named with its line, and a missing file is a warning', async () => {
  const { code, out, err, sol } = await solved('bowl option_file_name=a.opt', {
    ...FILES,
    'a.opt': 'tol 1e-6\n\nbound_psuh 1\nmax_iter\n',
  });
  expect([code, sol.code]).toEqual([2, 502]);
  expect(out).toContain('OPTION_INVALID');
  expect(err).toMatch(/a.opt: line 3: .*"bound_psuh". Did you mean "bound_push"\?\na.opt: line 4: .* needs a value/);
  expect((await solved('bowl option_file_name=b.opt')).sol.message).toContain('b.opt does not exist');
});
