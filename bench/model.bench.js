// What modelling costs: building, compiling, derivatives beside hand-written loops, and reading .nl files.
// npm run bench -- model [TERMS]
import { readNl } from '../src/formats/nl/index.js';
import { allocateHessian } from '../src/linalg/hessian.js';
import { expr, Model, sum } from '../src/model/index.js';
import { TO_PROBLEM } from '../src/problem/source.js';

const TERMS = Number(process.argv[2] ?? 1e6);
const REPEATS = 9;
const SMALL_CALLS = 20_000;

/** CPU milliseconds of all threads, which other load disturbs less than it does the clock. */
function since(before) {
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

function timed(work) {
  const before = process.cpuUsage();
  const result = work();
  return [since(before), result];
}

const fastest = (work, repeats = REPEATS) => Math.min(...Array.from({ length: repeats }, () => timed(work)[0]));
const rounded = (value) => Number(value.toPrecision(3));

function rosenbrockModel(n) {
  const model = new Model();
  const x = model.variables('x', n, { start: (i) => Math.sin(i) });
  model.minimize(sum(n - 1, (i) => expr`100 * (${x.at(i + 1)} - ${x.at(i)}^2)^2 + (1 - ${x.at(i)})^2`));
  return model;
}

const byHand = {
  objective(x) {
    let total = 0;
    for (let i = 0; i + 1 < x.length; i++) {
      const gap = x[i + 1] - x[i] * x[i];
      total += 100 * gap * gap + (1 - x[i]) * (1 - x[i]);
    }
    return total;
  },
  gradient(x, out) {
    out.fill(0);
    for (let i = 0; i + 1 < x.length; i++) {
      const gap = x[i + 1] - x[i] * x[i];
      out[i] += -400 * x[i] * gap - 2 * (1 - x[i]);
      out[i + 1] += 200 * gap;
    }
  },
};

async function largeModel() {
  const [build, model] = timed(() => rosenbrockModel(TERMS + 1));
  const before = process.cpuUsage();
  const problem = await model[TO_PROBLEM]();
  const compile = since(before);
  console.log(`Chained Rosenbrock function, ${TERMS} formulas of two squares each (CPU ms)`);
  console.table({ model: { build: rounded(build), compile: rounded(compile), total: rounded(build + compile) } });

  const x = problem.start;
  const gradient = new Float64Array(x.length);
  if (Math.abs(problem.objective(x) / byHand.objective(x) - 1) > 1e-10) throw new Error('The two objectives differ.');
  // A compiled model remembers its last point.
  const moved = () => x.fill(x[0] + 1e-9, 0, 1);
  const costs = (functions) => {
    const both = fastest(() => [functions.objective(moved()), functions.gradient(x, gradient)]);
    const objective = fastest(() => functions.objective(moved()));
    const slope = fastest(() => functions.gradient(moved(), gradient));
    return {
      objective: rounded(objective),
      gradient: rounded(slope),
      both: rounded(both),
      'gradient / objective': rounded(slope / objective),
    };
  };
  const hessian = allocateHessian(problem.hessianPattern);
  const second = rounded(fastest(() => problem.hessian(moved(), 1, new Float64Array(0), hessian)));
  console.table({ compiled: { ...costs(problem), hessian: second }, 'by hand': costs(byHand) });
}

function smallModel() {
  const model = new Model();
  const [a, b, c, d] = model.variables('x', 4, { lower: 1, upper: 5, start: [1, 5, 5, 1] });
  model.minimize(expr`${a} * ${d} * (${a} + ${b} + ${c}) + ${c}`);
  model.constrain(expr`${a} * ${b} * ${c} * ${d} >= 25`);
  model.constrain(expr`${a}^2 + ${b}^2 + ${c}^2 + ${d}^2 == 40`);
  const problem = model[TO_PROBLEM]();
  const [gradient, values, jacobian, weights] = [4, 2, 8, 2].map((length) => new Float64Array(length).fill(1));
  const hessian = allocateHessian(problem.hessianPattern);
  const microseconds = (work) => {
    const many = () => {
      for (let k = 0; k < SMALL_CALLS; k++) work(problem.start);
    };
    return rounded((1000 * fastest(many, 3)) / SMALL_CALLS);
  };
  const everything = microseconds((x) => {
    problem.objective(x);
    problem.gradient(x, gradient);
    problem.constraints(x, values);
    problem.jacobian(x, jacobian);
    problem.hessian(x, 1, weights, hessian);
  });
  console.log('Hock-Schittkowski 71 (CPU µs)');
  console.table({
    hs071: { 'a new snapshot': microseconds(() => model[TO_PROBLEM]()), 'all values and derivatives': everything },
  });
}

/** minimize the sum of (x[i] - target)^2, subject to x[i] x[i + 1] + 0.5 x[i] <= 1 */
function chainFile(n) {
  const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`).join('');
  const header = `g3 1 1 0\n ${n} ${n - 1} 1 0 0\n ${n - 1} 1\n 0 0\n ${n} ${n} ${n}\n 0 0 0 1\n 0 0 0 0 0\n ${2 * n - 2} ${n}\n 0 0\n 0 0 0 0 0\n`;
  const segments = [
    lines(n - 1, (i) => `C${i}\no2\nv${i}\nv${i + 1}`),
    `O0 0\no54\n${n}\n${lines(n, (i) => `o5\no1\nv${i}\nn${Math.sin(i)}\nn2`)}`,
    `r\n${'1 1\n'.repeat(n - 1)}b\n${'3\n'.repeat(n)}`,
    `k${n - 1}\n${lines(n - 1, (i) => 2 * i + 1)}`,
    lines(n - 1, (i) => `J${i} 2\n${i} 0.5\n${i + 1} 0`),
    `G0 ${n}\n${lines(n, (i) => `${i} 0`)}`,
  ];
  return new TextEncoder().encode(header + segments.join(''));
}

function reading() {
  const rows = {};
  for (const n of [TERMS / 20, TERMS / 2].map(Math.round)) {
    const bytes = chainFile(n);
    globalThis.gc();
    const megabytes = bytes.length / 1e6;
    const time = fastest(() => readNl(bytes), 3);
    // The least that a reader which works on strings would do.
    const split = fastest(() => new TextDecoder().decode(bytes).split('\n'), 2);
    rows[`${n} variables`] = {
      MB: rounded(megabytes),
      'read and compile': rounded(time),
      'per MB': rounded(time / megabytes),
      'only splitting into lines': rounded(split),
    };
  }
  console.log('A text .nl file, and one of ten times the size (CPU ms)');
  console.table(rows);
}

await largeModel();
smallModel();
reading();
