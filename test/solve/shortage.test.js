// What a solve does when a factor needs too much memory or work.
import { afterEach, describe, expect, test, vi } from 'vitest';
import { expr, Model, solve, sum } from '../../src/index.js';
import { DirectSolver } from '../../src/linalg/direct/solver.js';
import { FactorMemoryError, FactorWorkError } from '../../src/linalg/shortage.js';
import { hs71 } from '../support/models.js';

const HS71 = 17.0140173;

afterEach(() => vi.restoreAllMocks());

/** Makes the factorizations throw for which `fails(solver, count)` holds. */
function failWhere(fails, error = new FactorMemoryError(5e9)) {
  const { load } = DirectSolver.prototype;
  let count = 0;
  vi.spyOn(DirectSolver.prototype, 'load').mockImplementation(function () {
    return fails(this, ++count) ? Promise.reject(error) : load.call(this);
  });
}

/** A problem on a graph that no order keeps from filling in. */
function tangled(count) {
  const model = new Model();
  const x = model.variables('x', count);
  const others = (j) => [j + 1, 7 * j + 3, 113 * j + 5, j * j + 11].map((k) => x.at(k % count));
  const pull = (item, j) => sum(others(j), (other) => expr`(${item} + ${other})^2 / 100`);
  model.minimize(sum(x, (item, j) => expr`(${item} - ${Math.sin(j)})^2 + ${pull(item, j)}`));
  return model;
}

describe('in a method', () => {
  test.each([
    [new FactorMemoryError(5e9), /gives up the direct solver: memory ran out \(a factorization needs 5000 MB\)/],
    [new RangeError('Array buffer allocation failed'), /gives up the direct solver: memory ran out/],
    [new FactorWorkError(2e10), /gives up the direct solver: a factorization takes over 2e\+10 flops/],
  ])('%s leads to the Krylov solver', async (error, event) => {
    failWhere((_, count) => count > 3, error);
    const result = await solve(hs71());
    expect(result).toMatchObject({ status: 'optimal', linearSolver: 'krylov' });
    expect(result.objective).toBeCloseTo(HS71, 5);
    expect(result.events.join()).toMatch(event);
  });

  test('a direct solver that was asked for ends with a status and the best point', async () => {
    failWhere((_, count) => count > 5);
    const result = await solve(hs71(), { linearSolver: 'direct' });
    expect(result).toMatchObject({ status: 'stalled', linearSolver: 'direct' });
    expect(result.message).toMatch(/memory ran out/);
    expect(result.objective).toBeCloseTo(HS71, 0);
  });

  test('so does one whose factor really passes 4 GB', async () => {
    const result = await solve(tangled(60_000), { linearSolver: 'direct' });
    expect(result.status).toBe('stalled');
    expect(result.message).toMatch(/a factorization needs \d+ MB/);
  });

  test('other errors still reach the caller', async () => {
    failWhere(() => true, new RangeError('Invalid typed array length: -1'));
    await expect(solve(hs71())).rejects.toThrow('-1');
  });
});

describe('in the final check', () => {
  test('a lack of memory leads to a check by the Krylov solver', async () => {
    let first;
    failWhere((solver) => solver !== (first ??= solver));
    const result = await solve(hs71(), { linearSolver: 'direct' });
    expect(result).toMatchObject({ status: 'optimal', linearSolver: 'direct' });
    expect(result.objective).toBeCloseTo(HS71, 5);
    expect(result.events.join()).toMatch(/The final check uses the Krylov solver: memory ran out/);
  });
});

describe('the first choice', () => {
  test('does not call a fit small because its variables are few', async () => {
    const model = new Model();
    const v = model.variables('v', 590);
    const score = (i) => sum(50, (j) => expr`${Math.sin(i * j + j)} * ${v.at((i + j * (1 + (i % 11))) % 590)}`);
    model.minimize(expr`${sum(100, (i) => expr`log1p(exp(${score(i)}))`)} + ${sum(v, (item) => expr`${item}^2`)}`);
    const result = await solve(model, { backend: 'cpu' });
    expect(result.status).toBe('optimal');
    expect(result.events.join()).not.toMatch(/the problem is small/);
  });

  test('factors at a higher price under equalities that share variables', async () => {
    const choices = [];
    for (const step of [2, 1]) {
      const model = new Model();
      const count = 5000;
      const x = model.variables('x', count);
      const pull = (item, j) =>
        sum([7 * j + 3, 113 * j + 5, j * j + 11], (k) => expr`(${item} - ${x.at(k % count)})^2`);
      model.minimize(sum(x, (item, j) => expr`${item}^2 + ${pull(item, j)}`));
      model.constraints('pair', 10, (i) => expr`${x.at(step * i)} + ${x.at(step * i + 1)} == 1`);
      choices.push((await solve(model, { backend: 'cpu', maxIterations: 1 })).linearSolver);
    }
    expect(choices).toEqual(['krylov', 'direct']);
  });
});
