/**
 * Firefox looks for finished work every 100 ms, and whenever something is submitted. So an empty submission each
 * millisecond brings a readback from 100 ms to about 1.
 *
 * Delete this when Mozilla's bug 1870699 is mended in the oldest Firefox that is supported. `npm run bench -- runtimes`
 * times a readback without it.
 */
export function nudgeForFirefox(device: GPUDevice): (() => void) | undefined {
  return /\bFirefox\//.test(globalThis.navigator?.userAgent ?? '') ? () => device.queue.submit([]) : undefined;
}
