import { offsetAt, sizeOf, termsStart, type ArrayNode, type Element } from '../graph/arrays.js';
import type { Graph, Node } from '../graph/graph.js';
import { isUnary, Op } from '../graph/operations.js';
import { partialsOf, partialsOfCall, type Partials } from './partials.js';

/** Two branches that are this close, relative to their size or to 1, meet in a kink. */
const TIE = 1e-8;

/**
 * Differentiates some expressions by variables and parameters alike, which the compiled functions cannot: to them a
 * parameter is a number. A forward pass carries one direction, and the reverse pass carries that direction's effect on
 * the adjoints (Griewank and Walther, "Evaluating Derivatives", 2008, chapter 5).
 *
 * Every number has a slot: first the variables, then the parameters, then the elements of each node that is needed.
 */
export class Sweep {
  readonly tangents: Float64Array;
  readonly adjoints: Float64Array;
  /** The derivative of the adjoints along the direction. */
  readonly adjointTangents: Float64Array;
  /** The last pass went through a kink of abs, min or max, where the two sides differ for it. */
  hasMetKink = false;
  private readonly values: Float64Array;
  private readonly places: Int32Array;
  /** The nodes that compute something, each after its operands. */
  private readonly steps: Int32Array;
  private readonly leaves: number;
  /** Those of one node's operands. */
  private slots = new Int32Array(3);
  private readonly hasArrays: boolean;
  private isReverse = false;
  private isClear = true;

  constructor(
    private readonly graph: Graph,
    roots: readonly Node[],
    x: Float64Array,
    parameters: Float64Array,
  ) {
    const nodes = neededFor(graph, roots);
    this.hasArrays = graph.shaped.size > 0;
    this.places = new Int32Array(graph.size);
    this.leaves = x.length + parameters.length;
    const size = this.place(nodes, x.length);
    [this.values, this.tangents, this.adjoints, this.adjointTangents] = [0, 0, 0, 0].map(() => new Float64Array(size));
    this.values.set(x);
    this.values.set(parameters, x.length);
    this.steps = nodes.subarray(0, this.loadNumbers(nodes));
  }

  slotOf([node, index]: Element): number {
    return this.placeOf(node) + index;
  }

  /** Fills the tangents for a change of the variables and of the parameters, and clears the adjoints for new seeds. */
  forward(dx: Float64Array | undefined, dp: Float64Array | undefined): void {
    const { tangents, steps, leaves } = this;
    for (const list of this.isClear ? [] : [tangents, this.adjoints, this.adjointTangents]) list.fill(0);
    if (dx) tangents.set(dx);
    if (dp) tangents.set(dp, leaves - dp.length);
    this.isClear = this.isReverse = this.hasMetKink = false;
    for (let k = 0; k < steps.length; k++) this.visit(steps[k]);
  }

  /** Carries the seeds in `adjoints` and `adjointTangents` back to the variables and the parameters. */
  reverse(): void {
    this.isReverse = true;
    for (let k = this.steps.length - 1; k >= 0; k--) this.visit(this.steps[k]);
  }

  /** The slot of a node's first element. */
  placeOf(node: Node): number {
    return node < 0 ? ~node : this.places[node];
  }

  /** Returns the number of slots. A block of variables or of parameters has theirs. */
  private place(nodes: Int32Array, firstParameter: number): number {
    const { graph, places } = this;
    let size = this.leaves;
    for (let k = 0; k < nodes.length; k++) {
      const node = nodes[k];
      const array = this.arrayAt(node);
      if (graph.op[node] === Op.Parameter) places[node] = firstParameter + graph.operands.items[graph.start[node]];
      else if (array && 'first' in array)
        places[node] = array.first + (array.kind === 'parameters' ? firstParameter : 0);
      else {
        places[node] = size;
        size += array ? sizeOf(array.shape) : 1;
      }
    }
    return size;
  }

