import fc from 'fast-check';
import { afterEach, expect, it, vi } from 'vitest';
import { readNl } from '../../src/formats/nl/index.js';
import { PlainReader } from '../../src/formats/nl/plain/reader.js';
import { TextScanner } from '../../src/formats/nl/text-scanner.js';
import { numbersOf } from '../model/support.js';
import { asText, bytesOf, list, n, o, real, record, SAMPLE, v, withObjective } from './nl-files.js';

afterEach(() => vi.restoreAllMocks());

const range = (length, entry) => Array.from({ length }, (_, i) => entry(i));
/** A comment makes any file long enough for the plain reader. */
const padded = (text) => text.replace('# problem', `#${'.'.repeat(30_000)}`);

function outcome(text) {
  try {
    const problem = readNl(bytesOf(text));
    const { lower, upper, start, constraintLower, constraintUpper, warnings, objectiveDegree, linearRows } = problem;
    const point = start.map((_, j) => 0.5 + (j % 7) / 10);
    const data = { lower, upper, start, constraintLower, constraintUpper, warnings, objectiveDegree, linearRows };
    return { ...data, ...numbersOf(problem, point) };
  } catch (error) {
    return error.message;
  }
}

function expectAsScanned(text) {
  const plain = outcome(text);
  const closed = vi.spyOn(PlainReader, 'open').mockReturnValue(undefined);
  const scanned = outcome(text);
  closed.mockRestore();
  expect(plain).toEqual(scanned);
  return plain;
}

function chain(size) {
  const term = (j) => o(5, o(1, v(j), o(2, n(j / 7), v((j + 1) % size))), n(2));
  const pairs = (j) => [record('', j, real(j % 3)), record('', (j + 1) % size, real(-0.25))];
  const records = [
    range(size, (j) => [record('V', size + j, 2, 0), pairs(j), o(41, v(j))]),
    range(size, (j) => [record('C', j), o(2, v(size + j), v(j))]),
    [record('O', 0, 0), list(54, ...range(size, term))],
    [record('x', size), range(size, (j) => record('', j, real(1e-3 / (j + 1))))],
    [record('r'), range(size, (j) => record('4', real(j)))],
    [record('b'), range(size, (j) => record('0', real(-j / 3), real(j * 1e15)))],
    [record('k', size - 1), range(size - 1, (j) => record('', 2 * j + 2))],
    range(size, (j) => [record('J', j, 2), pairs(j)]),
    [record('G', 0, size), range(size, (j) => record('', j, real(j % 3)))],
  ];
  return asText({ variables: size, constraints: size, defined: size, jacobian: 2 * size, gradient: size, records });
}

it.each([
  ['plain line ends', '\n'],
  ['Windows line ends', '\r\n'],
  ['comments and empty lines', '\t# a comment\n\n '],
])('leaves few lines of a long file with %s to the scanner', (_, lineEnd) => {
  const text = chain(2000).replaceAll('\n', lineEnd);
  expect(expectAsScanned(text).warnings).toEqual([]);
  const scanned = vi.spyOn(TextScanner.prototype, 'endRecord');
  readNl(bytesOf(text));
  expect(scanned.mock.calls.length).toBeLessThan(text.split('\n').length / 100);
});

it('makes of any expression what the scanner does', () => {
  const leaf = fc.oneof(fc.nat(1).map(v), fc.constantFrom(0, 1, 2, 0.5, -3, 9, 2.5, 1e21).map(n));
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      leaf,
      fc.tuple(fc.constantFrom(15, 16, 41, 77), tie('tree')).map((parts) => o(...parts)),
      fc.tuple(fc.constantFrom(0, 1, 2, 3, 5, 6), tie('tree'), tie('tree')).map((parts) => o(...parts)),
      fc.array(tie('tree'), { minLength: 1, maxLength: 3 }).map((terms) => list(54, ...terms)),
    ),
  }));
  const sum = (term) => list(54, term, ...range(8, () => v(0)));
  fc.assert(
    fc.property(tree, (term) => void expectAsScanned(padded(asText(withObjective(sum(term)))))),
    { numRuns: 400 },
  );
});

it('rounds every number as Number does', () => {
  const digits = fc.bigInt(0n, 10n ** 20n).map(String);
  const spelled = fc.tuple(digits, fc.nat(20), fc.constantFrom('', 'e-5', 'E+3', 'e12', 'e-30'));
  const words = fc.sample(spelled, 20_000).map(([all, at, end]) => `${all.slice(0, at)}.${all.slice(at)}${end}`);
  words.push(
    ...fc.sample(fc.double({ min: -1e3, max: 1e3, noNaN: true }), 5000).map(String),
    '9007199254740993.0',
    '-0',
  );
  const records = [record('O', 0, 0), n(0), record('b'), words.map((word) => record('2', real(word)))];
  const { lower } = readNl(bytesOf(asText({ variables: words.length, records })));
  expect(words.filter((word, j) => !Object.is(lower[j], Number(word)))).toEqual([]);
});

it('says of a damaged file what the scanner does', () => {
  const texts = [asText(SAMPLE), chain(10)];
  const insert = fc.constantFrom('', ' ', '\n', '\r', '#', '-', '.', '0', '1', '9', 'e', 'v', 'n', 'C', '\x1a', '\0');
  const damaged = fc.property(fc.constantFrom(...texts), fc.nat(), fc.nat(2), insert, (text, place, cut, word) => {
    const at = 30 + (place % (text.length - 30));
    expectAsScanned(padded(text.slice(0, at) + word + text.slice(at + cut)));
  });
  fc.assert(damaged, { numRuns: 2500 });
  expect(expectAsScanned(padded(chain(10).replace('C4', 'C3')))).toMatch(/^line \d+: constraint 3 is given twice/);
});
