import { afterEach, describe, expect, it, vi } from 'vitest';
import { allocateHessian } from '../../src/linalg/hessian.js';
import { expr, Model, sum } from '../../src/model/index.js';
import { Kernel } from '../../src/model/shapes/kernel.js';
import { compile, evaluate, expectClose, problemOf, vector } from './support.js';

/** Odd, and more than one buffer holds. */
const N = 9001;
const point = (n, phase = 0) => vector(n, (j) => 1 + 0.5 * Math.sin(j + phase));

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

/** `functions` makes the objective and the constraints from the variables. */
function compiled(n, functions, engine) {
  const [objective, ...constraints] = functions(new Model().variables('x', n));
  const handles = constraints.map(({ handle }) => handle);
  return compile(objective.state.graph, n, objective.handle, handles, { engine });
}

const each = (count, term) => Array.from({ length: count }, (_, i) => term(i));

function everything(problem, x) {
  const weights = problem.constraintLower.map((_, i) => i % 3);
  const { objective, gradient, constraints, jacobian, hessian } = evaluate(problem, x, 0.7, weights);
  return [[objective], gradient, constraints, jacobian.values, hessian.lower.values, hessian.weights];
}

function countModules() {
  const { Module } = WebAssembly;
  return vi.spyOn(WebAssembly, 'Module').mockImplementation(function (bytes) {
    return new Module(bytes);
  });
}

describe('term loops in WebAssembly', () => {
  const spring = (a, b, t) => expr`(sqrt(1 + (${a} - ${b})^2) - ${t / N})^2 / ${a} - ${b}^-2 * exp(-${a}) * log(${b})`;

  it.each(
    Object.entries({
      'an objective': [N, (x) => [sum(N, (t) => spring(x.at(t), x.at((t + 7) % N), t))]],
      constraints: [N, (x) => [sum(x), ...each(N, (t) => spring(x.at(t), x.at((t + 7) % N), t))]],
      intermediates: [N, (x) => [expr`log(${sum(x, (v, j) => expr`exp(${j / N} * ${v})`)})`]],
      'a Hessian that the window moves over, and jumps across': [
        120_000,
        (x) => [
          sum(120_000, (t) => {
            const [a, b, c, d] = [0, 1, 5, t % 30_000 ? 40 : 119_000].map((step) => x.at((t + step) % 120_000));
            return expr`exp(${a} * ${b}) * ${c} / ${d}`;
          }),
        ],
      ],
    }),
  )('agree with the interpreter on %s', (_, [n, functions]) => {
    const expected = everything(compiled(n, functions, 'interpreter'), point(n));
    const modules = countModules();
    const found = everything(compiled(n, functions, 'auto'), point(n));
    expect(modules).toHaveBeenCalled();
    expect(modules.mock.results.every(({ type }) => type === 'return')).toBe(true);
    found.forEach((values, k) => expectClose(values, expected[k], 1e-14));
  });

  const ulp = (value) => Math.max(Number.MIN_VALUE, 2 ** (Math.floor(Math.log2(Math.abs(value))) - 52));
  const EDGES = [0, -0, 1, -1, NaN, Infinity, -Infinity, Number.MIN_VALUE, 2 ** -1022, Number.MAX_VALUE, -1e300];

  it.each([
    ['exp', (v) => expr`exp(${v})`, [709.78, 709.79, -745.13, -745.14, ...each(N, (k) => 750 * Math.sin(k) ** 3)]],
    [
      'log',
      (v) => expr`log(${v})`,
      [Math.SQRT2, Math.SQRT1_2, -1e-320, ...each(N, (k) => Math.exp(744 * Math.sin(k) ** 15))],
    ],
  ])('give %s to an ulp over its whole range', (name, formula, inside) => {
    const x = [...EDGES, ...inside];
    const problem = compiled(x.length, (variables) => [sum(variables), ...Array.from(variables, formula)], 'auto');
    const values = new Float64Array(x.length);
    problem.constraints(Float64Array.from(x), values);
    const wrong = x.filter((argument, k) => {
      const exact = Math[name](argument);
      if (exact === 0 || !Number.isFinite(exact)) return !Object.is(values[k], exact);
      return !(Math.abs(values[k] - exact) <= ulp(exact));
    });
    expect(wrong).toEqual([]);
  });

  it('keep the last digits of a long sum, and its infinities', () => {
    const problem = compiled(N, (x) => [sum(x, (v) => expr`${v}^3`)], 'auto');
    const x = vector(N, () => 1);
    x.set([2 ** 20, 2 ** 21]);
    x.set([-(2 ** 20), -(2 ** 21)], N - 2);
    expect(problem.objective(x)).toBe(N - 4);
    expect(problem.objective(x.fill(Infinity, 0, 1))).toBe(Infinity);
  });

  it('take nothing from the idle lane of an odd count, nor from a row without weight', () => {
    const functions = (x) => [
      sum(N, (j) => expr`${j + 2} / ${x.at(j + 1)}`),
      ...each(N + 2, (j) => expr`sqrt(${x.at(j)})`),
    ];
    const problem = compiled(N + 2, functions, 'webassembly');
    const x = point(N + 2).fill(0, 0, 1);
    expect(problem.objective(x)).toBeLessThan(Infinity);
    const { gradient, hessian } = evaluate(
      problem,
      x,
      1,
      vector(N + 2, (i) => i),
    );
    expect([...gradient, ...hessian.lower.values].every(Number.isFinite)).toBe(true);
    const few = compiled(4, (v) => [sum(3, (j) => expr`log(${v.at(j + 1)})`)], 'webassembly');
    expect(evaluate(few, [0, 1, 1, 1])).toMatchObject({ objective: 0, gradient: Float64Array.of(0, 1, 1, 1) });
  });

  it('leave a very long pass of few steps and many outputs to JavaScript', () => {
    const n = 400_000;
    const problem = compiled(n + 1, (x) => [sum(n, (t) => expr`(${x.at(t)} - ${x.at(t + 1)})^2`)], 'auto');
    const modules = countModules();
    problem.hessian(point(n + 1), 1, new Float64Array(0), allocateHessian(problem.hessianPattern));
    expect(modules).not.toHaveBeenCalled();
    problem.objective(point(n + 1));
    expect(modules).toHaveBeenCalled();
  });

  it('hold no number of the model', () => {
    const modules = countModules();
    const [first, second] = [123.25, -7].map((number) => {
      modules.mockClear();
      const functions = (x) => [sum(x, (v, j) => expr`${number * (j + 1)} * exp(${v} - ${number})`)];
      everything(compiled(N, functions, 'auto'), point(N));
      return modules.mock.calls.map(([bytes]) => bytes);
    });
    expect(first.length).toBeGreaterThan(0);
    expect(first).toEqual(second);
  });

  it('are tried once and then done without, where they are forbidden', async () => {
    vi.resetModules();
    const [api, support] = await Promise.all([import('../../src/model/index.js'), import('./support.js')]);
    const refusal = vi.spyOn(WebAssembly, 'Module').mockImplementation(function () {
      throw new WebAssembly.CompileError('refused');
    });
    const model = new api.Model();
    model.minimize(api.sum(model.variables('x', N), (v) => api.expr`${v}^3`));
    const problem = support.problemOf(model);
    // Compiling a model asks for a module of its own.
    refusal.mockClear();
    const { objective, gradient } = support.evaluate(
      problem,
      vector(N, () => 2),
    );
    expect([objective, gradient[9], refusal.mock.calls.length]).toEqual([8 * N, 12, 1]);
  });
});

