// Interior/Direct and Interior/CG, which share their merit function, their barrier rules and the trust-region step.
import { describe, expect, test } from 'vitest';
import { BARRIER_RULES } from '../../src/globalization/rules/barrier-rule.js';
import { expr, Model, solve } from '../../src/index.js';
import { interiorCg } from '../../src/methods/interior-cg/index.js';
import { interiorDirect } from '../../src/methods/interior-direct/index.js';
import { improveStart } from '../../src/methods/interior-direct/initial-point.js';
import { TO_PROBLEM } from '../../src/problem/source.js';
import { Interior } from '../../src/steps/interior.js';
import { NewtonSystem } from '../../src/steps/newton-system.js';
import { Direction, PrimalDualNewton } from '../../src/steps/primal-dual.js';
import { contextFor, near, record } from '../support/methods.js';
import { hs71, KNOWN, modelOf } from '../support/models.js';

const doubleWell = () =>
  modelOf({ x: { lower: -2, upper: 2, start: 0.1 } }, (model, { x }) => model.minimize(expr`(${x}^2 - 1)^2`));

describe('interior-direct', () => {
  /** min x^2 with x >= 1, at x = 2, a gap of 1 and a multiplier of 1. */
  async function newtonAtTwo() {
    const model = modelOf({ x: 2 }, (model, { x }) => {
      model.minimize(expr`${x}^2`);
      model.constrain(expr`${x} >= 1`);
    });
    const { iterate, linear } = contextFor(model, { y: [1] });
    return new PrimalDualNewton(new Interior(iterate), await NewtonSystem.create(iterate, linear));
  }

  test('the Newton step and its limits are those worked out by hand', async () => {
    const newton = await newtonAtTwo();
    const direction = new Direction(newton.interior);
    newton.interior.iterate.updateHessian();
    newton.prepare();
    expect(await newton.system.load()).toBe('correct');
    await newton.aimAt(0.1).solve(direction);
    expect([...direction.v, ...direction.z]).toEqual(near(expect, [-1.3, -1.3, 0.4], 5));
    expect(direction.limits(0.995)).toEqual({ primal: expect.closeTo(0.76538, 4), dual: 1 });
  });

  test('the initial-point strategy sizes the gap, the multiplier and the barrier parameter', async () => {
    const newton = await newtonAtTwo();
    expect(await improveStart(newton)).toBeCloseTo(4 / 3, 10);
    expect([...newton.interior.gap, ...newton.interior.z]).toEqual(near(expect, [1, 4 / 3], 10));
  });

  test('negative curvature calls the trust region, and the Hessian is never shifted', async () => {
    const until = ({ x }) => Math.abs(x[0] - 1) < 1e-7;
    const { steps, last } = await record(interiorDirect.iterations, contextFor(doubleWell()), { until });
    expect([steps[0].kind, last.kind]).toEqual(['region', 'newton']);
    expect(steps.map(({ parameters }) => parameters.shift)).toEqual(steps.map(() => 0));
    expect(last.x[0]).toBeCloseTo(1, 6);
  });

  test('with convexify it shifts the Hessian instead', async () => {
    const { steps } = await record(interiorDirect.iterations, contextFor(doubleWell(), { convexify: true }), {
      limit: 1,
    });
    expect(steps[0].kind).toBe('newton');
    expect(steps[0].parameters.shift).toBeGreaterThan(1);
  });

  test("a second-order correction saves the full step on Maratos's example", async () => {
    const model = modelOf({ x: Math.cos(0.1), y: Math.sin(0.1) }, (model, { x, y }) => {
      model.minimize(expr`2 * (${x}^2 + ${y}^2 - 1) - ${x}`);
      model.constrain(expr`${x}^2 + ${y}^2 == 1`);
    });
    const { steps } = await record(interiorDirect.iterations, contextFor(model), { limit: 3 });
    expect(steps[0]).toMatchObject({ kind: 'corrected', step: 1 });
    expect(steps[2].x).toEqual(near(expect, [1, 0], 8));
  });

  test('equations are solved by Newton steps with no Hessian', async () => {
    const result = await solve(KNOWN['equations alone'].model(), { method: 'interior-direct' });
    expect([result.status, result.evaluations.hessian]).toEqual(['optimal', 0]);
    expect(result.iterations).toBeLessThan(8);
  });

  test('a square system takes plain Newton steps, though the square of its condition number is out of reach', async () => {
    const count = 2000;
    const model = new Model();
    const u = model.variables('u', count);
    const at = (i) => (i >= 0 && i < count ? u.at(i) : 0);
    model.constraints('beam', count, (i) => {
      const bending = expr`${at(i - 2)} - 4 * ${at(i - 1)} + 6 * ${at(i)} - 4 * ${at(i + 1)} + ${at(i + 2)}`;
      return expr`${bending} == ${i === 700 ? 1e-4 : 0}`;
    });
    expect(await solve(model, { method: 'interior-direct' })).toMatchObject({ status: 'optimal', iterations: 1 });
  });

  test('the safeguarded corrector is quicker than the plain one on a bound without a multiplier', async () => {
    const model = modelOf({ x: { lower: 0, start: 1 } }, (model, { x }) => model.minimize(expr`cosh(${x})`));
    const [plain, safeguarded] = await Promise.all(
      ['corrector', 'safeguarded-corrector'].map((barrierRule) =>
        solve(model, { method: 'interior-direct', barrierRule }),
      ),
    );
    expect([plain.status, safeguarded.status]).toEqual(['optimal', 'optimal']);
    expect(safeguarded.iterations).toBeLessThan(0.8 * plain.iterations);
  });

  test('each barrier rule takes its own path to the answer', async () => {
    const paths = new Set();
    for (const barrierRule of BARRIER_RULES) {
      const barriers = [];
      const onIteration = ({ parameters }) => barriers.push(parameters?.barrier);
      const result = await solve(hs71(), { method: 'interior-direct', barrierRule, onIteration });
      expect([barrierRule, result.status, result.objective]).toEqual([
        barrierRule,
        'optimal',
        expect.closeTo(17.0140173, 6),
      ]);
      if (barrierRule !== 'safeguarded-corrector') paths.add(barriers.join());
    }
    expect(paths.size).toBe(BARRIER_RULES.length - 1);
  });
});

