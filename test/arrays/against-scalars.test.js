// Random formulas over arrays against their scalar forms.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compileProblem } from '../../src/model/compile/compile.js';
import { addTransposed } from '../../src/linalg/sparse.js';
import { VALUE_IN } from '../../src/problem/source.js';
import { range } from '../krylov/dense.js';
import { evaluate, expectClose, problemOf, vector } from '../model/support.js';
import { openModule } from '../support/browser.js';
import { deviceProducts } from './device-products.js';
import { randomPair } from './random-formulas.js';

const ROUNDING = 1e-11;
const seeds = (count, first = 1) => range(count, (k) => first + k);

function compiled({ state }, engine) {
  const roots = { objective: state.objective, constraints: state.bodies.view() };
  return compileProblem(state.graph, { ...roots, ...state.data() }, { engine });
}

/** The objective and each row's distance from its bound, and their derivatives with some weights. */
function summary(problem) {
  const { start, constraintLower, constraintUpper } = problem;
  // Which side of a comparison is the body depends on which has variables, and that on how zeros were folded.
  const signs = constraintUpper.map((upper) => (upper < Infinity ? 1 : -1));
  const weights = signs.map((sign, i) => sign * Math.cos(i));
  const { objective, gradient, constraints, jacobian, times } = evaluate(problem, start, 0.7, weights);
  const combined = new Float64Array(start.length);
  addTransposed(jacobian, 1, weights, combined);
  const gaps = constraints.map((body, i) => (signs[i] > 0 ? body - constraintUpper[i] : constraintLower[i] - body));
  return [
    [objective],
    gaps,
    gradient,
    combined,
    ...[1, 2].map((k) => times(vector(start.length, (j) => Math.sin(k * j + 1)))),
  ];
}

function expectSame(found, expected, text, tolerance = ROUNDING) {
  try {
    found.forEach((part, k) => expectClose(part, expected[k], tolerance));
  } catch (error) {
    throw new Error(text, { cause: error });
  }
}

test.each([
  ['interpreter', seeds(250)],
  ['generator', seeds(60, 1000)],
  ['webassembly', seeds(40, 2000)],
])('values, gradients and Hessians agree by the %s, also after the parameters change', (engine, list) => {
  for (const seed of list) {
    const { arrays, scalars } = randomPair(seed);
    const text = `seed ${seed}: ${arrays.text}`;
    expectSame(summary(compiled(arrays.model, engine)), summary(problemOf(scalars.model)), text);
    const before = problemOf(arrays.model);
    arrays.change();
    scalars.change();
    expect(problemOf(arrays.model).jacobianPattern).toBe(before.jacobianPattern);
    expectSame(summary(problemOf(arrays.model)), summary(problemOf(scalars.model)), text);
  }
});

test('a result gives the values of the scalar form', () => {
  for (const seed of seeds(150, 3000)) {
    const { arrays } = randomPair(seed);
    const problem = problemOf(arrays.model);
    const valueOf = (item) => item[VALUE_IN]?.({ problem, x: problem.start }) ?? item;
    const found = arrays.left.shape.length > 0 ? valueOf(arrays.left) : [valueOf(arrays.left)];
    expectSame([found], [arrays.members.map(valueOf)], `seed ${seed}: ${arrays.text}`);
  }
});

describe("a device's product with the Hessian of the arrays is that of the scalar form in f64", () => {
  const F32 = 1e-4;
  let tab;
  beforeAll(async () => void (tab = await openModule('test/arrays/device-products.js', 'webgl')));
  afterAll(() => tab?.close());

  test.each([
    ['webgpu', deviceProducts],
    ['webgl', (...given) => tab.call('deviceProducts', ...given)],
  ])('on %s', async (backend, productsOf) => {
    let hessians = 0;
    for (const seed of seeds(15, 4000)) {
      const { found, expected, report } = await productsOf(seed, backend);
      expect([report.backend, report.events]).toEqual([backend, []]);
      hessians += report.device?.hessians ?? 0;
      expectSame([found], [expected], `seed ${seed}`, F32);
    }
    // WebGPU evaluates the terms itself, and WebGL gets their sum from the host.
    expect(hessians > 10).toBe(backend === 'webgpu');
  });
});
