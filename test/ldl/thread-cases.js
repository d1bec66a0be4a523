// Factorizations with and without a second thread, for Node and for a page.
import { SecondThread } from '../../kernels/cpu/dense/second-thread.js';
import { DirectSolver } from '../../src/linalg/direct/solver.js';
import { unpaced } from '../../src/linalg/pacer.js';
import * as systems from './systems.js';

const OPERATORS = {
  grid: () => systems.gridOperator([22, 22, 22]),
  /** Pivots are delayed in both lanes, across their ends, and beyond the planned workspace. */
  delaying() {
    const { n, triples } = systems.laplacian([22, 22, 22]);
    const random = systems.randomSource(1);
    const hessian = triples.filter(([i, j]) => j < i).map(([i, j]) => [i, j, random() + 0.5]);
    return systems.operatorOf({ n, hessian });
  },
};

/**
 * Factors twice and solves. With `thread` 'all', the second factorization waits for the thread to do its whole lane; with
 * 'some', the threads race as they do in use; with 'none', there is no second thread.
 */
export async function factor(name, thread) {
  const operator = OPERATORS[name]();
  const { open } = SecondThread;
  const { offer } = SecondThread.prototype;
  let [offers, taken, patience] = [0, 0, 0];
  if (thread === 'none') SecondThread.open = async () => undefined;
  SecondThread.prototype.offer = function () {
    offer.call(this);
    offers++;
    const deadline = performance.now() + patience;
    while (Atomics.load(this.state, 0) !== 0 && performance.now() < deadline);
    if (Atomics.load(this.state, 0) === 0) taken++;
  };
  const solver = new DirectSolver(operator, unpaced);
  try {
    const known = systems.knownAnswer(operator, systems.randomSource(2));
    const x = new Float64Array(known.x.length);
    await solver.load();
    // A page starts a worker only while its own thread is idle.
    if (thread === 'all') await new Promise((resolve) => setTimeout(resolve, 2000));
    patience = thread === 'all' ? 30_000 : 0;
    await solver.load();
    const outcome = await solver.solve(known.top, known.bottom, x, known.y);
    const error = x.reduce((most, value, i) => Math.max(most, Math.abs(value - known.x[i])), 0);
    return { outcome, error, offers, taken, x: [...x], ...solver.counts };
  } finally {
    solver.dispose();
    SecondThread.open = open;
    SecondThread.prototype.offer = offer;
  }
}
