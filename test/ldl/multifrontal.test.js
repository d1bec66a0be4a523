import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { planWithin } from '../../src/linalg/direct/analysis.js';
import { Engine, loadCode } from '../../src/linalg/direct/engine.js';
import { createDirectSolver, estimateFactorCost } from '../../src/linalg/direct/index.js';
import { DirectSolver } from '../../src/linalg/direct/solver.js';
import { FactorMemoryError } from '../../src/linalg/shortage.js';
import { unpaced } from '../../src/linalg/pacer.js';
import { normInf } from '../../src/linalg/vector.js';
import { eigenvalues } from './oracle.js';
import * as systems from './systems.js';

await Promise.all([true, false].map(loadCode));

/** The solver's counts after one solve, and the error of its answer. */
async function factor(operator, allowSimd) {
  const solver = new DirectSolver(operator, unpaced, allowSimd);
  await solver.load();
  const known = systems.knownAnswer(operator, systems.randomSource(1));
  const [x, y] = [known.x.map(() => 0), known.y.map(() => 0)];
  expect(solver.solveNow(known.top, known.bottom, x, y)).toBe('solved');
  // Refinement must not be what hides a fault.
  expect(solver.counts.refinementSteps).toBeLessThanOrEqual(2);
  return { ...solver.counts, error: normInf(x.map((value, i) => value - known.x[i])) };
}

/** A random symmetric matrix with a zero diagonal, which has no 1x1 pivot to begin with. */
function hollowOperator(random, n, edges) {
  const hessian = Array.from({ length: n }, (_, i) => [i, i ^ 1, 1 + random()]);
  for (let k = 0; k < edges; k++) hessian.push([Math.floor(random() * n), Math.floor(random() * n), random() - 0.5]);
  return systems.operatorOf({ n, hessian: hessian.filter(([i, j]) => i !== j) });
}

const hopeless = systems.randomGraphOperator(systems.randomSource(1), 45_000, 300_000);

function countingPacer(stopAt = Infinity) {
  const pacer = {
    checks: 0,
    pauses: 0,
    check() {
      if (++pacer.checks >= stopAt) throw new Error('stopped');
    },
    pause() {
      pacer.pauses++;
      pacer.check();
    },
  };
  return pacer;
}

describe.each([
  ['WebAssembly', true],
  ['JavaScript', false],
])('the factorization in %s', (_, allowSimd) => {
  it('is what runs', () => {
    const { code } = new Engine(systems.gridOperator([20, 20]), unpaced, 0, allowSimd).runtime;
    expect(String(code.advance).includes('[native code]')).toBe(allowSimd);
  });

  it('counts the negative eigenvalues of matrices with a zero diagonal', () => {
    const property = fc.asyncProperty(fc.nat(), fc.integer({ min: 8, max: 40 }), async (seed, pairs) => {
      const random = systems.randomSource(seed);
      const operator = hollowOperator(random, 2 * pairs, 20 * pairs * random() ** 2);
      const { negativePivots, error, factorizations } = await factor(operator, allowSimd);
      expect(negativePivots).toBe(eigenvalues(operator).filter((value) => value < 0).length);
      expect(error).toBeLessThan(1e-9);
      expect(factorizations).toBeLessThanOrEqual(2);
    });
    return fc.assert(property, { seed: 5, numRuns: 40 });
  });

  it('survives delays that outgrow its workspace', async () => {
    // Leaves with a tiny diagonal all wait for their hub, in a front planned for a handful.
    const n = 400;
    const hessian = Array.from({ length: n - 1 }, (_, i) => [n - 1, i, 1]);
    const D = Array.from({ length: n }, (_, i) => (i % 4 === 0 ? -1e-7 : 1e-7));
    const { error, delayedPivots, negativePivots } = await factor(systems.operatorOf({ n, hessian, D }), allowSimd);
    expect(delayedPivots).toBeGreaterThan(n / 5);
    expect(negativePivots).toBe(n / 4 + 1);
    expect(error).toBeLessThan(1e-6);
  });

  it.each([
    [0, 'singular'],
    [1e-8, 'correct'],
  ])('does not let delays gather along a chain, with a row diagonal of %d', async (diagonal, inertia) => {
    // Each row has entries all along the chain, but its only nonzero one is in the hub, which is ordered last.
    const m = 3000;
    const hessian = Array.from({ length: m - 1 }, (_, i) => [i + 1, i, 0.1]);
    const jacobian = Array.from({ length: m }, (_, i) => [
      [i, i, 0],
      [i, m, 1],
    ]).flat();
    const [D, E] = [new Array(m + 1).fill(1), new Array(m).fill(diagonal)];
    const solver = new DirectSolver(systems.operatorOf({ n: m + 1, m, hessian, jacobian, D, E }), unpaced, allowSimd);
    expect(await solver.load()).toBe(inertia);
    expect(solver.counts.delayedPivots).toBeLessThan(20 * m);
  });

  it.each([1, 2, 3])('is stable on large fronts with many delays (seed %i)', async (seed) => {
    const operator = hollowOperator(systems.randomSource(seed), 1200, 2500);
    const { error, delayedPivots, negativePivots } = await factor(operator, allowSimd);
    expect(delayedPivots).toBeGreaterThan(100);
    expect(error).toBeLessThan(1e-9);
    expect(negativePivots).toBe((await factor(operator, !allowSimd)).negativePivots);
  });

  it('reports a factor that cannot fit', async () => {
    await expect(new DirectSolver(hopeless, unpaced, allowSimd).load()).rejects.toThrow(FactorMemoryError);
  });
});

