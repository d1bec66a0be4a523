import { expect } from 'vitest';
import { solve } from '../../src/index.js';

const FIELDS = ['objective', 'x', 'constraintValues', 'multipliers', 'boundMultipliers'];
const STEP = 1e-4;

export const list = (value) => (typeof value === 'number' ? [value] : [...value]);

export function expectClose(actual, expected, what = '') {
  const [found, wanted] = [list(actual), list(expected)];
  const errors = wanted.map((value, k) => Math.abs(found[k] - value) / Math.max(1, Math.abs(value)));
  expect(found, what).toHaveLength(wanted.length);
  expect(Math.max(0, ...errors), `${what}: ${found} for ${wanted}`).toBeLessThan(1e-5);
}

/**
 * Derivatives from solves alone, by a one-sided difference of second order. `move(t)` changes the model by t times the
 * direction. The answer takes a function of a result.
 */
export async function differences(model, result, move) {
  const results = [];
  for (const t of [0, STEP, 2 * STEP]) {
    move(t);
    results.push(await solve(model, { warmStart: result, tolerance: 1e-11, crossover: true }));
    expect(results.at(-1).status).toBe('optimal');
  }
  move(0);
  return (read) => {
    const [a, b, c] = results.map((solved) => list(read(solved)));
    return a.map((_, k) => (4 * b[k] - 3 * a[k] - c[k]) / (2 * STEP));
  };
}

/** Moves parameters, or bounds, as the pairs of a `sensitivity` say. */
export function mover(changes) {
  const settings = changes.flatMap(([item, amount]) => {
    const amounts = amount.lower === undefined && amount.upper === undefined ? undefined : amount;
    const fields = amounts ?? ('lower' in item ? { lower: amount, upper: amount } : { value: amount });
    return Object.entries(fields).map(([field, by]) => ({ item, field, by, from: item[field] }));
  });
  return (t) => {
    for (const { item, field, by, from } of settings)
      item[field] = typeof from === 'number' ? from + t * by : from.map((value, k) => value + t * (by[k] ?? by));
  };
}

/** Returns the sensitivity, and the differences that it was held to. */
export async function expectAsDifferences(model, result, changes, { fields = FIELDS, ...options } = {}) {
  const change = await result.sensitivity(changes, options);
  const slopeOf = await differences(model, result, mover(changes));
  for (const field of fields)
    expectClose(
      change[field],
      slopeOf((solved) => solved[field]),
      field,
    );
  return { change, slopeOf };
}
