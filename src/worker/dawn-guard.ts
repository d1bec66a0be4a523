import { dawnHost } from '../../kernels/webgpu/dawn.js';

/**
 * Keeps a Node thread from ending while Dawn is at work in it, which would abort the process. `pin` is awaited before
 * Dawn loads. Returns what to await at the end of each job.
 *
 * Delete this, with `dawnHost` and the pinning of threads, when the package `webgpu` outlives the end of such a thread.
 */
export function guardDawn(pin: () => Promise<void>): () => Promise<void> {
  let isLoaded = false;
  dawnHost.beforeLoad = () => {
    isLoaded = true;
    return pin();
  };
  return async () => {
    if (!isLoaded) return;
    await (await import('../../kernels/webgpu/index.js')).settleWebgpu();
    // Dawn polls once more after its last answer.
    await new Promise((resolve) => setImmediate(resolve));
  };
}
