// npm run bench -- infeasibility FOLDER [METHOD...] [--match REGEX]: makes each .nl problem of the folder infeasible by an
// added row, and counts each method's right verdicts and their iterations.
import { solve } from '../src/index.ts';
import { STATIONARY_VIOLATION } from '../src/methods/method.ts';
import { METHODS } from '../src/methods/registry.ts';
import { folderArguments, problemAt, unlessRefused } from './support/folder.js';
import { withInfeasibleRow } from './support/infeasible-row.js';

const MAX_ITERATIONS = 3000;
const WRONG = ['optimal', 'acceptable', 'unbounded'];

/** Whether the method's first run ended in its own claim, which the driver then had only to confirm. */
function isUnaided({ events }) {
  const turns = events.filter((event) => /restarts|minimizes only|feasible point/.test(event));
  return turns.length === 1 && turns[0].includes(STATIONARY_VIOLATION.message);
}

async function measure(method, problems) {
  const results = [];
  for (const { name, problem } of problems) {
    const options = { method, backend: 'cpu', linearSolver: 'direct', maxIterations: MAX_ITERATIONS };
    results.push({ name, ...(await solve(problem, options)) });
  }
  const right = results.filter(({ status }) => status === 'infeasible');
  const iterations = right.map((result) => result.iterations).sort((a, b) => a - b);
  const quantile = (share) => iterations[Math.ceil(share * iterations.length) - 1];
  const missed = results.filter(({ status }) => status !== 'infeasible');
  if (missed.length > 0) console.log(`${method}: ${missed.map(({ name, status }) => `${name} ${status}`).join(', ')}`);
  return {
    right: right.length,
    unaided: right.filter(isUnaided).length,
    wrong: results.filter(({ status }) => WRONG.includes(status)).length,
    'median iterations': quantile(0.5),
    '90th percentile': quantile(0.9),
  };
}

const { files, methods } = folderArguments('infeasibility FOLDER [METHOD...] [--match REGEX]');
const problems = [];
for (const { name, path } of files) {
  const problem = await problemAt(path);
  if (problem) problems.push({ name, problem: withInfeasibleRow(problem) });
}

const table = {};
for (const method of methods.length > 0 ? methods : ['auto', ...Object.keys(METHODS)]) {
  const row = await unlessRefused(`${method} is left out`, () => measure(method, problems));
  if (row) table[method] = row;
}
console.log(`${problems.length} infeasible problems, at most ${MAX_ITERATIONS} iterations each:`);
console.table(table);
