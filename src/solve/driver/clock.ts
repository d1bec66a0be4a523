import type { Pacer } from '../../linalg/pacer.js';

/** Ends a solve from wherever it is. `solve` catches it and reports the best point so far. */
export class Interrupt extends Error {
  constructor(readonly status: 'iteration-limit' | 'time-limit' | 'aborted') {
    super(status);
  }
}

/** The event loop gets a turn this often, in milliseconds. */
const TURN = 40;

/** Keeps the time limit and watches the abort signal. */
export class Clock implements Pacer {
  private readonly start = performance.now();
  private lastTurn = this.start;

  constructor(
    private readonly limit: number,
    private readonly signal?: AbortSignal,
  ) {}

  get seconds(): number {
    return (performance.now() - this.start) / 1000;
  }

  get isEndless(): boolean {
    return !this.signal && this.limit === Infinity;
  }

  check(): void {
    if (this.signal?.aborted) throw new Interrupt('aborted');
    if (this.limit < Infinity && this.seconds >= this.limit) throw new Interrupt('time-limit');
  }

  pause(): Promise<void> | undefined {
    this.check();
    if (performance.now() - this.lastTurn < TURN) return undefined;
    return nextTurn().then(() => {
      this.lastTurn = performance.now();
      this.check();
    });
  }
}

/** A message, unlike a timer, is not delayed in a hidden tab. Node delivers messages ahead of its timers, though. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === 'function') return void setImmediate(resolve);
    // As in jsdom.
    if (typeof MessageChannel !== 'function') return void setTimeout(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}
