// Dense data: logistic regression on the CPU beside a gradient written by hand, and what a forced WebGPU solve uploads.
// npm run bench -- dense [ROWS COLUMNS]
import { expr, minimize, Model, solve, sum } from '../src/index.js';
import { allocateHessian } from '../src/linalg/hessian.js';
import { TO_PROBLEM } from '../src/problem/source.js';
import { random, range } from '../test/krylov/dense.js';

const [m = 20_000, n = 200] = process.argv.slice(2).map(Number);
if (![m, n].every((count) => Number.isInteger(count) && count >= 2)) {
  console.error('The rows and the columns must be whole numbers from 2 on.');
  process.exit(2);
}
const REPEATS = 10;

const signed = random(1);
const normal = () => Math.sqrt(-2 * Math.log(Math.abs(signed()))) * Math.cos(Math.PI * signed());
const X = range(m, () => Float64Array.from({ length: n }, normal));
const y = X.map((row) => (row[0] - row[1] + normal() > 0 ? 1 : -1));

/** In milliseconds of CPU time. */
async function timed(work, repeats = 1) {
  const began = process.cpuUsage();
  let outcome;
  for (let k = 0; k < repeats; k++) outcome = await work(k);
  const { user, system } = process.cpuUsage(began);
  return [((user + system) / 1000 / repeats).toFixed(1), outcome];
}

function regression() {
  const model = new Model();
  const w = model.variables('w', n);
  const loss = (i) => expr`softplus(${-y[i]} * ${sum(n, (j) => expr`${X[i][j]} * ${w.at(j)}`)})`;
  model.minimize(expr`${sum(m, loss)} + ${sum(w, (v) => expr`${v}^2`)} / 2`);
  return model;
}

function byHand(w, gradient) {
  let total = w.reduce((squares, v) => squares + (v * v) / 2, 0);
  for (let i = 0; i < m; i++) {
    const row = X[i];
    let score = 0;
    for (let j = 0; j < n; j++) score += row[j] * w[j];
    total += Math.log1p(Math.exp(-y[i] * score));
    const slope = -y[i] / (1 + Math.exp(y[i] * score));
    if (gradient) for (let j = 0; j < n; j++) gradient[j] += slope * row[j];
  }
  return gradient ?? total;
}

const [build, model] = await timed(regression);
const [compile, problem] = await timed(() => model[TO_PROBLEM]());
const [solving, ours] = await timed(() => solve(model));
const gradient = (w) => byHand(w, w.slice());
const [solvingByHand, theirs] = await timed(() => minimize((w) => byHand(w), new Float64Array(n), { gradient }));

const near = (k) => ours.x.map((value) => value * (1 + k / 100));
const [slope, hessian] = [new Float64Array(n), allocateHessian(problem.hessianPattern)];
const each = async (work) => (await timed((k) => work(near(k)), REPEATS))[0];
console.log(`Logistic regression on ${m} x ${n}, written term by term. CPU time in ms.`);
console.table({
  Build: { Model: build },
  Compile: { Model: compile },
  Solve: { Model: solving, 'By hand': solvingByHand },
  'Value and gradient': {
    Model: await each((x) => [problem.objective(x), problem.gradient(x, slope)]),
    'By hand': await each(gradient),
  },
  Hessian: { Model: await each((x) => problem.hessian(x, 1, new Float64Array(0), hessian)) },
});
console.log(`${ours.status} at ${ours.objective}; by hand ${theirs.status} at ${theirs.objective}`);

const { status, objective, iterations, device } = await solve(model, { backend: 'webgpu' });
const [uploaded, matrix] = [device.bytesUploaded / 1e6, (Float32Array.BYTES_PER_ELEMENT * m * n) / 1e6];
console.log(`\nOn WebGPU (${device.adapter}): ${status} at ${objective}`);
console.log(
  `${iterations} iterations, with ${device.hessians} Hessians and ${device.iterations} CG iterations on the device.`,
);
console.log(`Uploaded ${uploaded.toFixed(1)} MB in all, for a matrix of ${matrix.toFixed(1)} MB.`);
if (status !== 'optimal' || uploaded >= 2 * matrix) {
  console.log('That is not an optimum from one upload of the matrix.');
  process.exitCode = 1;
}
