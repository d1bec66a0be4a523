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
      const op: Op = graph.op[node];
      if (graph.order[node] !== Order.Nonlinear || isStepwise(op)) continue;
      if (!isKinked(op) && !this.openOperands(node).some(holds)) continue;
      const near =
        op === Op.Multiply || op === Op.Power || op === Op.IntegerPower ? vanishingOf(graph, node) : undefined;
      holdsKink[node] = Number(!(near?.isKinked && near.order > 1 && !holds(near.argument)));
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

/** Near a kink, a multiple of abs(a)^order, where `argument` is a. */
interface Vanishing {
  readonly argument: Node;
  readonly order: number;
  readonly isKinked: boolean;
}

/** Products and powers are followed this deep. */
const DEEPEST = 4;

function vanishingOf(graph: Graph, multiple: Node, depth = 0): Vanishing {
  const node = unscaled(graph, multiple, () => 1)[0];
  const plain = { argument: node, order: 1, isKinked: false };
  if (node < 0 || depth === DEEPEST) return plain;
  const op: Op = graph.op[node];
  const [a, b] = graph.operandsOf(node);
  if (isKinked(op)) {
    const isZero = (operand: Node) => graph.isConstant(operand) && graph.valueOf(operand) === 0;
    const argument = op === Op.Abs || isZero(b) ? a : isZero(a) ? b : undefined;
    return argument === undefined
      ? plain
      : { argument: unscaled(graph, argument, () => 1)[0], order: 1, isKinked: true };
  }
  if (op === Op.Multiply) {
    const [left, right] = [a, b].map((factor) => vanishingOf(graph, factor, depth + 1));
    if (left.argument !== right.argument) return plain;
    return { argument: left.argument, order: left.order + right.order, isKinked: left.isKinked || right.isKinked };
  }
  const isPower = (op === Op.Power || op === Op.IntegerPower) && graph.isConstant(b);
  if (!isPower && op !== Op.Sqrt) return plain;
  const base = vanishingOf(graph, a, depth + 1);
  return { ...base, order: base.order * (isPower ? graph.valueOf(b) : 0.5) };
}
