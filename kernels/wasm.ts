const compiled = new Map<string, WebAssembly.Module | undefined>();

/**
 * Compiles a kernel once. Undefined where WebAssembly or its SIMD is missing, or where a page's Content Security Policy
 * forbids it: every kernel therefore has a JavaScript twin.
 *
 * Compile and instantiate at once, never by a promise. Such a promise leaves Node's event loop empty, and Node then blocks
 * until its background tasks end, which is never if one of them is waiting for a garbage collection.
 */
export function compileKernel(hex: string): WebAssembly.Module | undefined {
  if (!compiled.has(hex)) compiled.set(hex, compile(hex));
  return compiled.get(hex);
}

function compile(hex: string): WebAssembly.Module | undefined {
  try {
    return new WebAssembly.Module(kernelBytes(hex));
  } catch {
    return undefined;
  }
}

export function kernelBytes(hex: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(hex.length / 2);
  for (let i = 0; i < bytes.length; i++)
    bytes[i] = 16 * digit(hex.charCodeAt(2 * i)) + digit(hex.charCodeAt(2 * i + 1));
  return bytes;
}

/** Letters have bit 6 set, and count on from 9. */
const digit = (code: number) => (code & 15) + 9 * (code >> 6);
