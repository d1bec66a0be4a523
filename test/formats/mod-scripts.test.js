import { describe, expect, test, vi } from 'vitest';
import { LIMITS } from '../../src/formats/limits.js';
import { readMod } from '../../src/formats/mod/index.js';
import { readProblem, runScript } from '../../src/index.js';
import { describeProblem, sample } from './describe.js';
import { run } from './scripts.js';

const FLOOR = 'param p default 1; var x >= p; minimize f: x;';
const near = (value) => expect.closeTo(value, 6);

test('a script of several files solves in a loop, and reports on each solve', async () => {
  const files = Object.fromEntries(['rivers.mod', 'rivers.dat'].map((name) => [name, sample(name)]));
  const { result, lines } = await run(sample('prices.run'), { files });
  expect(lines.slice(0, 8)).toEqual([
    'solved at 10: 23.00',
    'solved at 7: 22.00',
    'solved at 4: 16.00',
    'price [*] :=',
    '10  0',
    '7   1',
    '4   4',
    ';',
  ]);
  expect(result).toMatchObject({ status: 'optimal', objective: near(16), warnings: [] });
});

describe('the result is that of the last solve, with one more if the problem has changed since', () => {
  test.each([
    ['', [1]],
    ['solve;', [1]],
    ['solve; let p := x + 5; solve;', [1, 6]],
    ['solve; let p := x + 5;', [1, 6]],
    ['param best; solve; let best := f; param twice := 2 * x; var shown = x + 1;', [1]],
    ['param q default 0; param r := 2 * q; c: x >= r; solve; let q := 2;', [1, 4]],
    ['solve; c: x >= 3; solve; drop c;', [1, 3, 1]],
    ['solve; fix x := 4;', [1, 4]],
    ['c: x >= 3 suffix lazy 1; fix _var[1] := 4; solve; unfix _var[1]; drop _con[1];', [4, 1]],
    ['maximize g: -2 * x; solve; objective g; solve f; solve g;', [1, 1, -2]],
    ['for {k in 2..4} { let p := k; solve; }', [2, 3, 4]],
    ['repeat { solve; let p := 2 * x; } while f < 4;', [1, 2, 4, 8]],
    ['for {k in 1..9} { let p := k; solve; if k = 2 then quit; } c: x >= 7;', [1, 2]],
    ['solve; exit; junk', [1]],
    ['solve; reset; var y >= 5; minimize x: y; solve;', [1, 5]],
    ['solve; reset;', [1]],
    ['let p := 7; update data p; data; param p := 2;', [2]],
    ['solve; data; param p := 2; solve; reset data p;', [1, 2, 1]],
    ['solve; redeclare var x >= 2 * p; solve; redeclare minimize f: 3 * x;', [1, 2, 6]],
    ['c: x >= 3; solve; delete c;', [3, 1]],
    ['param q := 3; c: x >= q; solve; purge q; param q := 4; c: x >= q;', [3, 4]],
  ])('%s', async (commands, objectives) => {
    const { result, solved } = await run(`${FLOOR} ${commands}`);
    expect(solved).toEqual(objectives.map(near));
    expect(result.objective).toEqual(near(objectives.at(-1)));
  });
});

