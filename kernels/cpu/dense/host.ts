/**
 * What portable code runs on. A portable `*.as.ts` file is both TypeScript and AssemblyScript, and so its own twin: it
 * runs as WebAssembly, or as plain JavaScript for tiny systems and where WebAssembly may not be compiled. It uses
 * AssemblyScript's `i32` and `f64`, the global types below, which host.as.ts defines again for the other compiler,
 * and no closure, destructuring or literal
 * array. A number whose first value is whole needs the annotation `f64`, and `/` must not meet two integers.
 */
import type { DenseKernels } from './kernels.js';

declare global {
  type Ints = Int32Array;
  type Numbers = Float64Array;
  type Kernels = DenseKernels;

  interface Host {
    /** New arrays hold zeros. */
    ints(length: f64): Ints;
    numbers(length: f64): Numbers;
    /** `release` frees all the arrays made since the `mark`. */
    mark(): f64;
    release(mark: f64): void;
    /** Frees the newest object. */
    discard(object: object): void;
    /** The host's own, since AssemblyScript's bring large tables. */
    log(x: f64): f64;
    exp(x: f64): f64;
    /** Throws when the work must stop. */
    check(): void;
    /** Lets a second thread, if there is one, work on its job until `withdraw`. */
    offer(): void;
    withdraw(): void;
    kernels(numbers: Numbers, indices: Ints): Kernels;
  }
}

/** Portable code with its memory. To the caller its arrays and objects are opaque, since they may be mere addresses. */
export interface Runtime<Code> {
  readonly code: Code;
  readonly host: Host;
  /** The elements of an array. The view lasts until the next allocation. */
  viewInts(array: Ints): Int32Array;
  viewNumbers(array: Numbers): Float64Array;
}

/** A second thread's part in a runtime. */
export interface Sharing extends Pick<Host, 'offer' | 'withdraw'> {
  /** Sizes are in pages. */
  createMemory(initial: number, maximum: number): WebAssembly.Memory;
}

export interface RuntimeOptions {
  readonly sharing?: Sharing;
  readonly check: () => void;
  /** The error to throw when `bytes` are not to be had. */
  readonly outOfMemory: (bytes: number) => Error;
  /** The expected need, in bytes. Pages that are never touched cost nothing, and growing slows all typed arrays. */
  readonly reserve: number;
  /** Room for class instances, which `release` does not free. */
  readonly objectBytes: number;
}

const PAGE_BYTES = 65536;
/** What 32-bit addresses reach, less a page. */
export const MAX_BYTES = 2 ** 32 - PAGE_BYTES;
/** Keeps arrays aligned for SIMD, and holds their length. */
const HEADER_BYTES = 16;

const itself = <T>(array: T) => array;

/** Only code that asks for dense kernels needs their JavaScript twins. */
export function plainRuntime<Code>(code: Code, options: RuntimeOptions, kernels?: Host['kernels']): Runtime<Code> {
  const { check, outOfMemory } = options;
  const allocate = <T>(Type: { new (length: number): T; BYTES_PER_ELEMENT: number }, length: number) => {
    const bytes = length * Type.BYTES_PER_ELEMENT;
    if (bytes > MAX_BYTES) throw outOfMemory(bytes);
    try {
      return new Type(length);
    } catch {
      throw outOfMemory(bytes);
    }
  };
  const host: Host = {
    ints: (length) => allocate(Int32Array, length),
    numbers: (length) => allocate(Float64Array, length),
    mark: () => 0,
    release() {},
    discard() {},
    log: Math.log,
    exp: Math.exp,
    check,
    offer() {},
    withdraw() {},
    kernels: kernels!,
  };
  return { code, host, viewInts: itself, viewNumbers: itself };
}

/** Undefined when the system has no memory to give an instance, which reserves far more addresses than it uses. */
export function simdRuntime<Code>(module: WebAssembly.Module, options: RuntimeOptions): Runtime<Code> | undefined {
  const { check, outOfMemory, reserve, objectBytes, sharing } = options;
  let memory: WebAssembly.Memory;
  try {
    const initial = Math.ceil(Math.min(MAX_BYTES, objectBytes + reserve) / PAGE_BYTES);
    memory = sharing?.createMemory(initial, MAX_BYTES / PAGE_BYTES) ?? new WebAssembly.Memory({ initial });
  } catch {
    return undefined;
  }
  let top = objectBytes;
  let everUsed = top;
  const allocate = (length: number, elementBytes: number) => {
    const address = top + HEADER_BYTES;
    const end = address + Math.ceil((length * elementBytes) / HEADER_BYTES) * HEADER_BYTES;
    if (end > MAX_BYTES) throw outOfMemory(end);
    try {
      if (end > memory.buffer.byteLength) {
        memory.grow(Math.ceil((Math.min(MAX_BYTES, 2 * end) - memory.buffer.byteLength) / PAGE_BYTES));
      }
    } catch {
      throw outOfMemory(end);
    }
    const words = new Int32Array(memory.buffer, top, (end - top) / 4);
    if (top < everUsed) words.fill(0, 0, (everUsed - top) / 4);
    words[HEADER_BYTES / 4 - 1] = length;
    everUsed = Math.max(everUsed, (top = end));
    return address;
  };
  const host = {
    ints: (length: number) => allocate(length, 4),
    numbers: (length: number) => allocate(length, 8),
    mark: () => top,
    release: (mark: number) => void (top = mark),
    log: Math.log,
    exp: Math.exp,
    check,
    offer: () => sharing?.offer(),
    withdraw: () => sharing?.withdraw(),
    // As an argument the host becomes an address, which nothing reads.
    valueOf: () => 0,
  };
  const view = <T>(Type: new (buffer: ArrayBuffer, offset: number, length: number) => T, array: unknown) => {
    const address = (array as number) >>> 0;
    return new Type(memory.buffer, address, new Int32Array(memory.buffer, address - 4, 1)[0]);
  };
  return {
    code: new WebAssembly.Instance(module, { env: { memory }, 'host.as': host }).exports as Code,
    host: host as unknown as Host,
    viewInts: (array) => view<Int32Array>(Int32Array, array),
    viewNumbers: (array) => view<Float64Array>(Float64Array, array),
  };
}
