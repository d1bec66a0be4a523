import { afterEach, describe, expect, it, vi } from 'vitest';
import { expr, Model, sum } from '../../src/model/index.js';
import { compile, evaluate, expectDerivatives, problemOf, vector } from './support.js';

function minimizing(n, objective) {
  const model = new Model();
  model.minimize(objective(model.variables('x', n), model));
  return problemOf(model);
}

const entries = ({ hessianPattern: { lower, factors } }) => lower.column.length + factors.column.length;
const point = (n) => vector(n, (j) => 0.5 * Math.sin(j));

describe('long sums', () => {
  const N = 3000;
  const mean = (x, term) => expr`${sum(x, term)} / ${N}`;

  it("keeps g(a'x) as one factor", () => {
    const problem = minimizing(N, (x) => expr`(${sum(x, (v, j) => expr`${j + 1} * ${v}`)} - 1)^2`);
    const { lower, factors, weights } = evaluate(problem, point(N)).hessian;
    expect(lower.column).toHaveLength(0);
    expect(factors.values).toEqual(vector(N, (j) => j + 1));
    expect([...weights]).toEqual([2]);
  });

  it.each([3, 20, 60])('multiplies out a sum of %i', (n) => {
    const { lower, factors } = minimizing(n, (x) => expr`exp(${sum(x)})`).hessianPattern;
    expect([lower.column.length, factors.rows]).toEqual([(n * (n + 1)) / 2, 0]);
  });

  it('multiplies out many long residuals of few variables', () => {
    const problem = minimizing(80, (x) =>
      sum(100, (i) => expr`${sum(x, (v, j) => expr`${Math.cos(i * j)} * ${v}`)}^2`),
    );
    expect(problem.hessianPattern.factors.rows).toBe(0);
    expectDerivatives(problem, point(80));
  });

  it.each(
    Object.entries({
      'a square of nonlinear terms': (x) => expr`${mean(x, (v) => expr`cos(${v})`)}^2`,
      'log-sum-exp': (x) => expr`log(${sum(x, (v) => expr`exp(${v})`)})`,
      'a product of sums': (x) => expr`${mean(x, (v) => expr`${v}^2`)} * ${sum(x)}`,
      'a ratio of sums': (x) => expr`${sum(x)} / ${mean(x, (v) => expr`1 + ${v}^2`)}`,
      'a variable times a sum': (x) => expr`${x.at(7)} * ${sum(x)}^2`,
      'a variance': (x) => {
        const center = mean(x);
        return sum(x, (v) => expr`(${v} - ${center})^2`);
      },
      'the entropy of a softmax': (x) => {
        const total = sum(x, (v) => expr`exp(${v})`);
        return sum(x, (v) => expr`exp(${v}) / ${total} * (${v} - log(${total}))`);
      },
    }),
  )('stores %s in linear room', (_, objective) => {
    const problem = minimizing(N, objective);
    expect(entries(problem)).toBeLessThanOrEqual(5 * N);
    expectDerivatives(problem, point(N));
  });
});

describe('size and depth', () => {
  it('takes a chain of a million binary sums', () => {
    const problem = minimizing(10, (x) => {
      let total = 0;
      for (let k = 0; k < 1e6; k++) total = expr`${total} + ${x.at(k % 10)}^2`;
      return total;
    });
    const { objective, gradient } = evaluate(
      problem,
      vector(10, () => 1),
    );
    expect([objective, gradient[3]]).toEqual([1e6, 2e5]);
  });

  it('takes an expression 10,000 deep', () => {
    let [value, slope] = [0.5, 1];
    const problem = minimizing(1, ([x]) => {
      for (let k = 0; k < 10_000; k++) [x, value, slope] = [expr`sin(${x})`, Math.sin(value), slope * Math.cos(value)];
      return x;
    });
    const { objective, gradient } = evaluate(problem, [0.5]);
    expect(objective).toBe(value);
    expect(gradient[0] / slope).toBeCloseTo(1, 10);
    expectDerivatives(problem, [0.5]);
  });

  it('computes a shared expression once, where a tree would have 2^500 leaves', () => {
    const problem = minimizing(2, ([a, b]) => {
      for (let k = 0; k < 500; k++) [a, b] = [expr`${a} + 0.01 * ${b}`, expr`${b} - 0.01 * sin(${a})`];
      return expr`${a}^2 + ${b}^2`;
    });
    expectDerivatives(problem, [0.5, 0.1]);
  });

  it('gives products where a chain would make the Hessian huge and dense', () => {
    const problem = minimizing(40_000, (x) => [...x].reduce((state, v) => expr`0.9 * sin(${state}) + ${v}`));
    expect(problem.hessian).toBeUndefined();
    expectDerivatives(problem, point(40_000));
  });
});

