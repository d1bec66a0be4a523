// What interior-cg does differently on a large problem with the Krylov solver.
import { afterEach, expect, test, vi } from 'vitest';
import { nextRadius, WaryRadius } from '../../src/globalization/rules/radius.js';
import { expr, Model, solve, sum } from '../../src/index.js';
import { KrylovReducedSolver } from '../../src/linalg/krylov/reduced.js';
import { Gltr } from '../../src/linalg/krylov/recurrences/gltr.js';
import { ReducedSystem } from '../../src/steps/reduced-system.js';
import { RowCorrection } from '../../src/steps/row-correction.js';
import { TangentialStep } from '../../src/steps/tangential-step.js';
import { random, range } from '../krylov/dense.js';
import { contextFor, near } from '../support/methods.js';

const OPTIONS = { method: 'interior-cg', linearSolver: 'krylov', backend: 'cpu' };

afterEach(() => vi.restoreAllMocks());

/** Unit vectors in space that repel their neighbours in a random graph. */
function spheres(nodes, seed) {
  const next = random(seed);
  const model = new Model();
  const x = model.variables('x', [nodes, 3], { start: next });
  const edge = (k) => {
    const [a, b] = [k % nodes, (k + 1 + Math.floor(((nodes - 1) * (1 + next())) / 2)) % nodes];
    return sum(3, (d) => expr`${x.at(a, d)} * ${x.at(b, d)}`);
  };
  model.minimize(sum(4 * nodes, edge));
  model.constraints('unit', nodes, (a) => expr`${sum(3, (d) => expr`${x.at(a, d)}^2`)} == 1`);
  return model;
}

test.each([
  ['by default', 40, {}, true],
  ['with few variables', 10, {}, false],
  ['with few variables, when asked for', 10, { tangentialStep: 'lanczos' }, true],
  ['with the direct solver', 40, { linearSolver: 'direct' }, false],
  ["when the paper's step is asked for", 40, { tangentialStep: 'steihaug' }, false],
])('whether the Lanczos trust-region solve runs: %s', async (_, nodes, options, runs) => {
  const lanczos = vi.spyOn(KrylovReducedSolver.prototype, 'trustRegion');
  expect((await solve(spheres(nodes, 1), { ...OPTIONS, ...options })).status).toBe('optimal');
  expect(lanczos.mock.calls.length > 0).toBe(runs);
});

test('a rotation that changes nothing does not keep Lanczos steps from converging', async () => {
  for (const seed of range(6, (k) => k + 2))
    expect((await solve(spheres(10, seed), { ...OPTIONS, tangentialStep: 'lanczos' })).status).toBe('optimal');
});

/** A chain of springs that falls from a random start, and hangs by its ends. */
function chain(links, seed) {
  const next = random(seed);
  const model = new Model();
  const x = model.variables('x', [links - 1, 2], { start: (i, d) => (d ? 0 : (i + 1) / 2) + next() / 5 });
  const at = (i, d) => (i === 0 ? 0 : i === links ? (d ? 0 : links / 2) : x.at(i - 1, d));
  const length = (i) => expr`hypot(${at(i + 1, 0)} - ${at(i, 0)}, ${at(i + 1, 1)} - ${at(i, 1)})`;
  model.minimize(sum(links, (i) => expr`10 * (${length(i)} - 1)^2 + ${at(i, 1)} / 10`));
  return model;
}

async function iterationsInAll(make, options) {
  let total = 0;
  for (const model of range(4, (k) => make(k + 1))) {
    const { status, iterations } = await solve(model, { ...OPTIONS, ...options });
    expect(status).toBe('optimal');
    total += iterations;
  }
  return total;
}

test('Lanczos steps save outer iterations', async () => {
  const make = (seed) => chain(80, seed);
  expect(await iterationsInAll(make)).toBeLessThan(0.8 * (await iterationsInAll(make, { tangentialStep: 'steihaug' })));
});

test("Newton's corrections save outer iterations", async () => {
  const make = (seed) => spheres(1200, seed);
  const iterations = await iterationsInAll(make);
  vi.spyOn(RowCorrection.prototype, 'linearizeAtTrial').mockResolvedValue(undefined);
  expect(iterations).toBeLessThan(0.8 * (await iterationsInAll(make)));
});

/** Two phases that separate on a square grid, in a box that each of them touches. */
function phases(side, seed) {
  const next = random(seed);
  const model = new Model();
  const u = model.variables('u', [side, side], { lower: -1, upper: 1, start: () => next() / 5 });
  const jumps = (i, j) => expr`(${u.at(i, j)} - ${u.at(i + 1, j)})^2 + (${u.at(j, i)} - ${u.at(j, i + 1)})^2`;
  const wells = sum(side, (i) => sum(side, (j) => expr`(${u.at(i, j)}^2 - 1)^2`));
  model.minimize(expr`${wells} + ${sum(side - 1, (i) => sum(side, (j) => jumps(i, j)))} / 4`);
  return model;
}

test('steps that are bent at the bounds save outer iterations', async () => {
  const make = (seed) => phases(80, seed);
  const iterations = await iterationsInAll(make);
  const { consider } = TangentialStep.prototype;
  vi.spyOn(TangentialStep.prototype, 'consider').mockImplementation(function (found) {
    return consider.call(this, found);
  });
  expect(iterations).toBeLessThan(0.8 * (await iterationsInAll(make)));
});

test('corrections cost no evaluation of the objective, and the wary radius saves trials', async () => {
  const trialsAnIteration = async () => {
    const results = [];
    for (const seed of [1, 2, 3, 4]) results.push(await solve(spheres(400, seed), OPTIONS));
    const total = (count) => results.reduce((all, result) => all + count(result), 0);
    return total(({ evaluations }) => evaluations.objective) / total(({ iterations }) => iterations);
  };
  const wary = await trialsAnIteration();
  expect(wary).toBeLessThan(1.4);
  vi.spyOn(WaryRadius.prototype, 'next').mockImplementation(nextRadius);
  expect(wary).toBeLessThan(0.95 * (await trialsAnIteration()));
});

test('a rough Lanczos solve ends when the model stops falling', async () => {
  const make = () => solve(phases(50, 1), OPTIONS);
  const perSolve = ({ krylov }) => krylov.iterations / krylov.solves;
  const rough = perSolve(await make());
  vi.spyOn(Gltr.prototype, 'isRough', 'get').mockReturnValue(false);
  expect(rough).toBeLessThan(0.8 * perSolve(await make()));
});

test.each([
  ['at the trial point', true, [-0.5, -0.5]],
  ['of the iterate', false, [-1, 0]],
])('a correction is the shortest step for the Jacobian %s', async (_, relinearizes, expected) => {
  const model = new Model();
  const [x, y] = [model.variable('x', { start: 1 }), model.variable('y')];
  model.constrain(expr`${x}^2 + ${y}^2 == 1`);
  const { iterate, linear } = contextFor(model, { linearSolver: 'krylov' });
  const system = await ReducedSystem.create(iterate, linear);
  await system.load();
  iterate.trial.x.set([1, 1]);
  const step = new Float64Array(2);
  await new RowCorrection(iterate, system, linear, relinearizes).solve(Float64Array.of(-2), step);
  expect([...step]).toEqual(near(expect, expected));
});
