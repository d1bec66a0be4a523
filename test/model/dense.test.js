// Dense blocks against the same rows compiled as sparse ones.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expr, Model, readProblem, solve, sum, writeNl } from '../../src/index.js';
import { multiply } from '../../src/linalg/sparse.js';
import { CompiledFunctions } from '../../src/model/compile/compile.js';
import { compileRows } from '../../src/model/compile/compiled-rows.js';
import { splitFunctions } from '../../src/model/compile/plan.js';
import { findBlocks } from '../../src/model/dense/find-blocks.js';
import { withHessianFor } from '../../src/problem/hessian-forms.js';
import { random, range } from '../krylov/dense.js';
import { bothProducts } from '../krylov/device-hessians.js';
import { evaluate, expectClose, problemOf, vector } from './support.js';

afterEach(() => vi.restoreAllMocks());

const rootsOf = ({ state }) => ({ objective: state.objective, constraints: state.bodies.view() });
const splitOf = (model) => splitFunctions(model.state.graph, model.state.variables.count, rootsOf(model));
const blocksOf = (model) => findBlocks(splitOf(model)).map(({ rows, columns }) => [rows.length, columns.length]);

function matrix(rows, columns, seed = 1, share = 1) {
  const next = random(seed);
  return range(rows, () => range(columns, () => (Math.abs(next()) < share ? next() / 3 : 0)));
}

const dot = (row, w, first = 0) => sum(row.length, (j) => expr`${row[j]} * ${w.at(first + j)}`);

/** `write` gets the model, its n variables, and the product of row i of an m by `width` matrix with some of them. */
function modelOf([m, width, n = width, share], write) {
  const model = new Model();
  const w = model.variables('w', n, { start: (j) => Math.sin(j) });
  const X = matrix(m, width, 1, share);
  write({ model, w, m, X, form: (i, first) => dot(X[i], w, first) });
  return model;
}

const logistic = (sizes) =>
  modelOf(sizes, ({ model, w, m, form }) =>
    model.minimize(
      expr`${sum(m, (i) => expr`log1p(exp(${i % 3 ? 1 : -1} * ${form(i)}))`)} + ${sum(w, (v) => expr`${v}^2`)}`,
    ),
  );

const network = (m, width, units) =>
  modelOf([m, width, units * (width + 1)], ({ model, w, form }) => {
    const output = (i) => sum(units, (h) => expr`${w.at(units * width + h)} * tanh(${form(i, h * width)})`);
    model.minimize(sum(m, (i) => expr`(${output(i)} - ${Math.cos(i)})^2`));
  });

function expectSameAsSparse(model, problem = problemOf(model)) {
  const settings = { engine: 'auto', mostHessianEntries: 1e8 };
  const twin = { ...model.state.data(), ...compileRows(splitOf(model), settings).bind(model.state.fixedValues()) };
  const weights = problem.constraintLower.map((_, i) => Math.cos(i));
  const v = problem.start.map((_, j) => Math.cos(3 * j));
  for (const x of [problem.start, problem.start.map((value) => value / 2 + 0.1)]) {
    const [found, expected] = [problem, twin].map((own) => {
      const at = evaluate(own, x, 0.7, weights);
      const image = new Float64Array(weights.length);
      multiply(at.jacobian, v, image);
      return [[at.objective], at.gradient, at.constraints, image, at.times(v)];
    });
    found.forEach((values, k) => expectClose(values, expected[k], 1e-12));
  }
}

