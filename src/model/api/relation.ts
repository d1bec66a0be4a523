import { broadcast, sameShape, shapeText } from '../arrays/views.js';
import { sizeOf, type Dimensions, type Element } from '../graph/arrays.js';
import { Order, type Node } from '../graph/graph.js';
import { Op, OPERATIONS } from '../graph/operations.js';
import { NodeValues } from '../graph/values.js';
import { OperandBlock } from './block.js';
import { faultOf, nodeIn, type Expression } from './expression.js';
import { Layout } from './layout.js';
import type { ModelState } from './state.js';
import type { Settings } from './table.js';

const SIDES = ['lower', 'upper'] as const;
const SCALAR: Dimensions = [];

/** lower <= body <= upper, where the bounds are fixed nodes. */
export interface Relation {
  readonly body: Node;
  readonly lower?: Node;
  readonly upper?: Node;
}

/** The rows of a block that is being made. Each of its formulas gives a run of them, of one shape. */
class NewRows {
  readonly layout: Layout;
  readonly run: number;
  readonly bodies: Int32Array;
  readonly numbers: Record<(typeof SIDES)[number], Float64Array>;
  readonly following: [side: (typeof SIDES)[number], offset: number, formula: Element][] = [];

  constructor(
    private readonly state: ModelState,
    outer: Layout,
    readonly shape: Dimensions,
  ) {
    this.layout = new Layout(outer.kind, outer.name, [...outer.dimensions, ...shape]);
    const { length } = this.layout;
    this.run = sizeOf(shape);
    this.bodies = new Int32Array(length).fill(state.graph.constant(0));
    this.numbers = { lower: new Float64Array(length).fill(-Infinity), upper: new Float64Array(length).fill(Infinity) };
  }

  set(member: number, relation: Relation): void {
    const { graph } = this.state;
    const { run, shape } = this;
    const first = member * run;
    if (shape.length === 0) this.bodies[first] = relation.body;
    else this.bodies.fill(broadcast(graph, relation.body, shape), first, first + run);
    for (const side of SIDES) {
      const bound = relation[side];
      if (bound === undefined) continue;
      const numbers = this.numbers[side];
      if (graph.isConstant(bound)) {
        for (let k = 0; k < run; k++) numbers[first + k] = graph.valueOf(bound);
        continue;
      }
      // Without parameters, whatever depends on one is NaN.
      const values = graph.shapeOf(bound).length > 0 ? new NodeValues(graph, [], []).all(bound) : [NaN];
      for (let k = 0; k < run; k++) {
        const element = k % values.length;
        if (Number.isNaN(values[element])) this.following.push([side, first + k, [bound, element]]);
        else numbers[first + k] = values[element];
      }
    }
  }
}

/**
 * Adds a block of constraints, each from a comparison, or from a plain expression when `bounds` is given. The axes of
 * the formulas come after those of `outer`. The model changes only after the last formula has proved right.
 */
export function addConstraints(
  state: ModelState,
  outer: Layout,
  formulaAt: (offset: number) => unknown,
  bounds: Settings | undefined,
): Layout {
  let rows: NewRows | undefined;
  const skipped: number[] = [];
  for (let offset = 0; offset < outer.length; offset++) {
    const given = formulaAt(offset);
    if (given === null && outer.dimensions.length > 0) {
      skipped.push(offset);
      continue;
    }
    const formula = (given instanceof OperandBlock ? given.whole : given) as Expression;
    const relation = relationOf(state, formula, bounds !== undefined);
    if (typeof relation === 'string') throw outer.error(relation, offset);
    const shape = formula.graph ? formula.shape : SCALAR;
    rows ??= new NewRows(state, outer, shape);
    if (shape !== rows.shape && !sameShape(shape, rows.shape))
      throw outer.error(`it has the shape ${shapeText(shape)}, where the first has ${shapeText(rows.shape)}`, offset);
    rows.set(offset, relation);
  }
  const { layout, run, bodies, numbers, following } = rows ?? new NewRows(state, outer, SCALAR);
  const commit = state.constraints.prepare(layout, bounds ?? numbers);
  state.declare(layout);
  commit();
  state.bodies.append(bodies);
  for (const [side, offset, formula] of following) state.constraints.follow(side, layout.first + offset, formula);
  for (const member of skipped) for (let k = 0; k < run; k++) state.off.set(layout.first + member * run + k, 'skipped');
  return layout;
}

/** The relation that a formula states, or why it states none. */
export function relationOf(state: ModelState, formula: Expression, hasBounds: boolean): Relation | string {
  const fault = faultOf(formula, state, true);
  if (fault) return `the formula ${fault}${formula === undefined ? ': to skip a member, return null' : ''}`;
  const { graph } = state;
  const { comparison } = formula;
  if (!comparison)
    return hasBounds
      ? { body: nodeIn(graph, formula) }
      : 'the formula needs <=, >= or ==, or else separate bounds such as { lower: 0 }';
  if (hasBounds) return 'it has a comparison and separate bounds: give one or the other';
  const { sides, operators } = comparison;
  const odd = operators.find((op) => op !== Op.LessEqual && op !== Op.GreaterEqual && op !== Op.Equal);
  if (odd !== undefined) return `a constraint cannot use ${OPERATIONS[odd].name}, only <=, >= or ==`;

  const isFixed = (node: Node) => graph.orderOf(node) === Order.Fixed;
  const op = operators[0];
  const left = nodeIn(graph, sides[0]);
  const right = nodeIn(graph, sides[1]);
  if (sides.length === 3) {
    const far = nodeIn(graph, sides[2]);
    if (!isFixed(left) || !isFixed(far)) return 'the two ends of a range cannot have variables: write two constraints';
    return op === Op.LessEqual ? { body: right, lower: left, upper: far } : { body: right, lower: far, upper: left };
  }
  if (isFixed(right)) return bounded(left, op, right, Op.LessEqual);
  if (isFixed(left)) return bounded(right, op, left, Op.GreaterEqual);
  const body = graph.binary(Op.Subtract, left, right);
  if (formula.graph) graph.shaped.set(body, { kind: 'elementwise', shape: formula.shape });
  return bounded(body, op, graph.constant(0), Op.LessEqual);
}

/** `capping` is the operator that makes the bound an upper one, given the side on which it stands. */
function bounded(body: Node, op: Op, bound: Node, capping: Op): Relation {
  return {
    body,
    lower: op === capping ? undefined : bound,
    upper: op === capping || op === Op.Equal ? bound : undefined,
  };
}
