import { unpaced } from '../../src/linalg/pacer.js';
import { openKrylov } from '../../src/linalg/krylov/index.js';
import { range } from './dense.js';
import { kktCases } from './kkt-cases.js';
import { operatorOf } from './operators.js';
import { iterationsFor, preconditionerCases } from './preconditioner-cases.js';
import { reducedCases } from './reduced-cases.js';
import { inVirtualTime } from './virtual-time.js';

export const cases = { ...kktCases, ...reducedCases, ...preconditionerCases };

/** Runs `work` on a new engine and returns the engine's report. */
export async function withEngine(options, work) {
  const engine = await openKrylov({ pacer: unpaced, ...options });
  try {
    await work(engine);
    return engine.report();
  } finally {
    engine.dispose();
  }
}

/** Runs one case by its name, with the options that it asks for. */
export const runCase = (name, options) => withEngine({ ...options, ...cases[name].options }, cases[name]);

/** Where `auto` solves a system that is large enough for a GPU, once the CPU has proved slow. */
export async function automaticBackend() {
  const n = 60_000;
  const lower = range(n, (i) => range(Math.min(i + 1, 5), (k) => [i, i - k, k ? 0.01 : 1])).flat();
  const operator = operatorOf(n, { lower });
  const solves = async (engine) => {
    for (let k = 0; k < 4; k++) await iterationsFor(engine, operator);
  };
  return (await inVirtualTime(100, () => withEngine({ backend: 'auto' }, solves))).backend;
}
