import type { Product } from '../../problem/nonsmooth.js';
import { memberOf } from '../arrays/members.js';
import type { Expressions } from '../compile/rebuild.js';
import { sizeOf } from '../graph/arrays.js';
import { Graph, Order, type Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { NodeValues } from '../graph/values.js';
import { unscaled } from './unscaled.js';

/** Rows as formulas of scalars, in which to look for sums of products of two variables. */
export class ProductRows {
  private readonly graph = new Graph();
  private readonly nodes = new Map<number, Node>();

  constructor({ graph, roots }: Expressions, rows: readonly number[]) {
    const wanted = new Set(rows);
    for (let i = 0, element = 0; i < roots.constraints.length; i++) {
      const root = roots.constraints[i];
      if (wanted.has(i)) this.nodes.set(i, memberOf(graph, root, element, this.graph));
      element = (element + 1) % sizeOf(graph.shapeOf(root));
    }
  }

  /** The terms of a row over nonnegative variables, if its bounds leave each of them no value but zero. */
  termsOf(row: number, lower: number, upper: number, parameters: Float64Array): Product[] {
    const { graph } = this;
    const values = new NodeValues(graph, [], parameters);
    const valueOf = (fixed: Node) => values.of(fixed);
    const terms: Product[] = [];
    for (const pending: [Node, number][] = [[this.nodes.get(row)!, 1]]; pending.length > 0;) {
      const [term, outer] = pending.pop()!;
      const [node, scale] = unscaled(graph, term, valueOf, outer);
      if (graph.orderOf(node) === Order.Fixed ? scale * values.of(node) === 0 : scale === 0) continue;
      const op = node < 0 ? undefined : graph.op[node];
      if (op === Op.Add || op === Op.Subtract || op === Op.Sum) {
        graph.operandsOf(node).forEach((part, k) => pending.push([part, op === Op.Subtract && k > 0 ? -scale : scale]));
        continue;
      }
      if (op !== Op.Multiply) return [];
      const [[a, left], [b, right]] = Array.from(graph.operandsOf(node), (factor) => unscaled(graph, factor, valueOf));
      if (a >= 0 || b >= 0 || a === b) return [];
      if (left * right !== 0) terms.push({ row, first: ~a, second: ~b, coefficient: scale * left * right });
    }
    const areAll = (sign: number) => terms.every(({ coefficient }) => sign * coefficient > 0);
    return (upper === 0 && areAll(1)) || (lower === 0 && areAll(-1)) ? terms : [];
  }
}
