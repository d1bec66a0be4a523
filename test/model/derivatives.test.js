import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planOf, splitFunctions } from '../../src/model/compile/plan.js';
import { rebuild } from '../../src/model/compile/rebuild.js';
import { Graph } from '../../src/model/graph/graph.js';
import { isUnary, MATH_FUNCTIONS, Op, OPERATIONS } from '../../src/model/graph/operations.js';
import { NodeValues } from '../../src/model/graph/values.js';
import { expr, Model, sum } from '../../src/model/index.js';
import { compile, evaluate, expectClose, expectDerivatives, objectiveAt, problemOf, vector } from './support.js';

function at(point, formula) {
  const model = new Model();
  model.minimize(formula(...model.variables('x', point.length)));
  return objectiveAt(problemOf(model), point);
}

describe('each operation', () => {
  const operations = OPERATIONS.flatMap(({ name }, op) =>
    op === Op.Select || op === Op.IntegerPower ? [] : [[`${name} (${op})`, op]],
  );

  it.each(operations)('%s has the derivatives of its values, in both engines', (_, op) => {
    const x = Float64Array.of(op === Op.Acosh ? 1.7 : 0.7123, op === Op.Remainder ? 0.3 : 2.3);
    const graph = new Graph();
    const [a, b] = [graph.variable(0), graph.variable(1)];
    const node = isUnary(op) ? graph.unary(op, a) : graph.binary(op, a, b);
    // Inside a product, or a sum would be split before it reaches an engine.
    const product = graph.binary(Op.Multiply, node, b);
    const [interpreted, generated] = ['interpreter', 'generator'].map((engine) =>
      compile(graph, 2, product, [], { engine }),
    );
    expectDerivatives(interpreted, x);
    expect(objectiveAt(generated, [...x])).toEqual(objectiveAt(interpreted, [...x]));
  });

  it.each([...MATH_FUNCTIONS.keys()].filter((name) => name in Math))('%s is the function of Math', (name) => {
    const point = Math[name].length === 1 ? [name === 'acosh' ? 1.7 : 0.7] : [0.7, 2.3];
    const strings = point.length === 1 ? [`${name}(`, ')'] : [`Math.${name}(`, ',', ')'];
    expect(at(point, (...x) => expr(strings, ...x)).value).toBe(Math[name](...point));
  });
});

