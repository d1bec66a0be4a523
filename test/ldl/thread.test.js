import { fileURLToPath } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { SecondThread } from '../../kernels/cpu/dense/second-thread.js';
import { expr, Model, solve, sum } from '../../src/index.js';
import { openModule } from '../support/browser.js';
import { factor } from './thread-cases.js';

// The thread can be tested on one core too.
vi.mock('node:os', async (importOriginal) => ({ ...(await importOriginal()), availableParallelism: () => 2 }));

const CASES = fileURLToPath(new URL('thread-cases.js', import.meta.url));
const ISOLATED = { 'Cross-Origin-Opener-Policy': 'same-origin', 'Cross-Origin-Embedder-Policy': 'require-corp' };

test.each(['grid', 'delaying'])('the factors of a %s matrix are the same whichever thread makes them', async (name) => {
  const [all, some, none] = [await factor(name, 'all'), await factor(name, 'some'), await factor(name, 'none')];
  expect(all.taken).toBeGreaterThan(0);
  expect(none.offers).toBe(0);
  for (const run of [all, some, none]) {
    expect(run).toMatchObject({ outcome: 'solved', negativePivots: none.negativePivots });
    expect(run.error).toBeLessThan(1e-7);
  }
  expect(some.x).toEqual(all.x);
  if (name === 'grid') expect(none.x).toEqual(all.x);
  else expect(all.delayedPivots).toBeGreaterThan(1000);
});

test('a solve that is stopped in a factorization ends its thread', async () => {
  const side = 24;
  const model = new Model();
  const x = model.variables('x', side ** 3, { lower: 0 });
  const pull = (item, j) => sum([1, side, side ** 2], (step) => expr`(${item} - ${x.at(Math.max(0, j - step))})^2`);
  model.minimize(sum(x, (item, j) => expr`(${item} - ${Math.sin(j)})^2 + ${pull(item, j)}`));
  const stop = new AbortController();
  const { offer } = SecondThread.prototype;
  vi.spyOn(SecondThread.prototype, 'offer').mockImplementation(function () {
    offer.call(this);
    stop.abort();
  });
  const close = vi.spyOn(SecondThread.prototype, 'close');
  onTestFinished(() => vi.restoreAllMocks());
  expect((await solve(model, { linearSolver: 'direct', signal: stop.signal })).status).toBe('aborted');
  expect(close).toHaveBeenCalledOnce();
  await vi.waitFor(() => expect(close.mock.contexts[0].worker.threadId).toBe(-1), 30_000);
});

test.each([
  ['with shared memory uses the thread', ISOLATED, 'all', { offered: true, taken: true }],
  ['without it makes no offer', {}, 'some', { offered: false, taken: false }],
  [
    'that forbids workers does the work itself',
    { ...ISOLATED, 'Content-Security-Policy': "worker-src 'none'" },
    'some',
    { offered: true, taken: false },
  ],
])('a page %s', async (_, headers, thread, expected) => {
  const { page, call, close } = await openModule(CASES, 'none', headers);
  onTestFinished(close);
  await page.evaluate("Object.defineProperty(navigator, 'hardwareConcurrency', { value: 2 }), 0");
  const { offers, taken, outcome, error } = await call('factor', 'grid', thread);
  expect({ offered: offers > 0, taken: taken > 0 }).toEqual(expected);
  expect(outcome).toBe('solved');
  expect(error).toBeLessThan(1e-9);
});
