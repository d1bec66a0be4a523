import { expect, test } from 'vitest';
import { Filter } from '../../src/globalization/merits/filter.js';

test('a filter allows what beats every entry in violation or in objective', () => {
  const filter = new Filter(100);
  filter.add(1, 5);
  filter.add(3, 2);
  expect([filter.allows(0.5, 99), filter.allows(2, 4), filter.allows(99, 1)]).toEqual([true, true, true]);
  expect([filter.allows(1, 5), filter.allows(2, 6), filter.allows(4, 2)]).toEqual([false, false, false]);
});

test('a filter keeps only the entries that matter, and its largest violation when it is emptied', () => {
  const filter = new Filter(100);
  filter.add(1, 5);
  filter.add(3, 2);
  filter.add(4, 4);
  expect(filter.size).toBe(2);
  filter.add(1, 1);
  expect(filter.size).toBe(1);
  filter.clear();
  expect([filter.allows(2, 2), filter.allows(100, -1e9), filter.allows(NaN, 0)]).toEqual([true, false, false]);
});
