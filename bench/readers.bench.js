// npm run bench -- readers [SIZE]: the CPU time to read each format at SIZE variables and at ten times as many.
import { gzipSync } from 'node:zlib';
import loadHighs from 'highs';
import { readProblem } from '../src/formats/read.ts';

const SIZE = Number(process.argv[2] ?? 10_000);
const REPEATS = 3;
const lines = (count, line) => Array.from({ length: count }, (_, i) => line(i)).join('\n');
const coefficient = (i) => (1 + ((i * 7919) % 1000) / 997).toFixed(6);
const next = (i, n) => (i * 31 + 7) % n;

/** A sparse program with n columns, n / 2 rows and four entries a column. */
function mps(n, quadratic = false) {
  const m = n / 2;
  const column = (j) =>
    ` x${j} cost ${coefficient(j)} r${j % m} 1\n x${j} r${(j + 1) % m} ${coefficient(j + 1)} r${(j + 9) % m} -2`;
  const products = `QUADOBJ\n${lines(n - 1, (j) => ` x${j} x${j} 4\n x${j} x${j + 1} -1`)}\n`;
  return `NAME bench\nROWS\n N cost\n${lines(m, (i) => ` G r${i}`)}\nCOLUMNS\n${lines(n, column)}
RHS\n${lines(m, (i) => ` rhs r${i} ${coefficient(i)}`)}\nBOUNDS\n${lines(n, (j) => ` UP bound x${j} 10`)}
${quadratic ? products : ''}ENDATA\n`;
}

/** The same kind of program, row by row. */
function lp(n) {
  const m = n / 2;
  const row = (i) =>
    ` r${i}: ${[0, 1, 9].flatMap((k) => [0, m].map((half) => `+ ${coefficient(i + k)} x${((i + k) % m) + half}`)).join(' ')} >= ${coefficient(i)}`;
  return `Minimize\n${lines(n, (j) => ` + ${coefficient(j)} x${j}`)}\nSubject To\n${lines(m, row)}
Bounds\n${lines(n, (j) => ` x${j} <= 10`)}\nEnd\n`;
}

/** Flows on a graph that the data list, with sums over slices of it. */
const network = (n) => `set NODES := 0..${n / 2 - 1}; set ARCS within NODES cross NODES; param cost {ARCS} > 0;
var flow {ARCS} >= 0;
minimize total: sum {(i, j) in ARCS} cost[i, j] * flow[i, j] ^ 2;
s.t. balance {k in NODES}: sum {(k, j) in ARCS} flow[k, j] - sum {(i, k) in ARCS} flow[i, k] = 0;
data; param: ARCS: cost :=\n${lines(n, (a) => `${a >> 1} ${next((a >> 1) + (a & 1), n / 2)} ${coefficient(a)}`)};`;

/** Every variable and constraint written out, as converters write them. */
const scalar = (n) => `${lines(n, (j) => `var x${j} >= 0, := ${coefficient(j)};`)}
minimize f:\n${lines(n, (j) => `+ ${coefficient(j)} * x${j}^2`)};
${lines(n / 2, (i) => `s.t. c${i}: x${i} * x${next(i, n)} + x${n - 1 - i} >= 1;`)}`;

async function leastSeconds(action) {
  let least = Infinity;
  for (let k = 0; k < REPEATS; k++) {
    globalThis.gc();
    const before = process.cpuUsage();
    await action();
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, (user + system) / 1e6);
  }
  return least;
}

const highs = await loadHighs();
function readWithHighs(bytes, format = 'mps') {
  const model = highs.createModel({ format, data: bytes });
  model.dispose();
}

const CASES = [
  ['MPS', mps, readProblem],
  ['MPS, by HiGHS', mps, readWithHighs],
  ['MPS, gzipped', (n) => gzipSync(mps(n)), readProblem],
  ['QPS', (n) => mps(n, true), readProblem],
  ['QPS, by HiGHS', (n) => mps(n, true), readWithHighs],
  ['LP', lp, readProblem],
  ['LP, by HiGHS', lp, (bytes) => readWithHighs(bytes, 'lp')],
  ['.mod, indexed, with data', network, readProblem],
  ['.mod, written out', scalar, readProblem],
];

const table = {};
for (const [name, write, read] of CASES) {
  const files = [SIZE, 10 * SIZE].map((n) => Buffer.from(write(n)));
  const small = await leastSeconds(() => read(files[0]));
  const large = await leastSeconds(() => read(files[1]));
  table[name] = {
    [`seconds at ${SIZE}`]: +small.toFixed(3),
    [`seconds at ${10 * SIZE}`]: +large.toFixed(3),
    ratio: +(large / small).toFixed(1),
    'MB at the larger': +(files[1].length / 1e6).toFixed(1),
  };
}
console.table(table);
