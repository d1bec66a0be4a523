// npm run bench -- host [VARIABLES | FILE...]: the time that a WebGPU solve leaves to the host, beside a whole solve on the
// CPU. Their ratio is a ceiling: what an infinitely fast GPU would gain. A number gives a 3-D obstacle problem.
import { readFileSync } from 'node:fs';
import { globals } from 'webgpu';
import { readProblem, solve } from '../src/index.js';
import { TO_PROBLEM } from '../src/problem/source.js';
import { obstacle3d } from './support/models.js';

// A solve waits for the device only while a buffer is mapped for a readback, and while a new shader compiles.
let waited = 0;
for (const [type, name] of [
  [globals.GPUBuffer, 'mapAsync'],
  [globals.GPUDevice, 'createComputePipelineAsync'],
]) {
  const original = type.prototype[name];
  let [pending, since] = [0, 0];
  type.prototype[name] = function (...values) {
    if (pending++ === 0) since = performance.now();
    return original.apply(this, values).finally(() => --pending === 0 && (waited += performance.now() - since));
  };
}

async function hostSeconds(problem, backend) {
  waited = 0;
  const began = performance.now();
  const result = await solve(problem, { backend });
  return { ...result, seconds: (performance.now() - began - waited) / 1000 };
}

const rounded = (value) => Number(value.toPrecision(2));
// Opens the device and warms the JIT.
for (const backend of ['cpu', 'webgpu']) await solve(obstacle3d(1000), { backend, linearSolver: 'krylov' });

const rows = {};
for (const what of process.argv.length > 2 ? process.argv.slice(2) : ['50000']) {
  const make = () =>
    Number(what) ? obstacle3d(Number(what))[TO_PROBLEM]() : readProblem(readFileSync(what), { name: what });
  const cpu = await hostSeconds(await make(), 'cpu');
  const { status, seconds, iterations, device, x } = await hostSeconds(await make(), 'webgpu');
  rows[what] = {
    status,
    'CPU alone, s': rounded(cpu.seconds),
    'host, s': rounded(seconds),
    ceiling: rounded(cpu.seconds / seconds),
    iterations,
    'readbacks each': rounded(device.readbacks / iterations),
    'bytes up a variable': rounded(device.bytesUploaded / iterations / x.length),
  };
}
console.table(rows);
