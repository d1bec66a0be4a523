import fc from 'fast-check';
import loadHighs from 'highs';
import { expect, test } from 'vitest';
import { readLp } from '../../src/formats/lp/index.js';
import { solve } from '../../src/index.js';
import { describeProblem, errorOf, sample } from './describe.js';

const read = (text, x) => describeProblem(readLp(text), x);
const withRows = (rows, rest = '') => `Minimize\n x + y\nSubject To\n${rows}\n${rest}\nEnd\n`;

test('reads a constant, a range, bounds, and quadratic terms in the objective and in a row', () => {
  expect(read(sample('mix.lp'), [1, 2, 3])).toEqual({
    variables: ['oats', 'barley', 'corn'],
    rows: ['mass', 'fibre', 'risk'],
    start: [0, 0, 0],
    lower: [0, 1, -Infinity],
    upper: [8, Infinity, Infinity],
    rowLower: [10, 1, -Infinity],
    rowUpper: [10, 2.5, 12],
    maximize: false,
    objective: 10 + 18,
    gradient: [3, 3, 11],
    constraints: [6, 0.5, 8.5],
    jacobian: [
      [1, 1, 1],
      [0.3, 0.1, 0],
      [1.5, -1, 6.5],
    ],
    hessian: [
      [2, -0.5, 0.5],
      [-0.5, 0, 0],
      [0.5, 0, 6],
    ],
    warnings: [],
  });
});

test.each([
  [
    'one term a line',
    '\\* a model *\\\n\nmax \nf:\n+3 x(1)\n-1 y\n\ns.t.\n\nc:\n+1 x(1)\n+2 y\n<= 4\n\nbounds\n   0 <= y <= +inf\nend\n',
  ],
  ['no blanks', 'MAXIMISE 3x[1,a]-y\nST\nc:x[1,a]+2y=<4\nEND'],
  [
    'signs in a row',
    'maximum f: 2 * x + x - + y + 0\nsuch that c : x - - 2e0 y + 1 < 5 \\ a comment\nbin\ngen\nsemi\nsos\nend\n',
  ],
  ['the number first', 'Max\n 3 x - y\nLazy Constraints\n 1: 4 >= x + 2 y\nEnd\n'],
  ['an open range', 'Max\n 3 x - y\nSubject To:\n -infinity <= x + 2 y <= 4\nEnd\n'],
  [
    'keywords as names',
    'Max\n end: 3 bin -\n st\nSubject To\n bounds: bin + 2 st <= 4\nBounds\nbin >= 0\nst <= 1e30\nEnd\n',
  ],
])('a file with %s', (_, text) =>
  expect(read(text)).toMatchObject({
    maximize: true,
    gradient: [3, -1],
    jacobian: [[1, 2]],
    lower: [0, 0],
    upper: [Infinity, Infinity],
    rowLower: [-Infinity],
    rowUpper: [4],
    warnings: [],
  }),
);

test.each([
  ['Bounds\n x = 2\n -1 <= y', [2, -1], [2, Infinity]],
  ['Bounds\n 5 >= x >= -Inf\n y FREE', [-Infinity, -Infinity], [5, Infinity]],
  ['Bounds\n x <= -1', [0, 0], [-1, Infinity], /leaves the lower bound at 0.*: x$/],
  ['Bounds\n y <= 7\nBinaries\n x\nGenerals\n y', [0, 0], [1, 7], /integer variables are relaxed.*: y, x$/],
  ['Bounds\n 2 <= x <= 3\nSemi-Continuous\n x', [0, 0], [3, Infinity], /semicontinuous.*: x$/],
])('%j', (sections, lower, upper, warning) =>
  expect(read(withRows('x >= 1', sections))).toMatchObject({
    rows: ['c1'],
    lower,
    upper,
    warnings: warning ? [expect.stringMatching(warning)] : [],
  }),
);

test('a file without End is read with a warning, unless it stops within a line', () => {
  expect(read('Min\n x\nst\n x >= 10\n').warnings).toEqual([expect.stringMatching(/may be cut off/)]);
  expect(() => readLp('Min\n x\nst\n x >= 1')).toThrow(/line 4: .* it is cut off/);
});

test.each([
  ['x + y', 6, /expected "\+", "-", "<=", ">=" or "=", but found "End"/],
  ['x >= y', 4, /expected a number, but found "y"/],
  ['x >= 2 y', 4, /"y" follows the right-hand side/],
  ['x y >= 1', 4, /but found "y"/],
  ['1,5 x >= 1', 4, /"1,5" is not a number/],
  ['1.5D+02 x >= 1', 4, /is not a number/],
  ['1e999 x >= 1', 4, /cannot be infinite/],
  ['x ^ 2 <= 1', 4, /belongs within \[ and \]/],
  ['[ x ^ 3 ] <= 1', 4, /the only power is 2/],
  ['[ x ^ 2 + y ] <= 1', 4, /each term within \[ \] is quadratic/],
  ['1 <= x >= 0', 4, /a range has/],
  ['c: x = 1 -> y <= 2', 4, /indicator constraints are not supported/],
  ['x >= 1\nSOS\n s: S1:: x:1 y:2', 6, /special ordered sets are not supported/],
  ['x >= 1\nGeneral Constraints\n g: x = MAX ( y )', 6, /general constraints are not supported/],
  ['x − y >= 1', 4, /a typeset dash/],
])('%j is refused', (rows, line, message) =>
  expect(errorOf(() => readLp(withRows(rows)))).toMatchObject({ line, message: expect.stringMatching(message) }),
);

test('the quadratic terms of an objective need their "/ 2"', () =>
  expect(() => readLp('Min\n [ x ^ 2 ]\nEnd\n')).toThrow(/expected "\/ 2"/));

test('random convex programs have the optimum that HiGHS finds in the same text', async () => {
  const highs = await loadHighs();
  const numbers = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 3, maxLength: 3 });
  const terms = (values) => values.map((value, j) => `${value < 0 ? '-' : '+'} ${Math.abs(value)} x${j}`).join(' ');
  const property = fc.asyncProperty(numbers, fc.array(numbers, { maxLength: 3 }), async (cost, rows) => {
    const text = `Minimize\n f: ${terms(cost)} + [ 4 x0 ^ 2 - 3 x0 * x1 + 2 x1 ^ 2 + x2 ^ 2 ] / 2\nSubject To
${rows.map((row, i) => ` r${i}: ${terms(row)} ${i % 2 ? '<=' : '>= -'}${i + 1}`).join('\n')}\nBounds\n x0 free\n -2 <= x1 <= 1\nEnd\n`;
    expect((await solve(readLp(text))).objective).toBeCloseTo(highs.solve(text).ObjectiveValue, 4);
  });
  await fc.assert(property, { seed: 20, numRuns: 15 });
});
