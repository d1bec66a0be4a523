import { describe, expect, test } from 'vitest';
import { LIMITS } from '../../src/formats/limits.js';
import { readMod } from '../../src/formats/mod/index.js';
import { errorOf } from './describe.js';

/** Each text has a § where the error must point. */
function expectRefusal(marked, message) {
  const text = `var x {1..2};\n${marked.replace('§', '')}`;
  const column = marked.indexOf('§') + 1;
  const error = errorOf(() => readMod(text));
  expect(error.message).toMatch(message);
  expect(error).toMatchObject({ name: 'InputError', line: 2, column });
  expect(error.message).toContain(`line 2, column ${column}: `);
}

test.each([
  ['minimize f: x[1] + §;', /expected an expression, but found ";"/],
  ['minimize f: (x[1]§', /expected "\)", but the text ends/],
  ['c: x[1] >= 0 §complements x[2];', /two inequalities, or else a range or an equation with an expression/],
  ['c: 0 <= x[1] <= 1 §complements x[2] >= 0;', /two inequalities/],
  ['minimize f: §y;', /y is not declared/],
  ['minimize f: §x;', /x takes 1 subscript, not 0/],
  ['minimize f: §sin(1, 2);', /sin is called as sin\(x\)/],
  ['minimize f: §{1, 2};', /a single value is needed here, not a set/],
  ['c {i in 1..2}: §x[i + 1] = 0;', /x\[3\] is outside the index set of x \(in c\[2\]\)/],
  ['c: §x[x[1]] = 0;', /cannot depend on variables/],
  ['c: sum {i in 1..2: §x[i] > 0} x[i] = 0;', /cannot depend on variables/],
  ['c {i in 1..2}: sum {§i in 1..2} x[i] = 0;', /i is already in use/],
  ['c: x[1] §< 1;', /cannot be strict/],
  ['c: 0 <= x[1] §>= 1;', /three sides/],
  ['§c: x[1] <= x[2] <= 1;', /only the middle/],
  ['param p; minimize f: §p * x[1];', /the parameter p has no value/],
  ['param p := 1 §/ 0; var y := p;', /1 \/ 0 has no finite value/],
  ['var y := §log(-1);', /log\(-1\) has no finite value/],
  ["var y := 1 §+ 'a';", /not the string "a"/],
  ['param p := §x[1];', /cannot depend on the variable x/],
  ['var y >= §x[1];', /a bound cannot depend/],
  ['var §x;', /already declared/],
  ['param p {i in 1..2} := §p[3 - i]; var y := p[1];', /p\[1\] is defined by itself/],
  ['set S := {1} union §{(1, 2)};', /dimension/],
  ['set S ordered := 1..2; var y := §next(2, S);', /no member number 3/],
  ['param p := 1; let §p := 2;', /the model computes p/],
  ['§let x[3] := 1;', /x\[3\] is outside/],
  ['check §{i in 1..3}: i < 3;', /check fails for 3/],
  ['param p >= 0; data; param p := §-1;', /p is -1, but must be >= 0/],
  ['param §p integer := 0.5; var y := p;', /must be an integer/],
  ['set S within 1..2; data; set S §:= 3;', /member 3, which is not within/],
  ['set S; data; set S := a §a;', /twice/],
  ['param p {1..2}; data; param p := 1 5 1 §6;', /p\[1\] a second time/],
  ['param p {1..2}; data; param p := 1 5 2§;', /expected a number for p\[2\]/],
  ['param p; data; param p := §1.2.3;', /expected a number for p/],
  ['param p := 1; data; param §p := 2;', /takes no data/],
  ['data; param §q := 2;', /q is not declared/],
  ['set S; data; set S := §1..5;', /data cannot hold a range/],
  ['param §p in (0, 1] := 0; var y := p;', /must be in its declared set/],
  ['§data a.dat;', /has to be given with the model/],
  ['§include other.mod;', /"other.mod" has to be given with the model/],
  ['§/* open', /never closed/],
  ["display §'open;", /never closed/],
  ['§break;', /no such loop/],
])('%s', expectRefusal);

describe('refuses by name', () => {
  test.each([
    ['c: x[1] = 0 §or x[2] = 0;', /logical constraint \("or"\) is not supported/],
    ['c: x[1] = 0 §==> x[2] = 0;', /"==>"/],
    ['c: §alldiff {i in 1..2} x[i];', /alldiff is not supported/],
    ['§function erf;', /"function" is not supported/],
    ['minimize f: §gamma(x[1]);', /the function gamma is not supported/],
    ['§table t IN: [i];', /a table other than IN "CSV" or OUT is not supported/],
    ['let x[1] := §x[2].iis;', /suffix .iis/],
  ])('%s', expectRefusal);
});

describe('limits', () => {
  test.each([
    ['set S := 1..1e12; var §y {S};', /1,000,000,000,000 members, more than the limit/],
    ['minimize f: sum {§i in 1..Infinity} x[1];', /infinitely many/],
    ['var §y {1..1e5, 1..1e5};', /more than the limit/],
    ['var y {1..9e6}; var §z {1..9e6};', /more variables than the limit/],
    ['var y := sum {i in 1..1e6, §j in 1..1e6} 1;', /more steps than the limit/],
    ['§repeat { }', /loops run longer than the limit/],
    ["param s symbolic default 'a'; repeat { let s := s §& s; }", /string is longer/],
  ])('%s', expectRefusal);

  test('a huge set costs nothing until it is listed', () => {
    expect([...readMod('set S := 1..1e12; param p {i in S} := 2 * i; var x := card(S) + p[1e11];').start]).toEqual([
      1.2e12,
    ]);
  });

  test('nesting past the limits is refused', () => {
    expect(() => readMod(`var x := ${'('.repeat(LIMITS.nesting + 1)}`)).toThrow(/nested deeper than the limit/);
    expect(() => readMod(`var x; ${'if 1 then '.repeat(10_000)};`)).toThrow(/nested deeper than the limit/);
  });
});

describe('the stack does not overflow', () => {
  const DEPTH = 10_000;
  const chain = (link) => Array.from({ length: DEPTH }, (_, k) => link(k)).join('');

  test.each([
    ['brackets', `minimize f: ${'(1 + '.repeat(DEPTH)}x${')'.repeat(DEPTH)};`, DEPTH + 1],
    ['calls', `minimize f: ${'abs('.repeat(DEPTH)}x${')'.repeat(DEPTH)};`, 1],
    ['signs', `minimize f: ${'- '.repeat(DEPTH)}x;`, 1],
    ['powers', `minimize f: x${'^1'.repeat(DEPTH)};`, 1],
    ['conditions', `minimize f: ${chain((k) => `if x > ${DEPTH - k} then 0 else `)} 7;`, 7],
    ['sums within sums', `minimize f: ${chain((k) => `sum {i${k} in 1..1} `)} x;`, 1],
    ['a written sum', `minimize f: x${' + x'.repeat(10 * DEPTH)};`, 10 * DEPTH + 1],
    ['an indexed sum', 'minimize f: sum {i in 1..1e6} x;', 1e6],
    ['a recursive parameter', 'param p {i in 0..1e5} := if i then p[i - 1] + 1; minimize f: p[1e5] * x;', 1e5],
    [
      'defined variables',
      `var y0 = x; ${chain((k) => `var y${k + 1} = y${k} + 1;`)} minimize f: y${DEPTH};`,
      DEPTH + 1,
    ],
  ])('%s', (_, text, objective) => {
    const problem = readMod(`var x := 1; ${text}`);
    expect(problem.objective(problem.start)).toBe(objective);
  });
});
