import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { expr, interpolate, Model, readProblem, solve, sum, writeNl } from '../../src/index.js';
import { range } from '../krylov/dense.js';
import { evaluate, expectClose, objectiveAt, problemOf } from '../model/support.js';
import { formula } from './random-formulas.js';

const CUBE = range(2, (i) => range(3, (j) => range(2, (k) => 6 * i + 2 * j + k)));
const A = [
  [1, -2, 3],
  [4, 5, -6],
];
const SPARSE = { shape: [2, 3], rows: [1, 0, 1], columns: [2, 0, 2], values: [2, 7, 3] };

describe('the meaning is that of NumPy', () => {
  // prettier-ignore
  it.each([
    ['#[-1]', [A], [3], [4, 5, -6]],
    ['#[:, ::-2]', [A], [2, 2], [3, 1, -6, 4]],
    ['#[5:]', [A], [0, 3], []],
    ['#[#, #]', [A, [0, 1, -1], [2, 0, 0]], [3], [3, 4, 4]],
    ['#[#, #]', [A, [[0], [1]], [0, 2]], [2, 2], [1, 3, 4, -6]],
    ['#[:, #, 1]', [CUBE, [2, 0]], [2, 2], [5, 1, 11, 7]],
    ['#[1, :, #]', [CUBE, [1]], [1, 3], [7, 9, 11]],
    ['#[# + 1]', [[5, 6, 7], [0, 1]], [2], [6, 7]],
    ['#[:, None] * #', [[1, 2], [3, 4]], [2, 2], [3, 4, 6, 8]],
    ['-#[0]^2', [A], [3], [-1, -4, -9]],
    ['2 * # @ # / 4 + 1', [A, [1, 1, 1]], [2], [2, 2.5]],
    ['# @ #', [[1, 2], CUBE.map((plane) => plane.slice(1))], [2, 2], [10, 13, 28, 31]],
    ['# % 2 + round(# / 2)', [[-3, 3], [-1, 1]], [2], [-1, 2]],
    ['max(#, 1)', [A], [2, 3], [1, 1, 3, 4, 5, 1]],
    ['max(#, axis=1)', [A], [2], [3, 5]],
    ['sum(#, 0) + mean(#)', [A, [2, 4]], [3], [8, 6, 0]],
    ['stack(norm(#, 1), norm(#, Infinity), norm(#[0], 1), norm(#[0], Infinity))', [A, A, A, A], [4], [9, 15, 6, 3]],
    ['norm(#, 1, 1)', [A], [2], [6, 15]],
    ['transpose(#, 1, 0, 2)[2]', [CUBE], [2, 2], [4, 5, 10, 11]],
    ['concat(0, #, 9)', [[1, 2]], [4], [0, 1, 2, 9]],
    ['# + 1', [SPARSE], [2, 3], [8, 1, 1, 1, 1, 6]],
    ['(# / 2).T @ #', [SPARSE, [2, 4]], [3], [7, 0, 10]],
    ['#', [[expr`${[1, 2]} * 2`, Int32Array.of(5, 6)]], [2, 2], [2, 4, 5, 6]],
  ])('%s', (text, values, shape, numbers) => {
    const array = formula(text, ...values);
    expect([array.shape, [...array.value]]).toEqual([shape, numbers]);
  });
});

describe('norm and logsumexp', () => {
  it.each([
    ['norm(#)', [3e200, 4e200, 12e200], 13e200],
    ['norm(#)', [3e-200, 4e-200, 12e-200], 13e-200],
    ['norm(#)', [3e200, 4e200], 5e200],
    ['norm(#, 3)', [3e200, -4e200, 5e200], 6e200],
    ['norm(#, 2000)', [1.9, 1.9, 1], 1.9 * 2 ** (1 / 2000)],
    ['logsumexp(#)', [1000, 1000, -2000], 1000 + Math.LN2],
    ['logsumexp(#)', [-1000, -1000], -1000 + Math.LN2],
  ])('%s of %j neither overflows nor vanishes, nor does its gradient', (text, point, expected) => {
    const model = new Model();
    model.minimize(formula(text, model.variables('x', point.length)));
    const { objective, gradient } = evaluate(problemOf(model), point);
    expect(objective / expected).toBeCloseTo(1, 12);
    // Euler's identity for a norm, and for logsumexp that its gradient is a distribution.
    const weights = text.startsWith('norm') ? point.map((x) => x / expected) : point.map(() => 1);
    expect(gradient.reduce((total, slope, j) => total + slope * weights[j], 0)).toBeCloseTo(1, 10);
  });

  it.each([
    [[-Infinity, -Infinity], -Infinity],
    [[-Infinity, 2], 2],
    [[Infinity, 2], Infinity],
  ])('logsumexp of %s is %d', (point, expected) => {
    const model = new Model();
    model.minimize(expr`logsumexp(${model.variables('x', 2)})`);
    expect(problemOf(model).objective(Float64Array.from(point))).toBe(expected);
  });

  it('the square of a norm is a quadratic, also at 0', () => {
    const model = new Model();
    model.minimize(expr`norm(${model.variables('x', 3)})^2`);
    expect(problemOf(model).objectiveDegree).toBe('quadratic');
    expect(objectiveAt(problemOf(model), [0, 0, 0]).hessian[1]).toEqual([0, 2, 0]);
  });
});

