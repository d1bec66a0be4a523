import { describe, expect, test } from 'vitest';
import { isAtKinkedMinimum } from '../../src/api/differences/kink.js';
import { checkDerivatives, minimize } from '../../src/index.js';
import { close, valley } from './support.js';

const well = ([x, y]) => -Math.exp(-((x - 1) ** 2) - (y - 0.5) ** 2 / 2);
const lotSizes = ([x, y]) => 9 / x + x + 32 / y + 2 * y;

describe('minimize without derivatives', () => {
  test.each([1e6, 1e9, 1e12])('finds a narrow well at an offset of %d', async (offset) => {
    const { status, x } = await minimize(([t, y]) => well([(t - offset) / 20, y]), [offset, 0]);
    expect(status).toBe('optimal');
    expect([(x[0] - offset) / 20, x[1]]).toEqual(close([1, 0.5], 4));
  });

  test.each([1e-9, 1e9])('finds it from zero in units of %d', async (unit) => {
    const { status, x } = await minimize((at) => well(at.map((value) => value / unit)), [0, 0]);
    expect(status).toBe('optimal');
    expect([...x].map((value) => value / unit)).toEqual(close([1, 0.5], 4));
  });

  test.each([1e9, 1e15])('does not take values of %d for noise', async (size) => {
    const { status, x } = await minimize((at) => size * lotSizes(at), [1, 1], { lower: 0 });
    expect(status).toBe('optimal');
    expect([...x]).toEqual(close([3, 4], 6));
  });

  test('spends little on steps that suit from the start', async () => {
    const { evaluations, iterations } = await minimize(valley.value, [-1.2, 1]);
    expect(evaluations.objective).toBeLessThan(8 * iterations);
  });
});

describe.each([
  ['at an offset', 1.7e9, 20, 1],
  ['in tiny units', 0, 1e-9, 1],
  ['in huge units', 0, 1e12, 1],
  ['with tiny values', 0, 1, 1e-12],
])('checkDerivatives %s', (_, offset, width, height) => {
  const place = (t) => (t - offset) / width - 0.7;
  const f = ([t]) => height * Math.exp(-(place(t) ** 2));
  const faultsWith = async (factor) => {
    const gradient = ([t]) => [(-2 * factor * place(t) * f([t])) / width];
    return (await checkDerivatives(f, [offset], { gradient })).faults;
  };
  test('passes a right gradient', async () => expect(await faultsWith(1)).toEqual([]));
  test('finds one that is off by a hundredth', async () => expect(await faultsWith(1.01)).toHaveLength(1));
});

describe('a minimum at a kink', () => {
  test.each([
    ['a sum of distances', ([x, y]) => Math.abs(x - 1) + Math.abs(y + 2)],
    ['a cone', ([x, y]) => Math.hypot(x - 1, y + 2)],
    ['a median', ([x, y]) => [0, 1, 7].reduce((total, at) => total + Math.abs(x - at), Math.abs(y + 2))],
  ])('is optimal for %s', async (_, objective) => {
    const { status, x } = await minimize(objective, [3, 3]);
    expect(status).toBe('optimal');
    expect([...x]).toEqual(close([1, -2], 6));
  });

  test('is not claimed on a sloping crease, where no single variable can gain', () => {
    const box = { lower: [-9, -9], upper: [9, 9] };
    const objective = ([x, y]) => 10 * Math.abs(x - y) + x + y;
    expect(isAtKinkedMinimum({ ...box, objective }, Float64Array.of(1, 1), 1e-7)).toBe(false);
  });
});
