// Each reduces the last axis of an array.
import { InputError } from '../../errors.js';
import { sizeOf } from '../graph/arrays.js';
import type { Graph, Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { memberOf } from './members.js';
import { axesOf, elementwise, gathered, reshaped, steps, view } from './views.js';

/** Squares between this and its inverse neither overflow nor lose digits, and it brings all others between them. */
const HUGE = 2 ** 600;
/** The least number that keeps all its digits. */
const TINY = 2 ** -1022;

export class Reducer {
  constructor(private readonly graph: Graph) {}

  sum(a: Node): Node {
    const shape = this.graph.shapeOf(a);
    const outer = axesOf(shape);
    const inner = outer.pop()!;
    return gathered(this.graph, [a], shape.slice(0, -1), [{ outer, inner }]);
  }

  /** Of all axes. */
  total(a: Node): Node {
    return gathered(this.graph, [a], [], [{ outer: [], inner: steps(sizeOf(this.graph.shapeOf(a))) }]);
  }

  mean(a: Node): Node {
    return this.apply(Op.Divide, this.sum(a), this.graph.constant(this.lengthOf(a)));
  }

  /**
   * By halves, so that the depth is the logarithm of the length. An odd one out waits until the end: in both halves, it
   * would tie with itself and make a kink that is none.
   */
  extreme(op: Op, a: Node): Node {
    const odd: Node[] = [];
    for (let length = this.lengthOf(a); length > 1; length = this.lengthOf(a)) {
      const half = length >> 1;
      if (length % 2) odd.push(this.part(a, length - 1));
      a = this.apply(op, this.part(a, 0, half), this.part(a, half, half));
    }
    return odd.reduceRight((most, next) => this.apply(op, most, next), this.part(a, 0));
  }

  /** Any shift gives the same value. One that is rounded has no derivatives, so the kinks of max leave no trace. */
  logSumExp(a: Node): Node {
    const [least, most] = [-Number.MAX_VALUE, Number.MAX_VALUE].map((limit) => this.graph.constant(limit));
    const shift = this.apply(Op.Floor, this.apply(Op.Min, this.apply(Op.Max, this.extreme(Op.Max, a), least), most));
    const total = this.sum(this.apply(Op.Exp, this.apply(Op.Subtract, a, this.column(shift))));
    return this.apply(Op.Add, shift, this.apply(Op.Log, total));
  }

  norm(a: Node, order: number): Node {
    const { graph } = this;
    const length = graph.shapeOf(a).at(-1);
    if (!(order >= 1)) throw new InputError(`the order of a norm must be 1 or more, not ${order}`);
    if (order === 1 || length! < 2) return this.sum(this.apply(Op.Abs, a));
    if (order === Infinity) return this.extreme(Op.Max, this.apply(Op.Abs, a));
    if (order === 2 && length === 2) return this.apply(Op.Hypot, this.part(a, 0), this.part(a, 1));
    const powers = (b: Node) =>
      this.sum(this.apply(Op.Power, order === 2 ? b : this.apply(Op.Abs, b), graph.constant(order)));
    // As the shift above, the unit is a step function.
    const unit = order === 2 ? this.unitOfSquares(powers(a)) : this.unitOf(this.norm(a, Infinity), order);
    const total = powers(this.apply(Op.Divide, a, this.column(unit)));
    return this.apply(Op.Multiply, unit, this.apply(Op.Power, total, graph.constant(1 / order)));
  }

  apply(op: Op, ...operands: Node[]): Node {
    const { graph } = this;
    return elementwise(graph, operands, (a, b) => (b === undefined ? graph.unary(op, a) : graph.binary(op, a, b)));
  }

  flattened(a: Node): Node {
    const shape = this.graph.shapeOf(a);
    return shape.length === 1 ? a : reshaped(this.graph, a, [sizeOf(shape)]);
  }

  private unitOfSquares(total: Node): Node {
    const [huge, tiny] = [HUGE, 1 / HUGE].map((size) => this.graph.constant(size));
    const sign = this.apply(Op.Subtract, this.apply(Op.Greater, total, huge), this.apply(Op.Less, total, tiny));
    return this.apply(Op.Power, huge, sign);
  }

  /** Over it, the size to the given power lies between 1 and 2. */
  private unitOf(size: Node, order: number): Node {
    const [two, power, tiny] = [2, order, TINY].map((number) => this.graph.constant(number));
    const exponent = this.apply(Op.Multiply, power, this.apply(Op.Log2, this.apply(Op.Max, size, tiny)));
    return this.apply(Op.Power, two, this.apply(Op.Divide, this.apply(Op.Floor, exponent), power));
  }

  private lengthOf(a: Node): number {
    const length = this.graph.shapeOf(a).at(-1);
    if (!length) throw new InputError('there is nothing to reduce: the array is empty');
    return length;
  }

  /** Without a count, the axis goes. */
  private part(a: Node, first: number, count?: number): Node {
    const shape = this.graph.shapeOf(a);
    if (!count && shape.length === 1 && shape[0] === 2) return memberOf(this.graph, a, first);
    const outer = [...axesOf(shape).slice(0, -1), steps(count ?? 1, 1, first)];
    return view(this.graph, a, shape.slice(0, -1).concat(count ?? []), outer);
  }

  /** With the reduced axis back, as one of length 1. */
  private column(a: Node): Node {
    return reshaped(this.graph, a, [...this.graph.shapeOf(a), 1]);
  }
}