describe('what follows a solve sees its solution', () => {
  const MODEL = `var x {1..2} >= 0, <= 3 := 1; var total = x[1] + x[2];
    maximize f: 2 * x[1] + x[2]; cap: total + 1 <= 5; loose: 2 <= 2 * (x[1] + 1) - x[2] <= 20; solve;`;

  test.each([
    ['x[1], x[2].val, total, f, x[1].init0', [3, 1, 4, 7, 1]],
    ['x[1].rc, x[1].urc, x[1].lrc, x[2].rc, x[1].lb, x[1].ub, x[2].slack, x[2].uslack', [1, 1, 0, 0, 0, 3, 1, 2]],
    ['cap, cap.dual, cap.udual, cap.ldual, cap.body, cap.ub, cap.slack', [1, 1, 1, 0, 4, 4, 0]],
    ['loose, loose.body, loose.lb, loose.ub, loose.lslack, loose.uslack', [0, 5, 0, 18, 5, 13]],
    ['solve_result, solve_result_num, f.result, f.sense, cap.astatus', ['solved', 0, 'solved', 'maximize', 'in']],
    ['_nvars, _ncons, _varname[2], _var[1], _con[2].slack, _obj[1]', [2, 2, 'x[2]', 3, 5, 7]],
  ])('%s', async (items, values) => {
    const { lines } = await run(`${MODEL} print ${items};`);
    const words = lines[0].split(' ').map((word) => (Number.isNaN(+word) ? word : +word));
    expect(words).toEqual(values.map((value) => (typeof value === 'number' ? near(value) : value)));
  });

  test('a suffix follows a later change', async () => {
    const { lines } = await run(`${MODEL} param s := cap.slack; printf '%.3f ', s; let x[1] := 0; printf '%.3f', s;`);
    expect(lines).toEqual(['0.000 3.000']);
  });

  test('declared suffixes hold values, and give the prices of bounds under the names that Ipopt has', async () => {
    const { lines } = await run(`suffix ipopt_zU_out OUT; suffix rank; ${MODEL}
      let x[2].rank := 5; printf '%g %g %.3f', x[1].rank, x[2].rank, x[1].ipopt_zU_out;`);
    expect(lines).toEqual(['0 5 1.000']);
    await expect(run(`suffix unbdd OUT; ${MODEL} let x[1] := x[1].unbdd;`)).rejects.toThrow(/no values for the suffix/);
  });

  test('each part of a complementarity constraint has suffixes', async () => {
    const { lines } = await run(
      `var x := 3; var y := 1; c: x >= 1 complements 2 * y <= 7; print c.Lslack, c.Rbody, c.Rub;`,
    );
    expect(lines).toEqual(['2 2 7']);
  });

  test('a linear program has exact zeros, and another problem its values as they are', async () => {
    const model = 'var x {1..9} >= 0; c: sum {i in 1..9} x[i] >= 1; d: x[2] <= 5;';
    const count = 'solve; print card {i in 1..9: x[i] > 0}, d = 0;';
    expect((await run(`${model} minimize f: sum {i in 1..9} i * x[i]; ${count}`)).lines).toEqual(['1 1']);
    const { result, lines } = await run('var x >= 0 := 1; minimize f: x - 1e-12 * log(x); solve; print x;');
    expect(Number(lines[0])).toBe(result.x[0]);
  });

  test('the next solve starts from it, unless the script says otherwise', async () => {
    const text = 'param p default -9; var x := 0.5; minimize f: (x^2 - 1)^2 - p * x; solve; let p := 0;';
    expect((await run(text)).result.x[0]).toEqual(near(-1));
    expect((await run(`option reset_initial_guesses 1; ${text}`)).result.x[0]).toEqual(near(1));
  });

  test('a sweep goes on past problems that have no optimum, and the result says so', async () => {
    const { lines, result } = await run(`param p; param q; var x >= p, <= 3; c: x^2 <= q; minimize f: x;
      for {(a, b) in {(4, 99), (2, 1), (1, 9)}} { let p := a; let q := b; solve; print solve_result; }`);
    expect(lines).toEqual(['infeasible', 'infeasible', 'solved']);
    expect(result.warnings).toEqual(["2 of the script's earlier solves found no optimum"]);
    await expect(run(`${FLOOR} var y >= p, <= 2; solve; let p := 3; solve;`)).rejects.toThrow(/bound/);
  });
});

test('named problems keep their own variables, rows and duals', async () => {
  // Columns for a cover of two needs: each new one is the best for the master's prices.
  const { lines, solved } = await run(`param n default 2; param gives {i in 1..2, j in 1..n} default if i = j then 1;
    var use {1..n} >= 0; minimize count: sum {j in 1..n} use[j];
    need {i in 1..2}: sum {j in 1..n} gives[i, j] * use[j] >= 3 * i;
    param price {1..2}; var part {1..2} >= 0; maximize worth: sum {i in 1..2} price[i] * part[i];
    room {i in 1..2}: part[i] <= i;
    problem Master: {j in 1..n} use[j], count, need;
    problem Column: part, worth, room;
    repeat {
      solve Master; let {i in 1..2} price[i] := need[i].dual; solve Column;
      if worth <= 1 + 1e-6 then break;
      let n := n + 1; let {i in 1..2} gives[i, n] := part[i];
    }
    printf '%d %.3f %.3f %s\\n', n, use[3], need[1] + 2 * need[2], Master.result; problem; problem Master;`);
  expect(solved).toEqual([9, 3, 3, 1, 3].map(near));
  expect(lines).toEqual(['3 3.000 1.000 solved', 'problem Column;']);
});

