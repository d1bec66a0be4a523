import type { Graph, Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { IntList } from '../lists.js';
import { Coefficients, NO_FACTOR } from './coefficients.js';
import { Grouper, type Terms } from './group.js';
import { Part } from './portable/code.as.js';
import { Size, type RowWalk } from './portable/row-walk.as.js';
import { Workspace } from './portable/workspace.js';

/** The most rows, linear entries or terms in a chunk. Its arrays then stay in the cache. */
const LARGEST_CHUNK = 8192;
const SMALLEST_CHUNK = 16;

/** Writes each function as a row: a constant, plus a linear part, plus terms that are grouped by shape. */
export class Splitter {
  readonly constants = new Coefficients();
  /** The linear parts, as compressed rows in which a column may repeat. */
  readonly rowStart = new IntList();
  readonly columns = new IntList();
  readonly coefficients = new Coefficients();

  /** Free for other work once the last row is added. */
  readonly workspace: Workspace;

  /** The fixed node for each of the walk's factors. */
  private readonly factorNodes = new IntList();
  private readonly nodeOf = (factor: number): Node =>
    factor === NO_FACTOR ? NO_FACTOR : this.factorNodes.items[factor];
  private readonly grouper = new Grouper(this.nodeOf);
  private readonly walk: RowWalk;

  constructor(
    protected readonly graph: Graph,
    variables: number,
    intermediatePlace: Int32Array,
  ) {
    const { size, op, order, start, operands, numbers } = graph;
    // Beside the graph's own, a number for each variable stands for the roots.
    const bytes = 6 * size + 4 * (operands.length + intermediatePlace.length + variables) + 8 * numbers.length;
    const workspace = (this.workspace = new Workspace(bytes));
    this.walk = workspace.runtime.code.createWalk(
      workspace.runtime.host,
      workspace.bytes(op, size),
      workspace.bytes(order, size),
      workspace.ints(start, size + 1),
      workspace.ints(operands.items, operands.length),
      workspace.numbers(numbers.items, numbers.length),
      workspace.ints(intermediatePlace),
      variables,
      Math.min(SMALLEST_CHUNK + (operands.length >> 1), LARGEST_CHUNK),
    );
    this.rowStart.push(0);
  }

  /** Appends a row for each root, and returns their terms. */
  addRows(roots: Int32Array): Terms[] {
    const { code } = this.workspace.runtime;
    code.startRows(this.walk, this.workspace.ints(roots));
    for (let hasMore = true; hasMore;) {
      hasMore = code.advance(this.walk);
      this.takeChunk();
    }
    return this.grouper.takeBatches();
  }

  protected addOffset(row: number, scale: number, node: Node): void {
    this.constants.addMultiple(row, scale, node);
  }

  private takeChunk(): void {
    const { code, viewInts, viewNumbers } = this.workspace.runtime;
    const ints = (part: Part) => viewInts(code.intsOf(this.walk, part));
    const numbers = (part: Part) => viewNumbers(code.numbersOf(this.walk, part));
    const sizes = ints(Part.Sizes);
    const linear = sizes[Size.Linear];
    this.rowStart.append(ints(Part.RowEnds).subarray(0, sizes[Size.Rows]));
    this.constants.numbers.append(numbers(Part.Constants).subarray(0, sizes[Size.Rows]));
    this.columns.append(ints(Part.Columns).subarray(0, linear));
    if (sizes[Size.Products] === 0) this.coefficients.numbers.append(numbers(Part.Scales).subarray(0, linear));
    else {
      this.makeFactors(numbers(Part.Products), sizes[Size.Products]);
      const [scales, factors, offsets] = [numbers(Part.Scales), ints(Part.Factors), numbers(Part.Offsets)];
      for (let k = 0; k < linear; k++) this.coefficients.push(scales[k], this.nodeOf(factors[k]));
      for (let k = 0; k < 3 * sizes[Size.Offsets]; k += 3) {
        this.addOffset(offsets[k], offsets[k + 1], this.nodeOf(offsets[k + 2]));
      }
    }
    if (sizes[Size.Groups] === 0) return;
    this.grouper.add({
      groups: ints(Part.Groups).subarray(0, sizes[Size.Groups]),
      shapes: ints(Part.Shapes),
      rows: ints(Part.TermRows),
      inputs: ints(Part.Inputs),
      data: numbers(Part.Data),
      factors: ints(Part.DataFactors),
      varies: ints(Part.Varies),
    });
  }

  private makeFactors(products: Float64Array, count: number): void {
    const { graph, factorNodes } = this;
    for (let k = 3 * factorNodes.length; k < 3 * count; k += 3) {
      const earlier = this.nodeOf(products[k]);
      const fixed = products[k + 2] ? graph.binary(Op.Divide, graph.constant(1), products[k + 1]) : products[k + 1];
      factorNodes.push(earlier === NO_FACTOR ? fixed : graph.binary(Op.Multiply, earlier, fixed));
    }
  }
}
