/**
 * Firefox looks for finished work every 100 ms, and whenever something is submitted. So an empty submission each
 * millisecond brings a readback from 100 ms to about 1.
 *
 * Delete this when Mozilla's bug 1870699 is mended in the oldest Firefox that is supported. `npm run bench -- runtimes`
 * times a readback without it.
 */
import type { Workaround } from '../waits.js';

export function nudgeForFirefox(device: GPUDevice): Workaround | undefined {
  if (!/\bFirefox\//.test(globalThis.navigator?.userAgent ?? '')) return undefined;
  return () => {
    const nudge = () => device.queue.submit([]);
    nudge();
    const timer = setInterval(nudge, 1);
    return () => clearInterval(timer);
  };
}
