import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readMod } from '../../src/formats/mod/index.js';
import { asText } from '../../src/formats/mod/report/printf.js';
import { run } from './scripts.js';

const MODEL = `set S := {'b', 'a', 'c d'}; set T ordered := {3, 1}; set A := {(1, 'a'), (2, 'b')};
  param p {s in S} := length(s) / 3; param q {t in T} := -t; param r {T}; let r[1] := 5;
  var x {t in T, s in S} := t * length(s);`;
const printed = async (commands) => (await run(`${MODEL} ${commands}`)).lines.join('\n').trimEnd();

test.each([
  [`'%d %i %5d|%-5d|%05d %+d % d %.3d', 1, 2.6, 3, 4, -5, 6, 7, 8`, '1 3     3|4    |-0005 +6  7 008'],
  [
    `'%f %.0f %.0f %.2f %8.3f|%.1f', 1.5, 0.5, 1.5, 0.125, -1 / 3, 1e21`,
    `1.500000 0 2 0.12   -0.333|1${'0'.repeat(21)}.0`,
  ],
  [`'%e %.1E %.0e', 1234.5, 1e-100, 2.5`, '1.234500e+03 1.0E-100 2e+00'],
  [
    `'%g %g %g %g %g %#.3g %.0g', 100000, 1e6, 1e-4, 1e-5, 999999.5, 1, 1 / 3`,
    `100000 1e+06 0.0001 1e-05 1e+06 1.00 ${1 / 3}`,
  ],
  [`'%s|%6s|%-3s|%.2s|%s', 'a', 'b', 'c', 'def', 0.25`, 'a|     b|c  |de|0.25'],
  [`'%q %q %q %Q %x %o %c', 'a', 'a b', '1', 'a', 255, 8, 65`, "a 'a b' '1' 'a' ff 10 A"],
  [`'%*.*f|%g|%5d', 6, 2, 1, -Infinity, Infinity`, '  1.00|-Infinity|Infinity'],
  [`'100%%\\t\\x41\\\\n'`, '100%\tA\\n'],
  [`'%s=%d;', {t in T} (t, q[t])`, '3=-3;1=-1;'],
  [`{t in T}: '%d:%s\\n', t, if t > 2 then 'big' else 'small'`, '3:big\n1:small'],
  [`{t in T: t > 2} '%d', t`, '3'],
  [`'%s', sprintf('%03d', 7) & '!' > '/dev/stdout'`, '007!'],
])('printf %s', async (items, text) => expect(await printed(`printf ${items};`)).toBe(text));

test('a number that is printed in full reads back exactly', () => {
  const property = fc.property(fc.double({ noNaN: true }), (value) => Number(asText(value)) === value);
  fc.assert(property, { seed: 20, numRuns: 2000 });
});

test.each([
  ['print 1 / 4, "a b", T, A, 1 < 2;', '0.25 a b 3 1 1 a 2 b 1'],
  ["printf('%d\\n', 3); display(q[3], q[1] < 0);", '3\nq[3] = -3\nq[1] < 0 = 1'],
  ['print {t in T}: t, {s in S} x[t, s];', '3 3 3 9\n1 1 1 3'],
  ['print {t in T} (t, {u in T: u < t} (u, q[u]));', '3 1 -1 1'],
  ['option print_separator ", ", print_precision 3; print 1 / 3, 2;', '0.333, 2'],
  [
    "option solver ../bin/a-1, n 2; option both $solver ' ' ($n + 1); option both, n;",
    "option both '../bin/a-1 3';\noption n 2;",
  ],
  ["display q[3], 1 + 1, 'a b';", "q[3] = -3\n1 + 1 = 2\n'a b' = 'a b'"],
  ['display S, A, S diff S;', "set S := b a 'c d';\n\nset A := (1,a) (2,b);\n\nset S diff S := ; # empty"],
  ['display p;', "p [*] :=\na      0.333333\nb      0.333333\n'c d'         1\n;"],
  ['display q, r, {t in T} 2 * t;', ':   q  r  2 * t :=\n3  -3  .      6\n1  -1  5      2\n;'],
  ['option display_round 1, omit_zero_rows 1; display {t in T} (t - 1) / 3;', '(t - 1) / 3 [*] :=\n3  0.7\n;'],
  ['option display_eps 0.5, display_precision 2; display 0.4, 2 / 3;', '0.4 = 0\n2 / 3 = 0.67'],
  ['option display_1col 0; display x;', "x [*,*] (tr)\n:      3  1 :=\nb      3  1\na      3  1\n'c d'  9  3\n;"],
  ['display {t in T}: q[t];', 'q[t] = -3\n\nq[t] = -1'],
])('%s', async (commands, text) => expect(await printed(commands)).toBe(text));

