import { describe, expect, test } from 'vitest';
import { BarrierRule } from '../../../src/globalization/rules/barrier-rule.js';
import { Interior } from '../../../src/steps/interior.js';
import { NewtonSystem } from '../../../src/steps/newton-system.js';
import { Direction, PrimalDualNewton } from '../../../src/steps/primal-dual.js';
import { fractionToBoundary } from '../../../src/steps/sides.js';
import { hs, problemOf } from '../../support/hock-schittkowski.js';
import { near } from '../../support/methods.js';
import { contextOf, firstSteps, testSavings, traced } from '../../support/steps.js';

describe('the barrier rules', () => {
  /** At x = (1, 1) >= 0 with z = (1, 0.2), so the mean of gap z is 0.6. */
  async function ruleAt(name, objective) {
    const { iterate, linear } = await contextOf(problemOf([1, 1], '>= 0', objective));
    const interior = new Interior(iterate);
    interior.z.set([1, 0.2]);
    const newton = new PrimalDualNewton(interior, await NewtonSystem.create(iterate, linear));
    iterate.updateHessian();
    newton.prepare();
    await newton.system.load();
    const rule = new BarrierRule(interior, name, 0.1);
    rule.update(interior.errors(), 0);
    /** The longest steps toward this barrier parameter, and the products gap z after them. */
    const aimedAt = async (barrier, fraction) => {
      const direction = new Direction(interior);
      await newton.aimAt(barrier).solve(direction);
      const { primal, dual } = direction.limits(fraction);
      const products = [1, 0.2].map((z, k) => (1 + primal * direction.gap[k]) * (z + dual * direction.z[k]));
      return { dual, products };
    };
    return { rule, aimedAt, choose: () => rule.solve(newton, new Direction(interior)) };
  }

  test('loqo follows the least product', async () => {
    const { rule } = await ruleAt('loqo', 'x1 + 0.2 * x2');
    const centrality = 0.2 / 0.6;
    expect(rule.barrier).toBeCloseTo(0.1 * ((0.05 * (1 - centrality)) / centrality) ** 3 * 0.6, 12);
  });

  test('probing cubes the share of the mean product that the affine step leaves', async () => {
    const { rule, aimedAt, choose } = await ruleAt('probing', 'x1^2 / 2 + 2 * x2');
    const { products } = await aimedAt(0, 1);
    await choose();
    expect(rule.barrier).toBeCloseTo(((products[0] + products[1]) / 2 / 0.6) ** 3 * 0.6, 10);
  });

  test('the quality function takes the parameter with the least predicted error', async () => {
    const { rule, aimedAt, choose } = await ruleAt('quality-function', '(x1 - 3)^2 + (x2 - 2)^2');
    // The dual residual is (-5, -2.2).
    const quality = async (barrier) => {
      const { dual, products } = await aimedAt(barrier, fractionToBoundary(0.1));
      return ((1 - dual) ** 2 * (5 ** 2 + 2.2 ** 2) + products[0] ** 2 + products[1] ** 2) / 2;
    };
    await choose();
    const chosen = await quality(rule.barrier);
    for (let barrier = 1e-4; barrier < 6; barrier *= 1.5) expect(chosen).toBeLessThan(1.05 * (await quality(barrier)));
  });

  test('the monotone rule falls by a fifth, and then superlinearly', async () => {
    const { rule } = await ruleAt('monotone', '100 * x1');
    const barriers = [0, 1, 2].map(() => (rule.lower(), rule.barrier));
    expect(barriers).toEqual(near(expect, [0.02, 0.02 ** 1.5, 0.02 ** 2.25], 12));
  });
});

describe.each(['interior-direct', 'interior-cg', 'auto'])('in feasible mode, %s', (method) => {
  test.each([19, 34, 65, 71, 101, 106])(
    'never evaluates outside a row that has held, on problem %d',
    async (number) => {
      const problem = await hs(number);
      const { constraintLower, constraintUpper } = problem;
      const values = new Float64Array(constraintLower.length);
      const roomsAt = (x) => {
        problem.constraints(x, values);
        return values.map((value, i) => Math.min(value - constraintLower[i], constraintUpper[i] - value));
      };
      const held = new Set();
      const onIteration = ({ x }) => roomsAt(x).forEach((room, i) => room > 0 && held.add(i));
      const objective = (x) => {
        expect(roomsAt(x).filter((room, i) => room < 0 && held.has(i))).toHaveLength(0);
        return problem.objective(x);
      };
      const { status } = await traced({ ...problem, objective }, { method, feasible: true, onIteration });
      expect(status).toBe('optimal');
      expect(held.size).toBeGreaterThan(0);
    },
  );
});

test.each(['interior-direct', 'interior-cg'])('in feasible mode, a slack of %s is its row', async (method) => {
  const disc = problemOf([0, 0], '', '(x1 - 2)^2 + (x2 - 1)^2', 'x1^2 + x2^2 <= 1');
  for (const { v } of await firstSteps(method, disc, 4, { feasible: true }))
    expect(v[2]).toBeCloseTo(v[0] ** 2 + v[1] ** 2, 12);
});

test('the normal step takes no more than 0.8 of the radius', async () => {
  const [{ x }] = await firstSteps('interior-cg', problemOf([0, 0], '', 'x2^2', 'x1 = 10'), 1);
  expect(x).toEqual(near(expect, [0.8, 0], 10));
});

testSavings({ method: 'interior-cg' }, [["the slacks' reset", 15, 40]]);
testSavings({ method: 'interior-cg', feasible: true }, [['the normal step along the rows that hold', 71, 25]]);
testSavings({ method: 'interior-direct' }, [['the rise of the penalty', 19, 45]]);
