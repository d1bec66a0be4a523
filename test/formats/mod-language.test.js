import { describe, expect, test } from 'vitest';
import { readMod } from '../../src/formats/mod/index.js';
import { describeProblem, sample } from './describe.js';

const read = (text, x) => describeProblem(readMod(text), x);
const SETS = `set S ordered := {'a', 'b', 'c'}; set W circular := 1..7; set A := {(1, 2), (1, 3), (2, 3)};`;
const valueOf = (formula) => readMod(`${SETS} var x := ${formula};`).start[0];
const membersOf = (set) =>
  read(`${SETS} var x {${set}};`)
    .variables.map((name) => name.slice(2, -1))
    .join(' ');

test("a model with data and commands gives the problem, under the model's names", () => {
  expect(read(sample('shipping.mod'))).toMatchObject({
    variables: [
      "ship['Köln','north']",
      "ship['Köln','east']",
      "ship['Le Havre','north']",
      "ship['Le Havre','south']",
      "ship['Le Havre','east']",
    ],
    rows: ["capacity['Köln']", "capacity['Le Havre']", "served['north']", "served['south']", "served['east']"],
    start: [1, 1, 1, 25, 15],
    upper: [40, 40, 35, 35, 35],
    rowLower: [-Infinity, -Infinity, 20, 25, 15],
    rowUpper: [40, 35, 20, 25, 15],
    objective: expect.closeTo(72 + 0.015 * (4 + 41 ** 2), 12),
    constraints: [2, 41, 2, 25, 16],
    warnings: [],
  });
});

test.each([
  ['1 - 2 - 3', -4],
  ['-2^2', -4],
  ['2^3^2', 512],
  ['2 ** -1 * 4', 2],
  ['12 / 2 / 3', 2],
  ['7 div 2 + 7 mod 4 + (-7 div 2)', 3],
  ['(5 less 3) + (3 less 5)', 2],
  ['1D+2 + .5 + 1.e1', 110.5],
  ['sum {i in 1..3} i + 1', 7],
  ['sum {i in 1..3} i * 2', 12],
  ['2 * sum {i in 1..3, j in i..3: i <> j} i * j', 22],
  ['sum {1..4} 2', 8],
  ['sum {i in {}} i + prod {i in 1..0} i', 1],
  ['prod {i in 1..4} i', 24],
  ['card {i in W: i > 5} + 1', 3],
  ['max {i in 1..3} -i + min(4, 2, 3)', 1],
  ['sum {(1, j) in A} j', 5],
  ['sum {i in 1..2, (i + 1, j) in A} j', 3],
  ['if 1 > 2 then 3', 0],
  ['if 1 > 2 then 1 / 0 else if 2 >= 2 then 4 else 5 + 1', 4],
  ['if 0 = 1 and 1 / 0 > 1 or not 2 in {1, 3} then 1 else 2', 1],
  ['if (1, 3) in A && (3, 1) not in A then 1', 1],
  ['if 1..2 within 0..5 and S not within {"a"} then 1', 1],
  ['if forall {i in 1..3} exists {j in 1..3} i + j = 4 then 1', 1],
  ['if exists {i in 1..3} 1 / (2 - i) = 1 then 1', 1],
  ["if 'a' < 'b' and 'a' & 1 = 'a1' and 1 != '1' then 1", 1],
  ['if 2.5 in interval (2, 3] and 3 not in integer [1, 3) and -9 in Integers then 1', 1],
  ['round(2.5) + round(-2.5) + round(1.26, 1) + trunc(-1.9) + precision(1234, 2)', 1200.3],
  ['floor(1.5) + ceil(1.5) + abs(-1) + sqrt(4) + log10(100) + atan2(0, 1)', 8],
  ["card(S cross A) + ord('b', S) + ord0('z', S)", 11],
  ['next(7, W) + prev(1, W, 2) + first(W) + last(W) + member(3, W)', 18],
  ["sum {s in S: s <> last(S) and next(s) = 'c'} ord(s) + length(nextw('c', S))", 3],
  ['sum {i in {k in 1..4: k > 1}} (ord(i) * 10 + i)', 69],
  ["num(substr('ab12', 3)) + ichar(char(65))", 77],
  ['atan(1, 1) / atan(1) + num0("2x") + (if -INFINITY < 0 and infinity > 0 then 1)', 4],
  ['<<1, 3; 1, 2, 4>> 5', 13],
  ['<<{i in 1..2} 2 * i - 1; {i in 0..2} 2^i>> (5, 1)', 12],
])('%s is %d', (formula, value) => expect(valueOf(formula)).toBeCloseTo(value, 12));