  /** Fills in the constants and the data. Moves the nodes that compute something to the front, and counts them. */
  private loadNumbers(nodes: Int32Array): number {
    const { graph, places, values } = this;
    let count = 0;
    for (let k = 0; k < nodes.length; k++) {
      const node = nodes[k];
      const array = this.arrayAt(node);
      if (graph.op[node] === Op.Constant) values[places[node]] = graph.valueOf(node);
      else if (array?.kind === 'data') values.set(array.values, places[node]);
      else if (places[node] >= this.leaves) nodes[count++] = node;
    }
    return count;
  }

  private arrayAt(node: Node): ArrayNode | undefined {
    return this.hasArrays ? this.graph.shaped.get(node) : undefined;
  }

  private visit(node: Node): void {
    const { graph, values } = this;
    const out = this.places[node];
    const array = this.arrayAt(node);
    if (array) return this.visitArray(node, array, out);
    if (!this.isReverse) values[out] = 0;
    else if (this.adjoints[out] === 0 && this.adjointTangents[out] === 0) return;
    const operands = graph.operands.items;
    const first = graph.start[node];
    const count = graph.start[node + 1] - first;
    if (count > this.slots.length) this.slots = new Int32Array(count);
    const { slots } = this;
    for (let k = 0; k < count; k++) slots[k] = this.placeOf(operands[first + k]);
    this.operate(graph.op[node], out, slots, count);
  }

  private visitArray(node: Node, array: ArrayNode, out: number): void {
    const { graph } = this;
    const size = sizeOf(array.shape);
    const places = Array.from(graph.operandsOf(node), (operand) => this.placeOf(operand));
    const sizes = Array.from(graph.operandsOf(node), (operand) => sizeOf(graph.shapeOf(operand)));
    if (!this.isReverse) this.values.fill(0, out, out + size);
    if (array.kind === 'join') {
      places.forEach((place, part) => {
        for (let k = 0; k < sizes[part]; k++) this.add(out + array.starts[part] + k, place + k, 1);
      });
    } else if (array.kind === 'gather') {
      const [left, right = left] = array.walks;
      for (let element = 0; element < size; element++) {
        const [a, b] = [places[0] + offsetAt(left.outer, element), places[1] + offsetAt(right.outer, element)];
        for (let k = termsStart(array, element, 0), end = termsStart(array, element, 1); k < end; k++) {
          if (places.length > 1) this.addProduct(out + element, a + left.inner[k], b + right.inner[k]);
          else this.add(out + element, a + left.inner[k], 1);
        }
      }
    } else {
      const slots = Int32Array.from(places);
      for (let element = 0; element < size; element++) {
        for (let k = 0; k < slots.length; k++) slots[k] = places[k] + (element % sizes[k]);
        this.operate(graph.op[node], out + element, slots, slots.length);
      }
    }
  }

  private operate(op: Op, out: number, slots: Int32Array, count: number): void {
    const { values } = this;
    const a = slots[0];
    const b = slots[1];
    if (op === Op.Sum || op === Op.Add) for (let k = 0; k < count; k++) this.add(out, slots[k], 1);
    else if (op === Op.Multiply) this.addProduct(out, a, b);
    else if (op === Op.Negate) this.add(out, a, -1);
    else if (op === Op.Subtract) {
      this.add(out, a, 1);
      this.add(out, b, -1);
    } else if (op === Op.Select) this.add(out, values[a] === 0 ? slots[2] : b, 1);
    else if (op === Op.Abs) this.add(out, a, this.isAbove(out, a, a, -1) ? 1 : -1);
    else if (op === Op.Min || op === Op.Max) this.add(out, this.isAbove(out, a, b, 1) === (op === Op.Max) ? a : b, 1);
    else if (op === Op.Call) {
      const inputs = slots.subarray(1, count);
      const operands = Array.from(inputs, (slot) => values[slot]);
      this.addSmooth(out, inputs, inputs.length, partialsOfCall(values[a], operands));
    } else if (isUnary(op)) this.addSmooth(out, slots, 1, partialsOf(op, values[a], 0));
    else this.addSmooth(out, slots, 2, partialsOf(op, values[a], values[b]));
  }

