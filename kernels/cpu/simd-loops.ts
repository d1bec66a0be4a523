import type { Pattern } from '../backend.js';
import { FreeList } from '../free-list.js';
import { compileKernel } from '../wasm.js';
import code from './krylov.as.ts?wasm';
import type { Block, Loops, SparseBlock } from './loops.js';
import { layoutOf, type Product, type ProductKernels } from './sparse/layouts.js';

const PAGE = 65536;
/** Keeps address 0 free to mean "absent". */
const RESERVED = 1024;
const LINE = 64;

type Kernels = ProductKernels & Record<'add' | 'advance' | 'subtract' | 'reach', (...numbers: number[]) => number>;

interface SimdBlock extends Block {
  readonly address: number;
  readonly length: number;
  readonly bytes: number;
}

/** The values, then the words of its layout. */
interface SimdMatrix extends SimdBlock, SparseBlock {
  readonly product: Product;
}

/** Undefined where WebAssembly is forbidden, or the memory is not to be had. */
export function openSimdLoops(bytes: number): Loops | undefined {
  const module = compileKernel(code);
  if (!module) return undefined;
  try {
    // Pages cost nothing until they are touched.
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE) + 1 });
    const { exports } = new WebAssembly.Instance(module, { env: { memory } });
    return new SimdLoops(memory, exports as Kernels);
  } catch {
    return undefined;
  }
}

class SimdLoops implements Loops<SimdBlock, SimdMatrix> {
  private readonly ranges = new FreeList();
  private readonly blocks = new Set<SimdBlock>();

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly kernels: Kernels,
  ) {
    this.ranges.take(RESERVED);
  }

  private allocate(length: number, extraBytes: number): SimdBlock {
    const { memory } = this;
    const bytes = Math.ceil((8 * length + extraBytes) / LINE) * LINE;
    const address = this.ranges.take(bytes);
    const missing = this.ranges.top - memory.buffer.byteLength;
    if (missing > 0) {
      memory.grow(Math.ceil(missing / PAGE));
      for (const block of this.blocks) block.data = new Float64Array(memory.buffer, block.address, block.length);
    }
    return { address, length, bytes, data: new Float64Array(memory.buffer, address, length) };
  }

  vector(length: number): SimdBlock {
    const block = this.allocate(length, 0);
    this.blocks.add(block);
    return block;
  }

  matrix(pattern: Pattern): SimdMatrix {
    const { memory, kernels } = this;
    const layout = layoutOf(pattern);
    const block = this.allocate(pattern.column.length, 4 * layout.words);
    const product = layout.place({ memory, kernels, values: block.address, room: block.address + 8 * block.length });
    const matrix = { ...block, rows: pattern.rows, product, touch: () => product.touch?.() };
    this.blocks.add(matrix);
    return matrix;
  }

  free(block: SimdBlock): void {
    if (this.blocks.delete(block)) this.ranges.give(block.address, block.bytes);
  }

  multiply(
    out: SimdBlock,
    factor: number,
    matrix: SimdMatrix,
    x: SimdBlock,
    a: number,
    u?: SimdBlock,
    b = 0,
    v?: SimdBlock,
    w?: SimdBlock,
  ): number {
    return matrix.product.multiply(x.address, out.address, factor, a, at(u), b, at(v), at(w));
  }

  add(out: SimdBlock, a: number, u: SimdBlock, b: number, v: SimdBlock, w?: SimdBlock): number {
    return this.kernels.add(out.length, out.address, a, u.address, b, v.address, at(w));
  }

  advance(alpha: number, x: SimdBlock, p: SimdBlock, r: SimdBlock, q: SimdBlock): number {
    return this.kernels.advance(x.length, alpha, x.address, p.address, r.address, q.address);
  }

  subtract(w: SimdBlock, alpha: number, v: SimdBlock, beta: number, previous: SimdBlock): number {
    return this.kernels.subtract(w.length, w.address, alpha, v.address, beta, previous.address);
  }

  reach(x: SimdBlock, alpha: number, p: SimdBlock, weights: SimdBlock): number {
    return this.kernels.reach(x.length, x.address, alpha, p.address, weights.address);
  }
}

function at(block: SimdBlock | undefined): number {
  return block ? block.address : 0;
}