test.each([
  ['5..1 by -2', '5 3 1'],
  ['0..0.3 by 0.1', `0 0.1 0.2 ${3 * 0.1}`],
  ['{3, 1} union {2, 1}', '3 1 2'],
  ['1..5 diff 2..3 union {2}', '1 4 5 2'],
  ['1..3 symdiff 3..4', '1 2 4'],
  ['{9} union 1..3 inter 3..1e12', '9 3'],
  ["1..2, {'p'}", "1,'p' 2,'p'"],
  ['i in 1..2, j in i..2', '1,1 1,2 2,2'],
  ['i in 2..3, (j, i) in A', '2,1 3,1 3,2'],
  ['setof {(i, j) in A} (j, i)', '2,1 3,1 3,2'],
  ['setof {(i, j) in A} i', '1 2'],
  ['union {i in 1..2} {i, i + 5}', '1 6 2 7'],
  ['inter {i in 1..2} i..i + 2', '2 3'],
  ['if 1 > 2 then S else {"it\'s"}', "'it''s'"],
  ['{if 1 > 2 then 1 else 5, 6}', '5 6'],
])('{%s} has the members %s', (set, members) => expect(membersOf(set)).toBe(members));

describe('declarations', () => {
  test('parameters may be recursive, symbolic, logical or have defaults', () => {
    const text = `
      param f {i in 0..10} integer >= 0 := if i < 2 then i else f[i - 1] + f[i - 2];
      param pick symbolic in {'u', 'v'} default 'v';
      param large logical = f[10] > 50;
      set Reach {k in 0..2} := if k = 0 then {1} else Reach[k - 1] union {2 * k};
      var x {s in {'u', 'v'}} := if s = pick and large then f[10] else card(Reach[2]);`;
    expect(read(text).start).toEqual([3, 55]);
  });

  test('a constraint may have an alias without "subject to", and a parameter may be "within" a set', () => {
    const text = `param kind symbolic within {'a', 'b'} default 'b'; param top; var x <= top;
      low 'least' {1..1}: x >= length(kind); data; param top := infinity;`;
    expect(read(text)).toMatchObject({ rows: ['low[1]'], rowLower: [1], upper: [Infinity] });
    expect(() => read(`${text} param kind := c;`)).toThrow(/must be in its declared set/);
  });

  test.each([
    ['Gamma(0.5)', 0.5],
    ['Gamma(3)', 3],
    ['Beta(2, 6)', 0.25],
    ['Poisson(4)', 4],
  ])('%s has the mean %d', (draw, mean) => expect(valueOf(`sum {1..2e4} ${draw} / 2e4`) / mean).toBeCloseTo(1, 1));

  test("a command's word may name a constraint", () => {
    const text = 'var x; show {i in 1..1}: x >= i; fix {1..1}: x >= 2; node {1..1}: x >= 3; display: x >= 4;';
    expect(read(text).rowLower).toEqual([1, 2, 3, 4]);
  });

  test('a set may be ordered by another', () => {
    const text =
      'set T ordered by reversed Reals := {2, 9, 4}; set U ordered by ASCII := {"b", "a"}; var x {T}; var y {U};';
    expect(read(text).variables).toEqual(['x[9]', 'x[4]', 'x[2]', "y['a']", "y['b']"]);
  });

  test('a side without variables becomes the bound', () => {
    const text = `var x := 2; var y := 3;
      s.t. a: x <= 4; subject to b: 4 <= x * y; subj to c: x >= y; d: 1 <= x + y <= 9; e: 9 >= y >= 1; f: 5 == x;
      g {if 1 > 2}: x = 0; h {if 2 > 1}: x <= Infinity;`;
    expect(read(text)).toMatchObject({
      rows: ['a', 'b', 'c', 'd', 'e', 'f', 'h'],
      constraints: [2, 6, -1, 5, 3, 2, 2],
      rowLower: [-Infinity, 4, 0, 1, 1, 5, -Infinity],
      rowUpper: [4, Infinity, Infinity, 9, 9, 5, Infinity],
    });
  });

  test('defined variables have derivatives, and are no variables of the problem', () => {
    const text = 'var x {1..2}; var p {i in 0..2} = if i = 0 then 1 else p[i - 1] * x[i]; maximize f: p[2] ^ 2;';
    expect(read(text, [2, 3])).toMatchObject({
      maximize: true,
      objective: 36,
      gradient: [36, 24],
      hessian: [
        [18, 24],
        [24, 8],
      ],
    });
  });

  test('a condition on variables is decided at each point', () => {
    const text = 'var x; minimize f: (if x > 0 and x < 9 then log(x) else -x) + <<0; -1, 2>> x;';
    expect(read(text, [1])).toMatchObject({ objective: 2, gradient: [3] });
    expect(read(text, [-2])).toMatchObject({ objective: 4, gradient: [-2] });
  });

  test('a zero in the data makes no entry of the Jacobian', () => {
    const text = 'var x {1..3}; c: sum {i in 1..3} (i - 2) * x[i] = 1;';
    expect([...readMod(text).jacobianPattern.column]).toEqual([0, 2]);
  });

  test('a variable without bounds that nothing mentions stays at its start', () => {
    expect(
      read('var x {i in 1..5} := i; var y >= 0; minimize f: x[1]; c: x[2] = 1; d: sin(x[3]) = 0; e: x[4] = 1; drop e;'),
    ).toMatchObject({
      lower: [-Infinity, -Infinity, -Infinity, 4, 5, 0],
      upper: [Infinity, Infinity, Infinity, 4, 5, Infinity],
    });
  });

  test('integers are relaxed with a warning', () => {
    expect(read('var n integer >= 2; var b binary;')).toMatchObject({
      lower: [2, 0],
      upper: [Infinity, 1],
      warnings: ['integer variables are relaxed to continuous ones: n, b'],
    });
  });

  test('a variable in a set gets the bounds of that set', () => {
    expect(
      read('var a in [1, 2]; var b in interval (0, 5) <= 4; var c in {7, 3, 5}; var d in (1..9 by 3);'),
    ).toMatchObject({
      lower: [1, 0, 3, 1],
      upper: [2, 4, 7, 7],
      warnings: [expect.stringMatching(/^c is relaxed/), expect.stringMatching(/^d is relaxed/)],
    });
  });

  test('random numbers are the same on every read, and warned of', () => {
    const text = 'var x {1..200} := Uniform(2, 4);';
    const { start, warnings } = readMod(text);
    expect(start).toEqual(readMod(text).start);
    expect(start.every((value) => value > 2 && value < 4)).toBe(true);
    expect(start.reduce((total, value) => total + value) / 200).toBeCloseTo(3, 0);
    expect(warnings).toEqual([expect.stringMatching(/random/)]);
  });
});

