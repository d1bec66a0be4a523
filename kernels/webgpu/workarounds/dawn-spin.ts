/**
 * While Dawn's binding for Node owes an answer, it asks for it on every turn of the event loop, which takes a whole core.
 * A nap each millisecond slows those turns down. Other events then wait for a millisecond at the most.
 *
 * Delete this when the package `webgpu` waits without `setImmediate`. `npm run bench -- runtimes` gives the share of a
 * core that a wait takes without it.
 */
export function napForDawn(): () => void {
  const neverWritten = new Int32Array(new SharedArrayBuffer(4));
  return () => void Atomics.wait(neverWritten, 0, 0, 1);
}
