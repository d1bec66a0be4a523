import { compileKernel } from '../../../../kernels/wasm.js';
import type { Graph, Node } from '../../../model/graph/graph.js';
import type { IntList } from '../../../model/lists.js';
import type { Header } from '../header.js';
import { OPCODES } from '../opcodes.js';
import type { Scanner } from '../scanner.js';
import * as layout from './layout.as.js';
import kernel from './module.as.ts?wasm';

/** A shorter file is read before a WebAssembly instance would pay. */
const LEAST_BYTES = 20_000;
const PAGE_BYTES = 65536;
const BYTES_PER_DEFINED = 8;
/** The window moves on when less than this of it lies ahead. Only a longer item can fail to fit. */
const LEAST_AHEAD = layout.WINDOW_BYTES / 4;

/** The places in `layout.REACHED`. */
enum Reached {
  Text,
  Nodes,
  Operands,
  Numbers,
  Columns,
}

/** What `segments` tells of each: its letter, its index, its node, and its start for `returnTo`. */
export const SEGMENT_FIELDS = 4;

type Reads = 'bounds' | 'entries' | 'wholes' | 'expressions' | 'linearTerms' | 'segments';
type Code = Record<Reads | 'setSizes' | 'define' | 'extend', (...numbers: number[]) => number>;

/**
 * Reads ordinary .nl text in bulk, in WebAssembly, which is quick from its first call. Each method starts where the
 * scanner stands, takes the items that are sound and spelled as usual, perhaps none, and moves the scanner past them.
 * The next item is then the scanner's, so that it alone decides what else is accepted and what an error says.
 */
export class PlainReader {
  /** Where the text in memory starts in the file. */
  private windowStart = -layout.WINDOW_BYTES;

  private readonly reached: Int32Array;
  private readonly text: Uint8Array;

  private constructor(
    private readonly scanner: Scanner,
    private readonly graph: Graph,
    private readonly code: Code,
    private readonly memory: ArrayBuffer,
  ) {
    this.reached = new Int32Array(memory, layout.REACHED, Reached.Columns + 1);
    this.text = new Uint8Array(memory, layout.TEXT, layout.WINDOW_BYTES + 1);
    new Uint8Array(memory, layout.OPERATIONS).set(OPCODES.map((opcode) => opcode?.op ?? 0));
  }

  /** Undefined for a binary or short file, and where WebAssembly is forbidden or its memory is not to be had. */
  static open(scanner: Scanner, header: Header, graph: Graph): PlainReader | undefined {
    const module = !header.binary && scanner.bytes.length >= LEAST_BYTES && compileKernel(kernel);
    if (!module) return undefined;
    try {
      const bytes = layout.DEFINED + BYTES_PER_DEFINED * header.definedVariables;
      const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / PAGE_BYTES) });
      const code = new WebAssembly.Instance(module, { env: { memory } }).exports as Code;
      code.setSizes(header.variables, header.definedVariables);
      return new PlainReader(scanner, graph, code, memory.buffer);
    } catch {
      return undefined;
    }
  }

  /** Fills the two arrays from entry `first` on. This and the next four methods return how many items they took. */
  bounds(lower: Float64Array, upper: Float64Array, first: number): number {
    const count = this.read('bounds', lower.length - first);
    if (count === 0) return 0;
    lower.set(new Float64Array(this.memory, layout.REALS, count), first);
    upper.set(new Float64Array(this.memory, layout.UPPER_REALS, count), first);
    return count;
  }

  wholes(values: Int32Array, first: number): number {
    const count = this.read('wholes', values.length - first);
    if (count > 0) values.set(this.integers(count), first);
    return count;
  }

  /** Records of an index into `values` and its value. */
  entries(values: Float64Array, most: number): number {
    const count = this.read('entries', most, values.length);
    if (count > 0) scatter(new Float64Array(this.memory, layout.REALS, count), this.integers(count), values);
    return count;
  }

  expressions(most: number, nodes: IntList): number {
    const count = this.readNodes('expressions', most);
    if (count > 0) nodes.append(this.integers(count));
    return count;
  }

  /** Of a function's linear part. `columnSizes` counts how often each variable is listed. */
  linearTerms(most: number, nodes: IntList, columnSizes: Int32Array): number {
    const count = this.readNodes('linearTerms', most);
    if (count > 0) nodes.append(this.integers(count));
    return this.countColumns(columnSizes);
  }

  /** Whole "C", "J" and "V" segments. The array lasts until the next call, and `countColumns` tells the rest. */
  segments(): Int32Array {
    return this.integers(SEGMENT_FIELDS * this.readNodes('segments', 0));
  }

  /** Counts the variables that the last call met in linear parts of functions, and returns their total. */
  countColumns(columnSizes: Int32Array): number {
    const count = this.reached[Reached.Columns];
    if (count > 0) tally(new Int32Array(this.memory, layout.COLUMNS, count), columnSizes);
    return count;
  }

  /** Puts the scanner back at the start of one of the last `segments`, to say what is wrong with it. */
  returnTo(address: number): void {
    this.scanner.at = this.windowStart + address - layout.TEXT;
  }

  /** Notes a defined variable that the scanner has read. */
  define(index: number, node: Node): void {
    this.code.define(index, node, this.graph.orderOf(node), this.graph.weightOf(node));
  }

  private read(what: Reads, most: number, size = 0): number {
    const { scanner } = this;
    if (scanner.at + LEAST_AHEAD > this.windowStart + layout.WINDOW_BYTES) this.moveWindow();
    const count = this.code[what](layout.TEXT + scanner.at - this.windowStart, most, size);
    this.returnTo(this.reached[Reached.Text]);
    return count;
  }

  private readNodes(what: Reads, most: number): number {
    const { graph, memory, reached } = this;
    this.code.extend(graph.size, graph.operands.length, graph.numbers.length);
    const count = this.read(what, most);
    const nodes = reached[Reached.Nodes];
    if (nodes === 0) return count;
    graph.append({
      op: new Uint8Array(memory, layout.NODE_OPS, nodes),
      order: new Uint8Array(memory, layout.NODE_ORDERS, nodes),
      weight: new Uint8Array(memory, layout.NODE_WEIGHTS, nodes),
      end: new Int32Array(memory, layout.NODE_ENDS, nodes),
      operands: new Int32Array(memory, layout.NODE_OPERANDS, reached[Reached.Operands]),
      numbers: new Float64Array(memory, layout.REALS, reached[Reached.Numbers]),
    });
    return count;
  }

  private integers(count: number): Int32Array {
    return new Int32Array(this.memory, layout.INTEGERS, count);
  }

  private moveWindow(): void {
    const { scanner, text } = this;
    const window = scanner.bytes.subarray(scanner.at, scanner.at + layout.WINDOW_BYTES);
    text.set(window);
    text[window.length] = 0;
    this.windowStart = scanner.at;
    scanner.reportProgress();
  }
}

function scatter(values: Float64Array, places: Int32Array, out: Float64Array): void {
  for (let k = 0; k < places.length; k++) out[places[k]] = values[k];
}

function tally(places: Int32Array, counts: Int32Array): void {
  for (let k = 0; k < places.length; k++) counts[places[k]]++;
}
