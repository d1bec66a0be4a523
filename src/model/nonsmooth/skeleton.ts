import { sizeOf } from '../graph/arrays.js';
import { Order, type Graph, type Node } from '../graph/graph.js';
import { isKinked, isStepwise, Op } from '../graph/operations.js';
import { unscaled } from './unscaled.js';
import type { Roots } from '../compile/plan.js';

/**
 * The part of a graph between its roots and its kinks. Each element of each of its nodes is a site, and has a number.
 * A kink that only decides a step or a condition is no part of it, and neither is one that is smoothed, as in
 * abs(a)^2 or a abs(a).
 */
export class Skeleton {
  /** Ascending, so each comes after its operands. */
  readonly nodes: Node[] = [];
  /** Those nodes, and all with variables that they depend on. */
  readonly support: Node[] = [];
  readonly sites: number = 0;
  private readonly firstSite: Int32Array;

  constructor(
    readonly graph: Graph,
    readonly roots: Roots,
  ) {
    const holdsKink = new Uint8Array(graph.size);
    const holds = (node: Node) => node >= 0 && holdsKink[node] === 1;
    for (let node = 0; node < graph.size; node++) {
      if (graph.order[node] !== Order.Nonlinear || isOpaque(graph, node)) continue;
      holdsKink[node] = Number(isKinked(graph.op[node]) || this.openOperands(node).some(holds));
    }

    const [isOpen, isRead] = [new Uint8Array(graph.size), new Uint8Array(graph.size)];
    for (const root of [roots.objective, ...Array.from(roots.constraints)].filter(holds))
      isOpen[root] = isRead[root] = 1;
    for (let node = graph.size - 1; node >= 0; node--) {
      if (!isRead[node] || graph.order[node] === Order.Fixed) continue;
      this.support.push(node);
      for (const operand of graph.operandsOf(node)) if (operand >= 0) isRead[operand] = 1;
      if (!isOpen[node]) continue;
      this.nodes.push(node);
      for (const operand of this.openOperands(node)) if (holds(operand)) isOpen[operand] = 1;
    }
    this.support.reverse();
    this.firstSite = new Int32Array(graph.size).fill(-1);
    for (const node of this.nodes.reverse()) {
      this.firstSite[node] = this.sites;
      this.sites += this.lengthOf(node);
    }
  }

  has(node: Node): boolean {
    return node >= 0 && this.firstSite[node] >= 0;
  }

  /** The site of a node's first element. The others follow it. */
  siteOf(node: Node): number {
    return this.firstSite[node];
  }

  lengthOf(node: Node): number {
    return sizeOf(this.graph.shapeOf(node));
  }

  /** The position of the first operand that the skeleton goes on to: a condition is left out. */
  firstOpen(node: Node): number {
    return this.graph.op[node] === Op.Select ? 1 : 0;
  }

  private openOperands(node: Node): Int32Array {
    return this.graph.operandsOf(node).subarray(this.firstOpen(node));
  }
}

function isOpaque(graph: Graph, node: Node): boolean {
  const op: Op = graph.op[node];
  if (op === Op.Multiply) {
    const [a, b] = graph.operandsOf(node);
    return isSizeOf(graph, a, b) || isSizeOf(graph, b, a);
  }
  if (op !== Op.Power && op !== Op.IntegerPower) return isStepwise(op);
  const [base, exponent] = graph.operandsOf(node);
  return graph.isConstant(exponent) && graph.valueOf(exponent) > 1 && isZeroAtKink(graph, base);
}

/** The node without its signs and its fixed factors. */
function bare(graph: Graph, node: Node): Node {
  return unscaled(graph, node, () => 1)[0];
}

/** Whether the node is a multiple of abs(a), max(a, 0) or min(a, 0). */
function isZeroAtKink(graph: Graph, multiple: Node): boolean {
  const node = bare(graph, multiple);
  if (node < 0 || !isKinked(graph.op[node])) return false;
  return graph.op[node] === Op.Abs || graph.operandsOf(node).some((a) => graph.isConstant(a) && graph.valueOf(a) === 0);
}

/** Whether the first is a multiple of abs(a), and the second one of a. */
function isSizeOf(graph: Graph, first: Node, second: Node): boolean {
  const size = bare(graph, first);
  return size >= 0 && graph.op[size] === Op.Abs && bare(graph, graph.operandsOf(size)[0]) === bare(graph, second);
}
