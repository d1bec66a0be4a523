import { partAt, type Join } from '../../graph/arrays.js';
import { Order, type Graph, type Node } from '../../graph/graph.js';
import { isUniform, shifted, zeros, type Read } from './items.js';

/** What some elements are. They may have to be parted by `keys` before that can be said. */
export type Found =
  | { readonly is: 'fixed' | 'operation'; readonly read: Read }
  | { readonly is: 'input'; readonly columns: Int32Array }
  | { readonly is: 'mixed'; readonly keys: Int32Array };

/** Keys of the elements of a join. Any other is the place of an operand. */
const [VARIABLE, FIXED] = [-1, -2];

/** Tells the elements that are numbers or entries of z from those that are operations. It looks through joins. */
export class Leaves {
  constructor(
    private readonly graph: Graph,
    private readonly variables: number,
    private readonly place: Int32Array,
  ) {}

  /** `row` is the one that the first element goes to: an intermediate is taken apart in its own row alone. */
  find(read: Read, row: number): Found {
    const { graph, variables } = this;
    for (;;) {
      const { node, index } = read;
      if (node < 0) return { is: 'input', columns: shifted(index, ~node) };
      if (graph.orderOf(node) === Order.Fixed) return { is: 'fixed', read };
      const first = this.firstColumnOf(node);
      if (first >= 0 && first + index[0] !== variables + row) return { is: 'input', columns: shifted(index, first) };
      const array = graph.shaped.get(node);
      if (array?.kind !== 'join') return { is: 'operation', read };
      const operands = graph.operandsOf(node);
      const keys = index.map((element) => this.keyOf(array, operands, element));
      const [key] = keys;
      if (!isUniform(keys)) return { is: 'mixed', keys };
      if (key === FIXED) return { is: 'fixed', read };
      if (key === VARIABLE) return { is: 'input', columns: index.map((element) => ~operands[partAt(array, element)]) };
      read = { node: operands[key], index: shifted(index, -array.starts[key]) };
    }
  }

  /** Where the elements of a block of variables, or of an intermediate, begin in z. Else -1. */
  firstColumnOf(node: Node): number {
    const array = this.graph.shaped.get(node);
    if (this.place[node] > 0) return this.variables + this.place[node] - 1;
    return array?.kind === 'variables' ? array.first : -1;
  }

  /** The same elements of each operand of an operation that is no gather. */
  operandsOf({ node, index }: Read): Read[] {
    const { graph } = this;
    const ofScalar = graph.shapeOf(node).length > 0 ? zeros(index.length) : index;
    return Array.from(graph.operandsOf(node), (a) => ({
      node: a,
      index: graph.shapeOf(a).length > 0 ? index : ofScalar,
    }));
  }

  private keyOf(join: Join, operands: Int32Array, element: number): number {
    const part = partAt(join, element);
    const operand: Node = operands[part];
    return operand < 0 ? VARIABLE : this.graph.orderOf(operand) === Order.Fixed ? FIXED : part;
  }
}
