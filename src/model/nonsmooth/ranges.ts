import { offsetAt, termsStart, type Gather } from '../graph/arrays.js';
import { Order, type Graph, type Node } from '../graph/graph.js';
import { isKinked, Op } from '../graph/operations.js';
import { NodeValues } from '../graph/values.js';
import { productOf, rangeOf, WHOLE_LINE, type Interval } from './intervals.js';
import type { Skeleton } from './skeleton.js';

/** The ranges of a node's elements. A scalar has the same for every index. */
export class Span {
  constructor(
    private readonly lows: Float64Array,
    private readonly highs: Float64Array,
    private readonly first: number,
    private readonly stride: number,
  ) {}

  low(element: number): number {
    return this.lows[this.first + this.stride * element];
  }

  high(element: number): number {
    return this.highs[this.first + this.stride * element];
  }

  at(element: number): Interval {
    return [this.low(element), this.high(element)];
  }
}

/** Which branch of a kink its operands' ranges leave: 0 or 1, or -1 for both. The branches of abs(a) are a and -a. */
export function onlyBranch(op: Op, a: Interval, b: Interval): number {
  const [low, high] = gapOf(op, a, b);
  return low >= 0 ? 0 : high <= 0 ? 1 : -1;
}

/** The range of what is positive on a kink's first branch and negative on its second. */
export function gapOf(op: Op, a: Interval, b: Interval): Interval {
  return op === Op.Abs ? a : op === Op.Max ? rangeOf(Op.Subtract, a, b) : rangeOf(Op.Subtract, b, a);
}

/**
 * The values that the skeleton's nodes and their operands can take within the variables' bounds. A kink's range has no
 * end on the side to which a variable in its place could move, so what follows from these holds after lifting too.
 */
export class Ranges {
  private readonly graph: Graph;
  private readonly fixedValues: NodeValues;
  /** Of the scalars, by node. */
  private readonly lows: Float64Array;
  private readonly highs: Float64Array;
  private readonly arrays = new Map<Node, Span>();

  constructor(
    skeleton: Skeleton,
    private readonly lower: Float64Array,
    private readonly upper: Float64Array,
    parameters: Float64Array,
  ) {
    const graph = (this.graph = skeleton.graph);
    const end = (skeleton.support.at(-1) ?? 0) + 1;
    this.fixedValues = new NodeValues(graph, [], parameters);
    [this.lows, this.highs] = [new Float64Array(end), new Float64Array(end)];
    for (const node of skeleton.support) {
      const array = graph.shaped.get(node);
      if (array?.kind === 'variables') {
        this.arrays.set(node, new Span(lower, upper, array.first, 1));
        continue;
      }
      const [length, isArray] = [skeleton.lengthOf(node), graph.shapeOf(node).length > 0];
      const [lows, highs] = isArray ? [new Float64Array(length), new Float64Array(length)] : [this.lows, this.highs];
      const rangeAt = this.ruleOf(node);
      for (let k = 0; k < length; k++) {
        const [low, high] = rangeAt(k);
        lows[isArray ? k : node] = low < Infinity ? low : -Infinity;
        highs[isArray ? k : node] = high > -Infinity ? high : Infinity;
      }
      if (isArray) this.arrays.set(node, new Span(lows, highs, 0, 1));
    }
  }

  of(node: Node): Span {
    const { graph, fixedValues, lows, highs } = this;
    if (node < 0) return new Span(this.lower, this.upper, ~node, 0);
    const isArray = graph.shapeOf(node).length > 0;
    if (graph.order[node] !== Order.Fixed) return isArray ? this.arrays.get(node)! : new Span(lows, highs, node, 0);
    if (isArray) return new Span(fixedValues.all(node), fixedValues.all(node), 0, 1);
    lows[node] = highs[node] = fixedValues.of(node);
    return new Span(lows, highs, node, 0);
  }

  /** The range of each element of a node, when they are asked for in order. */
  private ruleOf(node: Node): (element: number) => Interval {
    const op: Op = this.graph.op[node];
    const array = this.graph.shaped.get(node);
    const spans = Array.from(this.graph.operandsOf(node), (operand) => this.of(operand));
    const [a, b = a, c] = spans;
    if (array?.kind === 'gather') return (k) => gatheredRange(array, spans, k);
    if (array?.kind === 'join') {
      let part = 0;
      return (k) => {
        while (array.starts[part + 1] <= k) part++;
        return spans[part].at(k - array.starts[part]);
      };
    }
    if (op === Op.Sum)
      return (k) => spans.reduce<Interval>((total, term) => rangeOf(Op.Add, total, term.at(k)), [0, 0]);
    if (op === Op.Select) return (k) => [Math.min(b.low(k), c.low(k)), Math.max(b.high(k), c.high(k))];
    return (k) => (isKinked(op) ? kinkRange : rangeOf)(op, a.at(k), b.at(k));
  }
}

function kinkRange(op: Op, a: Interval, b: Interval): Interval {
  const second = op === Op.Abs ? rangeOf(Op.Negate, a, a) : b;
  const branch = onlyBranch(op, a, b);
  if (branch >= 0) return branch === 0 ? a : second;
  if (op === Op.Min) return [-Infinity, Math.min(a[1], b[1])];
  return [op === Op.Abs ? 0 : Math.max(a[0], b[0]), Infinity];
}

function gatheredRange(array: Gather, [a, b]: Span[], element: number): Interval {
  const [left, right = left] = array.walks;
  const [i, j] = [offsetAt(left.outer, element), offsetAt(right.outer, element)];
  let [low, high] = [0, 0];
  for (let k = termsStart(array, element, 0), end = termsStart(array, element, 1); k < end; k++) {
    const term = b ? productOf(a.at(i + left.inner[k]), b.at(j + right.inner[k])) : a.at(i + left.inner[k]);
    low += term[0];
    high += term[1];
    if (low === -Infinity && high === Infinity) return WHOLE_LINE;
  }
  return [low, high];
}