describe('an array is never unrolled', () => {
  function sizes(n) {
    const model = new Model();
    const u = model.variables('u', [n, n]);
    const data = model.parameters('data', [n, n], (i, j) => i + j);
    model.minimize(expr`sum(exp(${u}[1:] - ${u}[:-1])) + sum(tanh(${data} @ ${u}[0]))`);
    model.constrain('rows', expr`sum(${data} * ${u}^2, 1) <= ${data}[0]`);
    problemOf(model);
    return model.state.graph.size;
  }

  it('so the graph does not grow with it', () => expect(sizes(200)).toBe(sizes(20)));

  it('nor is a sparse matrix filled in', () => {
    const n = 100_000;
    const index = range(n, (i) => i);
    const model = new Model();
    const x = model.variables('x', n);
    model.constrain(
      expr`-2 * ${{ shape: [n, n], rows: index, columns: index.toReversed(), values: index }}.T @ ${x} == 1`,
    );
    const { jacobian } = evaluate(problemOf(model), x.start);
    expect([jacobian.values.length, jacobian.column[0], jacobian.values[0]]).toEqual([n - 1, n - 1, -2 * (n - 1)]);
  });
});

describe('in a solve', () => {
  it('a matrix of parameters changes without compiling again, also one that is kept dense', async () => {
    const [m, n] = [300, 20];
    const rowsOf = (phase) => range(m, (i) => range(n, (j) => Math.sin(phase + i * i * (j + 1))));
    const truth = range(n, (j) => j / n);
    const model = new Model();
    const w = model.variables('w', n);
    const [X, y] = [model.parameters('X', rowsOf(0)), model.parameters('y', m, 0)];
    model.minimize(expr`sum(log(cosh(${X} @ ${w} - ${y})))`);
    const { hessianPattern } = problemOf(model);
    for (const phase of [1, 2]) {
      X.value = rowsOf(phase);
      y.value = expr`${X} @ ${truth} * ${phase}`.value;
      expectClose((await solve(model)).value(expr`${w} / ${phase}`), truth, 1e-6);
    }
    expect(problemOf(model).hessianPattern).toBe(hessianPattern);
  });

  it('a comparison of arrays is a block of that shape, with values, prices and names', async () => {
    const model = new Model();
    const x = model.variables('x', [2, 3]);
    model.minimize(expr`sum((${x} - ${A})^2)`);
    const box = model.constrain('box', expr`-1 <= ${x} <= ${[2, 2, 4]}`);
    const result = await solve(model);
    expect([box.shape, box.upper, box.at(1, 2).name]).toEqual([[2, 3], [2, 2, 4, 2, 2, 4], 'box[1,2]']);
    expectClose(result.value(box), [1, -1, 3, 2, 2, -1], 1e-6);
    expectClose(result.multiplier(box), [0, 2, 0, -4, -6, 10], 1e-6);
    expect(result.value(expr`${x}.T`)).toEqual(Float64Array.from([0, 3, 1, 4, 2, 5], (j) => result.x[j]));
  });

  it('data are copied', () => {
    const model = new Model();
    const data = Float64Array.of(1, 2);
    model.minimize(expr`${data} @ ${model.variables('x', 2)}`);
    data[0] = 9;
    expect(objectiveAt(problemOf(model), [0, 0]).gradient).toEqual([1, 2]);
  });

  it('sum() adds arrays element by element, and a table takes one so', () => {
    const model = new Model();
    const x = model.variables('x', [2, 2]);
    const line = interpolate('line', [0, 1, 2, 3], [0, 2, 4, 6]);
    model.minimize(expr`${[1, 10]} @ ${line(sum(3, (i) => (i < 2 ? expr`${x}[${i}]` : 0.5)))}`);
    const { value, gradient } = objectiveAt(problemOf(model), [0, 1, 0.5, 0]);
    expectClose([value, ...gradient], [32, 2, 20, 2, 20], 1e-12);
  });

  it('a failure names the member and the operation', async () => {
    const model = new Model();
    const x = model.variables('x', 3, { upper: -1, lower: -1 });
    model.constrain('r', expr`log(${x} + ${[5, 0, 5]}) <= 4`);
    expect((await solve(model)).message).toContain("constraint 'r[1]': log(-1)");
  });

  it('an .nl file holds the same functions', async () => {
    const model = new Model();
    const x = model.variables('x', 3, { start: [1, 2, 3] });
    model.minimize(expr`logsumexp(${x}) + norm(${x})`);
    model.constrain('rows', expr`tanh(${A} @ ${x} / 9) <= 0`);
    const [ours, back] = [problemOf(model), await readProblem((await writeNl(model)).nl)].map((problem) => {
      const { objective, gradient, constraints, times } = evaluate(problem, problem.start);
      return [objective, ...gradient, ...constraints, ...times(problem.start)];
    });
    expectClose(back, ours, 1e-13);
  });
});