  /** Whether a is above sign times b. On a kink, whether it is so a little way along the direction. */
  private isAbove(out: number, a: number, b: number, sign: number): boolean {
    const { values, tangents } = this;
    const gap = values[a] - sign * values[b];
    if (Math.abs(gap) > TIE * Math.max(1, Math.abs(values[a]))) return gap > 0;
    const slope = tangents[a] - sign * tangents[b];
    if (this.isReverse ? this.adjoints[out] !== 0 || this.adjointTangents[out] !== 0 : slope !== 0)
      this.hasMetKink = true;
    return slope >= 0;
  }

  private add(out: number, a: number, factor: number): void {
    if (this.isReverse) {
      this.adjoints[a] += factor * this.adjoints[out];
      this.adjointTangents[a] += factor * this.adjointTangents[out];
    } else {
      this.values[out] += factor * this.values[a];
      this.tangents[out] += factor * this.tangents[a];
    }
  }

  private addProduct(out: number, a: number, b: number): void {
    const { values, tangents, adjoints, adjointTangents } = this;
    if (!this.isReverse) {
      values[out] += values[a] * values[b];
      tangents[out] += times(tangents[a], values[b]) + times(tangents[b], values[a]);
      return;
    }
    const weight = adjoints[out];
    const change = adjointTangents[out];
    adjoints[a] += times(weight, values[b]);
    adjoints[b] += times(weight, values[a]);
    adjointTangents[a] += times(change, values[b]) + times(weight, tangents[b]);
    adjointTangents[b] += times(change, values[a]) + times(weight, tangents[a]);
  }

  private addSmooth(out: number, slots: Int32Array, count: number, { value, first, second, operands }: Partials): void {
    const { tangents, adjoints, adjointTangents } = this;
    if (!this.isReverse) {
      this.values[out] = value;
      for (let k = 0; k < count; k++) tangents[out] += times(tangents[slots[k]], first[k]);
      return;
    }
    for (let k = 0; k < count; k++) {
      let bend = 0;
      for (let l = 0; l < count; l++) bend += times(tangents[slots[l]], second[k * operands + l]);
      adjoints[slots[k]] += times(adjoints[out], first[k]);
      adjointTangents[slots[k]] += times(adjointTangents[out], first[k]) + times(adjoints[out], bend);
    }
  }
}

/** What has no weight adds nothing, even where it is undefined. */
function times(weight: number, value: number): number {
  return weight === 0 ? 0 : weight * value;
}

/** The nodes at and below the roots, in their order. */
function neededFor(graph: Graph, roots: readonly Node[]): Int32Array {
  const isNeeded = new Uint8Array(graph.size);
  const nodes = new Int32Array(graph.size);
  roots.forEach((root) => root >= 0 && (isNeeded[root] = 1));
  return nodes.subarray(listFromEnd(graph, isNeeded, nodes));
}

/** Returns where the list begins. */
function listFromEnd({ op, start, size, operands: { items } }: Graph, isNeeded: Uint8Array, nodes: Int32Array): number {
  let first = size;
  for (let node = size - 1; node >= 0; node--) {
    if (!isNeeded[node]) continue;
    nodes[--first] = node;
    if (op[node] <= Op.Parameter) continue;
    for (let k = start[node]; k < start[node + 1]; k++) if (items[k] >= 0) isNeeded[items[k]] = 1;
  }
  return first;
}

/** 1 for each node that depends on a parameter. */
export function followsParameters(graph: Graph): Uint8Array {
  const { op, start } = graph;
  const operands = graph.operands.items;
  const follows = new Uint8Array(graph.size);
  for (let node = 0; node < graph.size; node++) {
    if (op[node] <= Op.Parameter) follows[node] = Number(op[node] === Op.Parameter);
    else if (op[node] === Op.Array && graph.shaped.get(node)!.kind === 'parameters') follows[node] = 1;
    else
      for (let k = start[node]; k < start[node + 1]; k++) if (operands[k] >= 0) follows[node] |= follows[operands[k]];
  }
  return follows;
}
