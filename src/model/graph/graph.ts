import { enlarged, FloatList, IntList } from '../lists.js';
import { arrayWeight, type ArrayNode, type Dimensions } from './arrays.js';
import type { Callee } from './callee.js';
import {
  binaryOrder,
  HASH_FACTOR,
  HEAVIEST,
  nodeWeight,
  Op,
  Order,
  powerOp,
  RECENT_CONSTANTS,
  unaryOrder,
  VARIABLE_WEIGHT,
} from './kinds.as.js';
import { OPERATIONS } from './operations.js';

export { HEAVIEST, Order, VARIABLE_WEIGHT };

/** A handle to an expression in one graph. Variable j is ~j and takes no room; other nodes count from 0. */
export type Node = number;

export interface GraphArrays {
  readonly op: Uint8Array;
  readonly order: Uint8Array;
  readonly weight: Uint8Array;
  readonly start: Int32Array;
  readonly operands: Int32Array;
  readonly numbers: Float64Array;
  readonly shaped: Map<Node, ArrayNode>;
}

/** Nodes that were made for the end of a graph. `end` tells where each one's operands end among the graph's. */
export interface NewNodes extends Omit<GraphArrays, 'start' | 'shaped'> {
  readonly end: Int32Array;
}

const FIRST_CAPACITY = 16;
const SCALAR: Dimensions = [];

/**
 * Expressions as a directed acyclic graph in typed arrays. Nodes are only ever added, and a node comes after its
 * operands, so every pass over the graph is a plain loop. Using a node twice shares it: that is all that a defined
 * variable is. Operations on numbers are folded, unless the result is not finite and a message may have to name them.
 * A node may stand for a whole array, and an operation on it then applies to each element.
 *
 *     const graph = new Graph();
 *     const gap = graph.binary(Op.Subtract, graph.variable(0), graph.constant(3));
 *     const objective = graph.binary(Op.Power, gap, graph.constant(2));
 */
export class Graph {
  size = 0;
  op: Uint8Array;
  order: Uint8Array;
  /** The size of a node when it is written out as a tree, up to HEAVIEST. A fixed node weighs 1. */
  weight: Uint8Array;
  /** The operands of node i lie from start[i] to start[i + 1]. A leaf has its index into `numbers` or its slot there. */
  start: Int32Array;
  readonly operands: IntList;
  readonly numbers: FloatList;
  /** The nodes that are arrays, and the numbers that are gathered from arrays. */
  readonly shaped = new Map<Node, ArrayNode>();
  /** How an operation on arrays was written, for printing: text, and operands. */
  readonly captions = new Map<Node, readonly (string | Node)[]>();
  /** Doubts about how the formulas were meant. */
  readonly warnings = new Set<string>();
  /** All that its nodes call. They last as long as this does. */
  readonly callees = new Set<Callee>();
  private readonly recentValues = new Float64Array(RECENT_CONSTANTS).fill(NaN);
  private readonly recentNodes = new Int32Array(RECENT_CONSTANTS);

  /** A guess of the number of nodes saves copying as the graph grows. Room that stays unused is never paged in. */
  constructor(expectedNodes = 0) {
    const capacity = FIRST_CAPACITY + expectedNodes;
    this.op = new Uint8Array(capacity);
    this.order = new Uint8Array(capacity);
    this.weight = new Uint8Array(capacity);
    this.start = new Int32Array(capacity);
    this.operands = new IntList(2 * capacity);
    this.numbers = new FloatList(capacity >> 1);
  }

  /** A graph from the copies that `arrays` made, perhaps in another thread. It takes them over. */
  static fromArrays({ operands, numbers, ...byNode }: GraphArrays): Graph {
    const graph = Object.assign(new Graph(), byNode, { size: byNode.op.length - 1 });
    Object.assign(graph.operands, { items: operands, length: operands.length });
    Object.assign(graph.numbers, { items: numbers, length: numbers.length });
    return graph;
  }

