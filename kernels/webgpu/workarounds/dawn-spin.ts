/**
 * While Dawn's binding for Node owes an answer, it asks for it on every turn of the event loop, which takes a whole core.
 * A nap each millisecond slows those turns down. A loop that has other work does not spin, and is left alone.
 *
 * Delete this when the package `webgpu` waits without `setImmediate`. `npm run bench -- runtimes` gives the share of a
 * core that a wait takes without it.
 */
import type { Workaround } from '../waits.js';

/** A nap would add much to a wait of fewer milliseconds than this. */
const SHORT_WAIT = 4;
/** The loop has other work when so many turns in a row take so many milliseconds. */
const BUSY = { turns: 2, milliseconds: 10 };

export function napForDawn(): Workaround {
  const neverWritten = new Int32Array(new SharedArrayBuffer(4));
  return () => {
    const began = Date.now();
    let [last, slowTurns] = [began, 0];
    const timer = setInterval(() => {
      slowTurns = Date.now() - last > BUSY.milliseconds ? slowTurns + 1 : 0;
      if (slowTurns === 0 && Date.now() - began >= SHORT_WAIT) Atomics.wait(neverWritten, 0, 0, 1);
      if (slowTurns === BUSY.turns) clearInterval(timer);
      last = Date.now();
    }, 1);
    return () => clearInterval(timer);
  };
}