describe('awkward points', () => {
  it('gives powers at zero their limits', () => {
    expect(at([0], (x) => expr`${x}^0 + ${x}^1 + ${x}^2`)).toEqual({ value: 1, gradient: [1], hessian: [[2]] });
    expect(at([0], (x) => expr`${x}^1.5`)).toEqual({ value: 0, gradient: [0], hessian: [[Infinity]] });
    expect(at([0], (x) => expr`${x}^2.5`)).toEqual({ value: 0, gradient: [0], hessian: [[0]] });
    expect(at([0, 3], (x, y) => expr`${x}^${y}`).gradient).toEqual([0, 0]);
  });

  it.each([
    [0, 1, 0, 0],
    [1, 0, 1, 0],
    [2, 0, 0, 2],
  ])('does so when the exponent %i is a parameter', (exponent, value, slope, curvature) => {
    const model = new Model();
    model.minimize(expr`${model.variable('x')}^${model.parameter('p', exponent)}`);
    expect(objectiveAt(problemOf(model), [0])).toEqual({ value, gradient: [slope], hessian: [[curvature]] });
  });

  it('takes whole powers of negative numbers', () => {
    expect(at([-2], (x) => expr`${x}^3`)).toEqual({ value: -8, gradient: [12], hessian: [[-12]] });
    expect(at([-2], (x) => expr`${x}^-2`)).toEqual({ value: 0.25, gradient: [0.25], hessian: [[0.375]] });
    expect(at([-2], (x) => expr`${x}^11`)).toEqual({ value: -2048, gradient: [11264], hessian: [[-56320]] });
    expect(at([-2], (x) => expr`${x}^0.3`).value).toBeNaN();
  });

  it('is right when one formula gets the same variable twice', () => {
    const product = (a, b) => expr`${a} * ${b}`;
    const hessian = [
      [2, 1],
      [1, 0],
    ];
    expect(at([3, 5], (x, y) => sum([product(x, x), product(x, y)]))).toEqual({
      value: 24,
      gradient: [11, 3],
      hessian,
    });
  });

  it('is not poisoned by the branch not taken', () => {
    const square = { value: 4, gradient: [-4], hessian: [[2]] };
    expect(at([-2], (x) => expr`if ${x} > 0 then sqrt(${x}) * log(${x}) else ${x}^2`)).toEqual(square);
    expect(at([-2], (x) => expr`${x} > 0 && log(${x}) > 1 ? 0 : ${x}^2`)).toEqual(square);
    expect(at([0], (x) => expr`max(1, sqrt(${x}))`)).toEqual({ value: 1, gradient: [0], hessian: [[0]] });
    expect(at([0], (x) => expr`exp(${x} > 0 ? ${x} * log(${x}) : 0)`)).toEqual({
      value: 1,
      gradient: [0],
      hessian: [[0]],
    });
  });

  it('is not poisoned when that branch is long and shared', () => {
    const model = new Model();
    const x = model.variables('x', 100);
    const roots = sum(x, (v) => expr`sqrt(${v})`);
    const choice = expr`if ${x.at(0)} > 0 then ${roots}^2 * ${sum(x)} else ${x.at(0)}^2`;
    model.minimize(choice);
    model.constrain(expr`${choice} <= 1`);
    const { objective, gradient, jacobian, times } = evaluate(
      problemOf(model),
      vector(100, () => -2),
    );
    const first = (value) => vector(100, (j) => (j === 0 ? value : 0));
    expect(objective).toBe(4);
    expectClose(gradient, first(-4), 0);
    expectClose(jacobian.values, first(-4), 0);
    expectClose(times(vector(100, () => 1)), first(4), 0);
  });

  it('has no value when the condition has none', () => {
    expect(at([-1], (x) => expr`if log(${x}) > 0 then 1 else 2`).value).toBeNaN();
  });

  it.each([3, 100])('leaves out of the Hessian an undefined function of %i variables without weight', (n) => {
    const model = new Model();
    const x = model.variables('x', n);
    const undefinedHere = expr`${sum(x, (v) => expr`sqrt(${v})`)}^2`;
    model.minimize(undefinedHere);
    model.constrain(expr`${undefinedHere} <= 1`);
    model.constrain(expr`${sum(x, (v) => expr`${v}^2`)} <= 1`);
    const { times } = evaluate(
      problemOf(model),
      vector(n, () => -1),
      0,
      [0, 3],
    );
    expectClose(
      times(vector(n, () => 1)),
      vector(n, () => 6),
      0,
    );
  });

  it('keeps the digits of a long sum', () => {
    const model = new Model();
    const x = model.variable('x');
    model.minimize(sum(10_001, (i) => expr`${i === 0 ? 1e17 : i === 10_000 ? -1e17 : 1} * ${x}^2`));
    expect(problemOf(model).objective(Float64Array.of(1))).toBe(9999);
  });
});

