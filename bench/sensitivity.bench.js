// npm run bench -- sensitivity [VARIABLES] [ROUNDS]: the first question about a fresh result, beside the cold solve that gave it.
import { expr, Model, solve, sum } from '../src/index.js';
import { printTable } from './support/table.js';

const [VARIABLES = 10_000, ROUNDS = 5] = process.argv.slice(2).map(Number);

/** Each is steered from `from` to `to` in five seconds. Every step and every term of the cost has a parameter. */
const SYSTEMS = {
  "Van der Pol's oscillator": { from: 1, to: 0, most: 0.8, pull: (x, v, c) => expr`${c} * (1 - ${x}^2) * ${v} - ${x}` },
  'pendulum swing-up': { from: 0, to: Math.PI, most: 3, pull: (x, v, c) => expr`-${c} * ${v} / 10 - 9.81 * sin(${x})` },
};

function control({ from, to, most, pull }, steps) {
  const period = 5 / steps;
  const model = new Model();
  const state = model.parameters('state', [from, 0]);
  const [damping, effort] = [model.parameter('damping', 1), model.parameter('effort', 0.5)];
  const [x, v] = ['position', 'speed'].map((name) => model.variables(name, steps + 1));
  const u = model.variables('force', steps, { lower: -most, upper: most });
  model.constrain('first position', expr`${x.at(0)} == ${state.at(0)}`);
  model.constrain('first speed', expr`${v.at(0)} == ${state.at(1)}`);
  model.constraints('motion', steps, (t) => expr`${x.at(t + 1)} == ${x.at(t)} + ${period} * ${v.at(t)}`);
  model.constraints(
    'dynamics',
    steps,
    (t) => expr`${v.at(t + 1)} == ${v.at(t)} + ${period} * (${pull(x.at(t), v.at(t), damping)} + ${u.at(t)})`,
  );
  if (to !== 0) model.constrain('arrival', expr`${x.at(steps)} == ${to}`);
  model.minimize(
    sum(steps, (t) => expr`${period} * ((${x.at(t + 1)} - ${to})^2 + ${v.at(t + 1)}^2 + ${effort} * ${u.at(t)}^2)`),
  );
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
for (const [name, system] of Object.entries(SYSTEMS)) {
  const runs = [];
  for (let round = 0; round < 2 * ROUNDS; round++) {
    const [question, ask] = Object.entries(QUESTIONS)[round % 2];
    const parts = control(system, Math.round(VARIABLES / 3));
    globalThis.gc?.();
    const [result, solved] = await timed(() => solve(parts.model));
    const [{ status, message }, asked] = await timed(() => ask(result, parts));
    const [, next] = await timed(() => result.sensitivity(parts.effort));
    if (status !== 'differentiable') console.log(`${name}: ${message}`);
    if (rows.length + round === 0)
      console.log(
        `Before the engine has optimized either: ${asked.toFixed(0)} ms after a solve of ${solved.toFixed(0)} ms.`,
      );
    runs.push({ iterations: result.iterations, solved, [question]: asked, next });
  }
  const least = (field) => Math.min(...runs.map((run) => run[field] ?? Infinity));
  const share = (field) => least(field) / least('solved');
  rows.push({
    problem: name,
    iterations: runs[0].iterations,
    'cold solve, ms': least('solved'),
    sensitivity: share('sensitivity'),
    gradient: share('gradient'),
    'a further one': share('next'),
  });
}
printTable(`${VARIABLES} variables: shares of the cold solve, by the least CPU time of ${ROUNDS} runs`, rows);
