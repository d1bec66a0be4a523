import { combined } from '../arrays/members.js';
import { elementwise, joined, view } from '../arrays/views.js';
import type { Roots } from '../compile/plan.js';
import { offsetAt, partAt, type Element } from '../graph/arrays.js';
import { Graph, Order, type Node } from '../graph/graph.js';
import { isKinked, Op } from '../graph/operations.js';
import { Fate, isView, type Positions } from './positions.js';
import type { Skeleton } from './skeleton.js';

/** A kink that has variables of its own: one for an envelope, else two for the parts of its gap. */
export interface Replaced {
  readonly at: Element;
  readonly op: Op;
  readonly fate: Fate;
  /** Counted from the first new variable. The terms inside a term have theirs before it. */
  readonly variable: number;
  /** Counted from the first new row. */
  readonly rows: number[];
  /** The pieces of an envelope that have no variables, and so are bounds. */
  readonly limits: Element[];
}

/** Pieces that are elements of one node, or their negatives, each with the site of its envelope. */
interface Pieces {
  readonly node: Node;
  readonly isNegated: boolean;
  readonly elements: number[];
  readonly owners: number[];
  /** For each element, the envelope that last took it. */
  readonly takenBy: Int32Array;
}

/**
 * A copy of the graph in which new variables stand for the kinks, and new rows tie them to the kinks' branches. Arrays
 * stay arrays. Each new variable is multiplied by a new parameter, its unit.
 *
 *     abs(a) = p + q,  max(a, b) = b + p,  min(a, b) = b - q     where  a - b = p - q,  p, q >= 0
 *     max(a, b, ...) = t                                         where  t - a >= 0,  t - b >= 0,  ...
 */
export class Rewriting {
  readonly graph: Graph;
  readonly roots: Roots;
  readonly replaced: Replaced[] = [];
  variables = 0;
  private readonly rows: Node[] = [];
  private readonly nodes = new Map<Node, Node>();
  private readonly envelopes = new Map<number, Replaced>();
  private readonly pieces = new Map<string, Pieces>();
  private readonly block?: Node;

  constructor(
    private readonly skeleton: Skeleton,
    private readonly positions: Positions,
    private readonly firstVariable: number,
    private readonly firstParameter: number,
  ) {
    const graph = (this.graph = Graph.fromArrays(skeleton.graph.arrays()));
    if (graph.shaped.size > 0) {
      const shape = [positions.fates.reduce((count, fate) => count + variablesFor(fate), 0)];
      const units = graph.array({ kind: 'parameters', shape, first: firstParameter });
      this.block = this.apply(Op.Multiply, units, graph.array({ kind: 'variables', shape, first: firstVariable }));
    }
    for (const node of skeleton.nodes)
      this.nodes.set(node, isKinked(graph.op[node]) ? this.withoutKink(node) : this.withNewOperands(node));
    for (const pieces of this.pieces.values()) this.addRowsOf(pieces);
    const { objective, constraints } = skeleton.roots;
    this.roots = {
      objective: this.lifted(objective),
      constraints: Array.from(constraints, (root) => this.lifted(root)).concat(this.rows),
    };
  }

  private lifted(node: Node): Node {
    return this.nodes.get(node) ?? node;
  }

  private withNewOperands(node: Node): Node {
    const { graph } = this;
    const old = graph.operandsOf(node).slice();
    const firstOpen = this.skeleton.firstOpen(node);
    const operands = Array.from(old, (operand, k) => (k < firstOpen ? operand : this.lifted(operand)));
    if (operands.every((operand, k) => operand === old[k])) return node;
    const array = graph.shaped.get(node);
    if (graph.op[node] === Op.Array) return graph.array(array!, operands);
    const made = combined(graph, node, operands, graph);
    if (array && made === graph.size - 1) graph.shaped.set(made, array);
    return made;
  }

  private withoutKink(node: Node): Node {
    const { graph, skeleton } = this;
    const first = skeleton.siteOf(node);
    const length = skeleton.lengthOf(node);
    const byFate = new Map<Fate, number[]>();
    for (let k = 0; k < length; k++) {
      const fate = this.positions.fates[first + k];
      if (fate === Fate.Envelope || fate === Fate.Absorbed) this.notePieces(node, k, this.positions.owners[first + k]);
      const key = fate === Fate.Kept || fate === Fate.Absorbed ? Fate.Smooth : fate;
      if (!byFate.has(key)) byFate.set(key, []);
      byFate.get(key)!.push(k);
    }
    if (byFate.size <= 1 && (byFate.has(Fate.Smooth) || length === 0)) return this.withNewOperands(node);
    const parts = Array.from(byFate, ([fate, elements]) => this.valuesOf(node, fate, elements));
    const shape = graph.shapeOf(node);
    if (shape.length === 0) return parts[0];
    const order = new Int32Array(length);
    let place = 0;
    for (const elements of byFate.values()) for (const k of elements) order[k] = place++;
    return view(graph, parts.length > 1 ? joined(graph, parts, [length]) : parts[0], shape, [order]);
  }