describe('a mistake names its cause and its place', () => {
  const model = new Model();
  const [x, M, s] = [model.variables('x', 3), model.variables('M', [2, 3]), model.parameter('s', 1)];
  const endless = [];
  endless.push(endless);

  // prettier-ignore
  it.each([
    ['1 + sin(# + #)', [M, [1, 2]], 'formula `1 + sin(${…} + ${…})`, column 14: the shapes [2, 3] and [2] do not match'],
    ['# @ #', [M, M], 'column 6: the shapes [2, 3] and [2, 3] do not match in @'],
    ['2 @ #', [x], 'for a number, write *'],
    ['concat(#, #)', [M, x], 'the shapes [2, 3] and [3] do not match'],
    ['reshape(#, 4, -1)', [M], 'the shape [2, 3] cannot become [4, -1]'],
    ['#[#]', [x, [0, 3]], 'axis 0 of the shape [3] must be a whole number from -3 to 2, not 3'],
    ['#[0, 1]', [x], 'too many indices for the shape [3]'],
    ['#[#]', [x, s], 'an index cannot depend on variables or parameters'],
    ['#[# > 0]', [x, [1, 0, 1]], 'a condition cannot be an index'],
    ['#[::0]', [x], 'the step of a slice cannot be 0'],
    ['#[1:2:3:4]', [x], 'a slice is start:stop:step'],
    ['#[1', [x], 'expected "]" after "["'],
    ['sum(#, 2)', [M], 'the axis must be a whole number from -2 to 1, not 2'],
    ['sin(#, axis=0)', [M], 'sin takes no axis'],
    ['norm(#, 2)', [M], 'needs an axis'],
    ['max(#[0:0])', [x], 'the array is empty'],
    ['# + #', [x, [[1, 2], [3]]], 'column 8: member [1] of this value has the shape [1], where the first has [2]'],
    ['#', [[[1, 2], [3, NaN]]], 'member [1, 1] of this value is NaN'],
    ['#', [[true]], 'member [0] of this value is true'],
    ['#', [new Set([1])], 'this value is not an array'],
    ['#', [endless], 'has the shape [1]'],
    ['# + #', [x, new Model().variables('z', 3)], 'of another model'],
    ['#', [model.constrain('c', expr`${x} <= 1`)], "is constraint 'c', which has no formula"],
    ['#', [{ ...SPARSE, columns: [2, 0, 3] }], 'entry 2 of the sparse matrix, at [1, 3], lies outside its shape [2, 3]'],
    ['#', [{ ...SPARSE, values: [1] }], 'lists 3 rows, 3 columns and values of the shape [1]'],
    ['# + 1', [{ ...SPARSE, shape: [1e5, 1e5] }], 'above the limit'],
    ['log(#)', [[1, -1]], 'its value is NaN at member 1'],
  ])('%s %#', (text, values, message) => {
    expect(() => formula(text, ...values)).toThrow(InputError);
    expect(() => formula(text, ...values)).toThrow(message);
  });

  it('any sequence of words gives a formula that prints and compiles, or an InputError', () => {
    const words =
      '# # # # 0 1 -1 + * @ ^ ( ) [ [ ] ] : : , , .T None axis= sum( max( norm( concat( reshape( <= ?'.split(' ');
    const check = (parts, values) => {
      const text = parts.join(' ');
      try {
        const made = formula(text, ...values.slice(0, text.split('#').length - 1));
        expect(String(made)).not.toContain('undefined');
        model.minimize(expr`sum(${made}) + 0`);
        problemOf(model);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    };
    const values = fc.array(fc.constantFrom(x, M, s, A, SPARSE, [0, 1], []), { minLength: 9, maxLength: 9 });
    const parts = fc
      .array(fc.constantFrom(...words), { maxLength: 5 })
      .chain((tail) =>
        fc.constantFrom(
          ['#', ...tail],
          ['#', '[', ...tail, ']'],
          ['norm(', '#', ...tail, ')'],
          ['#', '@', '#', ...tail],
        ),
      );
    fc.assert(fc.property(parts, values, check), { seed: 1, numRuns: 5000 });
  });
});
