// npm run bench -- ldl [PART...]: the sparse LDL', in CPU time. The parts are named in PARTS.
import { Engine, loadCode } from '../src/linalg/direct/engine.js';
import { createDirectSolver, estimateFactorCost } from '../src/linalg/direct/index.js';
import { DirectSolver } from '../src/linalg/direct/solver.js';
import { unpaced } from '../src/linalg/pacer.js';
import * as systems from '../test/ldl/systems.js';

await Promise.all([true, false].map(loadCode));

// Without shared memory there is no second thread, whose CPU time would count too.
const SHARED_MEMORY = SharedArrayBuffer;
globalThis.SharedArrayBuffer = undefined;

/** The least CPU time of some runs, in seconds. */
async function seconds(work, runs = 1) {
  let least = Infinity;
  for (let run = 0; run < runs; run++) {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    least = Math.min(least, (user + system) / 1e6);
  }
  return least;
}

const rounded = (value) => Number(value.toPrecision(3));
const milliseconds = async (work, runs) => rounded(1000 * (await seconds(work, runs)));

/** The block product alone, and a whole `load`. Only the flops that the symbolic count needs are credited. */
async function rate() {
  const [size, depth] = [600, 48];
  const operator = systems.gridOperator([31, 31, 31]);
  const { flops } = estimateFactorCost(operator, Infinity, unpaced);
  const rows = {};
  for (const [name, allowSimd] of Object.entries({ WebAssembly: true, JavaScript: false })) {
    const { code, host, viewNumbers } = new Engine(operator, unpaced, 0, allowSimd).runtime;
    const numbers = host.numbers(2 * size * size);
    const indices = host.ints(0);
    viewNumbers(numbers).fill(1e-3, 2 * depth);
    for (let k = 0; k < depth; k++) viewNumbers(numbers)[2 * k] = 1;
    const block = await seconds(() => {
      for (let i = 0; i < 10; i++) code.blockProduct(host, numbers, indices, size, depth);
    }, 10);
    const solver = new DirectSolver(operator, unpaced, allowSimd);
    const whole = await seconds(() => solver.load(), allowSimd ? 10 : 2);
    rows[name] = {
      'block GFLOP/s': rounded((10 * depth * (size - depth) ** 2) / block / 1e9),
      'grid GFLOP': rounded(flops / 1e9),
      'grid seconds': rounded(whole),
      'grid GFLOP/s': rounded(flops / whole / 1e9),
    };
  }
  console.table(rows);
}

const SHAPES = {
  'trajectory, 100,000 variables': () => systems.trajectoryOperator(33_333),
  '2-D control, 100,000 variables': () => systems.controlOperator(224),
  '2-D grid, 100,000 nodes': () => systems.gridOperator([316, 316]),
  '3-D grid, 30,000 nodes': () => systems.gridOperator([31, 31, 31]),
};

async function shapes() {
  const rows = {};
  for (const [name, make] of Object.entries(SHAPES)) {
    const operator = make();
    const { top, bottom, x, y } = systems.knownAnswer(operator, systems.randomSource(1));
    let cost;
    const analysis = await milliseconds(() => (cost = estimateFactorCost(operator, Infinity, unpaced)));
    const solver = await createDirectSolver(operator, unpaced);
    rows[name] = {
      MFLOP: rounded(cost.flops / 1e6),
      entries: cost.entries,
      'analysis ms': analysis,
      'load ms': await milliseconds(() => solver.load(), 5),
      'solve ms': await milliseconds(() => solver.solveNow(top, bottom, x, y), 5),
    };
  }
  console.table(rows);
}

async function hopeless() {
  const flopLimit = 3e9;
  const rows = {};
  for (const [name, make] of Object.entries({
    '3-D grid, 100,000 nodes': () => systems.gridOperator([46, 46, 47]),
    'random graph, 100,000 nodes': () => systems.randomGraphOperator(systems.randomSource(1), 100_000, 300_000),
    '3-D grid, 1,000,000 nodes': () => systems.gridOperator([100, 100, 100]),
  })) {
    const operator = make();
    globalThis.gc();
    let cost;
    const time = await milliseconds(() => (cost = estimateFactorCost(operator, flopLimit, unpaced)));
    rows[name] = { 'estimate ms': time, refused: cost === undefined };
  }
  console.table(rows);
}

/** A system of the size of Hock-Schittkowski 71: creation, 8 factorizations and 16 solves. */
async function tiny() {
  const repeats = 2000;
  const operator = systems.randomOperator(systems.randomSource(1), 5, 2, { shift: 5 });
  const { top, bottom, x, y } = systems.knownAnswer(operator, systems.randomSource(2));
  const time = await milliseconds(async () => {
    for (let repeat = 0; repeat < repeats; repeat++) {
      const solver = await createDirectSolver(operator, unpaced);
      for (let k = 0; k < 16; k++) {
        if (k % 2 === 0) await solver.load();
        await solver.solve(top, bottom, x, y);
      }
    }
  }, 3);
  console.log(`7 unknowns, made, factored 8 times and solved 16 times: ${rounded(time / repeats)} ms`);
}

/** A `load` on one thread and on two, by the clock on the wall. */
async function threads() {
  const rows = {};
  for (const [name, make] of Object.entries(SHAPES)) {
    const operator = make();
    rows[name] = {};
    for (const [label, memory] of Object.entries({ 'one thread, ms': undefined, 'two, ms': SHARED_MEMORY })) {
      globalThis.SharedArrayBuffer = memory;
      const solver = await createDirectSolver(operator, unpaced);
      let least = Infinity;
      for (let run = 0; run < 10; run++) {
        const before = performance.now();
        await solver.load();
        least = Math.min(least, performance.now() - before);
      }
      solver.dispose();
      rows[name][label] = rounded(least);
    }
  }
  globalThis.SharedArrayBuffer = undefined;
  console.table(rows);
}

const PARTS = { shapes, threads, rate, hopeless, tiny };
for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await PARTS[name]();
