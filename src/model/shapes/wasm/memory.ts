const PAGE = 65536;

/** Numbers in each of the buffers through which a batch streams. Together they fit a second-level cache. */
export const BUFFER_LENGTH = 8192;
/** A pair for each datum and literal of the largest shape, and for the constants of exp and log. */
export const MOST_CONSTANTS = 1024;

/** Spans the entries of a mesh's Hessian that one buffer of terms adds to, up to about a million variables. */
const WINDOW_LENGTH = 2 ** 19;

/** Addresses in bytes. The gradient follows z, and the window comes last. */
export const SUMS = 0;
export const EXTREMES = 32;
export const WEIGHT = 64;
export const CONSTANTS = 128;
export const INPUTS = CONSTANTS + 16 * MOST_CONSTANTS;
export const SLOTS = INPUTS + 4 * BUFFER_LENGTH;
export const DATA = SLOTS + 4 * BUFFER_LENGTH;
export const OUTPUTS = DATA + 8 * BUFFER_LENGTH;
export const POINT = OUTPUTS + 8 * BUFFER_LENGTH;

/**
 * What the WebAssembly loops of one plan work in. Only the two vectors that are read and written at random live here.
 * A batch's own arrays pass through small buffers, so that nothing large is stored twice.
 */
export interface TermMemory {
  readonly memory: WebAssembly.Memory;
  readonly z: Float64Array;
  readonly gradient: Float64Array;
  /** For each lane the running total, then for each lane what its additions have rounded away. */
  readonly sums: Float64Array;
  readonly constants: Float64Array;
  readonly inputs: Int32Array;
  readonly data: Float64Array;
  readonly outputs: Float64Array;
  /** These four are `Scatter`'s. */
  readonly slots: Int32Array;
  readonly extremes: Int32Array;
  readonly weight: Float64Array;
  readonly window: Float64Array;
}

/** Undefined where there is no WebAssembly, or the memory is not to be had. It never grows, so its views last. */
export function openTermMemory(pointLength: number, gradientLength: number): TermMemory | undefined {
  const gradientAt = POINT + 8 * pointLength;
  const windowAt = gradientAt + 8 * gradientLength;
  let memory: WebAssembly.Memory;
  try {
    memory = new WebAssembly.Memory({ initial: Math.ceil((windowAt + 8 * WINDOW_LENGTH) / PAGE) });
  } catch {
    return undefined;
  }
  const { buffer } = memory;
  return {
    memory,
    z: new Float64Array(buffer, POINT, pointLength),
    gradient: new Float64Array(buffer, gradientAt, gradientLength),
    sums: new Float64Array(buffer, SUMS, 4),
    constants: new Float64Array(buffer, CONSTANTS, 2 * MOST_CONSTANTS),
    inputs: new Int32Array(buffer, INPUTS, BUFFER_LENGTH),
    data: new Float64Array(buffer, DATA, BUFFER_LENGTH),
    outputs: new Float64Array(buffer, OUTPUTS, BUFFER_LENGTH),
    slots: new Int32Array(buffer, SLOTS, BUFFER_LENGTH),
    extremes: new Int32Array(buffer, EXTREMES, 8),
    weight: new Float64Array(buffer, WEIGHT, 1),
    window: new Float64Array(buffer, windowAt, WINDOW_LENGTH),
  };
}

/** A module's function: it works on so many items of the buffers, and may add to the vector at an address. */
export type Run = (count: number, address: number) => void;

/** At once and not by a promise, for the reason that `compileKernel` gives. Engines share the code of equal modules. */
export function instantiate(bytes: Uint8Array<ArrayBuffer>, { memory }: TermMemory): Run {
  return new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { memory } }).exports.run as Run;
}
