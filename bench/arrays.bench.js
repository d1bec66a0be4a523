// npm run bench -- arrays: CPU time from nothing to the first iterate, for models written with arrays and term by term.
import { expr, Model, solve, sum } from '../src/index.js';

const ROUNDS = 3;
const SIDE = 1000;
const [ROWS, COLUMNS] = [20_000, 200];

const heights = Float64Array.from({ length: SIDE * SIDE }, (_, k) => Math.sin(k * k));
const X = Array.from({ length: ROWS }, (_, i) => heights.subarray(i * 40, i * 40 + COLUMNS));
const y = X.map((row) => Math.sign(row[0] - row[1] + row[2]));
const grid = (model) => model.variables('u', [SIDE, SIDE], { start: heights });
const pull = (a, b) => expr`sqrt(1 + (${a} - ${b})^2)`;

const MODELS = {
  'surface, 1000 x 1000': {
    variables: grid,
    arrays: (u) =>
      expr`sum(${pull(expr`${u}[1:]`, expr`${u}[:-1]`)}) + sum(${pull(expr`${u}[:, 1:]`, expr`${u}[:, :-1]`)})`,
    terms: (u) =>
      sum(SIDE - 1, (i) =>
        sum(SIDE, (j) => expr`${pull(u.at(i + 1, j), u.at(i, j))} + ${pull(u.at(j, i + 1), u.at(j, i))}`),
      ),
  },
  'logistic, 20,000 x 200': {
    variables: (model) => model.variables('w', COLUMNS),
    arrays: (w) => expr`sum(softplus(-${y} * (${X} @ ${w})))`,
    terms: (w) => sum(ROWS, (i) => expr`softplus(${-y[i]} * ${sum(COLUMNS, (j) => expr`${X[i][j]} * ${w.at(j)}`)})`),
  },
};

async function secondsOf(variables, objective) {
  let least = Infinity;
  for (let round = 0; round < ROUNDS; round++) {
    globalThis.gc();
    const before = process.cpuUsage();
    const model = new Model();
    model.minimize(objective(variables(model)));
    await solve(model, { maxIterations: 0, linearSolver: 'krylov' });
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, (user + system) / 1e6);
  }
  return Number(least.toFixed(2));
}

const table = {};
for (const [name, { variables, arrays, terms }] of Object.entries(MODELS))
  table[name] = {
    'arrays (s)': await secondsOf(variables, arrays),
    'term by term (s)': await secondsOf(variables, terms),
  };
console.table(table);
