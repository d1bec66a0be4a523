import { compileKernel } from '../../wasm.js';
import { TILE } from '../dense/layout.as.js';
import { PANEL } from './layout.as.js';
import type { DenseMatrix, MatrixStore, RowSums } from './matrix.js';
import { mirror, PlainMatrix } from './plain.js';
import code from './products.as.ts?wasm';

const PAGE = 65536;
const LINE = 64;
/** Keeps address 0 free to mean "absent". */
const RESERVED = 1024;
/** Addresses stay positive as 32-bit integers, with room left for a product's work. */
const MOST_BYTES = 1.5 * 2 ** 30;

type Kernels = Record<'multiplyRows' | 'addRows' | 'addGram' | 'subtractOuter', (...numbers: number[]) => void>;

/** For matrices of so many entries in all. They are in JavaScript where WebAssembly or its memory is not to be had. */
export function openMatrixStore(entries: number): MatrixStore {
  const heap = 8 * entries <= MOST_BYTES ? Heap.open(8 * entries) : undefined;
  return (rows, columns) => (heap ? new SimdMatrix(heap, rows, columns) : new PlainMatrix(rows, columns));
}

/** The matrices, and above them the arguments of one product at a time. */
class Heap {
  private kept = RESERVED;
  private top = RESERVED;

  static open(bytes: number): Heap | undefined {
    const module = compileKernel(code);
    if (!module) return undefined;
    try {
      const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE) + 1 });
      return new Heap(memory, new WebAssembly.Instance(module, { env: { memory } }).exports as Kernels);
    } catch {
      return undefined;
    }
  }

  private constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly kernels: Kernels,
  ) {}

  /** Frees the arguments of the last product. */
  begin(): Kernels {
    this.top = this.kept;
    return this.kernels;
  }

  /** Room that stays. */
  keep(length: number): number {
    this.begin();
    const address = this.take(8 * length);
    this.kept = this.top;
    return address;
  }

  take(bytes: number): number {
    const address = this.top;
    this.top += Math.ceil(bytes / LINE) * LINE;
    const missing = this.top - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / PAGE));
    return address;
  }

  zeros(length: number): number {
    const address = this.take(8 * length);
    this.view(address, length).fill(0);
    return address;
  }

  copy(values: Float64Array | Int32Array): number {
    const address = this.take(values.byteLength);
    new (values instanceof Int32Array ? Int32Array : Float64Array)(this.memory.buffer, address, values.length).set(
      values,
    );
    return address;
  }

  view(address: number, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, address, length);
  }
}

const inTiles = (count: number) => Math.ceil(count / TILE) * TILE;

class SimdMatrix implements DenseMatrix {
  private readonly address: number;

  constructor(
    private readonly heap: Heap,
    readonly rows: number,
    readonly columns: number,
  ) {
    this.address = heap.keep(rows * columns);
  }

  get values(): Float64Array {
    return this.heap.view(this.address, this.rows * this.columns);
  }

  multiply(x: Float64Array, out: Float64Array): void {
    const { heap, address, rows, columns } = this;
    const kernels = heap.begin();
    const image = heap.take(8 * rows);
    kernels.multiplyRows(image, address, rows, columns, heap.copy(x));
    out.set(heap.view(image, rows));
  }

  combine(scales: Float64Array, rows: Int32Array | undefined, out: Float64Array): void {
    const { heap, address, columns } = this;
    const kernels = heap.begin();
    const sum = heap.zeros(columns);
    kernels.addRows(sum, address, columns, scales.length, rows ? heap.copy(rows) : 0, heap.copy(scales));
    out.set(heap.view(sum, columns));
  }

  addGram(left: Float64Array, right: Float64Array, x: Float64Array, out: Float64Array): void {
    const { heap, address, rows, columns } = this;
    const kernels = heap.begin();
    const sum = heap.copy(out);
    kernels.addGram(sum, address, rows, columns, heap.copy(left), heap.copy(right), heap.copy(x), heap.take(8 * rows));
    out.set(heap.view(sum, out.length));
  }

  outer(rows: Int32Array, other: this, sums: RowSums, symmetric: boolean, out: Float64Array): void {
    const { heap, columns: height } = this;
    const width = other.columns;
    const stride = inTiles(width);
    const { subtractOuter } = heap.begin();
    const negated = heap.zeros(inTiles(height) * stride);
    const work = heap.take(8 * (stride + PANEL * (stride + inTiles(height))));
    const [list, start, summed, scales] = [rows, sums.start, sums.rows, sums.scales].map((part) => heap.copy(part));
    const sides = [negated, this.address, height, other.address, width];
    // Many short calls let the engine swap in optimized code during the first product.
    for (let k = 0; k < rows.length; k += PANEL) {
      const depth = Math.min(PANEL, rows.length - k);
      subtractOuter(...sides, depth, list + 4 * k, start + 4 * k, summed, scales, Number(symmetric), work);
    }
    copyNegated(heap.view(negated, height * stride), stride, width, out);
    if (symmetric) mirror(out, width);
  }
}

function copyNegated(from: Float64Array, stride: number, width: number, out: Float64Array): void {
  for (let at = 0, k = 0; at < from.length; at += stride) for (let j = 0; j < width; j++) out[k++] = -from[at + j];
}
