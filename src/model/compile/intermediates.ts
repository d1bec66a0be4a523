import { arrayWeight, readsOf, sizeOf } from '../graph/arrays.js';
import { HEAVIEST, Order, VARIABLE_WEIGHT, type Graph, type Node } from '../graph/graph.js';
import { Op } from '../graph/operations.js';
import { IntList } from '../lists.js';

/** A heavier operand of a nonlinear operation becomes an intermediate. This bounds the size of every shape. */
const HEAVIEST_OPERAND = 56;
/** A lighter subexpression is simply computed again wherever it is used. */
const HEAVIEST_REPEATED = 20;

/**
 * The subexpressions that are computed once, as rows of their own, and then read like variables: those that are large
 * and shared, and those that would make a term large, such as a long sum inside a function.
 */
export interface Intermediates {
  /** By level, an array once for each element. Those of one level depend on the variables and on lower levels only. */
  readonly nodes: Int32Array;
  /** Where each level ends in `nodes`. */
  readonly levelEnds: readonly number[];
  /** For each node of the graph, 1 + its first place in `nodes`, or 0. Empty when there are no intermediates. */
  readonly place: Int32Array;
}

export function chooseIntermediates(graph: Graph, roots: Int32Array): Intermediates {
  const none = { nodes: new Int32Array(0), levelEnds: [], place: new Int32Array(0) };
  const isNew = (root: Node, k: number) => root !== roots[k - 1] || graph.shapeOf(root).length === 0;
  const { uses, hasCandidate } = countUses(graph, graph.shaped.size > 0 ? roots.filter(isNew) : roots);
  if (!hasCandidate) return none;
  const place = new Int32Array(graph.size);
  if (!markHeavy(graph, uses, place)) return none;

  const { start } = graph;
  const operands = graph.operands.items;
  const level = new Int32Array(graph.size);
  const levels: Node[][] = [];
  for (let node = 0; node < graph.size; node++) {
    if (uses[node] === 0) continue;
    for (let k = start[node]; k < start[node + 1]; k++) {
      const operand = operands[k];
      if (operand >= 0) level[node] = Math.max(level[node], level[operand] + place[operand]);
    }
    if (!place[node]) continue;
    const members = (levels[level[node]] ??= []);
    for (let count = sizeOf(graph.shapeOf(node)); count > 0; count--) members.push(node);
  }
  const nodes = Int32Array.from(levels.flat());
  for (let k = nodes.length; k > 0; k--) place[nodes[k - 1]] = k;
  let end = 0;
  return { nodes, levelEnds: levels.map((members) => (end += members.length)), place };
}

/**
 * 0, 1, or 2 for more. Light nodes, which are nearly all, count as unused: nothing in them becomes an intermediate. A
 * candidate is a node that is shared, or that may have too heavy an operand.
 */
function countUses(graph: Graph, roots: Int32Array): { uses: Uint8Array; hasCandidate: boolean } {
  const { start, weight } = graph;
  const uses = new Uint8Array(graph.size);
  const pending = new IntList();
  let hasCandidate = use(roots, 0, roots.length, weight, uses, pending);
  while (pending.length > 0) {
    const node = pending.pop();
    let isShared = use(graph.operands.items, start[node], start[node + 1], weight, uses, pending);
    if (graph.op[node] === Op.Array) {
      const reads = readsOf(graph.shaped.get(node)!);
      const reread = graph.operandsOf(node).filter((operand) => reads > sizeOf(graph.shapeOf(operand)));
      isShared = use(reread, 0, reread.length, weight, uses, pending) || isShared;
    }
    hasCandidate ||= isShared || (weight[node] > HEAVIEST_OPERAND && !isAdditive(graph, node));
  }
  return { uses, hasCandidate };
}

/** Counts a use of each heavy node in a stretch, queues those that are new, and returns whether any was not. */
function use(
  nodes: Int32Array,
  from: number,
  to: number,
  weight: Uint8Array,
  uses: Uint8Array,
  queue: IntList,
): boolean {
  let isShared = false;
  for (let k = from; k < to; k++) {
    const node = nodes[k];
    if (node < 0 || weight[node] <= HEAVIEST_REPEATED) continue;
    if (uses[node] === 0) queue.push(node);
    else isShared = true;
    uses[node] = uses[node] === 0 ? 1 : 2;
  }
  return isShared;
}

/** Returns whether any node was marked. */
function markHeavy(graph: Graph, uses: Uint8Array, marked: Int32Array): boolean {
  const { size, start } = graph;
  const operands = graph.operands.items;
  // From here on an intermediate weighs as a variable.
  const weight = graph.weight.slice(0, size);
  let any = false;
  for (let node = 0; node < size; node++) {
    if (uses[node] === 0) continue;
    let total = 1;
    for (let k = start[node], end = start[node + 1]; k < end; k++) {
      const operand = operands[k];
      let own = operand < 0 ? VARIABLE_WEIGHT : weight[operand];
      if (own > HEAVIEST_OPERAND && !isAdditive(graph, node)) {
        own = VARIABLE_WEIGHT;
        marked[operand] = 1;
        any = true;
      }
      total += own;
    }
    if (graph.op[node] === Op.Array) {
      const weights = Array.from(graph.operandsOf(node), (a) => (a < 0 || marked[a] ? VARIABLE_WEIGHT : weight[a]));
      total = arrayWeight(graph.shaped.get(node)!, weights);
    }
    if (total > HEAVIEST_REPEATED && uses[node] > 1) {
      total = VARIABLE_WEIGHT;
      marked[node] = 1;
      any = true;
    }
    weight[node] = Math.min(total, HEAVIEST);
  }
  return any;
}

/** Whether the node is a linear combination of its operands, so that splitting into terms passes through it. */
function isAdditive(graph: Graph, node: Node): boolean {
  const op: Op = graph.op[node];
  if (op === Op.Array) {
    if (graph.shaped.get(node)!.kind === 'join' || graph.operandsOf(node).length < 2) return true;
  } else if (op !== Op.Multiply && op !== Op.Divide) {
    return op === Op.Sum || op === Op.Add || op === Op.Subtract || op === Op.Negate;
  }
  const first = graph.start[node];
  if (graph.orderOf(graph.operands.items[first + 1]) === Order.Fixed) return true;
  return op !== Op.Divide && graph.orderOf(graph.operands.items[first]) === Order.Fixed;
}
