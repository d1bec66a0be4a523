import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { expr, Model, sum } from '../../src/model/index.js';
import { MULTIPLIER_IN, VALUE_IN } from '../../src/problem/source.js';
import { evaluate, objectiveAt, problemOf } from './support.js';

/** A stand-in for a result, whose multipliers count up from 10 and, for bounds, from 20. */
function resultAt(model, point) {
  const problem = problemOf(model);
  const x = Float64Array.from(point);
  const constraintValues = evaluate(problem, x).constraints;
  const multipliers = constraintValues.map((_, i) => 10 + i);
  const solution = { problem, x, constraintValues, multipliers, boundMultipliers: x.map((_, j) => 20 + j) };
  return { value: (item) => item[VALUE_IN](solution), multiplier: (item) => item[MULTIPLIER_IN](solution) };
}

/** A formula in which the letter X stands for a variable. */
function valueOf(text, value) {
  const model = new Model();
  const x = model.variable('x');
  const strings = text.split('X');
  model.minimize(expr`1 * ${expr(strings, ...strings.slice(1).map(() => x))}`);
  return problemOf(model).objective(Float64Array.of(value));
}

describe('formulas', () => {
  it.each([
    ['1 + X * 3 - 4 / X', 5],
    ['10 - X - 1', 7],
    ['12 / X / 3', 2],
    ['-X^2', -4],
    ['X^3^2', 512],
    ['X ** -1 * 3', 1.5],
    ['- -X + +X', 4],
    ['7 % X', 1],
    ['1.5e1 + .5 + 2. * X', 19.5],
    ['cos(pi * X) + log(Math.E)', 2],
    ['min(5, X, 3) + max(X) + hypot(X, 3, 6)', 11],
    ['if X > 1 then 3 else 4 + 1', 3],
    ['if X > 3 then 1 else if X >= 2 then 2 else 3', 2],
    ['if X > 1 then if X > 3 then 1 else 2 else 3', 2],
    ['X < 1 ? 5 : X == 2 ? 6 : 7', 6],
    ['if 1 <= X <= 3 and not X != 2 then 1 else 0', 1],
    ['X > 5 && X > 0 || !(X > 5) ? 1 : 0', 1],
    ['\n  X\n  + 1\n', 3],
  ])('reads %j', (text, value) => expect(valueOf(text, 2)).toBeCloseTo(value, 14));

  it.each([
    ['X + * 2', 'formula `${…} + * 2`, column 8: expected a number, a ${value}, a function or "(", found "*"'],
    ['2 X', 'column 3: expected an operator'],
    ['(X + 1', 'column 10: expected ")" after "(", found the end'],
    ['X + 1)', 'column 9: this ")" matches nothing before it'],
    ['X + y', 'column 8: "y" is unknown: a variable or a number from outside goes in as ${y}'],
    ['ln(X)', 'column 1: "ln" is unknown: the functions are abs, acos'],
    ['constructor(X)', '"constructor" is unknown'],
    ['sin X', 'expected "(" after "sin"'],
    ['atan2(X)', 'atan2 takes two arguments, not 1'],
    ['if X > 0 then 1', 'expected "else" after "then"'],
    ['0 <= X >= 1', 'comparisons can be chained only'],
    ['X\n  + 2 $', 'line 2, column 7: expected an operator, found "$"'],
    ['', 'found the end'],
  ])('refuses %j', (text, message) => expect(() => valueOf(text, 2)).toThrow(message));

  it('gives a value or an InputError for any sequence of words', () => {
    const words = 'X X X 1 2.5 + - * ^ ( ) ( ) , min sin if then else ? : <= == && ! not #'.split(' ');
    const check = (parts) => {
      try {
        expect(typeof valueOf(parts.join(' '), 2)).toBe('number');
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    };
    fc.assert(fc.property(fc.array(fc.constantFrom(...words), { maxLength: 7 }), check), { seed: 1, numRuns: 5000 });
  });

  it('reads brackets 10,000 deep', () => {
    expect(valueOf(`${'(1 + '.repeat(10_000)}X${')'.repeat(10_000)}`, 2)).toBe(10_002);
  });
});

describe('a model', () => {
  it('lays out blocks with their names, bounds and starts', () => {
    const model = new Model();
    model.variable('t', { upper: 5 });
    model.variables('none', 0);
    const u = model.variables('u', [2, 2], { lower: (i, j) => 10 * i + j, upper: 99, start: [1, 2, 3, 4] });
    model.constraints('row', 2, (i) => expr`${u.at(i, 0)} + ${u.at(i, 1)} == ${i}`);
    model.constrain(expr`${u.at(1, 1)} >= 0`);
    model.maximize(sum(u));
    const problem = problemOf(model);
    expect([...problem.lower]).toEqual([-Infinity, 0, 1, 10, 11]);
    expect([...problem.upper]).toEqual([5, 99, 99, 99, 99]);
    expect([...problem.start]).toEqual([0, 1, 2, 3, 4]);
    expect([0, 1, 3].map(problem.variableName)).toEqual(['t', 'u[0,0]', 'u[1,0]']);
    expect([0, 1, 2].map(problem.constraintName)).toEqual(['row[0]', 'row[1]', 'c[2]']);
    expect([problem.maximize, problem.objective(problem.start)]).toEqual([true, 10]);
  });

  it.each([
    [(x) => expr`${x} + 1 <= 5`, [-Infinity, 4, 5]],
    [(x) => expr`5 <= ${x}`, [5, 3, Infinity]],
    [(x) => expr`5 >= ${x}`, [-Infinity, 3, 5]],
    [(x) => expr`2 == ${x}`, [2, 3, 2]],
    [(x) => expr`${x}^2 >= ${x}`, [0, 6, Infinity]],
    [(x) => expr`-1 <= ${x} <= 2 * 2`, [-1, 3, 4]],
    [(x) => expr`4 >= ${x} >= -Infinity`, [-Infinity, 3, 4]],
    [(x) => expr`if ${x} > 0 then ${x} else 0 <= 7`, [-Infinity, 3, 7]],
    [() => expr`${sum([])} <= 1`, [-Infinity, 0, 1]],
  ])('turns comparison %# into a body and bounds', (formula, expected) => {
    const model = new Model();
    const constraint = model.constrain('c', formula(model.variable('x')));
    const problem = problemOf(model);
    expect([problem.constraintLower[0], evaluate(problem, [3]).constraints[0], problem.constraintUpper[0]]).toEqual(
      expected,
    );
    expect([constraint.lower, constraint.upper]).toEqual([expected[0], expected[2]]);
  });

  it.each([2, 100])('changes parameters and bounds of %i variables without compiling again', (n) => {
    const model = new Model();
    const x = model.variables('x', n);
    const p = model.parameter('p', 2);
    const q = model.parameters('q', [3, 4]);
    model.minimize(expr`${p} * (${sum(x)} - ${q.at(0)})^2 + ${x.at(0)} / ${p} + ${p}^2`);
    const limit = model.constrain('limit', expr`${p} * ${q.at(1)} * ${x.at(1)} <= 10 * ${p}`);
    const before = problemOf(model);
    p.value = 4;
    q.set([1, 5]);
    x.set({ lower: -1 });
    x.at(1).upper = 7;
    const after = problemOf(model);

    expect(after.jacobianPattern).toBe(before.jacobianPattern);
    expect(after.hessianPattern).toBe(before.hessianPattern);
    const summary = (problem) => {
      const origin = new Array(n).fill(0);
      const { value, gradient, hessian } = objectiveAt(problem, origin);
      const { values } = evaluate(problem, origin).jacobian;
      return [
        value,
        gradient[0],
        hessian[0][1],
        values[0],
        problem.constraintUpper[0],
        problem.lower[0],
        problem.upper[1],
      ];
    };
    expect(summary(after)).toEqual([20, -7.75, 8, 20, 40, -1, 7]);
    expect(summary(before)).toEqual([22, -11.5, 4, 8, 20, -Infinity, Infinity]);
    limit.upper = 3;
    p.value = 9;
    expect(problemOf(model).constraintUpper[0]).toBe(3);
  });

  it('compiles again after it has grown, and leaves earlier problems alone', () => {
    const model = new Model();
    const x = model.variable('x');
    model.minimize(expr`${x}^2`);
    const before = problemOf(model);
    const y = model.variable('y');
    model.constrain(expr`${x} * ${y} <= 1`);
    model.minimize(y);
    expect(evaluate(problemOf(model), [2, 3])).toMatchObject({ objective: 3, constraints: Float64Array.of(6) });
    expect(objectiveAt(before, [2])).toEqual({ value: 4, gradient: [4], hessian: [[2]] });
  });

  it('reads values and multipliers from a result, with the parameters of its time', () => {
    const model = new Model();
    const t = model.variable('t');
    const x = model.variables('x', 2);
    const p = model.parameters('p', 1, 5);
    const total = model.constrain('total', expr`${sum(x)} <= 1`);
    const each = model.constraints('each', 2, (i) => expr`${t} * ${x.at(i)}`, { lower: 0 });
    const { value, multiplier } = resultAt(model, [2, 3, 4]);
    p.at(0).value = 100;
    expect([t, x.at(1), total, each.at(0), expr`${p.at(0)} * ${t}`, sum([1, 2])].map(value)).toEqual([
      2, 4, 7, 6, 10, 3,
    ]);
    expect([x, each, p].map((block) => [...value(block)])).toEqual([[3, 4], [6, 8], [5]]);
    expect([t, total, each.at(1)].map(multiplier)).toEqual([20, 10, 12]);
    expect([x, each].map((block) => [...multiplier(block)])).toEqual([
      [21, 22],
      [11, 12],
    ]);

    const late = model.variable('late');
    expect(() => value(late)).toThrow("variable 'late': it was added after this result was computed");
    expect(() => value(expr`${late} + 1`)).toThrow('the model has grown');
    expect(() => value(new Model().variable('t'))).toThrow('belongs to another model');
  });
});

describe('misuse', () => {
  const stranger = new Model().variable('z');

  it.each([
    [(x) => x.at(3), "variable 'x': index 3 is out of range: it must be a whole number from 0 to 2"],
    [(x) => x.at(-1), 'index -1 is out of range'],
    [(x) => x.at(0.5), 'index 0.5 is out of range'],
    [(x) => x.at(0, 1), 'it takes one index, not 2'],
    [(x) => expr`${x.at(0)} + ${stranger}`, "column 8: this value is variable 'z' of another model"],
    [(x) => expr`${x.at(0)} + ${NaN}`, 'column 8: this value is NaN'],
    [(x) => expr`${x.at(0)} + ${'2'}`, 'this value is the string "2"'],
    [(x) => expr`${x[0]} + 1`, 'this value is undefined'],
    [(x, model) => model.minimize(expr`${x} + 1`), 'is an array of the shape [3]: pick one member with .at(i)'],
    [() => expr`log(${-1})`, 'its value is NaN'],
    [() => expr('1 + 1'), 'expr is a tag'],
    [(x) => x.at(0) * 2, "JavaScript's operators do not work on variable 'x[0]'"],
    [(x) => sum([x.at(0), stranger]), "sum: term 1 is variable 'z' of another model"],
    [() => sum(2, () => {}), 'sum: term 0 is undefined'],
    [(x) => sum(1e12, () => x.at(0)), 'terms are above the limit'],
    [(x) => expr`${x.at(0)} ≤ 1`, 'write <= or >='],
    [() => sum(2.5, () => 1), 'must be a count or a list, not 2.5'],
    [(x) => sum(x.at(0), x.at(1)), 'must be a function'],
    [(_, model) => model.minimize(stranger), "the objective is variable 'z' of another model"],
    [(x, model) => model.minimize(`${x.at(0)}^2`), 'a formula needs the tag'],
    [(x, model) => model.minimize(expr`${x.at(0)} <= 1`), 'the objective is a comparison'],
    [(_, model) => model.parameter('x', 1), "parameter 'x': the model already has a variable of this name"],
    [(_, model) => model.parameter('p', NaN), "parameter 'p': the value cannot be NaN"],
    [(_, model) => model.variable({ lower: 0 }), 'a variable needs a name first'],
    [(_, model) => model.variables('y', -1), 'the size must be a count, not -1'],
    [(_, model) => model.variables('y', 1e12), 'above the limit'],
    [(_, model) => model.variable('y', { min: 0 }), 'there is no setting "min"'],
    [(_, model) => model.variable('y', { lower: NaN }), "variable 'y': the lower bound cannot be NaN"],
    [(_, model) => model.variable('y', { start: Infinity }), 'the start cannot be Infinity'],
    [(_, model) => model.variables('y', 2, { start: [1] }), 'the start needs 2 numbers, not 1'],
    [(x) => x.set({ lower: [0, 2, 0], upper: 1 }), "variable 'x[1]': the lower bound 2 is above the upper bound 1"],
    [(x, model) => model.constrain('c', expr`${x.at(0)} + 1`), "constraint 'c': the formula needs <=, >= or =="],
    [(x, model) => model.constrain('c', expr`${x.at(0)} < 1`), 'a constraint cannot use <'],
    [(x, model) => model.constrain('c', expr`2 <= ${x.at(0)} <= 1`), 'the lower bound 2 is above'],
    [(x, model) => model.constrain('c', expr`0 <= ${x.at(0)} <= ${x.at(1)}`), 'ends of a range cannot have variables'],
    [(x, model) => model.constrain('c', expr`${x.at(0)} <= 1`, { lower: 0 }), 'give one or the other'],
    [(x, model) => model.constrain(`${x.at(0)} <= 1`), 'a formula needs the tag'],
    [
      (x, model) => model.constraints('c', 2, (i) => (i ? undefined : expr`${x.at(0)} <= 1`)),
      "'c[1]': the formula is undefined",
    ],
  ])('%# is refused, and changes nothing', (misuse, message) => {
    const model = new Model();
    const x = model.variables('x', 3);
    expect(() => misuse(x, model)).toThrow(InputError);
    expect(() => misuse(x, model)).toThrow(message);
    const { lower, constraintLower } = problemOf(model);
    expect([...lower, ...constraintLower]).toEqual([-Infinity, -Infinity, -Infinity]);
  });

  it('finds bounds that have come to cross when it is solved', () => {
    const model = new Model();
    const x = model.variable('x', { lower: 0, upper: 1 });
    const p = model.parameter('p', 1);
    model.constrain('band', expr`0 <= ${x} <= ${p}`);
    x.lower = 2;
    expect(() => problemOf(model)).toThrow("variable 'x': the lower bound 2 is above the upper bound 1");
    x.upper = 3;
    p.value = -1;
    expect(() => problemOf(model)).toThrow("constraint 'band': the lower bound 0 is above the upper bound -1");
  });
});