describe('random graphs', () => {
  const VARIABLES = 90;
  const pick = fc.nat(10_000);
  const recipes = fc.array(fc.tuple(fc.nat(9), pick, pick, fc.integer({ min: -20, max: 20 })), {
    minLength: 20,
    maxLength: 70,
    size: 'max',
  });

  /** Smooth and of moderate size everywhere, with long sums and much sharing. */
  function build(recipe) {
    const graph = new Graph();
    const nodes = [0, 1, 2].map((j) => graph.variable(j));
    const scaled = (factor, node) => graph.binary(Op.Multiply, graph.constant(factor), node);
    for (const [kind, i, j, tenths] of recipe) {
      const a = nodes[nodes.length - 1 - (i % Math.min(4, nodes.length))];
      const b = j % 3 === 0 ? graph.variable(j % VARIABLES) : nodes[j % nodes.length];
      const bounded = graph.unary(Op.Tanh, b);
      const longSum = (term) =>
        graph.sum(
          Array.from({ length: 1 + (i % 70) }, (_, k) => scaled(0.1, term(graph.variable((j + k) % VARIABLES)))),
        );
      const choices = [
        () => graph.binary(Op.Add, scaled(0.5, a), graph.constant(tenths / 10)),
        () => graph.binary(Op.Subtract, a, bounded),
        () => graph.binary(Op.Multiply, a, bounded),
        () => graph.binary(Op.Divide, a, graph.unary(Op.Cosh, bounded)),
        () => graph.binary(Op.Power, bounded, graph.constant(2 + (i % 3))),
        () => graph.unary(Op.Sin, a),
        () => graph.unary(Op.Negate, graph.binary(Op.Divide, graph.sum([a, b, a]), graph.constant(3))),
        () => graph.select(graph.binary(Op.Less, graph.variable(i % VARIABLES), graph.constant(0.05)), a, b),
        () => longSum((variable) => variable),
        () => longSum((variable) => graph.unary(Op.Cos, graph.binary(Op.Add, variable, bounded))),
      ];
      nodes.push(choices[kind]());
    }
    return { graph, objective: nodes.at(-1), constraints: nodes.filter((_, k) => k % 5 === 0) };
  }

  const x = vector(VARIABLES, (j) => Math.cos(7 * j));
  const forAll = (check) =>
    fc.assert(
      fc.property(recipes, (recipe) => check(build(recipe))),
      { seed: 1, numRuns: 120 },
    );

  it('have the values of the graph and the derivatives of those values', () => {
    let factored = 0;
    forAll(({ graph, objective, constraints }) => {
      const problem = compile(graph, VARIABLES, objective, constraints);
      const values = new NodeValues(graph, x, []);
      const actual = evaluate(problem, x);
      expectClose(
        [actual.objective, ...actual.constraints],
        [objective, ...constraints].map((node) => values.of(node)),
        1e-12,
      );
      expectDerivatives(problem, x);
      factored += Number(problem.hessianPattern.factors.rows > 0);
    });
    expect(factored).toBeGreaterThan(10);
  });

  it('are made again from their plan, with the same values', () => {
    forAll(({ graph, ...roots }) => {
      const valuesOf = ({ graph, roots: { objective, constraints } }) =>
        [objective, ...constraints].map((node) => new NodeValues(graph, x, []).of(node));
      expectClose(
        valuesOf(rebuild(planOf(splitFunctions(graph, VARIABLES, roots), 'auto'))),
        valuesOf({ graph, roots }),
        1e-12,
      );
    });
  });

  it('give the same bits from generated code and from the interpreter', () => {
    forAll(({ graph, objective, constraints }) => {
      const [generated, interpreted] = ['generator', 'interpreter'].map((engine) => {
        const at = evaluate(compile(graph, VARIABLES, objective, constraints, { engine }), x);
        return [at.objective, at.gradient, at.constraints, at.jacobian.values, at.times(x)];
      });
      expect(generated).toEqual(interpreted);
    });
  });

  it('give the same numbers, to rounding, when every batch is taken as large', () => {
    forAll(({ graph, objective, constraints }) => {
      const [large, interpreted] = ['webassembly', 'interpreter'].map((engine) => {
        const problem = compile(graph, VARIABLES, objective, constraints, { engine });
        const value = problem.objective(x);
        const at = evaluate(problem, x);
        return [[value], at.gradient, at.constraints, at.jacobian.values, at.times(x)];
      });
      large.forEach((values, k) => expectClose(values, interpreted[k], 1e-11));
    });
  });

  it('give the same products when the Hessian is too large to form', () => {
    let unformed = 0;
    forAll(({ graph, objective, constraints }) => {
      const formed = evaluate(compile(graph, VARIABLES, objective, constraints), x);
      const products = evaluate(
        compile(graph, VARIABLES, objective, constraints, { mostHessianEntries: -Infinity }),
        x,
      );
      expectClose(products.times(x), formed.times(x), 1e-11);
      expectClose(products.jacobian.values, formed.jacobian.values, 1e-12);
      unformed += Number(!products.hessian);
    });
    expect(unformed).toBeGreaterThan(100);
  });
});