  /** Copies of everything in the graph. The arrays by node keep one spare entry, as `close` expects. */
  arrays(): GraphArrays {
    const end = this.size + 1;
    const [operands, numbers] = [this.operands.view().slice(), this.numbers.view().slice()];
    return {
      op: this.op.slice(0, end),
      order: this.order.slice(0, end),
      weight: this.weight.slice(0, end),
      start: this.start.slice(0, end),
      operands,
      numbers,
      shaped: new Map(this.shaped),
    };
  }

  append({ op, order, weight, end, operands, numbers }: NewNodes): void {
    while (this.size + op.length >= this.op.length) this.enlarge();
    this.op.set(op, this.size);
    this.order.set(order, this.size);
    this.weight.set(weight, this.size);
    this.start.set(end, this.size + 1);
    this.operands.append(operands);
    this.numbers.append(numbers);
    this.size += op.length;
  }

  variable(index: number): Node {
    return ~index;
  }

  constant(value: number): Node {
    const place = (value * HASH_FACTOR) & (RECENT_CONSTANTS - 1);
    if (this.recentValues[place] === value) return this.recentNodes[place];
    this.operands.push(this.numbers.length);
    // Adding zero turns -0 into 0, which the test above takes it for.
    this.numbers.push(value + 0);
    this.recentValues[place] = value;
    return (this.recentNodes[place] = this.close(Op.Constant, Order.Fixed));
  }

  /** A number that can change without compiling again: entry `slot` of the problem's `parameters`. */
  parameter(slot: number): Node {
    this.operands.push(slot);
    return this.close(Op.Parameter, Order.Fixed);
  }

  unary(op: Op, a: Node): Node {
    if (this.isConstant(a)) {
      const value = OPERATIONS[op].apply(this.valueOf(a), 0, 0);
      if (Number.isFinite(value)) return this.constant(value);
    }
    const order = this.orderOf(a);
    this.operands.push(a);
    return this.close(op, unaryOrder(op, order), this.weightOf(a));
  }

  binary(op: Op, a: Node, b: Node): Node {
    let isSquare = false;
    if (this.isConstant(b)) {
      const right = this.valueOf(b);
      if (this.isConstant(a)) {
        const value = OPERATIONS[op].apply(this.valueOf(a), right, 0);
        if (Number.isFinite(value)) return this.constant(value);
      } else if (op === Op.Power) {
        if (right === 0) return this.constant(1);
        if (right === 1) return a;
        op = powerOp(right);
        if (op === Op.Sqrt) return this.unary(op, a);
        isSquare = right === 2;
      }
    }
    this.operands.push(a);
    this.operands.push(b);
    return this.close(
      op,
      binaryOrder(op, this.orderOf(a), this.orderOf(b), isSquare),
      this.weightOf(a) + this.weightOf(b),
    );
  }

  /** The sum of terms[from] up to, but without, terms[to]. */
  sum(terms: ArrayLike<Node>, from = 0, to = terms.length): Node {
    if (to - from === 1) return terms[from];
    const total = this.constantTotal(terms, from, to);
    if (Number.isFinite(total)) return this.constant(total);
    const order = this.pushAll(terms, from, to);
    return this.close(Op.Sum, order, this.totalWeight(terms, from, to));
  }

  /** `then` where the condition is not zero, else `otherwise`. The branch not taken may be undefined. */
  select(condition: Node, then: Node, otherwise: Node): Node {
    if (this.isConstant(condition)) return this.valueOf(condition) === 0 ? otherwise : then;
    this.operands.push(condition);
    this.operands.push(then);
    this.operands.push(otherwise);
    const branches = Math.max(this.orderOf(then), this.orderOf(otherwise));
    const weight = this.weightOf(condition) + this.weightOf(then) + this.weightOf(otherwise);
    return this.close(Op.Select, this.orderOf(condition) === Order.Fixed ? branches : Order.Nonlinear, weight);
  }

  call(callee: Callee, nodes: readonly Node[]): Node {
    const operands = [this.constant(callee.id), ...nodes];
    this.callees.add(callee);
    const order = this.pushAll(operands, 0, operands.length) === Order.Fixed ? Order.Fixed : Order.Nonlinear;
    return this.close(Op.Call, order, this.totalWeight(operands, 0, operands.length));
  }