describe('what a problem says of itself', () => {
  it.each([
    ['constant', () => 3],
    ['linear', (x, p) => expr`-(2 * ${x.at(0)} - ${x.at(1)} / exp(${p}))`],
    ['quadratic', (x, p) => expr`${p} * (${x.at(0)} - 1)^2 + ${x.at(0)} * (${x.at(1)} + ${p})`],
    ['nonlinear', (x) => expr`${x.at(0)}^2 * ${x.at(1)}`],
    ['nonlinear', (x) => expr`1 / ${x.at(0)}`],
    ['nonlinear', (x) => expr`${x.at(0)} > 0 ? ${x.at(0)} : 0`],
  ])('finds the degree %s', (degree, formula) => {
    const problem = minimizing(2, (x, model) => {
      const body = expr`${formula(x, model.parameter('p', 2))}`;
      model.constrain(body, { upper: 1 });
      return body;
    });
    expect(problem.objectiveDegree).toBe(degree);
    expect([...problem.linearRows]).toEqual([Number(degree === 'constant' || degree === 'linear')]);
  });

  it.each([
    [(x) => expr`1 + 2 * log(${x} - 4)`, 'log(-3)'],
    [(x) => expr`exp(1 / (${x} - 1))`, '1 / 0'],
    [(x) => expr`(-${x})^0.3`, 'pow(-1, 0.3)'],
    [(x) => expr`${x} * sqrt(-2)`, 'sqrt(-2)'],
    [(x) => expr`${x} > 5 ? log(-${x}) : acos(2 * ${x})`, 'acos(2)'],
    [(x) => expr`sqrt(${x} - 1)`, 'sqrt(0) has no finite derivative'],
    [(x) => expr`(${x} - 1)^1.5`, 'pow(0, 1.5) has no finite second derivative'],
    [(x) => expr`${x} > 5 ? sqrt(${x} - 1) : (${x} - 1)^2`, undefined],
  ])('explains failure %#', (formula, cause) => {
    const problem = minimizing(1, ([x], model) => {
      model.constrain('budget', expr`${formula(x)} <= 1`);
      return x;
    });
    expect(problem.explainFailure(Float64Array.of(1))).toBe(cause && `constraint 'budget': ${cause}`);
  });

  it.each([
    [(x) => expr`1 + 2 * log(${x} - 4)`, 'log(-3)'],
    [(x) => expr`sqrt(${x} - 1)`, 'sqrt(0) has no finite derivative'],
    [(x) => expr`log(${sum(100, (i) => expr`${x} * ${i}`)} - 5000)`, 'log(-50)'],
    [(x) => expr`${x} * sqrt(-2)`, 'sqrt(-2)'],
  ])('explains failure %# of a problem too large to keep its graph', (formula, cause) => {
    const { state, handle } = formula(new Model().variable('x'));
    const problem = compile(state.graph, 1, handle, [], { mostKeptNodes: 0 });
    expect(problem.explainFailure(Float64Array.of(1))).toBe(`the objective: ${cause}`);
  });
});

describe('generated code', () => {
  afterEach(() => vi.unstubAllGlobals());

  /** Enough terms for generated JavaScript, and too few for WebAssembly. */
  async function evaluateLarge(makeFunction) {
    vi.resetModules();
    const [api, support] = await Promise.all([import('../../src/model/index.js'), import('./support.js')]);
    const model = new api.Model();
    model.minimize(api.sum(model.variables('hostile*/"name', 3000), (v) => api.expr`(${v} - 123.25)^2`));
    vi.stubGlobal('Function', makeFunction);
    const { objective, gradient } = support.evaluate(
      support.problemOf(model),
      vector(3000, () => 125.25),
    );
    return [objective, gradient[9]];
  }

  it('holds no name and no number of the model', async () => {
    const RealFunction = Function;
    const sources = [];
    const values = await evaluateLarge(function (...parts) {
      sources.push(parts.join());
      return new RealFunction(...parts);
    });
    expect(values).toEqual([12_000, 4]);
    expect(sources).toHaveLength(3);
    expect(sources.join()).not.toMatch(/hostile|123/);
  });

  it('is tried once and then done without, where it is forbidden', async () => {
    let attempts = 0;
    const values = await evaluateLarge(function () {
      attempts++;
      throw new EvalError('forbidden');
    });
    expect([...values, attempts]).toEqual([12_000, 4, 1]);
  });
});
