import { simdRuntime, type Runtime } from '../../../kernels/cpu/dense/host.js';
import type { SecondThread } from '../../../kernels/cpu/dense/second-thread.js';
import { compileKernel, kernelBytes } from '../../../kernels/wasm.js';
import { FactorMemoryError } from '../shortage.js';
import type { KktOperator } from '../operator.js';
import { MAX_PIECES } from '../ordering/graph.as.js';
import type { Pacer } from '../pacer.js';
import type * as portable from './portable.as.js';
import type { KktSystem } from './system.as.js';
import type { twinRuntime } from './twin.js';

/** Below this many unknowns and entries together, a WebAssembly instance takes longer to make than it saves. */
const SIMD_SIZE = 200;
/** Room to reserve for each unknown and each entry, in bytes, beside that of the factor. */
const BYTES_PER_UNKNOWN = 400;
const BYTES_PER_ENTRY = 300;
/** Room for static data and objects. Dissection makes some for each cut, and limits its cuts. */
const MIN_OBJECT_BYTES = 2 ** 16;
const OBJECT_BYTES_PER_CUT = 2048;

export function blocksOf({ hessian, jacobian }: KktOperator) {
  return [hessian.lower, jacobian, hessian.factors];
}

/** The size of the whole symmetric system, and the entries of its lower triangle. */
export function shapeOf(operator: KktOperator): { size: number; entries: number } {
  const [lower, jacobian, factors] = blocksOf(operator);
  return {
    size: lower.rows + jacobian.rows + factors.rows,
    entries: lower.column.length + jacobian.column.length + factors.column.length,
  };
}

let module: WebAssembly.Module | undefined;
let twin: typeof twinRuntime | undefined;

/** Whether the operator is for WebAssembly, where that is to be had. */
export function suitsSimd(operator: KktOperator): boolean {
  const { size, entries } = shapeOf(operator);
  return size + entries >= SIMD_SIZE;
}

/** Loads the code as WebAssembly or as JavaScript. Most pages need only one of the two. */
export async function loadCode(asSimd: boolean): Promise<void> {
  if (asSimd) module ??= compileKernel((await import('./compiled.js')).kernel);
  if (!asSimd || !module) twin ??= (await import('./twin.js')).twinRuntime;
}

/** Undefined where none is to be had. `loadCode` must come first. */
export async function openThread(): Promise<SecondThread | undefined> {
  if (!module || typeof SharedArrayBuffer === 'undefined') return undefined;
  const [{ kernel }, { SecondThread }] = await Promise.all([
    import('./compiled.js'),
    import('../../../kernels/cpu/dense/second-thread.js'),
  ]);
  return SecondThread.open(() => kernelBytes(kernel));
}

/** Does work that makes engines. Where no WebAssembly memory is to be had, it does it again with JavaScript at hand. */
export async function withCode<T>(asSimd: boolean, work: () => T): Promise<T> {
  await loadCode(asSimd);
  try {
    return work();
  } catch (error) {
    if (twin || !(error instanceof FactorMemoryError)) throw error;
    await loadCode(false);
    return work();
  }
}

/** A runtime for the portable code, with the operator's system in it. `loadCode` must come first. */
export class Engine {
  readonly runtime: Runtime<typeof portable>;
  readonly system: KktSystem;
  /** The second thread, if it shares the runtime's memory. */
  readonly thread?: SecondThread;
  private readonly values: Numbers;
  private readonly diagonal: Numbers;

  constructor(
    private readonly operator: KktOperator,
    pacer: Pacer,
    factorBytes: number,
    allowSimd: boolean,
    thread?: SecondThread,
  ) {
    const { size, entries } = shapeOf(operator);
    const options = {
      check: () => pacer.check(),
      outOfMemory: (bytes: number) => new FactorMemoryError(bytes),
      reserve: BYTES_PER_UNKNOWN * size + BYTES_PER_ENTRY * entries + factorBytes,
      objectBytes: MIN_OBJECT_BYTES + OBJECT_BYTES_PER_CUT * Math.min(size, MAX_PIECES),
    };
    const shared = thread && simdRuntime<typeof portable>(thread.module, { ...options, sharing: thread });
    if (shared) this.thread = thread;
    const simd = module && allowSimd && suitsSimd(operator) ? module : undefined;
    const runtime = shared ?? (simd && simdRuntime<typeof portable>(simd, options)) ?? twin?.(options);
    if (!runtime) throw options.outOfMemory(options.reserve);
    const { code, host, viewInts } = (this.runtime = runtime);
    const rowStart = host.ints(size + 1);
    const column = host.ints(entries);
    this.values = host.numbers(entries);
    this.diagonal = host.numbers(size);
    const starts = viewInts(rowStart);
    let row = 0;
    for (const block of blocksOf(operator)) {
      const offset = starts[row];
      viewInts(column).set(block.column, offset);
      shifted(block.rowStart, offset, starts.subarray(row));
      row += block.rows;
    }
    const { columns, rows } = operator.jacobian;
    this.system = code.createSystem(host, columns, rows, rowStart, column, this.values, this.diagonal);
  }

  /** Copies the operator's present numbers in. */
  takeValues(): void {
    const { hessian, jacobian, diagonal, rowDiagonal } = this.operator;
    const { viewNumbers } = this.runtime;
    concatenate(viewNumbers(this.values), hessian.lower.values, jacobian.values, hessian.factors.values);
    concatenate(viewNumbers(this.diagonal), diagonal, rowDiagonal, hessian.weights);
  }
}

function shifted(source: Int32Array, offset: number, target: Int32Array): void {
  if (offset === 0) target.set(source);
  else for (let i = 0; i < source.length; i++) target[i] = source[i] + offset;
}

function concatenate(target: Float64Array, first: Float64Array, second: Float64Array, third: Float64Array): void {
  target.set(first);
  target.set(second, first.length);
  target.set(third, first.length + second.length);
}