test('a problem may be indexed, and Initial has all that was declared before', async () => {
  const { solved } = await run(`var x {i in 1..2} >= i := 10; minimize f: x[1] + x[2];
    problem One {i in 1..2}: x[i], f; solve One[2]; solve Initial;`);
  expect(solved).toEqual([12, 3].map(near));
});

test('a script stops at a solve that is aborted or out of time', async () => {
  const text = `${FLOOR} repeat { solve; print 'solved'; let p := p + 1; }`;
  const controller = new AbortController();
  const print = vi.fn(() => controller.abort());
  expect((await runScript(text, { print, signal: controller.signal })).status).toBe('aborted');
  expect(print.mock.calls.flat()).toEqual([
    expect.stringMatching(/optimal/),
    'solved',
    expect.stringMatching(/aborted/),
  ]);
  expect((await runScript(text, { print, timeLimit: 0.05 })).status).toBe('time-limit');
});

test('the limit on solves ends a loop that would not end', async () => {
  const limit = vi.spyOn(LIMITS, 'solves', 'get').mockReturnValue(5);
  await expect(run(`${FLOOR}\nrepeat { solve; }`)).rejects.toThrow(
    /line 2, column 10: .*more solves than the limit of 5/,
  );
  limit.mockRestore();
});

test('a mistake anywhere in the text is found before the first solve', async () => {
  const onIteration = vi.fn();
  await expect(runScript(`${FLOOR} solve; let q := 1;`, { onIteration })).rejects.toThrow(/q is not declared/);
  expect(onIteration).not.toHaveBeenCalled();
});

test.each([
  ['for {k in 1..2} { reset; let p := k; }', /p was deleted after this command was read/],
  ['delete p;', /x needs p: "purge" deletes both/],
  ['redeclare param p {1..2};', /p has to stay a parameter with 0 subscripts/],
  ['problem P: p;', /lists variables, objectives and constraints, not p/],
  ['solve x;', /x is not a problem/],
  ['c: x >= c.lb;', /to a depth beyond the limit of 200/],
])('%s is refused', (text, message) => expect(run(`${FLOOR} ${text}`)).rejects.toThrow(message));

test('runScript takes any other file too, and checks its options', async () => {
  expect((await runScript(sample('mix.lp'))).status).toBe('optimal');
  await expect(runScript(FLOOR, { print: true })).rejects.toThrow(/"print" must be a function/);
  await expect(runScript(FLOOR, { tolerence: 1 })).rejects.toThrow(/tolerence/);
});

describe('readProblem does not solve', () => {
  test.each([
    ['solve; let p := x + 5; solve;', /line 1, column 29: the value that line 2 gives to p comes from a solve/],
    ['solve; fix x;', /the value of x comes from a solve/],
    ['solve; c: x >= x.val + 1;', /the value of x comes from a solve/],
    ['c: x >= 0; solve; let p := c.dual;', /gives to p comes from a solve/],
    ['solve; param twice := 2 * x; c: x >= twice;', /the value of x comes from a solve/],
    ["solve; if solve_result = 'solved' then fix x := 2;", /line 2, column 11: this result comes from a solve/],
    ['repeat { solve; let p := p + 1; } until f > 3;', /gives to p comes from a solve/],
  ])('and so refuses %s', (commands, message) => expect(readProblem(`${FLOOR}\n${commands}`)).rejects.toThrow(message));

  test.each([
    ['var y := x + 2; solve; display x; param twice := 2 * x;', { lower: [1, 2], start: [0, 2] }],
    ['solve; let p := x; let p := 3;', { lower: [3] }],
    ['var y >= 0; fix y := 4; solve; let p := y;', { lower: [4, 4] }],
    ['let x := 2; solve; let x := x + 1;', { start: [2] }],
    ['param q; for {k in 1..3} { solve; let q := f; } let x := 5; let p := x;', { lower: [5] }],
  ])('and needs no solve for %s', (commands, problem) =>
    expect(describeProblem(readMod(`${FLOOR} ${commands}`))).toMatchObject(problem),
  );
});