describe.each(['auto', 'generator', 'interpreter'])('nothing is evaluated twice by the engine %s', (engine) => {
  const functions = (x) => [
    sum(N, (t) => expr`(${x.at(t)} - ${x.at((t + 1) % N)})^2 + exp(${x.at(t)}) + sin(${x.at(t)})`),
  ];

  /** The modes of the passes that `work` runs. */
  function passes(work) {
    const run = vi.spyOn(Kernel.prototype, 'run');
    work();
    const modes = run.mock.contexts.map(({ pass }) => pass.mode);
    run.mockRestore();
    return modes;
  }

  it('takes value and gradient in one pass, with the bits of separate ones', () => {
    const [joined, separate] = [0, 1].map(() => compiled(N, functions, engine));
    const [x, first, second] = [point(N), new Float64Array(N), new Float64Array(N)];
    const both = () => [joined.objective(x), joined.gradient(x, first)];
    expect(passes(both)).toEqual(['joint', 'joint', 'joint']);
    expect(passes(both)).toEqual([]);
    separate.gradient(x, second);
    expect([joined.objective(x), first]).toEqual([separate.objective(x), second]);
    x[N - 1] += 1;
    expect(joined.objective(x)).toBeGreaterThan(separate.objective(point(N)));
  });

  it('leaves the gradient out while it goes unused', () => {
    const problem = compiled(N, functions, engine);
    problem.objective(point(N));
    expect(passes(() => problem.objective(point(N, 1)))).toEqual(['total', 'total', 'total']);
  });

  it("keeps the objective's quadratic terms while its weight stays", () => {
    const problem = compiled(N, functions, engine);
    const out = allocateHessian(problem.hessianPattern);
    const counts = [1, 1, 2, 0, 2].map((weight, k) => {
      const count = passes(() => problem.hessian(point(N, k), weight, new Float64Array(0), out)).length;
      const fresh = evaluate(compiled(N, functions, engine), point(N, k), weight).hessian;
      expectClose(out.lower.values, fresh.lower.values, 0);
      out.lower.values.fill(NaN);
      return count;
    });
    expect(counts).toEqual([3, 2, 3, 2, 2]);
  });
});

it('remembers nothing across a change of parameters', () => {
  const model = new Model();
  const p = model.parameter('p', 1);
  model.minimize(sum(model.variables('x', N), (v) => expr`${p} * ${v}^2`));
  const before = problemOf(model);
  p.value = 3;
  const found = [before, problemOf(model), before].map((problem) => {
    const { objective, gradient, hessian } = evaluate(
      problem,
      vector(N, () => 1),
    );
    return [objective / N, gradient[5], hessian.lower.values[5]];
  });
  expect(found).toEqual([
    [1, 2, 2],
    [3, 6, 6],
    [1, 2, 2],
  ]);
});

it('tells a point with -0 from one with 0', () => {
  const problem = compiled(N, (x) => [sum(x, (v) => expr`1 / ${v}`)], 'auto');
  expect([0, -0].map((zero) => problem.objective(point(N).fill(zero, 7, 8)))).toEqual([Infinity, -Infinity]);
});
