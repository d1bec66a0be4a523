/**
 * Runs the passes over long vectors as WebAssembly. JavaScript checks an array's type, length and address at every
 * access, and interprets each loop for some milliseconds first, so a pass takes several times as long there.
 *
 * A pass is a function of a portable `*.as.ts` file (see kernels/cpu/dense/host.ts), and so its own JavaScript twin.
 * Its arguments are the arrays that it writes, then a count, then all that it only reads. It never asks an array for
 * its length, returns no boolean, and is exported from `solve/passes.as.ts`.
 *
 * A pass takes any array. One that lives in an arena is used in place, and any other is copied in and out.
 */

declare global {
  /** Flags and signs. */
  type Flags = Int8Array;
}

/** On shorter vectors, a call into WebAssembly costs more than it saves. */
export const LONG = 512;

const PAGE_BYTES = 65536;
/** Room for the module's static data. */
const STATIC_BYTES = 16384;
/** Addresses stay positive as 32-bit integers. */
const MOST_BYTES = 2 ** 31 - PAGE_BYTES;
const LINE_BYTES = 64;

type Vector = Float64Array | Int32Array | Int8Array;
type Argument = Vector | number | boolean;
type Pass = (...values: Argument[]) => number | undefined;
interface VectorType<T> {
  new (length: number): T;
  new (buffer: ArrayBuffer, offset: number, length: number): T;
  readonly BYTES_PER_ELEMENT: number;
}

const arenaOf = new WeakMap<ArrayBufferLike, Arena>();
/** New vectors go to the last. Solves that run at once may use each other's, which is safe since nothing is freed. */
const open: Arena[] = [];

/** A memory that never grows, since growing detaches its arrays. It is collected with the last of them. */
export class Arena {
  private readonly buffer: ArrayBuffer;
  private readonly passes: Record<string, Pass>;
  /** The vectors end here. What lies beyond takes the copies of a pass's other arguments. */
  private top = STATIC_BYTES;
  private everUsed = STATIC_BYTES;
  /** The addresses of the copies that `keep` has made. */
  private readonly kept = new WeakMap<object, number>();

  /** Undefined when the memory is not to be had. */
  static open(module: WebAssembly.Module, bytes: number): Arena | undefined {
    let memory: WebAssembly.Memory;
    try {
      memory = new WebAssembly.Memory({ initial: Math.ceil(Math.min(MOST_BYTES, STATIC_BYTES + bytes) / PAGE_BYTES) });
    } catch {
      return undefined;
    }
    return new Arena(module, memory);
  }

  /** Whether new vectors of `bytes` in all would find room. */
  static hasRoomFor(bytes: number): boolean {
    const arena = open.at(-1);
    return arena !== undefined && arena.top + bytes <= arena.buffer.byteLength;
  }

  private constructor(module: WebAssembly.Module, memory: WebAssembly.Memory) {
    this.buffer = memory.buffer;
    this.passes = new WebAssembly.Instance(module, { env: { memory } }).exports as Record<string, Pass>;
    arenaOf.set(this.buffer, this);
    open.push(this);
  }

  /** It takes no more vectors. Those that it has stay valid. */
  close(): void {
    if (open.includes(this)) open.splice(open.indexOf(this), 1);
  }

  /** Zeros. Undefined when they would take the last quarter, which is kept for copies. */
  allocate<T>(Type: VectorType<T>, length: number): T | undefined {
    const { buffer, top } = this;
    const end = top + padded(length * Type.BYTES_PER_ELEMENT);
    if (end > 0.75 * buffer.byteLength) return undefined;
    if (top < this.everUsed) new Int8Array(buffer).fill(0, top, Math.min(end, this.everUsed));
    this.top = end;
    return new Type(buffer, top, length);
  }

  keep(indices: Int32Array): void {
    if (indices.length < LONG || indices.buffer === this.buffer || this.kept.has(indices)) return;
    const copy = this.allocate<Int32Array>(Int32Array, indices.length);
    copy?.set(indices);
    if (copy) this.kept.set(indices, copy.byteOffset);
  }

