import { IntList } from '../lists.js';
import { arrayValues } from './array-values.js';
import type { Element } from './arrays.js';
import { calleeOf } from './callee.js';
import type { Graph, Node } from './graph.js';
import { Op, OPERATIONS } from './operations.js';

interface Memo {
  readonly value: Float64Array;
  /** The reader that each value belongs to, so that a new reader costs nothing however large the graph. */
  readonly owner: Int32Array;
}

const memos = new WeakMap<Graph, Memo>();
let readers = 0;

/** The values of nodes at one point, worked out on demand. For results, parameters and messages, not for solving. */
export class NodeValues {
  private readonly id = ++readers;
  private readonly pending = new IntList();
  private readonly arrays = new Map<Node, Float64Array>();

  constructor(
    readonly graph: Graph,
    readonly x: ArrayLike<number>,
    readonly parameters: ArrayLike<number>,
  ) {}

  of(root: Node): number {
    if (root < 0) return this.x[~root];
    const { graph, pending, id } = this;
    if (graph.isConstant(root)) return graph.valueOf(root);
    const { value, owner } = this.memo();
    const operands = graph.operands.items;
    pending.push(root);
    while (pending.length > 0) {
      const depth = pending.length;
      const node = pending.items[depth - 1];
      if (owner[node] !== id && graph.op[node] > Op.Parameter) {
        for (let k = graph.start[node]; k < graph.start[node + 1]; k++) {
          if (operands[k] >= 0 && owner[operands[k]] !== id) pending.push(operands[k]);
        }
      }
      if (pending.length > depth) continue;
      if (owner[node] !== id) value[node] = this.fromOperands(node, value);
      owner[pending.pop()] = id;
    }
    return value[root];
  }

  /** The elements of an array, or the one of a scalar. They are shared: do not change them. */
  all(node: Node): Float64Array {
    const first = this.arrays.has(node) ? 0 : this.of(node);
    return this.arrays.get(node) ?? Float64Array.of(first);
  }

  at([node, index]: Element): number {
    return index === 0 ? this.of(node) : this.all(node)[index];
  }

  /** Of an array, its first element. */
  private fromOperands(node: Node, value: Float64Array): number {
    const { graph, arrays } = this;
    if (graph.shaped.has(node)) {
      const elementsOf = (a: Node) => arrays.get(a) ?? Float64Array.of(a < 0 ? this.x[~a] : value[a]);
      if (!arrays.has(node)) arrays.set(node, arrayValues(this, node, Array.from(graph.operandsOf(node), elementsOf)));
      return arrays.get(node)![0];
    }
    const op: Op = graph.op[node];
    const first = graph.start[node];
    const count = graph.start[node + 1] - first;
    if (op === Op.Constant) return graph.valueOf(node);
    if (op === Op.Parameter) return this.parameters[graph.operands.items[first]];
    if (op === Op.Sum) {
      let total = 0;
      for (let k = 0; k < count; k++) total += this.operand(first + k, value);
      return total;
    }
    if (op === Op.Call) {
      const [id, ...values] = Array.from({ length: count }, (_, k) => this.operand(first + k, value));
      return calleeOf(id).evaluate(values, 0);
    }
    const b = count > 1 ? this.operand(first + 1, value) : 0;
    return OPERATIONS[op].apply(this.operand(first, value), b, count > 2 ? this.operand(first + 2, value) : 0);
  }

  private operand(position: number, value: Float64Array): number {
    const node = this.graph.operands.items[position];
    return node < 0 ? this.x[~node] : value[node];
  }

  private memo(): Memo {
    let memo = memos.get(this.graph);
    if (!memo || memo.value.length < this.graph.size) {
      const capacity = this.graph.op.length;
      memos.set(this.graph, (memo = { value: new Float64Array(capacity), owner: new Int32Array(capacity) }));
    }
    return memo;
  }
}