describe('interior-cg', () => {
  test('follows negative curvature with products alone', async () => {
    const kinds = [];
    const onIteration = ({ stepKind }) => kinds.push(stepKind);
    const result = await solve(doubleWell(), { method: 'interior-cg', hessian: 'products', onIteration });
    expect(kinds).toContain('curvature');
    expect([result.status, result.x[0]]).toEqual(['optimal', expect.closeTo(1, 6)]);
  });

  test('ends at the least-squares point of rows that contradict, with a growing penalty', async () => {
    const model = modelOf({ x: 3 }, (model, { x }) => {
      model.minimize(expr`${x}^2`);
      model.constrain(expr`${x} >= 1`);
      model.constrain(expr`-2 * ${x} >= 0`);
    });
    const { steps, last, ending } = await record(interiorCg.iterations, contextFor(model));
    expect(ending.reason).toBe('infeasible');
    expect(last.x[0]).toBeCloseTo(0.2, 3);
    expect(last.parameters.penalty).toBeGreaterThan(10 * steps[0].parameters.penalty);
  });
});

describe.each([
  ['interior-direct', interiorDirect],
  ['interior-cg', interiorCg],
])('%s', (method, { iterations }) => {
  test('passes the point where a line search alone stalls', async () => {
    const model = modelOf({ x: -2 }, (model, { x }) => {
      model.minimize(x);
      model.constrain(expr`${x}^2 >= 1`);
      model.constrain(expr`${x} >= 0.5`);
    });
    const until = ({ x }) => Math.abs(x[0] - 1) < 1e-8;
    const { steps, last } = await record(iterations, contextFor(model), { limit: 60, until });
    expect(steps.map(({ kind }) => kind)).toContain('region');
    expect([...last.x, ...last.y]).toEqual(near(expect, [1, 0.5, 0], 5));
  });

  test('in feasible mode never calls the objective outside the inequalities', async () => {
    const problem = modelOf({ x: 0, y: 0 }, (model, { x, y }) => {
      model.minimize(expr`(${x} - 2)^2 + (${y} - 1)^2`);
      model.constrain(expr`1 - ${x}^2 - ${y}^2 >= 0`);
    })[TO_PROBLEM]();
    const objective = (x) => {
      if (Math.hypot(...x) > 1) throw new Error('outside the disc');
      return problem.objective(x);
    };
    const result = await solve({ ...problem, objective }, { method, feasible: true });
    expect([...result.x, ...result.multipliers]).toEqual(near(expect, [0.894427, 0.447214, 1.236068], 5));
    await expect(solve({ ...problem, objective }, { method })).rejects.toThrow('outside the disc');
  });
});
