// An elastic body in a cube, clamped at the faces and pushed up by a dome: 64,000 variables, each with a lower bound.
// npm start -- [--backend webgpu] [--side 40]
import { parseArgs } from 'node:util';
import { expr, iterationLog, Model, solve, sum } from 'thalweg';

const flags = { backend: { type: 'string', default: 'auto' }, side: { type: 'string', default: '40' } };
const { values } = parseArgs({ options: flags });
const side = Number(values.side);
const spacing = 1 / (side + 1);
const dome = (...cell) => 0.3 - 3 * cell.reduce((total, i) => total + ((i + 1) * spacing - 0.5) ** 2, 0);

const model = new Model();
const u = model.variables('u', [side, side, side], { lower: dome });
const at = (...cell) => (cell.every((i) => i >= 0 && i < side) ? u.at(...cell) : 0);
const overEdges = (term) => sum(side + 1, (i) => sum(side, (j) => sum(side, (k) => term(i, j, k))));
const strain = overEdges(
  (i, j, k) =>
    expr`(${at(i, j, k)} - ${at(i - 1, j, k)})^2 + (${at(j, i, k)} - ${at(j, i - 1, k)})^2 + (${at(j, k, i)} - ${at(j, k, i - 1)})^2`,
);
model.minimize(expr`${strain} + ${spacing ** 2} * ${sum(u, (height) => expr`exp(${height})`)}`);

const result = await solve(model, { backend: values.backend, onIteration: iterationLog() });
const touching = result.multiplier(u).filter((force) => force > 0).length;
console.log(`\n${result.status}: ${result.message}`);
console.log(`The energy is ${result.objective.toFixed(6)}; ${touching} of ${u.length} points rest on the dome.`);
console.log(`${result.method} took ${result.seconds.toFixed(1)} s on the ${result.backend} back end.`);
if (result.device) {
  const { adapter, software, hessians, iterations } = result.device;
  console.log(`${adapter} evaluated ${hessians} Hessians and ran ${iterations} Krylov iterations.`);
  if (software) console.log('It is a software adapter, so this time says nothing of a GPU.');
}
process.exitCode = result.status === 'optimal' ? 0 : 1;
