import { Thread, type Job } from './thread.js';

/** Milliseconds that an aborted job has to give its own answer. */
const GRACE = 150;
/** Milliseconds after which a thread that has still not stopped is ended, with all that it had compiled. */
const PATIENCE = 2000;
/** Milliseconds that a thread beyond the first may stay idle. */
const IDLE = 10_000;
/** Where the number of cores is unknown, and at the most: each thread may hold a large problem. */
const MOST_THREADS = 4;

type Timer = ReturnType<typeof setTimeout>;

const idle = new Map<Thread, Timer>();
const busy = new Set<Thread>();
/** Busy threads whose jobs were aborted. They keep Node alive only for a job that waits for them. */
const stopping = new Set<Thread>();
const waiting: { job: Job<unknown>; take(thread: Thread): void }[] = [];

/**
 * Runs a job on a free thread, by preference one that has its problem compiled. Resolves with undefined when the job
 * was aborted and has not answered in time: a thread cannot hear of an abort while it compiles or factors.
 */
export function runJob<T>(job: Job<T>, signal?: AbortSignal): Promise<T | undefined> {
  if (signal?.aborted) return Promise.resolve(undefined);
  return new Promise((resolve, reject) => {
    const leave = () => {
      waiting.splice(waiting.indexOf(entry), 1);
      resolve(undefined);
    };
    const entry = {
      job,
      take(thread: Thread) {
        signal?.removeEventListener('abort', leave);
        supervise(thread, job, signal, () => resolve(undefined)).then(resolve, reject);
      },
    };
    signal?.addEventListener('abort', leave, { once: true });
    waiting.push(entry);
    dispatch();
  });
}

async function supervise<T>(
  thread: Thread,
  job: Job<T>,
  signal: AbortSignal | undefined,
  giveUp: () => void,
): Promise<T> {
  const timers: Timer[] = [];
  const stop = () => {
    thread.abort();
    stopping.add(thread);
    const abandon = () => {
      giveUp();
      dispatch();
    };
    timers.push(
      setTimeout(abandon, GRACE),
      background(() => thread.isPinned || thread.end(), PATIENCE),
    );
  };
  signal?.addEventListener('abort', stop, { once: true });
  try {
    return await thread.run(job);
  } finally {
    signal?.removeEventListener('abort', stop);
    timers.forEach(clearTimeout);
    busy.delete(thread);
    stopping.delete(thread);
    if (!thread.hasEnded)
      idle.set(
        thread,
        background(() => retire(thread), IDLE),
      );
    dispatch();
  }
}

function dispatch(): void {
  for (const entry of [...waiting]) {
    const thread = threadFor(entry.job);
    if (!thread) continue;
    waiting.splice(waiting.indexOf(entry), 1);
    clearTimeout(idle.get(thread));
    idle.delete(thread);
    busy.add(thread);
    entry.take(thread);
  }
  for (const thread of stopping) thread.keepAlive(waiting.length > 0);
}

function threadFor({ parcel, spawn, mostThreads = 0 }: Job<unknown>): Thread | undefined {
  for (const thread of idle.keys()) if (thread.hasEnded) idle.delete(thread);
  const free = [...idle.keys()];
  const prepared = free.find((thread) => thread.holds(parcel));
  if (prepared) return prepared;
  // A slider aborts and solves again: the wait for that thread is shorter than compiling afresh.
  if ([...stopping].some((thread) => thread.holds(parcel))) return undefined;
  const limit = Math.min(MOST_THREADS, Math.max(2, globalThis.navigator?.hardwareConcurrency ?? MOST_THREADS));
  return free[0] ?? (busy.size < Math.max(limit, mostThreads) ? new Thread(spawn) : undefined);
}

function retire(thread: Thread): void {
  if (idle.size + busy.size <= 1) return;
  idle.delete(thread);
  thread.end();
}

/** A timer that does not keep a Node process alive. */
function background(action: () => void, delay: number): Timer {
  const timer = setTimeout(action, delay);
  timer.unref?.();
  return timer;
}
