import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { readNl } from '../../src/formats/nl/index.js';
import { TextScanner } from '../../src/formats/nl/text-scanner.js';
import { evaluate, objectiveAt } from '../model/support.js';
import { asBinary, asText, bytesOf, list, n, o, record, SAMPLE, v, withObjective } from './nl-files.js';

const TEXT = asText(SAMPLE);
const read = (text, options) => readNl(bytesOf(text), options);

function summary(problem) {
  const { objective, gradient, constraints, jacobian } = evaluate(problem, [1, 3, 2]);
  const { lower, upper, start, constraintLower, constraintUpper, startMultipliers } = problem;
  const arrays = {
    lower,
    upper,
    start,
    constraintLower,
    constraintUpper,
    startMultipliers,
    gradient,
    constraints,
    jacobian: jacobian.values,
  };
  const suffixes = problem.suffixes.map(({ name, target, indices, values }) => [name, target, ...indices, ...values]);
  const lists = Object.entries(arrays).map(([name, values]) => [name, [...values]]);
  return { ...Object.fromEntries(lists), objective, maximize: problem.maximize, suffixes };
}

const EXPECTED = {
  lower: [0.5, -Infinity, -Infinity],
  upper: [Infinity, 8, Infinity],
  start: [1, 0, 2],
  constraintLower: [1, -4],
  constraintUpper: [100, -4],
  startMultipliers: [0, -1.5],
  maximize: true,
  objective: -70,
  gradient: [-54, -36, -52],
  constraints: [9 * Math.sin(1) + 3, 0.5],
  jacobian: [3 * Math.sin(1) + 9 * Math.cos(1), 2 * Math.sin(1) + 1, 3 * Math.sin(1), 1, -0.25].map((value) =>
    expect.closeTo(value, 13),
  ),
  suffixes: [
    ['scaling_factor', 'variable', 2, 0.5],
    ['priority', 'constraint', 1, -3],
  ],
};

describe('a whole file', () => {
  const utf16 = Buffer.from(`\ufeff${TEXT}`, 'utf16le');

  it.each(
    Object.entries({
      text: TEXT,
      'binary, low byte first': asBinary(SAMPLE, true),
      'binary, high byte first': asBinary(SAMPLE, false),
      'segments in another order': asText({
        ...SAMPLE,
        records: [...SAMPLE.records.slice(6).reverse(), ...SAMPLE.records.slice(0, 6)],
      }),
      'a byte-order mark': `\ufeff${TEXT}`,
      'UTF-16': utf16,
      'UTF-16, high byte first': Buffer.from(utf16).swap16(),
      CRLF: TEXT.replaceAll('\n', '\r\n'),
      CR: TEXT.replaceAll('\n', '\r'),
      'tabs and indents': TEXT.replaceAll(' ', '\t').replaceAll('\n', ' \n  '),
      'blank and comment lines': `\n${TEXT.replaceAll('\n', '\n\n# note\n')}`,
      'Latin-1 comments': Buffer.from(TEXT.replaceAll('\n', '#Größe\n'), 'latin1'),
      'no final newline': TEXT.trimEnd(),
      'a DOS end mark': `${TEXT}\x1a`,
      'other spellings of numbers': TEXT.replace('0 1 100', '0 +1. 1D+2')
        .replace('-0.25', '-25e-2')
        .replace('2 0.5\n1 8', '0 .5 Infinity\n0 -inf 8'),
    }),
  )('reads the same as %s', (_, file) => {
    expect(summary(typeof file === 'string' ? read(file) : readNl(file))).toEqual(EXPECTED);
  });

  it('knows its degrees and its options', () => {
    expect(read(TEXT)).toMatchObject({ objectiveDegree: 'nonlinear', linearRows: Uint8Array.of(0, 1), warnings: [] });
    expect(read(TEXT.replace('g3 1 1 0', 'g4 0 3 0 7 1e-6')).nlOptions).toEqual({
      values: [0, 3, 0, 7],
      boundTolerance: 1e-6,
    });
  });

  it('takes names, unless they are of another problem', () => {
    const problem = read(TEXT, { rowNames: ['wave', 'line', 'gain'], columnNames: ['a', 'b', 'c'] });
    expect([problem.constraintName(1), problem.variableName(2)]).toEqual(['line', 'c']);
    expect(problem.explainFailure(Float64Array.of(1e200, 0, 0))).toBe("objective 'gain': pow(3e+200, 2)");
    const stale = read(TEXT, { columnNames: ['a'] });
    expect(stale.variableName).toBeUndefined();
    expect(stale.warnings).toEqual(['The .col file is ignored: it has 1 names for 3 variables.']);
  });

  it.each([
    [asText({ ...SAMPLE, integers: 2 }), '2 integer variables are relaxed'],
    [asText({ ...SAMPLE, objectives: 2, records: [SAMPLE.records, record('O', 1, 0), v(0)] }), 'The first is used'],
    [TEXT.replace('priority', 'sosno'), 'Special ordered sets are relaxed'],
    [TEXT.replace('k2\n2', 'k2\n1'), 'disagree on variable 0'],
    [TEXT.trimEnd(), 'The last line has no line end'],
  ])('gives warning %#', (text, warning) => {
    const problem = read(text);
    expect(problem.warnings).toEqual([expect.stringContaining(warning)]);
    expect(summary(problem)).toMatchObject({ objective: -70, maximize: true });
  });

  it('takes a million terms and any depth, and tells its progress', () => {
    const body = `${'o0\n'.repeat(1e6 - 1)}${'v0\n'.repeat(1e6 - 1)}${'o15\n'.repeat(10_000)}v1\n`;
    const shares = [];
    const problem = read(asText(withObjective(n(77))).replace('n77\n', body), {
      onProgress: (share) => shares.push(share),
    });
    expect(objectiveAt(problem, [2, -3])).toMatchObject({ value: 2_000_001, gradient: [999_999, -1] });
    expect(shares.length).toBeGreaterThan(3);
    expect(shares).toEqual(shares.toSorted());
    expect(shares.at(-1)).toBe(1);
  });
});

