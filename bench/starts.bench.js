// npm run bench -- starts [STARTS] [ROUNDS]: the whole-process time of the built command line, on one thread and on two.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { printTable } from './support/table.js';

const [STARTS = '1000', ROUNDS = 2] = process.argv.slice(2);
const MODELS = {
  '20 points apart in a square': `var p {1..20, 1..2} >= 0, <= 1; var d >= 0, <= 1; maximize gap: d;
    apart {i in 1..20, j in 1..i-1}: sum {k in 1..2} (p[i,k] - p[j,k])^2 >= d^2;`,
  '20 atoms in a cluster': `var p {i in 1..20, k in 1..3} >= -2, <= 2, := 2 * sin(i * k + k);
    var s {i in 1..20, j in 1..i-1} = sum {k in 1..3} (p[i,k] - p[j,k])^2;
    minimize energy: sum {i in 1..20, j in 1..i-1} (s[i,j]^-6 - 2 * s[i,j]^-3);`,
};

function search(file, threads) {
  const words = ['dist/cli.js', 'solve', file, '--json', '--quiet', '--starts', STARTS, '--threads', threads];
  const began = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`The search failed. Run "npm run build" first.\n${stdout}${stderr}`);
  const { objective, iterations, optima } = JSON.parse(stdout);
  return { seconds: (performance.now() - began) / 1000, objective, answer: JSON.stringify([iterations, optima]) };
}

const folder = mkdtempSync(join(tmpdir(), 'thalweg-starts-'));
try {
  const rows = Object.entries(MODELS).map(([model, text]) => {
    const file = join(folder, 'model.mod');
    writeFileSync(file, text);
    const runs = Array.from({ length: Number(ROUNDS) }, () => [search(file, '1'), search(file, '2')]);
    const [one, two] = [0, 1].map((k) => Math.min(...runs.map((pair) => pair[k].seconds)));
    const same = new Set(runs.flat().map(({ answer }) => answer)).size === 1;
    return {
      model,
      best: runs[0][0].objective,
      'one thread, s': one,
      'two, s': two,
      share: two / one,
      'same result': same,
    };
  });
  printTable(`${STARTS} starts, the least of ${ROUNDS} runs`, rows);
} finally {
  rmSync(folder, { recursive: true });
}
