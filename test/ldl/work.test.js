// The work and the memory of factorizations whose plan looks cheap.
import { describe, expect, it } from 'vitest';
import { loadCode } from '../../src/linalg/direct/engine.js';
import { planWithin } from '../../src/linalg/direct/analysis.js';
import { DirectSolver } from '../../src/linalg/direct/solver.js';
import { createTree } from '../../src/linalg/ldl/tree.as.js';
import { planRoom, Room } from '../../src/linalg/ldl/workspace.as.js';
import { unpaced } from '../../src/linalg/pacer.js';
import { FactorWorkError } from '../../src/linalg/shortage.js';
import { normInf } from '../../src/linalg/vector.js';
import * as systems from './systems.js';

await Promise.all([true, false].map(loadCode));

const range = (count, make) => Array.from({ length: count }, (_, k) => make(k));

/** `m` rows with the diagonal `E`, each on `width` of `n` variables. */
function tallOperator(n, m, width, E) {
  const random = systems.randomSource(1);
  const pick = (k) => (width === n ? k : Math.floor(random() * n));
  const jacobian = range(m, (i) => range(width, (k) => [i, pick(k), 1 + random()])).flat();
  return systems.operatorOf({ n, m, jacobian, D: range(n, () => 1), E: range(m, () => E) });
}

/** The error in x of a solve with the loaded factors. */
function errorOf(solver, operator) {
  const known = systems.knownAnswer(operator, systems.randomSource(2));
  const [x, y] = [known.x.map(() => 0), known.y.map(() => 0)];
  expect(solver.solveNow(known.top, known.bottom, x, y)).toBe('solved');
  return normInf(x.map((value, i) => value - known.x[i]));
}

const denseFlops = (size) => size ** 3 / 3;

describe('far more equalities than variables', () => {
  it.each([1e-8, 1e-12])('gather in no dense front when they are regularized by %d', async (E) => {
    const operator = tallOperator(40, 1500, 4, E);
    const solver = new DirectSolver(operator, unpaced);
    expect(await solver.load()).toBe('correct');
    expect(errorOf(solver, operator)).toBeLessThan(1e-6);
    expect(solver.counts.flops).toBeLessThan(denseFlops(1500) / 30);
  });

  it('are called singular before that front is formed, and can still be solved with', async () => {
    const operator = tallOperator(40, 1500, 4, 0);
    const solver = new DirectSolver(operator, unpaced);
    expect(await solver.load()).toBe('singular');
    expect(solver.counts.flops).toBeLessThan(denseFlops(1500) / 30);
    expect(errorOf(solver, operator)).toBeLessThan(1e-6);
  });
});

describe('the scaling of a matching', () => {
  /** The factorizations and the flops of each of five loads. */
  async function loadsOf(operator) {
    const solver = new DirectSolver(operator, unpaced);
    const loads = [];
    for (let before = { factorizations: 0, flops: 0 }; loads.length < 5; before = solver.counts) {
      expect(await solver.load()).toBe('correct');
      expect(errorOf(solver, operator)).toBeLessThan(1e-6);
      const { factorizations, flops } = solver.counts;
      loads.push({ factorizations: factorizations - before.factorizations, flops: flops - before.flops });
    }
    return loads;
  }

  it('is borrowed by later loads once two have needed it', async () => {
    const loads = await loadsOf(tallOperator(40, 1500, 4, 1e-12));
    expect(loads.slice(1).map(({ factorizations }) => factorizations)).toEqual([2, 1, 1, 1]);
  });

  it('is sought when delays have cost more than it does', async () => {
    const [first, ...later] = await loadsOf(tallOperator(250, 800, 4, 1e-12));
    expect(first.flops).toBeGreaterThan(denseFlops(500));
    for (const { flops } of later) expect(flops).toBeLessThan(first.flops / 3);
  });
});

describe('a large front whose pivots all need a distant partner', () => {
  /** [0, A'; A, 0] as a Hessian. A is dense, and no column of the first half is a pivot with another of that half. */
  function bipartite(half) {
    const random = systems.randomSource(3);
    const entry = (i, j) => [i, j, i >= half && j < half ? random() - 0.5 : 0];
    return systems.operatorOf({ n: 2 * half, hessian: range(2 * half, (i) => range(i, (j) => entry(i, j))).flat() });
  }

  it('is eliminated in short slices', async () => {
    const operator = bipartite(400);
    const marks = [0];
    const solver = new DirectSolver(operator, { check() {}, pause: () => void marks.push(solver.counts.flops) });
    await solver.load();
    const [x, y] = [new Float64Array(800), new Float64Array(0)];
    await solver.solve(x.slice(), y, x, y);
    expect(errorOf(solver, operator)).toBeLessThan(1e-8);
    expect(solver.counts.negativePivots).toBe(400);
    marks.push(solver.counts.flops);
    expect(Math.max(...marks.slice(1).map((flops, k) => flops - marks[k]))).toBeLessThan(denseFlops(800) / 4);
  });
});

describe('many rows over few variables', () => {
  const treeOf = (operator) => createTree(...planWithin(operator, Infinity, unpaced).tree);

  it('share fronts when they have the same variables', () => {
    expect(treeOf(tallOperator(60, 4000, 60, 1)).childCount.length).toBeLessThan(4000 / 8);
  });

  it('do not all wait on the stack when they differ', async () => {
    const operator = tallOperator(400, 6000, 40, 1);
    const host = { numbers: (length) => new Float64Array(length), mark() {}, release() {} };
    const [tree, room] = [treeOf(operator), new Room()];
    planRoom(host, tree, 0, tree.childCount.length, room);
    expect(room.stack).toBeLessThan((6000 * 40 ** 2) / 2 / 2);
    const solver = new DirectSolver(operator, unpaced);
    expect(await solver.load()).toBe('correct');
    expect(errorOf(solver, operator)).toBeLessThan(1e-9);
  });
});

it('the equalities of a network cost little more than its inequalities would', () => {
  const random = systems.randomSource(4);
  const [n, m] = [6000, 600];
  const jacobian = range(2 * n, (k) => [Math.floor(random() * m), k >> 1, k % 2 ? 1 : -1]);
  const flopsWith = (E) => {
    const operator = systems.operatorOf({ n, m, jacobian, D: range(n, () => 1), E: range(m, () => E) });
    return planWithin(operator, Infinity, unpaced).flops;
  };
  expect(flopsWith(0)).toBeLessThan(1.5 * flopsWith(1));
});

it('a flop limit is held against the real work, and not against the plan', async () => {
  const [mild, delaying] = [1, 0].map((E) => tallOperator(40, 1500, 4, E));
  const limit = planWithin(delaying, Infinity, unpaced).flops;
  const work = async (operator) => {
    const solver = new DirectSolver(operator, unpaced, true, limit);
    const [x, y] = [new Float64Array(40), new Float64Array(1500)];
    for (let count = 0; count < 50; count++) await solver.load().then(() => solver.solve(x, y, x, y));
  };
  await work(mild);
  await expect(work(delaying)).rejects.toThrow(FactorWorkError);
});
