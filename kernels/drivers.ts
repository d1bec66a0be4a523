/** What all graphics drivers have in common. */

/**
 * A system resets a GPU whose submission takes about two seconds, and draws nothing meanwhile. This much traffic takes
 * a weak GPU, of 10 GB/s, about 25 ms.
 */
export const MOST_SUBMITTED_BYTES = 2 ** 28;

export function namesSoftware(adapter: string): boolean {
  return /swiftshader|llvmpipe|lavapipe|software|basic render|\bwarp\b/i.test(adapter);
}

export function firstLine(message: string): string {
  return message.trim().split('\n')[0];
}
