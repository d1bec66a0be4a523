import { VALUE_IN, type HasValue, type Solution } from '../../problem/source.js';
import type { Graph, Node } from '../graph/graph.js';
import type { Op } from '../graph/operations.js';
import { formulaText } from '../print/formula.js';
import { Handle, notSettable, primitiveOf, shown } from './handle.js';
import type { ModelState } from './state.js';

/** @internal What a formula compares, if its outermost operation does. It can then be a constraint. */
export interface Comparison {
  /** Two, or three for a range. */
  readonly sides: readonly Expression<unknown>[];
  readonly operators: readonly Op[];
}

/** A formula over the variables and parameters of one model. Using it in several places computes it once. */
export class Expression<Value = number> extends Handle implements HasValue<Value> {
  // Declared fields have no initializer to run, which matters for objects made by the million.
  /** @internal */
  declare readonly state: ModelState | undefined;
  /** @internal A node of that model's graph, or else the number. */
  declare readonly handle: Node | number;
  /** @internal Of an array alone: the graph of its node. */
  declare readonly graph: Graph | undefined;
  /** @internal */
  declare comparison: Comparison | undefined;
  /** @internal Of plain numbers: warnings for the model that comes to use them. */
  declare doubts: Iterable<string> | undefined;

  // A place for each declared field, also of the subclasses, so that no use of one reaches the watch of `Handle`.
  static {
    for (const field of ['state', 'handle', 'graph', 'comparison', 'doubts', 'layout'])
      Object.defineProperty(this.prototype, field, { writable: true });
  }

  /** @internal */
  constructor(state: ModelState | undefined, handle: Node | number) {
    super();
    this.state = state;
    this.handle = handle;
  }

  /** The length along each axis. It is empty for a scalar. */
  get shape(): readonly number[] {
    return Object.freeze(this.graph?.shapeOf(this.handle) ?? []);
  }

  /** The value with the current parameters. It throws if the formula has variables: use `result.value` then. */
  get value(): Value {
    return (this.state ? this.state.fixedValue(this)[0] : this.handle) as Value;
  }

  set value(_: Value) {
    throw notSettable(this, 'value');
  }

  [VALUE_IN](solution: Solution): Value {
    return (this.state ? this.state.valuesIn(solution, this.handle)[0] : this.handle) as Value;
  }

  [Symbol.toPrimitive](hint: string): string {
    return primitiveOf(this, hint);
  }

  toString(): string {
    const graph = this.graph ?? this.state?.graph;
    return graph ? formulaText(graph, this.handle, this.state) : String(this.handle);
  }

  /** @internal */
  described(): string {
    return 'an expression';
  }
}

/** A scalar in a formula: an expression or a number. */
export type Operand = Expression | number;

/** @internal The node of an operand in a graph. The operand is known to belong to no other model. */
export function nodeIn(graph: Graph, operand: Expression<unknown> | number): Node {
  if (typeof operand === 'number') return graph.constant(operand);
  if (operand.state) return operand.handle | 0;
  for (const doubt of operand.doubts ?? []) graph.warnings.add(doubt);
  return operand.graph ? graph.array(operand.graph.shaped.get(operand.handle)!) : graph.constant(operand.handle);
}

/** @internal Why a value cannot be an operand in this model, if it cannot. An array can where that is said. */
export function faultOf(value: unknown, state: ModelState | undefined, mayBeArray = false): string | undefined {
  if (typeof value === 'number') return Number.isNaN(value) ? 'is NaN' : undefined;
  if (value instanceof Expression) {
    if (state && value.state && value.state !== state) return `is ${value.described()} of another model`;
    if (mayBeArray || !value.graph) return undefined;
    return `is ${value.described()}: pick one member with .at(i), or add them up with sum()`;
  }
  if (typeof value === 'string') {
    return `is the string ${JSON.stringify(value)}: a formula needs the tag, as in expr\`...\`, and a number must be a number`;
  }
  if (typeof value === 'object' && value !== null && Symbol.iterator in value) {
    return 'is a list: pick one member with .at(i), or add them up with sum()';
  }
  return `is ${shown(value)}, not a number or an expression`;
}
