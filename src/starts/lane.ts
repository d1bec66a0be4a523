import type { Problem } from '../problem/problem.js';
import { Clock } from '../solve/driver/clock.js';
import type { SolveOptions } from '../solve/options.js';
import type { Result } from '../solve/result.js';
import { warmPoint } from '../solve/warm-start.js';
import { Spread } from './spread.js';

/** Some starts, and what is left of the search's limits. */
export interface Batch {
  readonly starts: readonly number[];
  readonly seconds: number;
  readonly iterations: number;
}

/** Solves a batch in order. It returns fewer results than starts only when a limit or the signal has stopped it. */
export type Lane = (batch: Batch, signal: AbortSignal) => Promise<Result[]>;

/** A solve from another start, or from the problem's own if that is undefined. */
export type SolveFrom = (start: Float64Array | undefined, options: SolveOptions) => Promise<Result>;

/** The options of each single solve. When `auto` moves to a GPU depends on the clock, so it stays on the CPU. */
export function forOneStart({ onStart: _, ...options }: SolveOptions): SolveOptions {
  return { ...options, starts: 1, backend: usesDevice(options) ? options.backend : 'cpu' };
}

export function usesDevice({ backend }: SolveOptions): boolean {
  return backend === 'webgpu' || backend === 'webgl';
}

/** The lane of this thread. `options` are those of `forOneStart`. */
export function laneHere(problem: Problem, options: SolveOptions, solveFrom: SolveFrom): Lane {
  let spread: Spread | undefined;
  const { warmStart, onIteration, seed = 0, ...cold } = options;
  return async ({ starts, seconds, iterations }, signal) => {
    const clock = new Clock(seconds, signal);
    const results: Result[] = [];
    for (const start of starts) {
      const timeLimit = Math.max(0, seconds - clock.seconds);
      if (start === 0) {
        results.push(await solveFrom(undefined, { ...cold, warmStart, onIteration, timeLimit, signal }));
        continue;
      }
      if (signal.aborted || timeLimit === 0 || iterations < 0) break;
      spread ??= new Spread(problem, warmStart ? warmPoint(problem, warmStart).x : problem.start, seed);
      const x = spread.at(start);
      const result = await within(iterations, signal, (hooks) => solveFrom(x, { ...cold, timeLimit, ...hooks }));
      results.push(result);
      iterations -= result.iterations;
      // A run of short solves would never let an abort arrive. One that has is seen above.
      await (async () => clock.pause())().catch(() => undefined);
    }
    return results;
  };
}

/** Aborts a solve that takes more iterations than are left. A lower `maxIterations` would change its path. */
async function within(
  iterations: number,
  signal: AbortSignal,
  solve: (hooks: Pick<SolveOptions, 'signal' | 'onIteration'>) => Promise<Result>,
): Promise<Result> {
  if (iterations === Infinity) return solve({ signal });
  const controller = new AbortController();
  const abort = () => controller.abort();
  signal.addEventListener('abort', abort);
  try {
    return await solve({
      signal: controller.signal,
      onIteration: ({ iteration }) => iteration > iterations && abort(),
    });
  } finally {
    signal.removeEventListener('abort', abort);
  }
}
