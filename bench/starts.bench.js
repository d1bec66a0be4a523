// npm run bench -- starts [STARTS] [ROUNDS]: the whole-process time of the built command line, on one core and on two.
// Cores are chosen with Linux's taskset. One thread on two cores is timed too, since V8 collects and compiles on the other.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { printTable } from './support/table.js';

const [STARTS = '1000', ROUNDS = 1] = process.argv.slice(2);
const MODELS = {
  '20 points apart in a square': `var p {1..20, 1..2} >= 0, <= 1; var d >= 0, <= 1; maximize gap: d;
    apart {i in 1..20, j in 1..i-1}: sum {k in 1..2} (p[i,k] - p[j,k])^2 >= d^2;`,
  '20 atoms in a cluster': `var p {i in 1..20, k in 1..3} >= -2, <= 2, := 2 * sin(i * k + k);
    var s {i in 1..20, j in 1..i-1} = sum {k in 1..3} (p[i,k] - p[j,k])^2;
    minimize energy: sum {i in 1..20, j in 1..i-1} (s[i,j]^-6 - 2 * s[i,j]^-3);`,
};

/** The cores and the threads of each run. */
const SETUPS = [
  ['0', '1'],
  ['0,1', '1'],
  ['0,1', '2'],
];

function search(file, cores, threads) {
  const words = ['dist/cli.js', 'solve', file, '--json', '--quiet', '--starts', STARTS, '--threads', threads];
  const began = performance.now();
  const { status, stdout, stderr, error } = spawnSync('taskset', ['-c', cores, process.execPath, ...words], {
    encoding: 'utf8',
  });
  if (error) throw error;
  if (status !== 0) throw new Error(`The search failed. Run "npm run build" first.\n${stdout}${stderr}`);
  const { objective, iterations, optima } = JSON.parse(stdout);
  return { seconds: (performance.now() - began) / 1000, objective, answer: JSON.stringify([iterations, optima]) };
}

const folder = mkdtempSync(join(tmpdir(), 'thalweg-starts-'));
try {
  const rows = Object.entries(MODELS).map(([model, text]) => {
    const file = join(folder, 'model.mod');
    writeFileSync(file, text);
    const runs = Array.from({ length: Number(ROUNDS) }, () => SETUPS.map((setup) => search(file, ...setup)));
    const [one, helped, two] = SETUPS.map((_, k) => Math.min(...runs.map((round) => round[k].seconds)));
    const same = new Set(runs.flat().map(({ answer }) => answer)).size === 1;
    return {
      model,
      best: runs[0][0].objective,
      'one core, s': one,
      'one thread on two, s': helped,
      'two cores, s': two,
      share: two / one,
      'same result': same,
    };
  });
  printTable(`${STARTS} starts, the least of ${ROUNDS} runs`, rows);
} finally {
  rmSync(folder, { recursive: true });
}
