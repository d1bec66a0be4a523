// npm run bench -- corpus FOLDER --peer PROGRAM --check PROGRAM [OPTION...]: solves each .nl problem of a folder with
// Thalweg and with a peer, in turn, and has a third program check both answers. The peer is Ipopt, unless it has a --name.
// docs/performance.md says what the two programs must do.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { solText } from '../src/cli/sol-file.ts';
import { solve } from '../src/index.ts';
import { folderArguments, geometricMean, problemAt } from './support/folder.js';
import { performanceProfile } from './support/profile.js';

/** Objectives that differ by less than this share are the same local optimum. */
const SAME_OBJECTIVE = 1e-4;
/** Problems are grouped by the faster solver's seconds. */
const CLASSES = [0.01, 0.1, 1, Infinity];

const { files, values, fail } = folderArguments(
  'corpus FOLDER --peer PROGRAM --check PROGRAM [--name PEER] [--tolerance T] [--match REGEX] [--seconds S] [--profile OUT.svg]',
  ['peer', 'check', 'name', 'tolerance', 'seconds', 'profile'],
);
if (!values.peer || !values.check) fail('Name the peer and the checker.');
const timeLimit = Number(values.seconds ?? 10);
const peer = values.name ?? 'Ipopt';
const tolerance = values.tolerance && Number(values.tolerance);
const scratch = mkdtempSync(join(tmpdir(), 'thalweg-bench-'));
const sol = join(scratch, 'answer.sol');
const passes = (path) => spawnSync(values.check, [path, sol]).status === 0;

async function ours(path) {
  const began = performance.now();
  const problem = await problemAt(path);
  if (!problem) return undefined;
  const result = await solve(problem, { backend: 'cpu', timeLimit, tolerance });
  const seconds = (performance.now() - began) / 1000;
  const { status, objective, iterations } = result;
  const claimed = ['optimal', 'acceptable'].includes(status);
  writeFileSync(sol, solText('Thalweg', problem, result));
  const cost = problem.maximize ? -objective : objective;
  return { status, cost, iterations, seconds, claimed, verified: claimed && passes(path) };
}

function theirs(path) {
  rmSync(sol, { force: true });
  const words = [path, `sol=${sol}`];
  if (peer === 'Ipopt') words.push(`max_cpu_time=${timeLimit}`, 'mumps_permuting_scaling=0');
  if (tolerance) words.push(`tol=${tolerance}`);
  const run = spawnSync(values.peer, words, { encoding: 'utf8', timeout: 1200 * timeLimit });
  if (run.error && run.error.code !== 'ETIMEDOUT') fail(`The peer did not run: ${run.error.message}.`);
  if (!run.stdout.startsWith('{')) return { status: 'stopped', claimed: false, verified: false };
  const { status, objective, iterations, maximize, wall_seconds, read_seconds } = JSON.parse(run.stdout);
  const claimed = /Succeeded|Acceptable|Feasible_Point/.test(status);
  const [cost, seconds] = [maximize ? -objective : objective, wall_seconds + read_seconds];
  return { status, cost, iterations, seconds, claimed, verified: claimed && passes(path) };
}

function inWords({ status, claimed, verified, iterations, seconds }) {
  const work = seconds === undefined ? '' : `, ${iterations} iterations, ${seconds.toFixed(3)} s`;
  return `${status}${claimed && !verified ? ' (not verified)' : ''}${work}`;
}

const runs = [];
for (const { name, path } of files) {
  const Thalweg = await ours(path);
  if (!Thalweg) continue;
  const other = theirs(path);
  runs.push({ name, Thalweg, [peer]: other });
  console.log(`${name}: ${inWords(Thalweg)}; ${peer} ${inWords(other)}`);
}
rmSync(scratch, { recursive: true });

const SOLVERS = ['Thalweg', peer];
const bySolver = (figure) => Object.fromEntries(SOLVERS.map((solver) => [solver, figure(solver)]));
const count = (field) => bySolver((solver) => runs.filter((run) => run[solver][field]).length);
const both = runs.filter((run) => run.Thalweg.verified && run[peer].claimed);
const excess = ({ Thalweg, [peer]: other }) => (Thalweg.cost - other.cost) / Math.max(1, Math.abs(other.cost));
const ratio = (some, figure) => geometricMean(some.map((run) => figure(run.Thalweg) / figure(run[peer])));
const names = (some, describe) => some.map((run) => `${run.name} (${describe(run)})`).join(', ') || 'none';

console.log(`${runs.length} problems, ${timeLimit} s each.`);
console.table({
  'says solved': count('claimed'),
  verified: count('verified'),
  'better objective': bySolver((solver) => {
    const sign = solver === 'Thalweg' ? -1 : 1;
    return both.filter((run) => sign * excess(run) > SAME_OBJECTIVE).length;
  }),
});
console.log(`Thalweg over ${peer} on the ${both.length} that both solve, by the faster one's time:`);
console.table(
  Object.fromEntries(
    [undefined, ...CLASSES].flatMap((below) => {
      const least = (run) => Math.min(run.Thalweg.seconds, run[peer].seconds);
      const some = both.filter((run) => !below || CLASSES.find((limit) => least(run) < limit) === below);
      const figures = {
        problems: some.length,
        iterations: ratio(some, ({ iterations }) => iterations + 1),
        seconds: ratio(some, ({ seconds }) => seconds),
      };
      const label = !below ? 'all' : below < Infinity ? `below ${below} s` : 'longer';
      return some.length > 0 ? [[label, figures]] : [];
    }),
  ),
);
const lost = runs.filter((run) => run[peer].verified && !run.Thalweg.verified);
const slower = both.filter(({ Thalweg, [peer]: other }) => Thalweg.seconds > Math.max(1, 3 * other.seconds));
console.log(`Only ${peer} solves: ${names(lost, (run) => run.Thalweg.status)}.`);
console.log(`Far slower: ${names(slower, (run) => SOLVERS.map((s) => run[s].seconds.toFixed(1)).join(' s, '))}.`);
if (values.profile) {
  const seconds = bySolver((solver) => runs.map((run) => (run[solver].verified ? run[solver].seconds : Infinity)));
  writeFileSync(values.profile, performanceProfile(seconds));
}
