import { describe, expect, it } from 'vitest';
import { solve } from '../../src/index.js';
import { expr, Model, sum } from '../../src/model/index.js';
import { evaluate, expectDerivatives, problemOf, vector } from './support.js';

const N = 1500;
const point = (n) => vector(n, (j) => 0.5 * Math.sin(j));

/** Distinct variables for term t, in no order, of which hardly two meet in another term. */
function scattered(x, n, t, width) {
  const part = Math.floor(n / width);
  const within = (k) => Math.floor(1e6 * Math.abs(Math.sin(7 * t + 1000 * k + 1))) % part;
  return Array.from({ length: width }, (_, k) => x.at(part * ((k + t) % width) + within(k)));
}

const combination = (variables, t) => sum(variables, (v, k) => expr`${Math.cos(t + k + 1) / 2} * ${v}`);

function regression(loss, { n = N, terms = 2 * N, width = 5, pick = scattered } = {}) {
  const model = new Model();
  const x = model.variables('x', n);
  model.minimize(sum(terms, (t) => loss(pick(x, n, t, width), t)));
  return model;
}

const logistic = (variables, t) => expr`log(1 + exp(${combination(variables, t)}))`;

describe("terms g(a'x + b)", () => {
  it.each(
    Object.entries({
      'a logistic loss': logistic,
      'a square': (v, t) => expr`${t + 2} * (${combination(v, t)} - ${t + 1})^2`,
      'nested sums with a repeated variable': ([a, b, c, d, e], t) =>
        expr`cos(-(${a} - ${b}) / ${t + 2} + 3 * (${c} + ${d} - 2 * ${a}) - ${e})`,
      'a choice': (v, t) => expr`max(${combination(v, t)}, 0.01)^3`,
    }),
  )('keeps %s as one sorted row of the factors', (_, loss) => {
    const problem = problemOf(regression(loss));
    const { lower, factors } = problem.hessianPattern;
    expect([lower.column.length, factors.rows, factors.column.length]).toEqual([0, 2 * N, 10 * N]);
    expect(factors.column.every((j, k) => k % 5 === 0 || j > factors.column[k - 1])).toBe(true);
    expectDerivatives(problem, point(N));
  });

  it.each(
    Object.entries({
      'a small problem': [logistic, { terms: 500 }],
      'terms of three variables': [logistic, { width: 3, terms: 10 * N }],
      'many terms of few variables': [logistic, { n: 150 }],
      'terms that share their entries': [
        logistic,
        { pick: (x, n, t, width) => Array.from({ length: width }, (_, k) => x.at((t + k) % n)) },
      ],
      'a product of variables inside': [([a, b, c, d, e]) => expr`exp(${a} * ${b} + ${c} + ${d} + ${e})`],
      'a variable in a divisor': [([a, b, c, d, e]) => expr`exp(1 / (${a} + 2) + ${b} + ${c} + ${d} + ${e})`],
      'a variable outside': [([a, ...rest], t) => expr`${a} * exp(${combination(rest, t)})`],
    }),
  )('multiplies out %s', (_, [loss, options]) => {
    expect(problemOf(regression(loss, options)).hessianPattern.factors.rows).toBe(0);
  });

  it('weighs the rows of constraints, and follows parameters', () => {
    const model = new Model();
    const x = model.variables('x', N);
    const p = model.parameter('p', 2);
    model.minimize(sum(x, (v) => expr`${v}^4`));
    model.constraints('c', N, (t) => expr`sin(${p} * ${sum(scattered(x, N, t, 6))}) <= 1`);
    for (const value of [2, 3]) {
      p.value = value;
      const problem = problemOf(model);
      expect(evaluate(problem, point(N)).hessian.factors.values).toEqual(vector(6 * N, () => value));
      expectDerivatives(problem, point(N));
    }
  });

  it('reaches one optimum with both linear solvers, and by differences', async () => {
    const model = regression((v, t) => expr`${logistic(v, t)} + 0.05 * ${v[0]}^2 + 0.05 * ${v[1]}^2`, {
      n: 400,
      terms: 1500,
    });
    expect(problemOf(model).hessianPattern.factors.rows).toBe(1500);
    const direct = await solve(model, { linearSolver: 'direct' });
    expect(direct.status).toBe('optimal');
    for (const options of [{ linearSolver: 'krylov' }, { hessian: 'finite-difference' }]) {
      const { status, objective } = await solve(model, options);
      expect(status).toBe('optimal');
      expect(objective).toBeCloseTo(direct.objective, 6);
    }
  });
});