// prettier-ignore
const CASES = {
  'a logistic regression of odd sizes': [() => logistic([203, 21]), [[203, 21]]],
  'more variables than data': [() => logistic([30, 150]), [[30, 150]]],
  'data with zeros': [() => logistic([200, 60, 60, 0.8]), [[200, 60]]],
  'a network, whose units share their data': [() => network(201, 22, 3), range(3, () => [201, 22])],
  'a network with a long output': [() => network(200, 20, 18), range(18, () => [200, 20])],
  'two matrices over two sets of variables, multiplied together': [
    () => modelOf([200, 21, 46], ({ model, w, m, form }) => {
      const Y = matrix(m, 25, 2);
      model.minimize(sum(m, (i) => expr`sin(${form(i)} * ${dot(Y[(7 * i) % m], w, 21)})`));
    }),
    [[200, 21], [200, 25]],
  ],
  'two matrices over some of the same variables': [
    () => modelOf([200, 21, 40], ({ model, w, m, form }) => {
      const Y = matrix(m, 35, 2);
      model.minimize(sum(m, (i) => expr`exp(${form(i)}) * cos(${dot(Y[i], w, 5)})`));
    }),
    [[200, 21], [200, 35]],
  ],
  'a quadratic form': [
    () => modelOf([70, 70], ({ model, w, m, form }) => model.minimize(sum(m, (i) => expr`${w.at(i)} * ${form(i)}`))),
    [[70, 70]],
  ],
  'neighbouring rows that meet': [
    () => modelOf([200, 23], ({ model, m, form }) => {
      const forms = range(m, (i) => form(i));
      model.minimize(sum(m - 2, (i) => expr`${forms[i]} * sin(${forms[i + 1]}) * ${forms[i + 2]}`));
    }),
    [[200, 23]],
  ],
  'a scale that all rows share': [
    () => modelOf([200, 21, 22], ({ model, w, m, form }) => model.minimize(sum(m, (i) => expr`(${form(i)} - 1)^2 * exp(${w.at(21)})`))),
    [[200, 21]],
  ],
  'a variable and a term of its own in each row': [
    () => modelOf([200, 21, 221], ({ model, w, m, form }) =>
      model.minimize(sum(m, (i) => expr`cosh(${form(i)} - ${w.at(21 + i)} + ${i % 2} * ${w.at(0)}^2 + 1)`))),
    [[200, 21]],
  ],
  'a variable twice in a row': [
    () => modelOf([200, 21], ({ model, w, m, form }) => model.minimize(sum(m, (i) => expr`exp(${form(i)} + ${w.at(3)} / 4)`))),
    [[200, 21]],
  ],
  'a function of all rows': [
    () => modelOf([200, 70], ({ model, m, form }) => model.minimize(expr`log(${sum(m, (i) => expr`exp(${form(i)})`)})`)),
    [[200, 70]],
  ],
  'linear and nonlinear constraints, after a sum of all variables': [
    () => modelOf([200, 21, 300], ({ model, w, m, form }) => {
      model.minimize(expr`exp(${sum(w)} / 100)`);
      model.constrain('all', expr`${sum(w)} <= 1`);
      model.constraints('linear', m, (i) => expr`${form(i)} + ${w.at(30 + i)}^2 + 2`, { upper: 1 });
      model.constraints('curved', m, (i) => expr`tanh(${form(i)}) * ${w.at(i)} <= 1`);
    }),
    [[200, 21], [200, 21]],
  ],
};

describe.each(Object.entries(CASES))('%s', (_, [make, blocks]) => {
  test('is found, and has the values and derivatives of its sparse form in every form of the Hessian', () => {
    const model = make();
    expect(blocksOf(model)).toEqual(blocks);
    for (const asked of [{}, { backend: 'webgpu' }, { linearSolver: 'direct' }])
      expectSameAsSparse(model, withHessianFor(asked, problemOf(model)));
  });

  test('has them where WebAssembly has no memory', () => {
    vi.spyOn(WebAssembly, 'Memory').mockImplementation(function () {
      throw new RangeError('out of memory');
    });
    expectSameAsSparse(make());
  });

  test('has them where the Hessian may take few entries', () => {
    const model = make();
    const functions = new CompiledFunctions(model.state.graph, splitOf(model), rootsOf(model), {
      mostHessianEntries: 10,
    });
    expectSameAsSparse(model, functions.problem(model.state.data()));
  });
});

test('long rows that share few variables stay sparse', () => {
  const band = modelOf([400, 20, 420], ({ model, m, form }) => model.minimize(sum(m, (i) => expr`exp(${form(i, i)})`)));
  expect(blocksOf(band)).toEqual([]);
});

test('the Hessian is a dense matrix where the variables are few, and else has the data as its factors', () => {
  const entries = (problem) => Object.values(problem.hessianPattern).map(({ column }) => column.length);
  const few = problemOf(logistic([300, 20]));
  expect(entries(few)).toEqual([(20 * 21) / 2, 0]);
  expect(entries(withHessianFor({ backend: 'webgpu' }, few))).toEqual([20, 300 * 20]);
  const many = problemOf(logistic([400, 601]));
  expect(entries(many)).toEqual([601, 400 * 601]);
  expect(entries(withHessianFor({ linearSolver: 'direct' }, many))).toEqual([(601 * 602) / 2, 0]);
  expect(problemOf(network(200, 20, 18)).hessianPattern.factors.rows).toBe(0);
});

test('a matrix and a target of parameters follow them, and an earlier snapshot keeps its own', () => {
  const model = new Model();
  const w = model.variables('w', 21, { start: 0.3 });
  const X = model.parameters('X', [200, 20], matrix(200, 20).flat());
  const y = model.parameters('y', vector(200, Math.sin));
  const residual = (i) =>
    expr`${sum(20, (j) => expr`${X.at(i, j)} * ${w.at(j)}`)} - ${y.at(i)} * (1 + ${Number(i < 5)} * ${w.at(20)})`;
  model.minimize(sum(200, (i) => expr`(${residual(i)})^2`));
  const before = problemOf(model);
  const value = before.objective(before.start);
  expectSameAsSparse(model);
  X.set(matrix(200, 20, 5).flat());
  y.set(vector(200, Math.cos));
  expectSameAsSparse(model);
  expect(before.objective(before.start)).toBe(value);
  expect(problemOf(model).objective(before.start)).not.toBe(value);
});