  /** Falls back on the twin when the copies do not fit, or an array is of a kind that a pass would misread. */
  run(name: string, twin: Pass, values: Argument[]): number | undefined {
    const { buffer } = this;
    const addresses = values.slice();
    const written: [Vector, Vector][] = [];
    let end = this.top;
    let isWritten = true;
    for (let k = 0; k < values.length; k++) {
      const value = values[k];
      if (typeof value !== 'object') {
        isWritten = false;
      } else if (value.buffer === buffer) {
        addresses[k] = value.byteOffset;
      } else if (this.kept.has(value)) {
        addresses[k] = this.kept.get(value)!;
      } else {
        if (!isVector(value) || end + value.byteLength > buffer.byteLength) return twin(...values);
        const copy = new (value.constructor as VectorType<Vector>)(buffer, end, value.length);
        copy.set(value);
        if (isWritten) written.push([value, copy]);
        addresses[k] = end;
        end += padded(value.byteLength);
        this.everUsed = Math.max(this.everUsed, end);
      }
    }
    const result = this.passes[name](...addresses);
    for (const [value, copy] of written) value.set(copy);
    return result;
  }
}

function isVector(value: object): boolean {
  return value instanceof Float64Array || value instanceof Int32Array || value instanceof Int8Array;
}

function padded(bytes: number): number {
  return Math.ceil(bytes / LINE_BYTES) * LINE_BYTES;
}

function allocate<T>(Type: VectorType<T>, length: number): T {
  return (length >= LONG && open.at(-1)?.allocate(Type, length)) || new Type(length);
}

/** Zeros that the passes use in place. For what lasts as long as a run, since an arena frees nothing. */
export function newVector(length: number): Float64Array {
  return length < LONG ? new Float64Array(length) : allocate<Float64Array>(Float64Array, length);
}

export function newIndices(length: number): Int32Array {
  return allocate<Int32Array>(Int32Array, length);
}

export function newBytes(length: number): Int8Array {
  return allocate<Int8Array>(Int8Array, length);
}

/** `slice`, into a `newVector`. */
export function newCopy(values: Float64Array): Float64Array {
  const copy = newVector(values.length);
  copy.set(values);
  return copy;
}

/** For a vector that many passes read and nothing changes: itself, or if it is long, a copy that they use in place. */
export function settled(values: Float64Array): Float64Array {
  return values.length < LONG || open.length === 0 ? values : newCopy(values);
}

/** `settled`, for indices. */
export function settledIndices(indices: Int32Array): Int32Array {
  const copy = indices.length >= LONG && open.at(-1)?.allocate<Int32Array>(Int32Array, indices.length);
  if (copy) copy.set(indices);
  return copy || indices;
}

/** For indices that never change and must keep their identity: passes read them from a copy that is made once. */
export function keepIndices(...lists: Int32Array[]): void {
  for (const indices of lists) open.at(-1)?.keep(indices);
}

/** Such an array shares its buffer with all the others, so it must not reach a user. */
export function livesInArena(values: Float64Array): boolean {
  return values.length >= LONG && arenaOf.has(values.buffer);
}

function arenaFor(values: Argument[]): Arena {
  for (const value of values) {
    const arena = typeof value === 'object' && value.length >= LONG && arenaOf.get(value.buffer);
    if (arena) return arena;
  }
  return open[open.length - 1];
}

/** Takes a portable file. The function that it returns gives the file's passes in the form that suits `size` entries. */
export function portable<Code extends object>(code: Code): (size: number) => Code {
  const plain = { ...code };
  const compiled = Object.fromEntries(
    Object.entries(code).map(([name, twin]) => [
      name,
      (...values: Argument[]) => arenaFor(values).run(name, twin, values),
    ]),
  ) as Code;
  return (size) => (size < LONG || open.length === 0 ? plain : compiled);
}
