import { plainRuntime, simdRuntime, type Runtime } from '../../../../kernels/cpu/dense/host.js';
import { compileKernel } from '../../../../kernels/wasm.js';
import { largeCode } from '../large.js';
import * as portable from './code.as.js';

declare global {
  type Bytes = Uint8Array;
}

/** With less memory to go over, a WebAssembly instance takes longer to make than it saves. */
const LEAST_BYTES = 50_000;
/** Far enough below what WebAssembly can address to leave room for lists that grow. */
const MOST_BYTES = 2 ** 31;
/** Room for the arrays of a chunk, and for static data and objects. */
const SPARE_BYTES = 2 ** 23;
/** Later work may need more, and pages that are never touched cost nothing. */
const RESERVE_FACTOR = 3;
const OBJECT_BYTES = 2 ** 16;

/**
 * Where the compiler's passes over a whole problem run: as WebAssembly, which needs no warming up, or for a small
 * problem as the same code in JavaScript. The two give the same bits.
 */
export class Workspace {
  readonly runtime: Runtime<typeof portable>;
  private readonly hasOwnMemory: boolean;
  private readonly room: number;
  private readonly bottom: number;

  /** `bytes` is the size of the arrays that the work is expected to need. */
  constructor(bytes: number) {
    this.room = Math.min(RESERVE_FACTOR * bytes, MOST_BYTES);
    const options = {
      check() {},
      outOfMemory: (needed: number) => new RangeError(`Compiling needs ${needed} bytes, which are not available.`),
      reserve: this.room + SPARE_BYTES,
      objectBytes: OBJECT_BYTES,
    };
    const module =
      bytes >= LEAST_BYTES && bytes <= MOST_BYTES && largeCode ? compileKernel(largeCode.passes) : undefined;
    const compiled = module && simdRuntime<typeof portable>(module, options);
    this.hasOwnMemory = compiled !== undefined;
    this.runtime = compiled ?? plainRuntime(portable, options);
    this.bottom = this.runtime.host.mark();
  }

  /** Frees all its arrays for other work, which then pages nothing in. Returns a new workspace if this one is too small. */
  clearedFor(bytes: number): Workspace {
    if (!this.hasOwnMemory || bytes > this.room) return new Workspace(bytes);
    this.runtime.host.release(this.bottom);
    return this;
  }

  /** The first `length` items, for portable code to read. So are the next two. */
  ints(items: Int32Array, length = items.length): Ints {
    if (!this.hasOwnMemory) return items;
    const copy = this.runtime.host.ints(length);
    this.runtime.viewInts(copy).set(items.subarray(0, length));
    return copy;
  }

  numbers(items: Float64Array, length: number): Numbers {
    if (!this.hasOwnMemory) return items;
    const copy = this.runtime.host.numbers(length);
    this.runtime.viewNumbers(copy).set(items.subarray(0, length));
    return copy;
  }

  bytes(items: Uint8Array, length: number): Bytes {
    if (!this.hasOwnMemory) return items;
    const copy = this.runtime.host.ints(Math.ceil(length / Int32Array.BYTES_PER_ELEMENT));
    const { buffer, byteOffset } = this.runtime.viewInts(copy);
    new Uint8Array(buffer, byteOffset, length).set(items.subarray(0, length));
    return copy as unknown as Bytes;
  }
}
