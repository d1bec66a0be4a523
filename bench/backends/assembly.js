// The kernels that make a Hessian on a device, and the one that sums a Lanczos basis.
import { Rule } from '../../kernels/assembler.js';
import { MOST_ADDENDS } from '../../kernels/webgpu/layout.js';
import { fullPattern, mirrorOf, outputStarts, summation } from '../../src/linalg/krylov/assembly/patterns.js';
import { running } from '../../src/linalg/krylov/system/resident.js';
import { termsOf } from '../../src/linalg/terms.js';
import { TO_PROBLEM } from '../../src/problem/source.js';

const BASIS = 28;
const BATCH = 5;

const total = (items, figure) => items.reduce((sum, item) => sum + figure(item), 0);
const longestRow = ({ rowStart }) => rowStart.reduce((most, end, i) => Math.max(most, i && end - rowStart[i - 1]), 0);

/**
 * `moved` counts the words of the arrays that a kernel reads and writes, each once. `least` counts those that no kernel
 * for the job can avoid. `threads` can work side by side, and the busiest of them reads `longest` entries.
 */
async function kernelsOf(space, model) {
  const problem = await model[TO_PROBLEM]();
  const { groups } = await termsOf(problem.hessian)();
  const { assembler } = space;
  const state = running(space);
  const codes = groups.map(({ code }) => code);
  const { lower } = problem.hessianPattern;
  const [n, entries, starts] = [lower.rows, lower.column.length, outputStarts(groups)];
  const [sums, full] = [summation(groups, false, entries), fullPattern(lower, n)];
  const [outputCount, fullCount] = [starts.at(-1), full.column.length];

  const vector = (length) => {
    const made = space.vector(length);
    space.write(made, (values) => values.fill(0.5));
    return made;
  };
  const [x, low, diagonal, weights, outputs, values] = [n, n, n, n, outputCount, entries].map(vector);
  const addends = Array.from({ length: BASIS }, () => [0.5, vector(n)]);
  const compiled = await Promise.all(codes.map((code) => assembler.terms(code)));
  const [ones, square] = [sums, full].map((pattern) => space.matrix(pattern));
  const { source, row } = mirrorOf(lower, full);
  const filling = { source: assembler.indices(source), row: assembler.indices(row), from: values, right: x };
  assembler.fill(ones, {});

  const ofTerms = total(codes, ({ inputs, data }) => inputs.length + data.length) + outputCount;
  return {
    terms: {
      queue: () => compiled.forEach((terms, g) => assembler.evaluate(terms, [x, low], weights, outputs, starts[g])),
      threads: total(codes, ({ count }) => count),
      longest: Math.max(...codes.map(({ inputs, data, count }) => Math.ceil((inputs.length + data.length) / count))),
      moved: ofTerms + total(codes, ({ rows, pointWords }) => rows.length + pointWords * n),
      least: ofTerms + n,
    },
    summation: {
      queue: () => space.combine(state, { out: values, products: [[ones, outputs]] }),
      threads: entries,
      longest: longestRow(sums),
      moved: 3 * outputCount + 2 * entries,
      least: 2 * outputCount + entries,
    },
    fill: {
      queue: () => assembler.fill(square, { ...filling, left: x, diagonal, rule: Rule.scaled }),
      threads: fullCount,
      longest: 1,
      moved: entries + 4 * fullCount + 2 * n,
      least: entries + 2 * fullCount + 2 * n,
    },
    [`accumulate ${BASIS} vectors`]: {
      queue: () => space.accumulate(state, diagonal, addends),
      threads: n,
      longest: MOST_ADDENDS,
      moved: n * (BASIS + 2 * Math.ceil(BASIS / MOST_ADDENDS)),
      least: n * (BASIS + 1),
    },
  };
}

/** `models` holds pairs of a name and a model without rows. */
export async function measureAssembly(device, models) {
  const rows = [];
  for (const [problem, model] of models) {
    const traffic = { dispatches: 0, readbacks: 0, bytesUploaded: 0 };
    const space = await device.open('f32', traffic);
    for (const [kernel, { queue, threads, longest, moved, least }] of Object.entries(await kernelsOf(space, model))) {
      queue();
      await space.read(running(space));
      const [began, before] = [performance.now(), traffic.dispatches];
      for (let k = 0; k < BATCH; k++) queue();
      await space.read(running(space));
      const ms = (performance.now() - began) / BATCH;
      const dispatches = (traffic.dispatches - before) / BATCH;
      const bytes = { 'GB/s': (4 * moved) / ms / 1e6, 'bytes over least': moved / least };
      rows.push({ kernel, problem, ms, dispatches, threads, 'entries a thread': longest, ...bytes });
    }
    space.dispose();
  }
  return rows;
}
