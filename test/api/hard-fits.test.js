import { describe, expect, test } from 'vitest';
import { leastSquares } from '../../src/index.js';
import { fillRandom } from '../../src/linalg/vector.js';
import { close, valley } from './support.js';

const noise = fillRandom(new Float64Array(40), 7);
const counted = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const ratios = (values, expected) => expected.map((value, j) => values[j] / value);

describe.each([1e6, 1.7e9, 1.7e12])('over time stamps from %d', (offset) => {
  const readings = counted(20, (i) => 20 + i / 2 + noise[i] / 10);
  const over = (origin, curve, data) => (p) => data.map((y, i) => curve(p, origin + 100 * i) - y);
  const line = ([a, b], t) => a + b * t;

  /** The second parameter and its error do not depend on the origin of time. */
  async function expectSameSlope(curve, data, start, options) {
    const plain = await leastSquares(over(0, curve, data), start);
    const fit = await leastSquares(over(offset, curve, data), start, options);
    expect(fit.status).toBe('optimal');
    expect([fit.x[1] / plain.x[1], fit.standardErrors[1] / plain.standardErrors[1]]).toEqual(close([1, 1], 2));
    expect(fit.objective / plain.objective).toBeCloseTo(1, 3);
    return fit;
  }

  test.each([
    ['with differences', {}],
    ['with a Jacobian', { jacobian: () => readings.map((_, i) => [1, offset + 100 * i]) }],
    ['within bounds', { lower: [null, 0] }],
    ['clear of a constraint', { constraints: { value: ([, b]) => b, upper: 2 } }],
  ])('a line is fitted %s', (_, options) => expectSameSlope(line, readings, [1, 1], options));

  test('a logistic curve is fitted', () => {
    const shares = counted(20, (i) => 1 / (1 + Math.exp(4 - 0.4 * i)) + noise[i] / 100);
    return expectSameSlope((p, t) => 1 / (1 + Math.exp(line(p, t))), shares, [0, 0]);
  });

  test('two intercepts stay undetermined beside the slope', async () => {
    const { standardErrors } = await expectSameSlope(([a, b, c], t) => a + c + b * t, readings, [0, 0, 1]);
    expect([standardErrors[0], standardErrors[2]]).toEqual([Infinity, Infinity]);
  });

  test.each([0, 0.01])('a narrow peak is found in noise of %d', async (size) => {
    const peak = ([height, centre, width], t) => height * Math.exp(-(((t - centre) / width) ** 2));
    const counts = counted(30, (i) => peak([3, 1500, 400], 100 * i) + size * noise[i]);
    const fit = await leastSquares(over(offset, peak, counts), [2, offset + 1300, 600]);
    expect(fit.status).toBe('optimal');
    expect(ratios([fit.x[0], fit.x[1] - offset, fit.x[2]], [3, 1500, 400])).toEqual(close([1, 1, 1], 2));
  });
});

describe.each([
  ['a rise that saturates', ([a, b], t) => a * (1 - Math.exp(-b * t)), [300, 0.4], [1, 1]],
  ['a thermistor', ([a, b, c], t) => a * Math.exp(b / (10 * t + c)), [0.01, 5000, 350], [1, 2e5, 15000]],
  ['two decays', ([a, b, c, d], t) => a * Math.exp(-b * t) + c * Math.exp(-d * t), [2, 0.2, -1, 0.6], [90, 4, -60, 9]],
])('%s, from a start beside a plateau', (_, curve, truth, start) => {
  test.each([1, 2, 3])('is fitted in the units of seed %i', async (seed) => {
    const [weight, ...units] = [...fillRandom(new Float64Array(truth.length + 1), seed)].map((v) => 1e9 ** v);
    const stated = (p) => [...p].map((value, j) => value * units[j]);
    const fit = await leastSquares(
      (p) => counted(14, (t) => weight * (curve(stated(p), t) - curve(truth, t))),
      ratios(start, units),
    );
    expect(fit.status).toBe('optimal');
    expect(ratios(stated(fit.x), truth)).toEqual(close(truth.map(() => 1)));
  });
});

test('an intercept that is a product changes its sign over time stamps', async () => {
  const readings = counted(20, (i) => 20 + i / 2 + noise[i] / 10);
  const fit = await leastSquares(([a, b, c]) => readings.map((y, i) => a * c + b * (1.7e9 + 100 * i) - y), [1, 0, 1]);
  expect(fit.status).toBe('optimal');
  expect(fit.x[1]).toBeCloseTo(0.005, 3);
  expect([...fit.standardErrors].map(Number.isFinite)).toEqual([false, true, false]);
});

describe('the descent of a fit', () => {
  const run = (options) => leastSquares(valley.residuals, [-1.2, 1], options);

  test('is named, counted and reported once an iteration', async () => {
    let calls = 0;
    const reports = [];
    const residuals = (x) => (calls++, valley.residuals(x));
    const fit = await leastSquares(residuals, [-1.2, 1], { onIteration: (report) => reports.push(report) });
    expect(fit).toMatchObject({ status: 'optimal', method: 'levenberg-marquardt', evaluations: { objective: calls } });
    expect(reports.map(({ iteration }) => iteration)).toEqual(counted(fit.iterations + 1, (k) => k));
    expect(reports.at(-1)).toMatchObject({ method: fit.method, x: fit.x });
  });

  test('keeps to limits, the signal and a warm start', async () => {
    expect(await run({ maxIterations: 2 })).toMatchObject({ status: 'iteration-limit', iterations: 2 });
    expect(await run({ timeLimit: 0 })).toMatchObject({ status: 'time-limit', iterations: 0 });
    const controller = new AbortController();
    const onIteration = ({ iteration }) => iteration === 2 && controller.abort();
    expect(await run({ signal: controller.signal, onIteration })).toMatchObject({ status: 'aborted', iterations: 2 });
    expect(await run({ warmStart: await run() })).toMatchObject({ status: 'optimal', iterations: 0 });
  });

  test('is left out when a method is named', async () => {
    const fit = await run({ method: 'interior-cg' });
    expect(fit).toMatchObject({ status: 'optimal', method: 'interior-cg' });
    expect(fit.events.join()).not.toContain('levenberg');
  });

  test('calls no function outside the bounds, and ends on them', async () => {
    const residuals = (x) => {
      if (x[0] > 0.3 || x[1] < 0.1) throw new Error(`called at ${x}`);
      return valley.residuals(x);
    };
    const fit = await leastSquares(residuals, [0.2, 1], { lower: [null, 0.1], upper: [0.3, null] });
    expect(fit.status).toBe('optimal');
    expect([...fit.x]).toEqual([0.3, 0.1]);
  });

  test('hands over at a constraint', async () => {
    const constraints = { name: 'disc', value: ([x, y]) => x * x + y * y, upper: 1 };
    const fit = await leastSquares(valley.residuals, [0, 0], { constraints });
    expect(fit.status).toBe('optimal');
    expect(fit.method).not.toBe('levenberg-marquardt');
    expect([...fit.x]).toEqual(close([0.7864, 0.6177], 3));
  });
});