describe('the analysis', () => {
  it.each([
    ['control', () => systems.controlOperator(50)],
    ['3-D grid', () => systems.gridOperator([16, 16, 16])],
    ['random KKT', () => systems.randomOperator(systems.randomSource(1), 3000, 1500)],
  ])('makes the same tree of a %s matrix in WebAssembly and in JavaScript', (_, make) => {
    const [simd, plain] = [true, false].map((allowSimd) => planWithin(make(), Infinity, unpaced, allowSimd));
    expect(simd.flops).toBe(plain.flops);
    expect(simd.tree.map(String)).toEqual(plain.tree.map(String));
  });

  it.each([
    ['control', () => systems.controlOperator(40)],
    ['trajectory', () => systems.trajectoryOperator(2000)],
  ])('delays next to no pivots of a %s problem, even with no Hessian on the states', async (name, make) => {
    const operator = make();
    const isState = (i) => (name === 'control' ? i < 1600 : i % 3 < 2 && i > 1);
    operator.diagonal.forEach((_, i, D) => isState(i) && (D[i] = 0));
    const { delayedPivots, negativePivots, factorizations } = await factor(operator, true);
    expect([negativePivots, factorizations]).toEqual([operator.jacobian.rows, 1]);
    expect(delayedPivots).toBeLessThan(operator.jacobian.rows / 100);
  });

  it('is made once for the same patterns, by the estimate or by a load', async () => {
    const operator = systems.controlOperator(20);
    const pacer = countingPacer();
    const cost = estimateFactorCost(operator, 1e9, pacer);
    expect(pacer.checks).toBeGreaterThan(0);
    const again = { ...operator, jacobian: { ...operator.jacobian, values: operator.jacobian.values.slice() } };
    const strict = countingPacer(1);
    expect(await (await createDirectSolver(again, strict)).load()).toBe('correct');
    expect(estimateFactorCost(again, cost.flops, strict)).toEqual(cost);
    expect(estimateFactorCost(again, cost.flops - 1, strict)).toBeUndefined();
  });

  it('refuses a 3-D grid early, and still factors it when told to', async () => {
    const operator = systems.gridOperator([24, 24, 24]);
    const [refusing, accepting] = [countingPacer(), countingPacer()];
    expect(estimateFactorCost(operator, 1e7, refusing)).toBeUndefined();
    expect(await (await createDirectSolver(operator, accepting)).load()).toBe('correct');
    expect(refusing.checks).toBeLessThan(accepting.checks / 5);
    expect(accepting.pauses).toBeGreaterThan(10);
  });

  it('lets the pacer stop the ordering and the factorization, and works afterwards', async () => {
    const operator = systems.gridOperator([20, 20, 20]);
    const load = async (pacer) => (await createDirectSolver(operator, pacer)).load();
    await expect(load(countingPacer(3))).rejects.toThrow('stopped');
    expect(await load(unpaced)).toBe('correct');
    await expect(load(countingPacer(3))).rejects.toThrow('stopped');
  });
});
