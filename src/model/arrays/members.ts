import { offsetAt, partAt, termsStart, type Element } from '../graph/arrays.js';
import { calleeOf } from '../graph/callee.js';
import type { Graph, Node } from '../graph/graph.js';
import { isUnary, Op } from '../graph/operations.js';

/** Above the size of any array. */
const ELEMENT_RANGE = 2 ** 27;
/** By target graph. What several members have in common is thus made once. */
const made = new WeakMap<Graph, Map<number, Node>>();

/** One element of an array as a scalar formula. In another `target` graph, nothing of arrays is left in it. */
export function memberOf(graph: Graph, root: Node, index: number, target = graph): Node {
  const known = made.get(target) ?? new Map<number, Node>();
  made.set(target, known);
  const find = ([node, k]: Element): Node | undefined => {
    const array = graph.shaped.get(node);
    if (node < 0 || (target === graph && !array?.shape.length)) return node;
    if (array?.kind === 'data') return target.constant(array.values[k]);
    if (array?.kind === 'variables') return target.variable(array.first + k);
    if (array?.kind === 'parameters') return target.parameter(array.first + k);
    if (graph.op[node] === Op.Parameter) return target.parameter(graph.operandsOf(node)[0]);
    return graph.isConstant(node) ? target.constant(graph.valueOf(node)) : known.get(node * ELEMENT_RANGE + k);
  };

  for (const pending: Element[] = [[root, index]]; pending.length > 0;) {
    const [node, k] = pending.at(-1)!;
    if (find([node, k]) === undefined) {
      const parts = partsOf(graph, node, k);
      const nodes = parts.map(find);
      parts.forEach((part, p) => nodes[p] === undefined && pending.push(part));
      if (nodes.includes(undefined)) continue;
      known.set(node * ELEMENT_RANGE + k, combined(graph, node, nodes as Node[], target));
    }
    pending.pop();
  }
  return find([root, index])!;
}

function partsOf(graph: Graph, node: Node, index: number): Element[] {
  const array = graph.shaped.get(node);
  const operands = graph.operandsOf(node);
  if (array?.kind === 'join') {
    const part = partAt(array, index);
    return [[operands[part], index - array.starts[part]]];
  }
  if (array?.kind !== 'gather') return Array.from(operands, (a) => [a, graph.shapeOf(a).length > 0 ? index : 0]);
  const parts: Element[] = [];
  for (let k = termsStart(array, index, 0); k < termsStart(array, index, 1); k++)
    array.walks.forEach(({ outer, inner }, w) => parts.push([operands[w], offsetAt(outer, index) + inner[k]]));
  return parts;
}

/** The operation of a node, applied to other operands. */
export function combined(graph: Graph, node: Node, parts: Node[], target: Graph): Node {
  const op: Op = graph.op[node];
  const array = graph.shaped.get(node);
  const [a, b, c] = parts;
  if (array?.kind === 'gather' && array.walks.length > 1)
    return target.sum(parts.flatMap((part, k) => (k % 2 ? target.binary(Op.Multiply, parts[k - 1], part) : [])));
  if (op === Op.Array || op === Op.Sum) return target.sum(parts);
  if (op === Op.Select) return target.select(a, b, c);
  if (op === Op.Call) return target.call(calleeOf(target.valueOf(a)), parts.slice(1));
  return isUnary(op) ? target.unary(op, a) : target.binary(op === Op.IntegerPower ? Op.Power : op, a, b);
}
