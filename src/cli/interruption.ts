const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/**
 * Runs the task with Ctrl-C turned into an abort, so that it can still write what it has. At other times, as during a
 * read, Ctrl-C ends the process at once. A repeated signal changes nothing, since npx passes each one on a second time.
 */
export async function interruptibly<T>(controller: AbortController, task: () => Promise<T>): Promise<T> {
  const abort = () => controller.abort();
  for (const signal of SIGNALS) process.on(signal, abort);
  try {
    return await task();
  } finally {
    // A signal that came during the last computation waits for the event loop's poll, which two turns are sure to include.
    for (let turn = 0; turn < 2; turn++) await new Promise(setImmediate);
    // After an abort the process is about to end, and a repeated signal must not cost it the answer.
    if (!controller.signal.aborted) for (const signal of SIGNALS) process.off(signal, abort);
  }
}