describe('commands', () => {
  test.each([
    ['let {i in 1..3} x[i] := i; let {i in 2..3} x[i] := x[i - 1];', [1, 1, 2]],
    ['let x[1] := 1; for {i in 2..3} let x[i] := 2 * x[i - 1];', [1, 2, 4]],
    ['for {i in 1..3} { if i = 2 then continue; else { let x[i] := i } }', [1, 0, 3]],
    [
      'for outer {i in 1..3} for {j in 1..3} { if i = 3 then break outer; if j > i then continue outer; let x[i] := x[i] + j; }',
      [1, 3, 0],
    ],
    ['repeat { let x[1] := x[1] + 1; } until x[1] >= 4; repeat while x[2] < 2 { let x[2] := x[2] + 1; };', [4, 2, 0]],
    ['var y = x[1] + 1; let x[2] := y; let x[1] := 5; let x[3] := y;', [5, 1, 6]],
    ['param p default 1; param q := 2 * p; let x[1] := q; let p := 4; let x[2] := q;', [2, 8, 0]],
    ['set T default {}; for {i in 1..2} let T := T union {i + 1}; let {i in T} x[i] := x[i].ub + x[1].val;', [0, 9, 9]],
    [
      'option solver "./a;b"; printf "%d\\n", 1 > out.txt; for {i in 1..3} { display x[i].rc; } solve; end; junk',
      [0, 0, 0],
    ],
  ])('%s', (commands, start) => expect(read(`var x {1..3} <= 9; ${commands}`)).toMatchObject({ start, warnings: [] }));

  test('an index set follows a parameter that changes', () => {
    expect(read('param n default 1; var x {1..n}; let x[1] := 7; let n := 2;').start).toEqual([7, 0]);
  });

  test('fix holds variables at their values', () => {
    const text = 'var x {1..3} >= 0 := 1; var y; fix x; unfix x[2]; fix y := 4; let x[3] := 6;';
    expect(read(text)).toMatchObject({ lower: [1, 0, 6, 4], upper: [1, Infinity, 6, 4] });
  });

  test('drop and restore choose the rows, and let gives one a multiplier', () => {
    const problem = readMod(
      'var x; c {i in 1..4}: x >= i; d: x <= 9; drop {i in 1..3} c[i], d; restore c[2]; let c[4] := 0.5;',
    );
    expect(describeProblem(problem)).toMatchObject({ rows: ['c[2]', 'c[4]'], rowLower: [2, 4] });
    expect([...problem.startMultipliers]).toEqual([0, 0.5]);
  });

  test('the first objective counts, unless another is chosen', () => {
    const text = 'var x := 1; minimize f: x; maximize g {i in 2..3}: i * x;';
    expect(read(text)).toMatchObject({
      objective: 1,
      maximize: false,
      warnings: [expect.stringMatching(/the first, f,/)],
    });
    expect(read(`${text} objective g[3];`)).toMatchObject({ objective: 3, maximize: true, warnings: [] });
    expect(read(`${text} drop f;`).objective).toBe(2);
  });

  test("a report on a solve's results is passed over", () => {
    const text = `var x; c: x >= 1; param price; solve;
if solve_result = 'solved' then { for {j in 1.._nvars} printf '%g', _var[j]; } else print 'no';
for {i in 1..2: 1 / x > 0} display i;`;
    expect(read(text).warnings).toEqual([]);
    expect(read(`${text} let price := c.dual; d: x <= 2;`)).toMatchObject({
      rows: ['c', 'd'],
      warnings: [expect.stringMatching(/skipped: line 3, .* dual value of c/), expect.stringMatching(/apply too/)],
    });
  });

  test('a change after solve applies, with a warning', () => {
    expect(read('var x; solve; let x := 2;')).toMatchObject({
      start: [2],
      warnings: [expect.stringMatching(/"solve"/)],
    });
  });
});