describe('operators', () => {
  const [a, b] = [7.25, -2];
  const valueOf = (expression, point = [a, b]) => objectiveAt(read(asText(withObjective(expression))), point);

  // prettier-ignore
  it.each(Object.entries({
    13: 'floor', 14: 'ceil', 15: 'abs', 37: 'tanh', 38: 'tan', 39: 'sqrt', 40: 'sinh', 41: 'sin', 42: 'log10',
    43: 'log', 44: 'exp', 45: 'cosh', 46: 'cos', 47: 'atanh', 49: 'atan', 50: 'asinh', 51: 'asin', 52: 'acosh',
    53: 'acos',
  }))('o%s is %s', (code, name) => {
    const x = name === 'acosh' ? 1.3 : 0.3;
    expect(valueOf(o(Number(code), v(0)), [x, 0]).value).toBe(Math[name](x));
  });

  // prettier-ignore
  it.each([
    [0, 5.25], [1, 9.25], [2, -14.5], [3, -3.625], [4, 1.25], [5, a ** b], [6, 9.25], [20, 1], [21, 1], [22, 0],
    [23, 0], [24, 0], [28, 1], [29, 1], [30, 1], [48, Math.atan2(a, b)], [55, -3], [73, 1],
  ])('o%i of two operands', (code, value) => expect(valueOf(o(code, v(0), v(1))).value).toBe(value));

  it.each([
    [list(11, v(0), n(1), v(1)), -2],
    [list(12, n(1), v(0), v(1)), 7.25],
    [o(35, o(34, o(22, v(1), n(0))), o(43, v(1)), v(0)), 7.25],
    [o(56, v(0), n(1)), 7],
    [o(57, o(16, v(0)), n(1)), -7.3],
    [o(58, v(0), n(1)), 7.2],
    [list(59, o(29, v(0), n(0)), o(29, v(1), n(0)), o(29, v(0), v(1))), 2],
    [list(70, n(1), v(0), n(0)), 0],
    [list(71, n(0), n(0), v(0)), 1],
    [o(77, v(1)), 4],
  ])('compound %#', (expression, value) => expect(valueOf(expression).value).toBe(value));

  it.each([
    [-3, 5.5, -3],
    [0.5, 0.25, 0.5],
    [4, 9, 4],
  ])('a piecewise-linear term at %d', (x, value, slope) => {
    const term = [record('o', 64), record('', 3), [-3, -1, 0.5, 2, 4].map(n), v(0)];
    expect(valueOf(term, [x, 0])).toMatchObject({ value, gradient: [slope, 0] });
  });
});

