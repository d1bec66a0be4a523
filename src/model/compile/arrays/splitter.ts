import { steps } from '../../arrays/views.js';
import { offsetAt, sizeOf, termsStart, type Gather } from '../../graph/arrays.js';
import { Order, type Graph, type Node } from '../../graph/graph.js';
import { Op } from '../../graph/operations.js';
import type { Terms } from '../group.js';
import { Splitter } from '../split.js';
import { batchOf } from './batch.js';
import { ListedEntries, mergeEntries, ProductEntries, type Entries } from './entries.js';
import {
  addScales,
  CHUNK,
  constant,
  FixedElements,
  itemsAt,
  offsetsAt,
  partition,
  shifted,
  termCounts,
} from './items.js';
import type { Items, Read, Scales } from './items.js';
import { Leaves } from './leaves.js';
import { TermReader, type TermColumns } from './term-reader.js';

/**
 * Splits functions that hold arrays. It takes them apart by the rules of `RowWalk`, but for a whole list of elements at
 * each step, so that an array's terms come out as the batch that they are.
 */
export class ArraySplitter extends Splitter {
  private readonly zero: Node;
  private readonly leaves: Leaves;
  private readonly fixed: FixedElements;
  private readonly reader: TermReader;
  /** The terms of a long sum are made a chunk at a time, so that each chunk can use the memory of the last. */
  private readonly pending: (Items | Iterator<Items>)[] = [];
  private readonly entries: Entries[] = [];
  private merged = 0;
  /** By the tokens of their shape. */
  private readonly pieces = new Map<string, TermColumns[]>();

  constructor(graph: Graph, variables: number, intermediatePlace: Int32Array) {
    const zero = graph.constant(0);
    super(graph, variables, intermediatePlace);
    this.zero = zero;
    this.leaves = new Leaves(graph, variables, intermediatePlace);
    this.fixed = new FixedElements(graph);
    this.reader = new TermReader(graph, this.leaves, this.fixed);
  }

  /** An array stands among the roots once for each of its elements. */
  override addRows(roots: Int32Array): Terms[] {
    const firstRow = this.rowStart.length - 1;
    const scalars = roots.slice();
    for (let k = 0, size = 1; k < roots.length; k += size) {
      const shape = this.graph.shapeOf(roots[k]);
      size = sizeOf(shape);
      if (shape.length === 0) continue;
      scalars.fill(this.zero, k, k + size);
      for (let first = 0; first < size; first += CHUNK)
        this.queue(roots[k], steps(Math.min(CHUNK, size - first), 1, first), firstRow + k, 1);
    }
    const batches = super.addRows(scalars);
    // The walk over scalars counts its own entries alone.
    for (let row = firstRow + 1; row < this.rowStart.length; row++) this.rowStart.items[row] += this.merged;
    for (this.pending.reverse(); this.pending.length > 0;) {
      const next = this.pending.pop()!;
      if ('rows' in next) this.visit(next);
      else {
        const { done, value } = next.next();
        if (!done) this.pending.push(next, value);
      }
    }
    if (this.entries.length > 0) this.merged += mergeEntries(this.entries.splice(0), firstRow, this);
    for (const pieces of this.pieces.values()) batches.push(batchOf(pieces));
    this.pieces.clear();
    return batches;
  }

  protected override addOffset(row: number, scale: number, node: Node): void {
    if (this.graph.orderOf(node) === Order.Fixed) super.addOffset(row, scale, node);
    else this.queue(node, steps(1), row, scale);
  }

  private queue(node: Node, index: Int32Array, firstRow: number, scale: number): void {
    const scales = constant(scale, index.length);
    this.pending.push({ rows: shifted(index, firstRow), scales, reads: [{ node, index }] });
  }

  /** Later items are handled first, so lists go in reversed. */
  private push(items: Items[]): void {
    for (const item of items.reverse()) if (item.rows.length > 0) this.pending.push(item);
  }

  private visit(items: Items): void {
    const { rows, scales, reads } = items;
    if (reads.length > 1) return this.visitProduct(items, false);
    const found = this.leaves.find(reads[0], rows[0]);
    if (found.is === 'mixed') return this.push(partition(items, found.keys));
    if (found.is === 'input') return void this.entries.push(new ListedEntries(rows, found.columns, scales));
    if (found.is === 'fixed') return this.addConstants(items);

    const { read } = found;
    const op: Op = this.graph.op[read.node];
    if (op === Op.Array) return this.visitGather({ rows, scales, reads: [read] });
    const operands = this.leaves.operandsOf(read);
    if (op === Op.Multiply) return this.visitProduct({ rows, scales, reads: operands }, false);
    if (op === Op.Divide && this.isFixed(operands[1]))
      return this.visitProduct({ rows, scales, reads: operands }, true);
    if (op !== Op.Sum && op !== Op.Add && op !== Op.Subtract && op !== Op.Negate) return this.addTerms(items);
    const negated = op === Op.Negate ? 0 : op === Op.Subtract ? 1 : -1;
    const opposite = (): Scales => ({ ...scales, numbers: scales.numbers.map((number) => -number) });
    this.push(operands.map((operand, k) => ({ rows, scales: k === negated ? opposite() : scales, reads: [operand] })));
  }

