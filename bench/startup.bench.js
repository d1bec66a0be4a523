// The whole-process time of the built command line on a tiny problem, beside that of a Node that does nothing, and of
// Ipopt if it is on the PATH. Usage: startup [RUNS]
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

const RUNS = Number(process.argv[2] ?? 30);
const folder = mkdtempSync(join(tmpdir(), 'thalweg-startup-'));
copyFileSync('test/formats/samples/circle.nl', join(folder, 'circle.nl'));
writeFileSync(join(folder, 'empty.mjs'), '');

const thalweg = [process.execPath, resolve('dist/cli.js')];
const hasIpopt = /^Ipopt (?!.*Thalweg)/.test(spawnSync('ipopt', ['-v']).stdout);
const commands = [
  { name: 'node, with an empty module', words: [process.execPath, 'empty.mjs'] },
  { name: 'thalweg -v', words: [...thalweg, '-v'] },
  { name: 'thalweg circle -AMPL', words: [...thalweg, 'circle', '-AMPL'] },
  { name: 'thalweg solve circle.nl --json', words: [...thalweg, 'solve', 'circle.nl', '--json'] },
  {
    name: 'thalweg circle -AMPL, without its cache of code',
    words: [...thalweg, 'circle', '-AMPL'],
    env: { NODE_DISABLE_COMPILE_CACHE: '1' },
  },
  ...(hasIpopt ? [{ name: 'ipopt circle -AMPL', words: ['ipopt', 'circle', '-AMPL'] }] : []),
];

const times = commands.map(() => []);
try {
  for (let run = 0; run < RUNS; run++) {
    for (const [k, { name, words, env }] of commands.entries()) {
      const options = { cwd: folder, env: { ...process.env, XDG_CACHE_HOME: folder, ...env }, encoding: 'utf8' };
      const began = performance.now();
      const { status, stderr } = spawnSync(words[0], words.slice(1), options);
      times[k].push(performance.now() - began);
      if (status !== 0) throw new Error(`${name} failed. Run "npm run build" first.\n${stderr}`);
    }
  }
} finally {
  rmSync(folder, { recursive: true });
}
const medians = times.map((list) => list.sort((a, b) => a - b)[list.length >> 1]);
console.log(`Milliseconds, of ${RUNS} runs:\n least median  over Node`);
for (const [k, { name }] of commands.entries()) {
  const cells = [times[k][0], medians[k], medians[k] - medians[0]].map((time) => time.toFixed(0).padStart(6));
  console.log(`${cells[0]} ${cells[1]}     ${cells[2]}  ${name}`);
}
