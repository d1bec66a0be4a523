import { describe, expect, test } from 'vitest';
import { readMps } from '../../src/formats/mps/index.js';
import { describeProblem, errorOf, sample } from './describe.js';

const read = (text, x) => describeProblem(readMps(text), x);
/** Nine lines with the columns x and y and the rows obj and c, then `rest`. */
const twoColumns = (rest) =>
  `NAME\nROWS\n N obj\n L c\nCOLUMNS\n x obj 1 c 2\n y obj 3\nRHS\n rhs c 5\n${rest}\nENDATA\n`;

test('reads a fixed file with a constant, a range, bounds and a quadratic objective', () => {
  const problem = readMps(sample('blend.qps'));
  expect(describeProblem(problem, [1, 2, 3])).toMatchObject({
    variables: ['ORE1', 'ORE2', 'ORE3'],
    rows: ['SULPHUR', 'IRON', 'MASS'],
    lower: [0, 1, -Infinity],
    upper: [8, Infinity, Infinity],
    rowLower: [-Infinity, 6, 10],
    rowUpper: [2.5, 7, 10],
    objective: 4 + 35.5 + 20,
    gradient: [4.5, 2.5, 22],
    constraints: [0.5, 2, 6],
    jacobian: [
      [0.3, 0.1, 0],
      [0.6, 0.7, 0],
      [1, 1, 1],
    ],
    hessian: [
      [2, 0.5, 0],
      [0.5, 0, 0],
      [0, 0, 4],
    ],
    warnings: [],
  });
  expect(problem.objectiveDegree).toBe('quadratic');
  expect([...problem.linearRows]).toEqual([1, 1, 1]);
});

describe('layout', () => {
  const text = sample('blend.qps');
  const clean = read(text, [1, 2, 3]);

  test.each([
    ['single blanks', text.replace(/ +/g, ' ')],
    ['tabs', text.replace(/ +/g, '\t')],
    ['no indentation', text.replace(/^ +/gm, '')],
    ['indented sections', text.replace(/^(?=[^*])/gm, '  ')],
    ['sections in lower case', text.replace(/^[A-Z]+/gm, (word) => word.toLowerCase())],
    ['no names of sets', text.replace(/ (RHS|RNG|BND)/g, '    ')],
    ['blank lines', text.replaceAll('\n', '\n \n')],
    ['no final newline', text.trimEnd()],
    ['Fortran exponents', text.replace('1.0E+01', '1D+1')],
    ['a comment after $', text.replace(' L  SULPHUR', ' L  SULPHUR   $ at most')],
    ['its quadratic part after ENDATA', text.replace('QUADOBJ', 'ENDATA\nNAME          BLEND\nQUADOBJ')],
  ])('%s', (_, variant) => expect(read(variant, [1, 2, 3])).toEqual(clean));

  test('names of a fixed file may hold blanks', () => {
    const spaced = text.replace(/ORE(\d) ?/g, 'ORE $1').replaceAll('MASS ', 'MA SS');
    expect(read(spaced.replace(/MASS$/m, 'MA SS'), [1, 2, 3])).toEqual({
      ...clean,
      variables: ['ORE 1', 'ORE 2', 'ORE 3'],
      rows: ['SULPHUR', 'IRON', 'MA SS'],
    });
  });

  test('an error in such a file is at its own line, not at the first name with a blank', () => {
    expect(errorOf(() => readMps(text.replace(/ORE(\d) ?/g, 'ORE $1').replace('8.0', '8.x'))).line).toBe(20);
  });
});

test.each([
  ['L', 2, [3, 5]],
  ['L', -2, [3, 5]],
  ['G', 2, [5, 7]],
  ['G', -2, [5, 7]],
  ['E', 2, [5, 7]],
  ['E', -2, [3, 5]],
  ['E', 0, [5, 5]],
  ['E', -1e30, [-Infinity, 5]],
])('a row of type %s with the range %d', (type, range, bounds) => {
  const { rowLower, rowUpper } = read(twoColumns(`RANGES\n r c ${range}`).replace(' L c', ` ${type} c`));
  expect([...rowLower, ...rowUpper]).toEqual(bounds);
});

test.each([
  ['UP b x 4', [0, 4]],
  ['UP b x 0', [0, 0]],
  ['UP b x -4', [-Infinity, -4], /negative upper bound.*: x$/],
  ['UP b x -4\n LO b x -9', [-9, -4]],
  ['LO b x -1e30\n UP b x Inf', [-Infinity, Infinity]],
  ['FX b x 2.5', [2.5, 2.5]],
  ['FR b x', [-Infinity, Infinity]],
  ['MI b x', [-Infinity, Infinity]],
  ['MI x\n UP x -1', [-Infinity, -1]],
  ['UP b x 1\n PL b x', [0, Infinity]],
  ['BV b x', [0, 1], /integer variables are relaxed/],
  ['BV x 1', [0, 1], /integer variables are relaxed/],
  ['LI b x 2\n UI b x 7', [2, 7], /integer variables are relaxed/],
  ['LO b x 2\n SC b x 7', [0, 7], /semicontinuous/],
  ['UP b x 4\n UP other x 9', [0, 4], /only the first, "b"/],
])('the bounds %j', (lines, bounds, warning) => {
  const { lower, upper, warnings } = read(twoColumns(`BOUNDS\n ${lines}`));
  expect([lower[0], upper[0]]).toEqual(bounds);
  expect(warnings).toEqual(warning ? [expect.stringMatching(warning)] : []);
});