test('a failure is explained from the matrix when the graph was not kept', () => {
  const model = modelOf([200, 21], ({ model, m, form }) => model.minimize(sum(m, (i) => expr`log(${form(i)} - 7)`)));
  const explained = (mostKeptNodes) =>
    new CompiledFunctions(model.state.graph, splitOf(model), rootsOf(model), { mostKeptNodes })
      .problem(model.state.data())
      .explainFailure(new Float64Array(21));
  expect(explained(0)).toBe('the objective: log(-7)');
  expect(explained(Infinity)).toBe(explained(0));
});

test('a matrix in an .nl file is dense too', async () => {
  const model = network(200, 20, 3);
  const problem = await readProblem((await writeNl(model)).nl);
  expect(problem.hessianPattern.factors.rows).toBe(0);
  expect(problem.hessianPattern.lower.column.length).toBe((63 * 64) / 2);
  expectSameAsSparse(model, problem);
});

test('every linear solver and back end finds the same optimum, also with a variable fixed', async () => {
  const model = modelOf([300, 40], ({ model, w, m, form }) => {
    w.at(4).lower = w.at(4).upper = 0.5;
    model.minimize(sum(m, (i) => expr`softplus(${i % 3 ? 1 : -1} * ${form(i)})`));
  });
  const { status, objective } = await solve(model);
  expect(status).toBe('optimal');
  for (const options of [{ linearSolver: 'direct' }, { linearSolver: 'krylov' }, { backend: 'webgpu' }]) {
    const other = await solve(model, options);
    expect([other.status, other.backend]).toEqual(['optimal', options.backend ?? 'cpu']);
    expect(other.objective).toBeCloseTo(objective, 8);
  }
});

describe('on WebGPU', () => {
  test('the device makes the Hessian of a regression with unused variables from its own copy of the matrix', async () => {
    const model = modelOf([600, 41, 50], ({ model, w, m, form }) =>
      model.minimize(sum(m, (i) => expr`softplus(${form(i, 4)}) + exp(${w.at(0)} * ${w.at(7)})`)),
    );
    const { found, expected } = await bothProducts(withHessianFor({ backend: 'webgpu' }, problemOf(model)));
    expectClose(found, expected, 1e-5);
  });

  test('a solve uploads the matrix once, and no index of it', async () => {
    const { status, device } = await solve(logistic([600, 400]), { backend: 'webgpu' });
    expect(status).toBe('optimal');
    expect(device.hessians).toBeGreaterThan(3);
    expect(device.bytesUploaded / (4 * 600 * 400)).toBeGreaterThan(1);
    expect(device.bytesUploaded / (4 * 600 * 400)).toBeLessThan(1.9);
  });

  test('a dense Hessian is a panel too', async () => {
    const model = modelOf([150, 150], ({ model, w, m }) =>
      model.minimize(
        sum(m, (i) => sum(i + 1, (j) => expr`exp(${(1 + Math.sin(i * j)) / 9} * ${w.at(i)} * ${w.at(j)})`)),
      ),
    );
    const { found, expected } = await bothProducts(problemOf(model));
    expectClose(found, expected, 1e-5);
  });
});

test('the Krylov solver multiplies by dense factors in SIMD, and finds what a factorization does', async () => {
  const { DenseGram } = await import('../../src/linalg/krylov/system/dense-gram.js');
  const products = vi.spyOn(DenseGram.prototype, 'add');
  const model = logistic([101, 303]);
  const [found, expected] = [
    await solve(model, { linearSolver: 'krylov' }),
    await solve(model, { linearSolver: 'direct' }),
  ];
  expect(products.mock.calls.length).toBeGreaterThanOrEqual(found.krylov.iterations);
  expect(found.status).toBe('optimal');
  expectClose(found.x, expected.x, 1e-6);
});

test('auto factors the dense Hessian of few variables, and multiplies by the data of many', async () => {
  const solverFor = async (columns) => {
    const model = new Model();
    model.minimize(expr`sum(cosh(${matrix(1500, columns)} @ ${model.variables('w', columns)} - 1))`);
    return (await solve(model, { maxIterations: 1 })).linearSolver;
  };
  expect([await solverFor(100), await solverFor(700)]).toEqual(['direct', 'krylov']);
});

test('the first solve loads the code, and takes the model as it was at the call', async () => {
  vi.resetModules();
  const fresh = await import('../../src/index.js');
  const large = await import('../../src/model/compile/large.js');
  const model = new fresh.Model();
  const [w, shift] = [model.variables('w', 20), model.parameter('shift', 1)];
  const rows = matrix(200, 20).map((row) => fresh.sum(20, (j) => fresh.expr`${row[j]} * ${w.at(j)}`));
  model.minimize(fresh.sum(rows, (row) => fresh.expr`${row}^2 + ${shift}`));
  expect(large.largeCode).toBeUndefined();
  const solving = fresh.solve(model);
  shift.value = 2;
  expect((await solving).objective).toBeCloseTo(200, 8);
  expect(large.largeCode).toBeDefined();
});
