import { expect, test } from 'vitest';
import { loadCode } from '../../src/linalg/direct/engine.js';
import { estimateFactorCost, isClearlyDear } from '../../src/linalg/direct/index.js';
import { unpaced } from '../../src/linalg/pacer.js';
import { gridOperator, operatorOf, randomGraphOperator, randomSource } from './systems.js';

await Promise.all([true, false].map(loadCode));

const LIMIT = 3e8;
const range = (length, entry) => Array.from({ length }, (_, i) => entry(i));
const graphOf = (n, edges) =>
  operatorOf({ n, hessian: [...range(n, (i) => [i, i]), ...edges].map(([i, j]) => [i, j, 1]) });
const tree = (n, first = 0) => range(n - 1, (i) => [first + i + 1, first + (i >> 1)]);

function shortFactorRows(n, rows) {
  const random = randomSource(1);
  const factors = range(5 * rows, (k) => [Math.floor(k / 5), Math.floor(random() * n), 1]);
  return operatorOf({ n, factors, weights: range(rows, () => 1) });
}

/** Chains side by side, whose two ends are the leaves of two trees. */
function bundle(chains, length) {
  const inner = 2 * chains - 1;
  const at = (c, t) => (t < 0 ? chains - 1 + c : t === length ? inner + chains - 1 + c : 2 * inner + t * chains + c);
  const links = range(chains, (c) => range(length + 1, (t) => [at(c, t - 1), at(c, t)])).flat();
  return graphOf(2 * inner + chains * length, [...tree(inner), ...tree(inner, inner), ...links]);
}

test.each([
  ['a 3-D mesh', () => gridOperator([34, 34, 34])],
  ['a random graph', () => randomGraphOperator(randomSource(1), 30_000, 120_000)],
  ['short factor rows over random variables', () => shortFactorRows(10_000, 30_000)],
  ['so many such rows that they would fill the last level', () => shortFactorRows(100_000, 300_000)],
])('%s is clearly dear', (_, make) => {
  const operator = make();
  expect(isClearlyDear(operator, LIMIT)).toBe(true);
  expect(estimateFactorCost(operator, LIMIT, unpaced)).toBeUndefined();
  expect(isClearlyDear(operator, 1e13)).toBe(false);
});

test.each([
  ['a 2-D mesh', () => gridOperator([200, 200])],
  ['a tree', () => graphOf(65_535, tree(65_535))],
  [
    'a tree with a path through each level',
    () => graphOf(65_535, [...tree(65_535), ...range(65_534, (i) => [i + 1, i])]),
  ],
  [
    'many nodes around a few hubs',
    () =>
      graphOf(
        40_060,
        range(120_000, (k) => [60 + (k % 40_000), (k * 7 + Math.floor(k / 401)) % 60]),
      ),
  ],
  ['a bundle of long chains', () => bundle(2048, 60)],
  ['a bundle of short chains', () => bundle(16_384, 4)],
])('%s has wide levels or many entries, but is not called dear', (_, make) => {
  const operator = make();
  expect(estimateFactorCost(operator, LIMIT, unpaced)).toBeDefined();
  expect(isClearlyDear(operator, LIMIT)).toBe(false);
});