test('marked integers are relaxed, and lie in [0, 1] if they have no bound', () => {
  const marked = twoColumns('').replace(' x obj 1 c 2\n', " m 'MARKER' 'INTORG'\n$& m 'MARKER' 'INTEND'\n");
  expect(read(marked)).toMatchObject({
    upper: [1, Infinity],
    warnings: [expect.stringMatching(/relaxed.*: x$/), expect.stringMatching(/between 0 and 1: x$/)],
  });
});

test.each(['OBJSENSE\n    MAX', 'OBJSENSE MAXIMIZE', 'OBJSENSE\nmax'])(
  '%j maximizes the objective as stated',
  (lines) => {
    expect(read(twoColumns('').replace('ROWS', `${lines}\nROWS`), [1, 1])).toMatchObject({
      maximize: true,
      objective: 4,
    });
  },
);

test('the first free row is the objective, unless OBJNAME names another', () => {
  const text = twoColumns(' second c 9').replace(' L c', ' N alt\n L c').replace(' y obj 3', ' y obj 3 alt 7');
  expect(read(text)).toMatchObject({ gradient: [1, 3], rows: ['c'], rowUpper: [5] });
  expect(read(text).warnings).toEqual([
    expect.stringMatching(/RHS has several sets/),
    expect.stringMatching(/dropped: alt/),
  ]);
  expect(read(text.replace('ROWS', 'OBJNAME\n alt\nROWS')).gradient).toEqual([0, 7]);
});

test.each([
  'QUADOBJ\n x x 2\n x y 3',
  'QUADOBJ\n y x 3\n x x 2',
  'QSECTION obj\n x x 2\n y x 3',
  'QMATRIX\n x x 2\n x y 3\n y x 3',
])("%j adds x'Qx / 2", (lines) => {
  expect(read(twoColumns(lines), [2, 5])).toMatchObject({
    objective: 17 + 34,
    gradient: [20, 9],
    hessian: [
      [2, 3],
      [3, 0],
    ],
  });
});

test.each(['QCMATRIX c\n x x 1\n x y 1.5\n y x 1.5', 'QSECTION c\n x x 2\n x y 3'])(
  '%j makes a quadratic row',
  (lines) => {
    const problem = readMps(twoColumns(lines));
    expect(describeProblem(problem, [2, 5])).toMatchObject({
      constraints: [38],
      jacobian: [[21, 6]],
      hessian: [
        [2, 3],
        [3, 0],
      ],
    });
    expect([problem.objectiveDegree, ...problem.linearRows]).toEqual(['linear', 0]);
  },
);

test.each([
  ['SOS\n S1 a', 10, /SOS \(special ordered sets\) is not supported/],
  ['CSECTION k 0.0 QUAD', 10, /CSECTION/],
  ['FOO', 10, /"FOO" is not a section/],
  [' rhs d 1', 10, /no row "d"/],
  [' rhs c 6', 10, /a second value/],
  ['RANGES\n r c 1,5', 11, /"1,5" is not a finite number \(the decimal mark/],
  ['BOUNDS\n UP b x 0x10', 11, /"0x10" is not/],
  ['BOUNDS\n UP b x', 11, /has no value/],
  ['BOUNDS\n XX b x 1', 11, /not a type of bound/],
  ['BOUNDS\n FR b z', 11, /no column "z"/],
  ['COLUMNS\n x c 2', 11, /repeats line 6/],
  ['QUADOBJ\n x y 1\n y x 1', 12, /one triangle/],
  ['QMATRIX\n x y 1', 11, /no transposed entry/],
  ['QMATRIX\n x y 1\n y x 2', 12, /must be symmetric/],
  ['OBJSENSE up', 10, /MIN or MAX/],
  ['OBJNAME c', 10, /not a row of type N/],
])('refuses %j', (lines, line, message) => {
  expect(errorOf(() => readMps(twoColumns(lines)))).toMatchObject({
    name: 'InputError',
    line,
    message: expect.stringMatching(message),
  });
});

test('a file that is cut anywhere is refused', () => {
  const text = sample('blend.qps').trimEnd();
  for (let length = text.indexOf('ROWS'); length < text.length; length++) {
    expect(() => readMps(text.slice(0, length))).toThrow(/cut off/);
  }
});

test.each([
  ['plain names', (text) => text],
  ['a name that holds a blank', (text) => text.replaceAll('ROOM', 'R  M')],
])('a blank name repeats the one above, in a fixed file with %s', (_, change) =>
  expect(read(change(sample('blank-names.mps')), [1, 1])).toMatchObject({
    variables: ['X', 'Y'],
    gradient: [5, 6],
    jacobian: [
      [1, 4],
      [3, 0],
    ],
    rowUpper: [Infinity, 9],
    lower: [0, -1],
    warnings: [],
  }),
);

test('a free line that lacks its column is refused', () =>
  expect(() => readMps(twoColumns('').replace(' y obj 3', ' obj 3'))).toThrow(/line 7: a line of COLUMNS/));