describe('numbers', () => {
  const scan = (text) => new TextScanner(bytesOf(`${text}\n`), 0).real();
  const digits = (minLength, maxLength) =>
    fc.string({ unit: fc.constantFrom(...'0123456789'), minLength, maxLength, size: 'max' });

  it('are rounded correctly', () => {
    const exponent = fc.oneof(
      fc.constant(''),
      fc.integer({ min: -30, max: 9 }).map((power) => `e${power}`),
    );
    const written = fc.tuple(fc.constantFrom('', '-'), digits(1, 11), digits(0, 19), exponent);
    const text = fc.oneof(
      written.map(([sign, whole, fraction, power]) => `${sign}${whole}.${fraction}${power}`),
      fc.double({ noNaN: true }).map(String),
      digits(1, 20),
    );
    fc.assert(
      fc.property(text, (number) => Object.is(scan(number), Number(number))),
      { seed: 1, numRuns: 30_000 },
    );
  });

  it.each(['9007199254740993', '9007199254740995', '4503599627370497.5', '2251799813685248.25', '2251799813685248.75'])(
    'round the tie %s to even',
    (text) => expect(scan(text)).toBe(Number(text)),
  );
});

describe('bad files', () => {
  it.each([
    ['', 'line 1: the file is empty'],
    ['var x;', 'line 1: expected "g" or "b"'],
    [
      TEXT.replace(' 3 2 1 0 0', ' 2000000000 2 1 0 0'),
      'line 2: the header declares 2,000,000,000 variables, above the limit',
    ],
    [TEXT.replace(' 3 2 1 0 0', ' 3 9000000 1 0 0'), 'more than the file can hold'],
    [TEXT.replace(' 3 2 1 0 0', ' 3 2 1 0 0 4'), 'line 2: logical constraints are not supported'],
    [TEXT.replace('\n 2 1\n', '\n 2 1 1 0\n'), 'the complementarity constraints are missing'],
    [TEXT.replace('S4', 'F0 0 -1 erf\nS4'), 'line 11: imported functions are not supported, and the file calls "erf"'],
    [TEXT.replace('o41', 'o74'), 'line 23: the logical operator "alldiff" is not supported'],
    [TEXT.replace('o41', 'o99'), 'line 23: there is no operator 99'],
    [TEXT.replace('v1\n', 'v9\n'), 'line 18: there is no variable 9'],
    [TEXT.replace('v1\n', 'v3\n'), 'defined variable 3 is used before its V segment'],
    [TEXT.replace('v1\n', 'v1.5\n'), 'expected a whole number, found "1.5"'],
    [TEXT.replace('v1\n', 'v1 2\n'), '"2" is one item too many'],
    [TEXT.replace('o54\n3', 'o54\n2000000000'), 'cannot fit in the rest of the file'],
    [TEXT.replace('C1', 'C0'), 'constraint 0 is given twice'],
    [TEXT.replace('-0.25', '-0,25'), 'expected a number, found "-0,25"'],
    [TEXT.replace('1 8', '1 NaN'), 'expected a number, found "NaN"'],
    [TEXT.replace('0 1 100', '0 1'), 'a number is missing'],
    [TEXT.replace('-0.25', '1e999'), 'a coefficient is infinite'],
    [TEXT + TEXT, 'expected the letter of a segment, found "g"'],
  ])('file %# is refused', (text, message) => {
    expect(() => read(text)).toThrow(InputError);
    expect(() => read(text)).toThrow(message);
  });

  it('are refused wherever they are cut', () => {
    for (const [bytes, spare, place] of [
      [bytesOf(TEXT), 1, /^line \d+: /],
      [asBinary(SAMPLE, true), 0, /^(line|byte) \d+: /],
    ]) {
      for (let length = 0; length < bytes.length - spare; length++) {
        expect(() => readNl(bytes.subarray(0, length)), `cut at ${length}`).toThrow(place);
      }
    }
  });

  it('give a working problem or an InputError however they are altered', () => {
    const byte = fc.oneof(fc.nat(255), fc.constantFrom(...bytesOf('0123456789-\n onvCJ')));
    const edit = fc.tuple(fc.nat(10_000), fc.nat(2), fc.array(byte, { maxLength: 2 }));
    const outcomes = { read: 0, refused: 0 };
    const check = (original, edits) => {
      const bytes = [...original];
      for (const [at, removed, added] of edits) bytes.splice(at % bytes.length, removed, ...added);
      try {
        const problem = readNl(Uint8Array.from(bytes));
        evaluate(problem, problem.start);
        problem.explainFailure(problem.start);
        outcomes.read++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        outcomes.refused++;
      }
    };
    const original = fc.constantFrom(bytesOf(TEXT), asBinary(SAMPLE, true), asBinary(SAMPLE, false));
    fc.assert(fc.property(original, fc.array(edit, { minLength: 1, maxLength: 3 }), check), { seed: 1, numRuns: 5000 });
    expect(Math.min(outcomes.read, outcomes.refused)).toBeGreaterThan(200);
  });
});
