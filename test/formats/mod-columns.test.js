import { expect, test } from 'vitest';
import { readMod } from '../../src/formats/mod/index.js';
import { describeProblem } from './describe.js';
import { run } from './scripts.js';

const read = (text) => describeProblem(readMod(text), [1, 2, 3]);

test.each([
  [
    'a network',
    `minimize f; node N {k in 1..3}: net_in = k - 2;
     arc x {(i, j) in {(1, 2), (2, 3), (1, 3)}} >= 0, from N[i], to N[j], obj f i + j;`,
    `var x {{(1, 2), (2, 3), (1, 3)}} >= 0; minimize f: 3 * x[1, 2] + 5 * x[2, 3] + 4 * x[1, 3];
     N {k in 1..3}: (if k = 1 then -x[1, 2] - x[1, 3] else if k = 2 then x[1, 2] - x[2, 3] else x[2, 3] + x[1, 3]) = k - 2;`,
  ],
  [
    'gains, ranges and arcs with one end',
    `node A: 0 <= net_out <= 4; node B; node C 'sink': 2 + net_in >= 5;
     arc u from A 2 to B 0.5; arc v <= 9 from B, to {if 2 > 1} C, to {if 1 > 2} A; arc w to B;`,
    'var u; var v <= 9; var w; A: 0 <= 2 * u <= 4; B: 0.5 * u - v + w = 0; C: 2 + v >= 5;',
  ],
  [
    'columns',
    `var y; maximize f: 2 * to_come - y^2; c {i in 1..2}: y <= to_come; d: y >= 1;
     var x {j in 1..2} obj f j, coeff {i in 1..2: i >= j} c[i] 10 * i + j, cover d;`,
    `var y; var x {1..2}; maximize f: 2 * (x[1] + 2 * x[2]) - y^2;
     c {i in 1..2}: y <= sum {j in 1..i} (10 * i + j) * x[j]; d: y + x[1] + x[2] >= 1;`,
  ],
])('%s give the problem that rows would', (_, columnWise, rowWise) => expect(read(columnWise)).toEqual(read(rowWise)));

test('columns follow the data and the declarations from solve to solve', async () => {
  const { solved, lines } = await run(`param cost default 3; minimize f; need: to_come >= 2;
    var x >= 0, obj f cost, coeff need 1; solve; let cost := 4; printf '%.3f %.3f\\n', f, need.body; solve;
    var y >= 0, obj f 1, coeff need 2;`);
  expect(solved).toEqual([6, 8, 1].map((value) => expect.closeTo(value, 6)));
  expect(lines).toEqual(['8.000 2.000']);
});

test.each([
  ['c: net_in = 0;', /net_in belongs in the body of a node/],
  ['param p := to_come;', /to_come belongs in the body of an objective or a constraint/],
  ['c: to_come = 0; arc x from c;', /"from" takes a node/],
  ['c: to_come = 0; var x obj c 1;', /"obj" takes an objective/],
  ['var y; minimize f; var x obj f y;', /a coefficient cannot depend on the variable y/],
  ['node N {1..2};\narc x {i in 1..2} from N[i], to N[i + 1];', /line 2, column 30: N\[3\] is outside/],
])('%s is refused', (text, message) => expect(() => readMod(text)).toThrow(message));