test.each([0, 99])('a table that display prints reads back as data, with display_1col %d', async (most) => {
  const model = 'param p {i in 1..9, j in 1..9}';
  const values = `${model} := 1000 * i + j / 8; var x;`;
  const { lines } = await run(
    `${values} option display_1col ${most}, display_precision 0, display_width 40; display p;`,
  );
  expect(Math.max(...lines.map(({ length }) => length))).toBeLessThanOrEqual(42);
  const { start } = readMod(`${model}; var x {i in 1..9, j in 1..9} := p[i, j]; data; param ${lines.join('\n')}`);
  expect([...start]).toEqual(Array.from(start, (_, k) => 1000 * (1 + Math.floor(k / 9)) + (1 + (k % 9)) / 8));
});

describe('a report that cannot be made is passed over with a warning, and the script goes on', () => {
  test.each([
    ['display x.iis;', /line 3, column \d+: the suffix .iis of x/],
    ['for {t in T} print r[t];', /r\[3\] has no value/],
    ['param z {t in T} := 1 / (t - 3); print z[3]; print z[3];', /1 \/ 0/],
    ['if unknown > 1 then { print 1; } else print 2;', /unknown is not declared/],
    ["printf '%d %d', 1;", /needs more than 1 values/],
    ["printf '%y', 1;", /"%y" is not a conversion/],
    ["printf '%999999d', 1;", /longer than the limit/],
    ["print 1 > out.txt; printf 'a' >> ('a' & 1);", /output that the script sends to a file is skipped/],
    ["shell 'ls';", /the command "shell" is skipped/],
    ["option ipopt_options 'tol=1';", /ipopt_options has no effect/],
  ])('%s', async (commands, warning) => {
    const { result, lines } = await run(`${MODEL} ${commands} print '', 'last';`);
    expect(lines.at(-1)).toMatch(/ last$/);
    expect(result.warnings).toEqual(result.warnings.map(() => expect.stringMatching(warning)));
    expect(result.warnings.length).toBeGreaterThan(0);
  });
});

describe('GNU MathProg', () => {
  const text = (reports) => `set S; param low {S}; var x {s in S}, >= low[s];
    s.t. sum_of 'alias': sum {s in S} x[s], <= 9; minimize f: sum {s in S} x[s];
    solve; ${reports}
    data; param: S: low := b 2 a 1; end;`;

  test('has its data last, and declarations and checks among its reports', async () => {
    const { lines, solved, result } = await run(
      text(`set Large := {s in S: x[s] > 1.5}; param mean := sum_of / card(S); check mean > 1; check mean > 2;
      for {s in Large}: printf '%s %.2f\\n', s, x[s] - mean;`),
    );
    expect(lines).toEqual(['b 0.50']);
    expect(solved).toHaveLength(1);
    expect(result.warnings).toEqual([expect.stringMatching(/line 3, .* this check fails/)]);
  });

  test('has its own display', async () => {
    const { lines } = await run(text("display S, low, x['a'], x['b'].lb, sum_of, 1 / 3;"));
    expect(lines).toEqual([
      ...['Display statement at line 3', 'S:', '   b', '   a', 'low[b] = 2', 'low[a] = 1'],
      ...['x[a].val = 1', 'x[b].lb = 2', 'sum_of.val = 3', '0.333333333333333'],
    ]);
  });

  test('has its own mod, and takes a string for a number', async () => {
    const { lines } = await run(text("param n := substr('a12', 2); printf '%d %d', -1 mod 3, n + 1;"));
    expect(lines).toEqual(['2 13']);
    expect(await printed('print -1 mod 3;')).toBe('-1');
  });

  test.each([
    ["str2time('2024-02-29 13:05', '%F %R')", String(Date.UTC(2024, 1, 29, 13, 5) / 1000)],
    ["str2time('1 jan 70 +01:30', '%d %b %y %z')", '-5400'],
    ["time2str(1609459199, '%a %e %B %Y, %I:%M:%S %p, day %j')", 'Thu 31 December 2020, 11:59:59 PM, day 366'],
    ["time2str(1609459200, '%G-W%V-%u %U %W')", '2020-W53-5 00 00'],
  ])('%s is %s', async (formula, text) => expect(await printed(`print ${formula};`)).toBe(text));
});
