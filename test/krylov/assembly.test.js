// The Hessian that a device makes from a model's terms, against the host's in f64.
import { describe, expect, test } from 'vitest';
import { expr, Model, sum } from '../../src/index.js';
import { elastic } from '../../src/problem/elastic.js';
import { presolve } from '../../src/problem/presolve.js';
import { scaled } from '../../src/problem/scaling.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { checkClose, random, range, zeros } from './dense.js';
import { bothProducts, deviceTermsOf } from './device-hessians.js';

const F32 = 1e-5;
const formula = (text, ...values) => expr(text.split('#'), ...values);

async function expectSameProduct(problem, tolerance = F32) {
  const { found, expected } = await bothProducts(problem);
  expect(Math.max(...expected.map(Math.abs))).toBeGreaterThan(0);
  checkClose(found, expected, tolerance, 'the product');
}

/** The sum of term(x_i, x_i+1, i) along a chain. */
function chain(term, settings = {}, n = 12) {
  const model = new Model();
  const x = model.variables('x', n, { start: (i) => 1 + Math.sin(i) / 3, ...settings });
  model.minimize(sum(n - 1, (i) => term(x.at(i), x.at(i + 1), i, model)));
  return { model, x };
}

const spring = (a, b, i) => expr`${1 + i} * exp(${a} * ${b} / 2)`;

describe('every operation that is printed', () => {
  const SIGNED = [-7.3, -2, -0.6, -0.01, 1e-4, 0.3, 0.9, 2.5, 4, 11];
  const POSITIVE = [1e-3, 0.2, 0.7, 0.9999, 1.001, 1.4, 3, 80];

  test.each([
    ['-(# + 0.5)^3', SIGNED],
    ['#^-3', SIGNED],
    ['#^40', [-1.1, 0.9, 1.3]],
    ['#^2.5', POSITIVE],
    ['1.7^#', SIGNED],
    ['3 / (# - 20)', SIGNED],
    ['hypot(#, 2)', SIGNED],
    ['sqrt(#)', POSITIVE],
    ['cbrt(#)', SIGNED],
    ['exp(#)', SIGNED],
    ['expm1(#)', SIGNED],
    ['log(#)', POSITIVE],
    ['log1p(#)', [-0.9, -0.3, -1e-6, ...POSITIVE]],
    ['log2(#)', [0.2, 1 + 2 ** -12, 80]],
    ['log10(#)', [0.2, 1 - 2 ** -12, 80]],
    ['sin(#)', SIGNED],
    ['cos(#)', SIGNED],
    ['tan(#)', SIGNED],
    ['sinh(#)', SIGNED],
    ['cosh(#)', SIGNED],
    ['sigmoid(#)', [-30, -7.3, -0.6, 0.3, 2.5, 11]],
    ['softplus(#)', [-30, ...SIGNED, 50]],
    ['tanh(#)', [-2, -0.6, -0.01, 1e-4, 0.3, 1.5]],
  ])('%s has its value and both derivatives to six digits', async (text, points) => {
    // The second derivatives of f(x) y^2 are f'' y^2, 2 f' y and 2 f.
    const model = new Model();
    const count = points.length;
    const x = model.variables('x', count, { start: points.map(Math.fround) });
    const y = model.variables('y', count, { start: 1.5 });
    model.minimize(sum(count, (i) => expr`${formula(text, x.at(i))} * ${y.at(i)}^2`));
    const problem = model[TO_PROBLEM]();
    expect((await deviceTermsOf(problem)).isWhole).toBe(true);
    for (const first of [0, count]) {
      const { found, expected } = await bothProducts(problem, zeros(2 * count).fill(1, first, first + count));
      expected.forEach((value, j) => checkClose(found[j], value, F32, `at ${points[j % count]}, entry ${j}`));
    }
  });

  test('a power with two variables', () => expectSameProduct(chain((a, b) => expr`${a}^${b}`).model[TO_PROBLEM]()));
});

describe('a difference of nearby coordinates keeps its digits', () => {
  const start = (i) => 1000 + 1e-3 * (i + Math.sin(i) / 3);
  test.each([
    ['from another coordinate', (a, b) => expr`log(${b} - ${a})`],
    ["from each term's own number", (a, b, i) => expr`log(${a} - ${start(i) - 1e-3})`],
    ['from a number that all terms share', (a) => expr`log(${a} - 999.9991)`],
  ])('%s', (_, term) => expectSameProduct(chain(term, { start }).model[TO_PROBLEM]()));
});