  /** The continuous function of `x` that is 0 at 0, with one slope more than it has ascending breakpoints. */
  piecewiseLinear(x: Node, slopes: readonly number[], breakpoints: readonly number[]): Node {
    const negatives = breakpoints.filter((point) => point <= 0).length;
    const hinges = breakpoints.map((point, k) => {
      const beyond = this.binary(Op.Subtract, x, this.constant(point));
      const hinge = this.binary(point <= 0 ? Op.Min : Op.Max, beyond, this.constant(0));
      const change = slopes[k + 1] - slopes[k];
      return this.binary(Op.Multiply, this.constant(point <= 0 ? -change : change), hinge);
    });
    return this.sum([this.binary(Op.Multiply, this.constant(slopes[negatives]), x), ...hinges]);
  }

  array(array: ArrayNode, operands: ArrayLike<Node> = []): Node {
    let order = this.pushAll(operands, 0, operands.length);
    if (array.kind === 'variables') order = Order.Linear;
    else if (array.kind === 'gather' && operands.length > 1)
      order = binaryOrder(Op.Multiply, this.orderOf(operands[0]), this.orderOf(operands[1]), false);
    const weights = Array.from(operands, (operand) => this.weightOf(operand));
    this.shaped.set(this.size, array);
    return this.close(Op.Array, order, arrayWeight(array, weights) - 1);
  }

  shapeOf(node: Node): Dimensions {
    return this.shaped.get(node)?.shape ?? SCALAR;
  }

  /** Of a node that is no leaf. Not a copy. */
  operandsOf(node: Node): Int32Array {
    return this.operands.items.subarray(this.start[node], this.start[node + 1]);
  }

  isConstant(node: Node): boolean {
    return node >= 0 && this.op[node] === Op.Constant;
  }

  /** The number that a constant node holds. */
  valueOf(node: Node): number {
    return this.numbers.items[this.operands.items[this.start[node]]];
  }

  orderOf(node: Node): Order {
    return node < 0 ? Order.Linear : this.order[node];
  }

  weightOf(node: Node): number {
    return node < 0 ? VARIABLE_WEIGHT : this.weight[node];
  }

  // Each loop of a sum is a function with nothing after the loop. V8 compiles a long loop while it runs, without the code
  // after it, which has not run yet. Every later call would enter that version and fall out of it again at great cost.

  /** Not finite unless all the terms are constants. */
  private constantTotal(terms: ArrayLike<Node>, from: number, to: number): number {
    let total = 0;
    for (let k = from; k < to; k++) {
      if (!this.isConstant(terms[k])) return NaN;
      total += this.valueOf(terms[k]);
    }
    return total;
  }

  /** Returns the highest order among them. */
  private pushAll(terms: ArrayLike<Node>, from: number, to: number): Order {
    const { order } = this;
    const first = this.operands.length - from;
    const operands = this.operands.extend(to - from);
    let highest = Order.Fixed;
    for (let k = from; k < to; k++) {
      const term = (operands[first + k] = terms[k]);
      highest = Math.max(highest, term < 0 ? Order.Linear : order[term]);
    }
    return highest;
  }

  private totalWeight(terms: ArrayLike<Node>, from: number, to: number): number {
    let weight = 0;
    for (let k = from; k < to && weight < HEAVIEST; k++) weight += this.weightOf(terms[k]);
    return weight;
  }

  private enlarge(): void {
    this.op = enlarged(this.op);
    this.order = enlarged(this.order);
    this.weight = enlarged(this.weight);
    this.start = enlarged(this.start);
  }

  /** Makes a node of the operands pushed since the last one. */
  private close(op: Op, order: Order, operandWeight = 0): Node {
    if (this.size + 1 === this.op.length) this.enlarge();
    this.op[this.size] = op;
    this.order[this.size] = order;
    this.weight[this.size] = nodeWeight(order, operandWeight);
    this.start[this.size + 1] = this.operands.length;
    return this.size++;
  }
}