  /** A fixed factor goes into the scales. A zero drops its item, which may be undefined. */
  private visitProduct(items: Items, divides: boolean): void {
    const [a, b] = items.reads;
    const [fixed, other] = this.isFixed(b) ? [b, a] : [a, b];
    if (!this.isFixed(fixed)) return this.addTerms(items);
    const scaled = { rows: items.rows, scales: this.fixed.times(items.scales, fixed, divides), reads: [other] };
    const { numbers } = scaled.scales;
    this.push([
      numbers.includes(0)
        ? itemsAt(
            scaled,
            steps(numbers.length).filter((t) => numbers[t] !== 0),
          )
        : scaled,
    ]);
  }

  /** Each item becomes one for each of its terms. */
  private visitGather(items: Items): void {
    const [{ node, index }] = items.reads;
    const gather = this.graph.shaped.get(node) as Gather;
    const operands = this.graph.operandsOf(node);
    if (gather.terms === 1 && !gather.sparse) {
      const at = ({ outer, inner }: Gather['walks'][number]) => offsetsAt(outer, index, inner[0]);
      return this.push([{ ...items, reads: gather.walks.map((walk, w) => ({ node: operands[w], index: at(walk) })) }]);
    }
    const side = operands.length > 1 ? operands.findIndex((node) => this.isFixed({ node })) : -1;
    const first = side >= 0 && items.scales.factors.length === 0 ? this.leaves.firstColumnOf(operands[1 - side]) : -1;
    const matrix = first >= 0 && this.fixed.numbersOf(operands[side]);
    if (matrix) this.entries.push(new ProductEntries(items, gather, side, matrix, first));
    else this.pending.push(termsOf(items, gather, operands));
  }

  private addTerms(items: Items): void {
    const term = this.reader.read(items);
    if (term instanceof Int32Array) return this.push(partition(items, term));
    if (term.inputs.length === 0) return this.addConstants(items);
    const key = term.tokens.join();
    if (!this.pieces.get(key)?.push(term)) this.pieces.set(key, [term]);
  }

  private addConstants({ rows, scales, reads }: Items): void {
    addScales(
      this.constants,
      rows,
      reads.reduce((product, read) => this.fixed.times(product, read), scales),
    );
  }

  private isFixed({ node }: Pick<Read, 'node'>): boolean {
    return this.graph.orderOf(node) === Order.Fixed;
  }
}

/** An item for each term of each item of a gather, a chunk at a time. */
function* termsOf(items: Items, gather: Gather, operands: Int32Array): Generator<Items> {
  const [{ index }] = items.reads;
  const counts = termCounts(gather, index);
  let left = counts.reduce((total, count) => total + count, 0);
  const spare = new Int32Array(Math.min(left, CHUNK));
  /** The rows and scales of the last chunk, and the item that it began with. */
  let last: { readonly first: number; readonly items: Items } | undefined;
  for (let t = 0, done = 0; left > 0; left -= CHUNK) {
    const first = t;
    const places = spare.subarray(0, left);
    const reads = gather.walks.map((_, w) => ({ node: operands[w], index: new Int32Array(places.length) }));
    for (let at = 0; at < places.length;) {
      const count = Math.min(counts[t] - done, places.length - at);
      const start = termsStart(gather, index[t], 0) + done;
      places.fill(t, at, at + count);
      for (let w = 0; w < reads.length; w++) {
        const { outer, inner } = gather.walks[w];
        copyShifted(inner, start, count, offsetAt(outer, index[t]), reads[w].index, at);
      }
      at += count;
      done += count;
      if (done === counts[t]) [t, done] = [t + 1, 0];
    }
    // The chunks within one long sum have the same ones.
    if (!last || last.first !== places[CHUNK - 1]) last = { first, items: itemsAt({ ...items, reads: [] }, places) };
    yield { ...last.items, reads };
  }
}

function copyShifted(from: Int32Array, first: number, count: number, shift: number, out: Int32Array, at: number): void {
  for (let k = 0; k < count; k++) out[at + k] = shift + from[first + k];
}
