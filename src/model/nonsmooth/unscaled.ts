import { Order, type Graph, type Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';

/** The node without its signs and its fixed factors, and `scale` times those. */
export function unscaled(graph: Graph, node: Node, valueOf: (fixed: Node) => number, scale = 1): [Node, number] {
  const isFixed = (operand: Node) => graph.orderOf(operand) === Order.Fixed;
  while (node >= 0 && !isFixed(node)) {
    const op: Op = graph.op[node];
    const [a, b] = graph.operandsOf(node);
    if (op === Op.Negate) [node, scale] = [a, -scale];
    else if (op === Op.Multiply && isFixed(a)) [node, scale] = [b, scale * valueOf(a)];
    else if (op === Op.Multiply && isFixed(b)) [node, scale] = [a, scale * valueOf(b)];
    else if (op === Op.Divide && isFixed(b)) [node, scale] = [a, scale / valueOf(b)];
    else break;
  }
  return [node, scale];
}
