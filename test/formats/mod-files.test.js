import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readProblem } from '../../src/index.js';
import { run } from './scripts.js';

const MODEL = 'param p {1..2} default 0; var x {i in 1..2} := p[i];';
const startOf = async (text, options) => [...(await readProblem(text, { format: 'mod', ...options })).start];
const dataFiles = (files) => Object.entries(files).map(([name, text]) => new File([text], name));

test.each([
  ['model m.txt; data "a b.dat";', { 'm.txt': MODEL, 'a b.dat': 'param p := 1 3 2 4;' }],
  ['model m.mod\ndata a.dat; param p := 2 4;', { 'm.mod': MODEL, 'a.dat': 'param p := 1 3;' }],
  ['include m.mod\ndata; param p := 1 3 2 4;', { 'm.mod': MODEL }],
  ['model m.mod; param q := 4; let x[2] := q;', { 'm.mod': `${MODEL} data; param p := 1 3; end; junk` }],
  [`${MODEL} data; param p :=\ninclude a.tab\ninclude b.tab;`, { 'a.tab': '1 3', 'b.tab': gzipSync('2 4') }],
  [`${MODEL} data; include values; let x[2] := 4;`, { values: 'param p := 1 3;' }],
  [`${MODEL} for {i in 1..2} { include body.run; }`, { 'body.run': 'let x[i] := i + 2; end; junk' }],
  [`${MODEL} for {1..3} commands step.run; let x[2] := 4;`, { 'step.run': 'let x[1] := x[1] + 1;' }],
  [`${MODEL} for {i in 1..2} data ('p' & i & '.dat');`, { 'p1.dat': 'param p := 1 3;', 'p2.dat': 'param p := 2 4;' }],
  ['if 1 < 2 then model m.mod; else model absent.mod; let {i in 1..2} x[i] := i + 2;', { 'm.mod': MODEL }],
  [`${MODEL} read p[1] < v.txt; read {i in 2..2} p[i] < v.txt;`, { 'v.txt': '3,\n4 5' }],
  [`${MODEL} read p[2] < v.txt; close v.txt; read p[1], p[2] < v.txt;`, { 'v.txt': '3 4' }],
  ['model sub\\m.mod;', { 'sub/m.mod': `${MODEL} data a.dat;`, 'sub/a.dat': 'param p := 1 3 2 4;', 'a.dat': 'junk' }],
  [`${MODEL} data ../data/a.dat;`, { 'a.dat.gz': gzipSync('param p := 1 3 2 4;') }],
  [
    'set S; param p {S}; table t IN "CSV" "t.csv": S <- [key], p ~ size; var x {s in S} := p[s];',
    { 't.csv': 'note,key,size\r\n"a, ""b""",u,3\r\n\r\n, "v" , 4\r\n' },
  ],
  [`${MODEL} table t IN "CSV" "t.csv": [RECNO], p;`, { 't.csv': '"a,b";"P"\n"x";"3"\n"y";"4"' }],
])('%s', async (text, files) => expect(await startOf(text, { files })).toEqual([3, 4]));

test('"include" may still be a name or a label', async () => {
  const text = 'set S; var include {S} := 1; minimize f: sum {s in S} include [s] / 2; data; set S := include 1.5 a;';
  expect(await startOf(text)).toEqual([1, 1, 1]);
});

describe('data that come with a model', () => {
  const [first, second] = ['param p := 1 3;', 'param p := 2 4;'];

  test.each([
    ['let p[1] := 7; update data p; data named.dat;', { 'x.dat': first, 'y.dat': second }, {}],
    ['data a.dat; let x[2] := p[2] + 4; data b.dat;', { 'b.dat': 'param p := 2 9;', 'x.dat': first }, {}],
    ['data a.dat; data b.dat;', { 'b.dat': second }, { 'a.dat': first, 'b.dat': 'junk' }],
    ['data a.dat; data b.dat;', { 'x.dat': first, 'y.dat': second }, { 'a.dat': 'junk', 'b.dat': 'junk' }],
    ['data a.dat; data b.dat;', { 'x.dat': first + second }, {}],
    ['data a.dat; let x[2] := p[2];', { 'a.dat': first, 'y.dat': second }, {}],
    ['let x[2] := p[2];', { 'x.dat': `${first} quit;`, 'y.dat': second }, {}],
    ['# data a.dat;\nlet x[2] := p[1] + 1;', { 'x.dat': first }, { 'a.dat': 'junk' }],
  ])('stand for those in %s', async (commands, data, files) =>
    expect(await startOf(`${MODEL} ${commands}`, { data: dataFiles(data), files })).toEqual([3, 4]),
  );

  test('are there for the first solve of a script that names none', async () => {
    const files = { 'm.mod': 'param p; var x >= p; minimize f: x;' };
    const { solved } = await run('reset; model m.mod; solve; let p := 5;', { files, data: 'param p := 2;' });
    expect(solved).toEqual([2, 5].map((value) => expect.closeTo(value, 6)));
  });
});

/** Each file names the next one this many times. */
const chain = (length, times) =>
  Object.fromEntries(
    Array.from({ length }, (_, k) => [`f${k}.mod`, k < length - 1 ? `include f${k + 1}.mod\n`.repeat(times) : '']),
  );

test.each([
  [
    '\n  data a.dat;',
    {},
    /^top.run: line 2, column 3: the file "a.dat" has to be given with the model, in the option "files"/,
  ],
  [
    'model a.mod;',
    { 'a.mod': 'var y;\ninclude b.mod;', 'b.mod': '\n\nvar z >= ;' },
    /^top.run: b.mod, line 3, column 10: expected/,
  ],
  ['include a.mod\nvar z >= ;', { 'a.mod': 'var y;\n\n\n' }, /^top.run: line 2, column 10/],
  [`${MODEL} data; param p := include a.tab;`, { 'a.tab': '1 2\n3 4' }, /a.tab, line 2, column 3: p\[3\] is outside/],
  ['data a.dat;', { 'u/a.dat': '', 'v/a.dat': '' }, /has to be given/],
  [
    'include a.mod;',
    { 'a.mod': 'model b.mod;', 'b.mod': 'include a.mod' },
    /b.mod, line 1, column 1: a.mod is being read already/,
  ],
  ['var x; if 1 then commands a.run;', { 'a.run': 'if 1 then commands a.run;' }, /in a loop/],
  ['include f0.mod;', chain(200, 1), /depth beyond the limit of 100/],
  ['include f0.mod;', chain(40, 2), /more often than the limit of 10,000 times/],
  [
    'var x; repeat { commands a.run; }',
    { 'a.run': `#${' '.repeat(1e6)}` },
    /larger than the limit of 500,000,000 bytes/,
  ],
  [`${MODEL} read p[1], p[2] < v.txt;`, { 'v.txt': '1\nx' }, /v.txt, line 2, column 1: expected a number for p/],
  [`${MODEL} table t IN "CSV" "t.csv": [k], p;`, { 't.csv': 'key,p\n1,2' }, /t.csv, line 1, .*no field "k"/],
  [`${MODEL} table t IN "CSV" "t.csv": [k], p;`, { 't.csv': 'k,p\n1,2,5' }, /t.csv, line 2, .*3 fields, not 2/],
  [`${MODEL} table t IN "CSV" "t.csv": [k], p;`, { 't.csv': 'k,p\n1,\n' }, /t.csv, line 2, column 3: p takes a number/],
  [MODEL, ['a.dat'], /"files" must give the contents by name/],
])('refuses %s', (text, files, message) =>
  expect(readProblem(text, { name: 'top.run', files })).rejects.toThrow(message),
);
