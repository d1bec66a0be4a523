import { VALUE_IN, type Solution } from '../../problem/source.js';
import { memberOf } from '../arrays/members.js';
import { shapeText } from '../arrays/views.js';
import { sizeOf } from '../graph/arrays.js';
import { Graph, type Node } from '../graph/graph.js';
import { NodeValues } from '../graph/values.js';
import { Expression } from './expression.js';
import { notSettable } from './handle.js';
import { Layout } from './layout.js';
import type { ModelState } from './state.js';

/** A formula whose value is an array. Its values come as one flat list in row-major order. */
export class ArrayExpression extends Expression<Float64Array> implements Iterable<Expression> {
  /** @internal */
  override readonly graph: Graph;

  /** @internal Without a model, the node is data. */
  constructor(state: ModelState | undefined, node: Node, graph = state!.graph) {
    super(state, node);
    this.graph = graph;
  }

  /** The number of members, over all indices. */
  get length(): number {
    return sizeOf(this.shape);
  }

  override get value(): Float64Array {
    return (this.state?.fixedValue(this) ?? new NodeValues(this.graph, [], []).all(this.handle)).slice();
  }

  override set value(_: Float64Array) {
    throw notSettable(this, 'value');
  }

  /** One element, as a scalar expression. */
  at(...indices: number[]): Expression {
    return this.member(new Layout('expression', shapeText(this.shape), this.shape).offsetOf(indices));
  }

  *[Symbol.iterator](): Iterator<Expression> {
    for (let offset = 0, { length } = this; offset < length; offset++) yield this.member(offset);
  }

  override [VALUE_IN](solution: Solution): Float64Array {
    return this.state ? this.state.valuesIn(solution, this.handle).slice() : this.value;
  }

  /** @internal */
  override described(): string {
    return `an array of the shape ${shapeText(this.shape)}`;
  }

  private member(offset: number): Expression {
    const { state, graph, comparison } = this;
    const node = memberOf(graph, this.handle, offset);
    const member = new Expression(state, state ? node : graph.valueOf(node));
    if (comparison) {
      const sides = comparison.sides.map((side) => (side instanceof ArrayExpression ? side.member(offset) : side));
      member.comparison = { ...comparison, sides };
    }
    return member;
  }
}

/** @internal The expression of a node. One of no model is worked out at once, and may be NaN. */
export function expressionOf(state: ModelState | undefined, graph: Graph, node: Node): Expression<unknown> {
  const shape = graph.shapeOf(node);
  if (state) return shape.length > 0 ? new ArrayExpression(state, node) : new Expression(state, node);
  const values = new NodeValues(graph, [], []).all(node);
  const own = shape.length > 0 ? new Graph() : undefined;
  const made = own
    ? new ArrayExpression(state, own.array({ kind: 'data', shape, values }), own)
    : new Expression(state, values[0]);
  if (graph.warnings.size > 0) made.doubts = graph.warnings;
  return made;
}