  /** What takes the place of some elements of a kink that share a fate. */
  private valuesOf(node: Node, fate: Fate, elements: number[]): Node {
    const { graph } = this;
    const op: Op = graph.op[node];
    const isArray = graph.shapeOf(node).length > 0;
    const pick = (from: Node) => (isArray ? this.picked(from, elements) : from);
    if (fate === Fate.Smooth) return pick(this.withNewOperands(node));
    const [a, b] = Array.from(graph.operandsOf(node), (operand) => this.lifted(operand));
    if (fate === Fate.FirstBranch) return pick(a);
    if (fate === Fate.SecondBranch) return op === Op.Abs ? this.apply(Op.Negate, pick(a)) : pick(b);

    const terms = elements.map((k) => {
      const term: Replaced = { at: [node, k], op, fate, variable: this.variables, rows: [], limits: [] };
      this.variables += variablesFor(fate);
      this.replaced.push(term);
      if (fate === Fate.Envelope) this.envelopes.set(this.skeleton.siteOf(node) + k, term);
      return term;
    });
    const p = this.variablesOf(terms, 0, isArray);
    if (fate === Fate.Envelope) return p;
    const q = this.variablesOf(terms, 1, isArray);
    const gap = op === Op.Abs ? pick(a) : this.apply(Op.Subtract, pick(a), pick(b));
    this.addRows(this.apply(Op.Add, gap, this.apply(Op.Subtract, q, p)), terms);
    if (op === Op.Abs) return this.apply(Op.Add, p, q);
    return op === Op.Max ? this.apply(Op.Add, pick(b), p) : this.apply(Op.Subtract, pick(b), q);
  }

  private notePieces(kink: Node, element: number, owner: number): void {
    const { graph, skeleton } = this;
    const isAbs = graph.op[kink] === Op.Abs;
    for (const operand of graph.operandsOf(kink)) {
      const [node, k] = this.behindViews([operand, graph.shapeOf(operand).length > 0 ? element : 0]);
      if (skeleton.has(node) && this.positions.fates[skeleton.siteOf(node) + k] === Fate.Absorbed) continue;
      for (const isNegated of isAbs ? [false, true] : [false]) {
        const key = `${node} ${isNegated}`;
        let pieces = this.pieces.get(key);
        if (!pieces) {
          const takenBy = new Int32Array(skeleton.lengthOf(node)).fill(-1);
          this.pieces.set(key, (pieces = { node, isNegated, elements: [], owners: [], takenBy }));
        }
        if (pieces.takenBy[k] === owner) continue;
        pieces.takenBy[k] = owner;
        pieces.elements.push(k);
        pieces.owners.push(owner);
      }
    }
  }

  private behindViews([node, k]: Element): Element {
    for (;;) {
      const array = this.graph.shaped.get(node);
      if (array?.kind === 'join') {
        const part = partAt(array, k);
        [node, k] = [this.graph.operandsOf(node)[part], k - array.starts[part]];
      } else if (array?.kind === 'gather' && isView(array)) {
        [node, k] = [this.graph.operandsOf(node)[0], offsetAt(array.walks[0].outer, k) + array.walks[0].inner[0]];
      } else return [node, k];
    }
  }

  private addRowsOf({ node, isNegated, elements, owners }: Pieces): void {
    const terms = owners.map((site) => this.envelopes.get(site)!);
    const op = isNegated ? Op.Add : Op.Subtract;
    const piece = this.lifted(node);
    if (this.graph.orderOf(node) === Order.Fixed && !isNegated) {
      terms.forEach(({ limits }, k) => limits.push([node, elements[k]]));
    } else if (this.graph.shapeOf(node).length > 0) {
      this.addRows(this.apply(op, this.variablesOf(terms, 0, true), this.picked(piece, elements)), terms);
    } else {
      for (const term of terms) this.addRows(this.apply(op, this.variablesOf([term], 0, false), piece), [term]);
    }
  }

  private addRows(node: Node, terms: Replaced[]): void {
    for (const { rows } of terms) rows.push(this.rows.push(node) - 1);
  }

  /** The first or the second variable of each term, in its unit. */
  private variablesOf(terms: Replaced[], offset: number, asArray: boolean): Node {
    const { graph } = this;
    const indices = terms.map(({ variable }) => variable + offset);
    if (asArray) return this.picked(this.block!, indices);
    const unit = graph.parameter(this.firstParameter + indices[0]);
    return graph.binary(Op.Multiply, unit, graph.variable(this.firstVariable + indices[0]));
  }

  /** A list of elements of an array, or of copies of a scalar. */
  private picked(node: Node, elements: number[]): Node {
    const offsets = this.graph.shapeOf(node).length > 0 ? Int32Array.from(elements) : new Int32Array(elements.length);
    return view(this.graph, node, [elements.length], [offsets]);
  }

  private apply(op: Op, ...operands: Node[]): Node {
    const { graph } = this;
    const make = (a: Node, b?: Node) => (b === undefined ? graph.unary(op, a) : graph.binary(op, a, b));
    return this.graph.shapeOf(operands[0]).length > 0
      ? elementwise(graph, operands, make)
      : make(operands[0], operands[1]);
  }
}

export function variablesFor(fate: Fate): number {
  return fate === Fate.Envelope ? 1 : fate === Fate.Split || fate === Fate.Paired ? 2 : 0;
}
