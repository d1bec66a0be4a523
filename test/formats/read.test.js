import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gunzip } from '../../src/formats/gunzip.js';
import { readProblem } from '../../src/formats/read.js';
import { parseDecimal } from '../../src/formats/text.js';
import { describeProblem, sample } from './describe.js';

const read = async (...input) => describeProblem(await readProblem(...input));
const utf16 = (text) => Buffer.from(text, 'utf16le');
const latin1 = (text) => Buffer.from(text.replace('€', '£'), 'latin1');
const TEXTS = { mod: sample('shipping.mod'), qps: sample('blend.qps'), nl: sample('circle.nl'), lp: sample('mix.lp') };

describe.each(Object.entries(TEXTS))('a .%s file', (format, text) => {
  test.each([
    ['bytes', () => new TextEncoder().encode(text)],
    ['an ArrayBuffer', () => new TextEncoder().encode(text).buffer],
    ['a Blob', () => new Blob([text])],
    ['gzip', () => gzipSync(text)],
    ['a string with a byte-order mark', () => `\ufeff${text}`],
    ['UTF-8 with a mark', () => Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE with a mark', () => utf16(`\ufeff${text}`)],
    ['UTF-16BE with a mark', () => utf16(`\ufeff${text}`).swap16()],
    ['UTF-16LE', () => utf16(text)],
    ['UTF-16BE', () => utf16(text).swap16()],
    ['Latin-1', () => latin1(text)],
    ['CRLF', () => text.replaceAll('\n', '\r\n')],
    ['CR', () => text.replaceAll('\n', '\r')],
    ['no final newline', () => text.trimEnd()],
  ])('as %s is the same, by its name or by its contents', async (_, contents) => {
    const clean = await read(text, { format });
    delete clean.warnings;
    expect(await read(contents(), { name: `A.${format.toUpperCase()}.GZ` })).toMatchObject(clean);
    expect(await read(contents())).toMatchObject(clean);
  });

  test('reports progress that rises to 1', async () => {
    const fractions = [];
    await readProblem(text, { onProgress: (fraction) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
  });
});

test('numbers are read exactly, and nothing else is a number', () => {
  const decimal = fc.stringMatching(/^[+-]?(\d{1,10}\.?\d{0,10}|\.\d{1,18})(e[+-]?\d{1,2})?$/);
  fc.assert(
    fc.property(decimal, (text) => Object.is(parseDecimal(text), Number(text))),
    { seed: 20, numRuns: 5000 },
  );
  for (const text of ['', '-', '.', '-.', '1.2.3', '1-', '1e', '0x1', '1,5', ' 1'])
    expect(parseDecimal(text)).toBeNaN();
});

test('a Latin-1 comment leaves UTF-8 names as they are', async () => {
  const mixed = Buffer.concat([latin1('# déjà vu\n'), Buffer.from("var x {{'Köln'}};")]);
  expect((await read(mixed)).variables).toEqual(["x['Köln']"]);
});

test('data and names come as contents too', async () => {
  const data = [gzipSync('param n := 2;'), utf16('\ufeffparam low := 1;\r\n')];
  expect((await read('param n; param low; var x {1..n} >= low;', { data })).lower).toEqual([1, 1]);
  const named = await read(TEXTS.nl, { rowNames: 'circle\r\ncost\r\n', columnNames: ['u', 'v'] });
  expect(named).toMatchObject({ rows: ['circle'], variables: ['u', 'v'] });
});

test("an error begins with the file's name and keeps its place", async () => {
  const file = Object.assign(new Blob(['var x;\r\nminimize f: y;']), { name: 'a.mod' });
  await expect(readProblem(file)).rejects.toMatchObject({
    message: 'a.mod: line 2, column 13: y is not declared',
    line: 2,
    column: 13,
  });
});

test.each([
  ['a path', ['models/a b.nl.gz'], /looks like a path/],
  ['a path for the data', ['var x;', { data: 'a.dat' }], /"data" must be the contents/],
  ['something else', [42], /string, Uint8Array/],
  ['an empty file', [new Uint8Array(0), { name: 'a.mps' }], /^a.mps: the file is empty/],
  ['unknown contents', ['hello\nworld'], /cannot tell the format/],
  ['an unknown format', ['var x;', { format: 'gms' }], /one of nl, mod, mps, qps/],
  ['an unknown option', ['var x;', { dat: '' }], /no option "dat"/],
  ['data without a model', [TEXTS.qps, { data: '' }], /is for a .mod file/],
  ['a promise', [Promise.resolve('var x;')], /await it/],
  ['a model named as MPS', [TEXTS.mod, { name: 'a.mps' }], /line 1: .*looks like a .mod file/],
  ['MPS named as .nl', [TEXTS.qps, { name: 'a.nl' }], /looks like a .mps file/],
  ['a web page', ['<!DOCTYPE html><p>Not found', { name: 'a.nl' }], /a web page/],
  ['rich text', ['{\\rtf1 var x;}', { name: 'a.mod' }], /save it as plain text/],
  ['a fenced model', ['```ampl\nvar x;\n```'], /backticks/],
  ['a pointer of Git LFS', ['version https://git-lfs.github.com/spec/v1\n', { name: 'a.mps' }], /git lfs pull/],
  ["lp_solve's format", ['/* mine */\nmax: 3 x;\nc: x <= 1;\n', { name: 'a.lp' }], /lp_solve's own LP format/],
  ['an image', [Buffer.from('\x89PNG\r\n\x1a\n\0\0', 'latin1'), { name: 'a.mod' }], /binary data/],
  ['colour codes', [`\x1b[32m${TEXTS.qps}`, { name: 'a.qps' }], /colour codes/],
  ['a typeset minus', ['var x; minimize f: (x − 1)^2;'], /found "−" \(a typeset dash: write -\)$/],
  ['curly quotes', ['set S := {“a”}; var x;'], /a curly quote/],
  ['no-break spaces in .nl', [TEXTS.nl.replace(' 1 1', '\u00a01 1'), { format: 'nl' }], /"3\u00a01" \(a no-break/],
  ['a zip archive', [Buffer.from('PK\x03\x04')], /zip archive/],
  ['UTF-32', [Uint8Array.of(0xff, 0xfe, 0, 0, 65, 0, 0, 0)], /UTF-32/],
])('refuses %s', (_, input, message) => expect(readProblem(...input)).rejects.toThrow(message));

test('an archive that is cut anywhere or altered is refused', async () => {
  const archive = gzipSync(TEXTS.qps);
  for (let length = 2; length < archive.length; length += 3) {
    await expect(readProblem(archive.subarray(0, length))).rejects.toThrow(/cut off or damaged/);
  }
  archive[archive.length >> 1] ^= 1;
  await expect(readProblem(archive)).rejects.toThrow(/cut off or damaged/);
});

test('an archive is refused once it passes the limit', async () => {
  const archive = gzipSync(new Uint8Array(1_000_000));
  expect((await gunzip(archive, 1_000_000)).length).toBe(1_000_000);
  await expect(gunzip(archive, 999_999)).rejects.toThrow(/more than the limit of 999,999 bytes/);
});
