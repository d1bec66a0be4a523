// npm run bench -- sensitivity [VARIABLES] [ROUNDS]: the first question about a fresh result, beside the cold solve that gave it.
import { expr, Model, solve, sum } from '../src/index.js';
import { printTable } from './support/table.js';

const [VARIABLES = 10_000, ROUNDS = 5] = process.argv.slice(2).map(Number);

/** Van der Pol's oscillator, steered to rest in five seconds. Every row and every term of the cost has a parameter. */
function control(steps) {
  const period = 5 / steps;
  const model = new Model();
  const [state, damping, effort] = [model.parameters('state', [1, 0]), model.parameter('damping', 1), model.parameter('effort', 0.5)];
  const [x, v] = ['position', 'speed'].map((name) => model.variables(name, steps + 1));
  const u = model.variables('force', steps, { lower: -0.3, upper: 0.8 });
  model.constrain('first position', expr`${x.at(0)} == ${state.at(0)}`);
  model.constrain('first speed', expr`${v.at(0)} == ${state.at(1)}`);
  model.constraints('motion', steps, (t) => expr`${x.at(t + 1)} == ${x.at(t)} + ${period} * ${v.at(t)}`);
  model.constraints('dynamics', steps, (t) => {
    const push = expr`${damping} * (1 - ${x.at(t)}^2) * ${v.at(t)} - ${x.at(t)} + ${u.at(t)}`;
    return expr`${v.at(t + 1)} == ${v.at(t)} + ${period} * ${push}`;
  });
  model.minimize(sum(steps, (t) => expr`${period} * (${x.at(t + 1)}^2 + ${v.at(t + 1)}^2 + ${effort} * ${u.at(t)}^2)`));
  return { model, damping, effort, halfway: x.at(steps >> 1) };
}

/** CPU time, which other programs disturb less than they do the clock. */
async function timed(work) {
  const before = process.cpuUsage();
  const value = await work();
  const { user, system } = process.cpuUsage(before);
  return [value, (user + system) / 1000];
}

const QUESTIONS = {
  sensitivity: (result, { damping }) => result.sensitivity(damping),
  gradient: (result, { halfway }) => result.gradient(halfway),
};

const rows = [];
for (const [question, ask] of Object.entries(QUESTIONS)) {
  const runs = [];
  for (let round = 0; round < ROUNDS; round++) {
    const parts = control(Math.round(VARIABLES / 3));
    globalThis.gc?.();
    const [result, cold] = await timed(() => solve(parts.model));
    const [{ status }, first] = await timed(() => ask(result, parts));
    const [, next] = await timed(() => result.sensitivity(parts.effort));
    runs.push({ status, iterations: result.iterations, cold, first, next });
  }
  const [cold, first, next] = ['cold', 'first', 'next'].map((name) => Math.min(...runs.map((run) => run[name])));
  const { status, iterations } = runs[0];
  rows.push({ question, status, iterations, 'cold solve, ms': cold, 'answer, ms': first, share: first / cold, 'one more, ms': next });
  if (rows.length === 1) console.log(`The first of a process: ${runs[0].first.toFixed(0)} ms after a solve of ${runs[0].cold.toFixed(0)} ms.`);
}
printTable(`${VARIABLES} variables, the least CPU time of ${ROUNDS} runs`, rows);
