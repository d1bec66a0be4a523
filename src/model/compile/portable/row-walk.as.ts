import { Op } from '../../graph/kinds.as';
import { Expressions, NO_FACTOR, Triples } from './expressions.as';
import { TermSorter } from './term-sorter.as';

/** The places in `RowWalk.sizes`. */
export enum Size {
  Rows,
  Linear,
  Groups,
  Products,
  Offsets,
  End,
}

/**
 * Takes functions apart into constants, linear parts and terms, a chunk at a time. Every number comes with a factor, by
 * which it follows the parameters: NO_FACTOR, or the number of one of the `products`.
 */
export class RowWalk {
  readonly sizes: Ints;
  /** For the rows that end in this chunk: where their linear parts end, counted from the first chunk on. */
  readonly rowEnds: Ints;
  readonly constants: Numbers;
  // This chunk's entries of linear parts.
  readonly columns: Ints;
  readonly scales: Numbers;
  readonly factors: Ints;
  readonly terms: TermSorter;
  /** Of all chunks: an earlier factor, the fixed node that multiplies it, and 1 if it divides instead. */
  readonly products: Triples;
  /** This chunk's parts of constants that have a factor: a row, a scale and the factor. */
  readonly offsets: Triples;

  private roots: Ints;
  private nextRoot: i32 = 0;
  private row: i32 = 0;
  private isRowOpen: boolean = false;
  private constant: f64 = 0;
  private linearTotal: i32 = 0;
  private linearCount: i32 = 0;
  /** Sums still to be taken apart, each with its scale and its factor. */
  private readonly sums: Triples;
  private nextSum: i32 = 0;
  // The sum at hand, and the rest of its operands.
  private at: i32 = 0;
  private end: i32 = 0;
  private subtractedAt: i32 = 0;
  private scale: f64 = 0;
  private factor: i32 = 0;

  constructor(
    host: Host,
    private readonly graph: Expressions,
    private readonly capacity: i32,
  ) {
    const products = new Triples(host);
    this.sizes = host.ints(Size.End);
    this.rowEnds = host.ints(capacity);
    this.constants = host.numbers(capacity);
    this.columns = host.ints(capacity);
    this.scales = host.numbers(capacity);
    this.factors = host.ints(capacity);
    this.products = products;
    this.terms = new TermSorter(host, graph, products, capacity);
    this.offsets = new Triples(host);
    this.sums = new Triples(host);
    this.roots = host.ints(0);
  }

  startRows(roots: Ints): void {
    this.roots = roots;
    this.nextRoot = 0;
  }

  /** Makes the next chunk. False if it is the last of these rows. */
  advance(): boolean {
    let rows = 0;
    let hasMore = true;
    this.linearCount = 0;
    this.offsets.length = 0;
    while (hasMore && rows < this.capacity && this.linearCount < this.capacity && this.terms.hasRoom()) {
      if (this.at < this.end) {
        const at = this.at++;
        this.visit(this.graph.operands[at], at === this.subtractedAt ? -this.scale : this.scale, this.factor);
      } else if (this.sums.length > 0) {
        this.openSum();
      } else if (this.isRowOpen) {
        this.rowEnds[rows] = this.linearTotal + this.linearCount;
        this.constants[rows++] = this.constant;
        this.isRowOpen = false;
        this.row++;
      } else if (this.nextRoot < this.roots.length) {
        this.isRowOpen = true;
        this.constant = 0;
        this.visit(this.roots[this.nextRoot++], 1, NO_FACTOR);
      } else hasMore = false;
    }
    this.linearTotal += this.linearCount;
    this.sizes[Size.Rows] = rows;
    this.sizes[Size.Linear] = this.linearCount;
    this.sizes[Size.Groups] = this.terms.sort();
    this.sizes[Size.Products] = this.products.length;
    this.sizes[Size.Offsets] = this.offsets.length;
    return hasMore;
  }

  private openSum(): void {
    const items = this.sums.items;
    const first = 3 * this.nextSum++;
    const node = (<i32>items[first]) | 0;
    this.scale = items[first + 1];
    this.factor = (<i32>items[first + 2]) | 0;
    this.at = this.graph.start[node];
    this.end = this.graph.start[node + 1];
    this.subtractedAt = this.graph.op[node] === Op.Subtract ? this.at + 1 : -1;
    if (this.nextSum < this.sums.length) return;
    this.nextSum = 0;
    this.sums.length = 0;
  }

  private visit(node: i32, scale: f64, factor: i32): void {
    const graph = this.graph;
    while (scale !== 0) {
      if (node < 0) return this.addLinear(~node, scale, factor);
      if (graph.isFixed(node)) return this.addConstant(node, scale, factor);
      // Intermediate k is row k, and only there is it taken apart.
      const intermediate = graph.intermediateOf(node);
      if (intermediate >= 0 && intermediate !== this.row)
        return this.addLinear(graph.variables + intermediate, scale, factor);

      const op = graph.op[node];
      if (op === Op.Sum || op === Op.Add || op === Op.Subtract) {
        this.sums.push(node, scale, factor);
        return;
      }
      // What is gathered from arrays is handed over as an offset, for `ArraySplitter` to take apart.
      if (op === Op.Array) return this.addConstant(node, scale, factor);
      const first = graph.operands[graph.start[node]];
      if (op === Op.Negate) {
        scale = -scale;
        node = first;
        continue;
      }
      if (op !== Op.Multiply && op !== Op.Divide) return this.terms.add(this.row, node, scale, factor);
      const second = graph.operands[graph.start[node] + 1];
      const fixed = op === Op.Divide || graph.isFixed(second) ? second : first;
      if (!graph.isFixed(fixed)) return this.terms.add(this.row, node, scale, factor);
      node = fixed === second ? first : second;
      if (!graph.isConstant(fixed)) factor = this.products.push(factor, fixed, op === Op.Divide ? 1 : 0);
      else scale = op === Op.Divide ? scale / graph.valueOf(fixed) : scale * graph.valueOf(fixed);
    }
  }

  private addConstant(fixed: i32, scale: f64, factor: i32): void {
    if (this.graph.isConstant(fixed)) scale *= this.graph.valueOf(fixed);
    else factor = this.products.push(factor, fixed, 0);
    if (factor === NO_FACTOR) this.constant += scale;
    else this.offsets.push(this.row, scale, factor);
  }

  private addLinear(column: i32, scale: f64, factor: i32): void {
    this.columns[this.linearCount] = column;
    this.scales[this.linearCount] = scale;
    this.factors[this.linearCount++] = factor;
  }
}
