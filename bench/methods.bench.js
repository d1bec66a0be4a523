// npm run bench -- methods FOLDER [METHOD...] [--match REGEX] [--tables FOLDER]: each method's counts and objectives on the
// .nl problems of a folder. A file METHOD.csv in the folder of tables, with the columns of a paper's results, is set
// beside a run at that paper's tolerance.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { InputError, solve } from '../src/index.ts';
import { METHODS } from '../src/methods/registry.ts';
import { folderArguments, geometricMean, problemAt } from './support/folder.js';

const SECONDS = 10;
/** The columns that may hold a paper's count, and our count of the same thing. */
const COUNTS = [
  [['iters', 'iterations'], 'iterations', (result) => result.iterations],
  [['fevals', 'arcopt_fevals'], 'evaluations', (result) => result.evaluations.objective],
];
const OBJECTIVE_COLUMNS = ['objective', 'f_final'];
/** Where a paper states one. The thesis on arc-search has several sizes of a problem under one name. */
const PAPERS = {
  'shifted-barrier': { tolerance: 1e-4 },
  'null-space': { tolerance: 1e-5 },
  'arc-search': { tolerance: 1e-6, matchesSize: true },
};
/** An objective is worse than another by more than this share of it, or of 1. */
const WORSE = 1e-4;

/** Papers write HS7 for hs007. */
const plainName = (name) => name.toLowerCase().replace(/^hs0+/, 'hs');
const meanOf = (counts) => geometricMean(counts.map((count) => Math.max(1, count)));
const isWorse = (cost, other) => cost - other > WORSE * Math.max(1, Math.abs(other));

/** The solved problems' results by name, each with its objective as a `cost` to minimize. */
async function resultsOf(method, problems, tolerance) {
  const solved = new Map();
  let admitted = 0;
  for (const [name, problem] of problems) {
    const result = await solve(problem, { method, tolerance, backend: 'cpu', timeLimit: SECONDS }).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    if (result) admitted++;
    if (['optimal', 'acceptable'].includes(result?.status))
      solved.set(plainName(name), { ...result, cost: problem.maximize ? -result.objective : result.objective });
  }
  return { admitted, solved };
}

async function besidePaper(method, path, problems) {
  const [columns, ...lines] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(','));
  const cell = (cells, names) => parseFloat(cells[columns.findIndex((column) => names.includes(column))]);
  const counts = COUNTS.filter(([names]) => columns.some((column) => names.includes(column)));
  if (counts.length === 0) return [];
  const { tolerance = 1e-8, matchesSize } = PAPERS[method] ?? {};
  const { solved } = await resultsOf(method, problems, tolerance);
  const rows = lines
    .map((cells) => ({ cells, result: solved.get(plainName(cells[columns.indexOf('problem')])) }))
    .filter(({ cells, result }) => result && (!matchesSize || cell(cells, ['n']) === result.x.length));
  return counts.map(([names, counted, count]) => {
    const both = rows.filter(({ cells }) => cell(cells, names) > 0);
    const ours = meanOf(both.map(({ result }) => count(result)));
    const paper = meanOf(both.map(({ cells }) => cell(cells, names)));
    const costs = both.map(({ cells, result }) => [result.cost, cell(cells, OBJECTIVE_COLUMNS)]);
    const objectives = costs.some(([, theirs]) => Number.isFinite(theirs)) && {
      'objective worse': costs.filter(([cost, theirs]) => isWorse(cost, theirs)).length,
      better: costs.filter(([cost, theirs]) => isWorse(theirs, cost)).length,
    };
    const ratio = Number((ours / paper).toFixed(2));
    return { method, tolerance, counted, 'both solve': both.length, ours, paper, ratio, ...objectives };
  });
}

const { files, methods, values } = folderArguments('methods FOLDER [METHOD...] [--match REGEX] [--tables FOLDER]', [
  'tables',
]);
const problems = new Map();
for (const { name, path } of files) {
  const problem = await problemAt(path);
  if (problem) problems.set(name, problem);
}

const runs = new Map();
const papers = [];
for (const method of methods.length > 0 ? methods : ['auto', ...Object.keys(METHODS)]) {
  runs.set(method, await resultsOf(method, problems));
  const table = values.tables && join(values.tables, `${method}.csv`);
  if (table && existsSync(table)) papers.push(...(await besidePaper(method, table, problems)));
}

const leastCost = (name) => Math.min(...[...runs.values()].map(({ solved }) => solved.get(name)?.cost ?? Infinity));
const rowOf = ({ admitted, solved }) => ({
  admitted,
  solved: solved.size,
  ...Object.fromEntries(COUNTS.map(([, what, count]) => [what, meanOf([...solved.values()].map(count))])),
  'objective worse': [...solved].filter(([name, { cost }]) => isWorse(cost, leastCost(name))).length,
});
console.log(
  'Counts are geometric means over the problems that are solved. Objectives are beside the best of any method.',
);
console.table(Object.fromEntries([...runs].map(([method, run]) => [method, rowOf(run)])));
if (values.tables) console.table(papers);
