const compiled = new Map<string, WebAssembly.Module | undefined>();

/**
 * Compiles a kernel once. Undefined where WebAssembly or its SIMD is missing, or where a page's Content Security Policy
 * forbids it: every kernel therefore has a JavaScript twin.
 *
 * Compile and instantiate at once, never by a promise. Such a promise leaves Node's event loop empty, and Node then blocks
 * until its background tasks end, which is never if one of them is waiting for a garbage collection.
 */
export function compileKernel(text: string): WebAssembly.Module | undefined {
  if (!compiled.has(text)) compiled.set(text, compile(text));
  return compiled.get(text);
}

function compile(text: string): WebAssembly.Module | undefined {
  try {
    return new WebAssembly.Module(kernelBytes(text));
  } catch {
    return undefined;
  }
}

/**
 * A kernel is kept as text that needs no charset. A small byte is one character, and any other has a mark before it.
 * That gzips nearly as well as the bytes themselves, a tenth better than hexadecimal and a fifth better than base64.
 */
const [ZERO, BASE] = [37, 86];

export function kernelText(bytes: Uint8Array): string {
  const mark = (byte: number) => (byte < BASE ? [] : [ZERO + BASE + Math.floor(byte / BASE)]);
  return Array.from(bytes, (byte) => String.fromCharCode(...mark(byte), ZERO + (byte % BASE))).join('');
}

export function kernelBytes(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const digit = text.charCodeAt(i) - ZERO;
    if (digit < BASE) bytes[length++] += digit;
    else bytes[length] = BASE * (digit - BASE);
  }
  return bytes.slice(0, length);
}