describe('the terms follow a reformulation', () => {
  function withRows(settings) {
    const { model, x } = chain(spring, settings);
    model.constrain(expr`2 * ${x.at(3)} <= 9`);
    model.constraints('curved', 4, (i) => expr`${x.at(i)}^3 * ${x.at(i + 5)} == ${i}`);
    model.constrain(expr`${x.at(4)} >= -9`);
    model.constrain(expr`sin(${x.at(1)} * ${x.at(11)}) <= 0.1`);
    return model[TO_PROBLEM]();
  }
  const bound = (free) => (i) => (i % 5 === 2 ? 0.8 : free);
  const withFixed = () => withRows({ lower: bound(-Infinity), upper: bound(Infinity) });
  const rescaled = (problem) =>
    scaled(problem, {
      objective: 1 / 8,
      rows: problem.constraintLower.map((_, i) => 2 ** i),
      variables: problem.start.map((_, j) => 2 ** -(j % 3)),
    }).problem;

  test.each([
    ['none, with rows of several weights', withRows, [12, 7]],
    ['fixed variables', () => presolve(withFixed(), false).problem, [10, 7]],
    ['removed rows', () => presolve(withRows(), true).problem, [12, 5]],
    ['scaled variables and rows', () => rescaled(withRows()), [12, 7]],
    ['elastic rows', () => elastic(withRows(), 0.1).problem, [23, 7]],
    ['all, one inside another', () => rescaled(elastic(rescaled(presolve(withFixed(), true).problem), 0.1).problem), [19, 5]], // prettier-ignore
  ])('%s', async (_, make, sizes) => {
    const problem = make();
    expect([problem.start.length, problem.constraintLower.length]).toEqual(sizes);
    await expectSameProduct(problem);
  });

  test('a row without weight adds nothing where it is undefined', async () => {
    const { model, x } = chain(spring);
    model.constrain(expr`sqrt(-${x.at(0)}) <= 1`);
    const problem = model[TO_PROBLEM]();
    await expectSameProduct(scaled(problem, { objective: 1, rows: zeros(1) }).problem);
  });
});

describe('factored terms', () => {
  function regression(extra = () => 0) {
    const next = random(3);
    const model = new Model();
    const n = 400;
    const fixedAt = (free) => (j) => (j === 7 ? 0.5 : free);
    const x = model.variables('x', n, { start: (j) => Math.sin(j), lower: fixedAt(-9), upper: fixedAt(9) });
    const loss = () => {
      const [first, stride] = [Math.floor(200 * (1 + next())), 1 + Math.floor(20 * (1 + next()))];
      return expr`log(1 + exp(${sum(8, (k) => expr`${next()} * ${x.at((first + k * stride) % n)}`)}))`;
    };
    model.minimize(expr`${sum(600, loss)} + ${sum(n, (j) => expr`${x.at(j)}^4 / 20 + ${extra(x.at(j))}`)}`);
    return model[TO_PROBLEM]();
  }
  const narrowed = (problem) =>
    scaled(problem, { objective: 2, rows: zeros(0), variables: problem.start.map((_, j) => 2 ** -(j % 2)) }).problem;

  test.each([
    ['get their weights on the device', regression, true],
    ['without a fixed variable, and scaled', () => narrowed(presolve(regression(), true).problem), true],
    ['beside terms that stay on the host', () => regression((x) => expr`atan(${x})^2`), false],
  ])('%s', async (_, make, allGo) => {
    const problem = make();
    const { groups, isWhole } = await deviceTermsOf(problem);
    expect([groups.some(({ factored }) => factored), isWhole]).toEqual([true, allGo]);
    await expectSameProduct(problem);
  });
});

test('a new value of a parameter reaches the device', async () => {
  const model = new Model();
  const [shared, own] = [model.parameter('shared', 1), model.parameters('own', [1, 2, 3])];
  const x = model.variables('x', 3, { start: 0.5 });
  model.minimize(sum(3, (i) => expr`${own.at(i)} * exp(${shared} * ${x.at(i)})`));
  await expectSameProduct(model[TO_PROBLEM]());
  shared.value = -2;
  own.set([5, -1, 0.25]);
  await expectSameProduct(model[TO_PROBLEM]());
});

describe('terms that stay on the host are added in', () => {
  const withShared = () => {
    const { model, x } = chain(spring, {}, 60);
    const total = sum(60, (j) => expr`cos(${x.at(j)})`);
    model.constraints('shares', 3, (i) => expr`${x.at(i)} * ${total}^2 <= 1`);
    return model;
  };

  test.each([
    ['an inverse function', () => chain((a, b, i) => expr`${spring(a, b, i)} + atan(${a} * ${b})^2`).model],
    ['a choice', () => chain((a, b, i) => expr`${spring(a, b, i)} + (${a} > 1 ? ${a}^3 : ${a} * ${b})`).model],
    ['an intermediate', withShared],
    [
      'more shapes than a device takes',
      () => chain((a, b, i) => expr`${a}^${2 + (i % 6)} * ${b}^${-1 - Math.floor(i / 6)}`, {}, 43).model,
    ],
  ])('%s', async (_, make) => {
    const problem = make()[TO_PROBLEM]();
    const { groups, isWhole } = await deviceTermsOf(problem);
    expect([isWhole, groups.length <= 32]).toEqual([false, true]);
    await expectSameProduct(problem);
  });
});

test("a shader's text is the same whatever the model's names and numbers", async () => {
  const sources = async (name, number) => {
    const model = new Model();
    const x = model.variables(name, 5 + Math.floor(number), { start: number });
    const p = model.parameter(`${name}Weight`, number + 1);
    const term = (i) => expr`${p} * exp(${number} * ${x.at(i)}) * (${x.at(i + 1)} - ${number + i})^${number}`;
    model.minimize(sum(range(x.length - 1, term)));
    return (await deviceTermsOf(model[TO_PROBLEM]())).groups.map(({ code }) => code.source);
  };
  const first = await sources('payroll', 1.234567);
  expect(first).toEqual(await sources('salary', 7.654321));
  expect(first.join()).toMatch(/exp\(/);
  expect(first.join()).not.toMatch(/payroll|234567/);
});
