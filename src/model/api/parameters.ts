import { VALUE_IN, type HasValue, type Solution } from '../../problem/source.js';
import type { Node } from '../graph/graph.js';
import { parametersText } from '../print/model.js';
import { OperandBlock } from './block.js';
import { Expression } from './expression.js';
import type { Layout, Values } from './layout.js';
import type { ModelState } from './state.js';

const WHAT = 'the value';

/** A number in the model that can change between solves without compiling again. */
export class Parameter extends Expression {
  /** @internal */
  declare readonly state: ModelState;
  private readonly layout: Layout;
  private readonly offset: number;

  /** @internal */
  constructor(state: ModelState, layout: Layout, offset: number, node: Node) {
    super(state, node);
    this.layout = layout;
    this.offset = offset;
  }

  get name(): string {
    return this.layout.nameOf(this.offset);
  }

  override get value(): number {
    return this.state.parameters.items[this.layout.first + this.offset];
  }

  override set value(value: number) {
    const { layout, offset } = this;
    this.state.parameters.items.set(layout.numbers(value, WHAT, undefined, offset, 1), layout.first + offset);
  }

  /** @internal */
  override described(): string {
    return `parameter '${this.name}'`;
  }
}

/** Parameters with one name and one or more indices. */
export class ParameterBlock extends OperandBlock<Parameter> implements HasValue<Float64Array> {
  /** Of the members that have been asked for. No parameter is node 0. */
  private readonly nodes: Int32Array;

  /** @internal Adds the block to the model. */
  constructor(state: ModelState, layout: Layout, values: Values) {
    super(state, layout);
    const numbers = layout.numbers(values, WHAT, undefined);
    state.declare(layout);
    state.parameterNames.prepare(layout, {})();
    state.parameters.append(numbers);
    this.nodes = new Int32Array(layout.length);
  }

  /** A read-only copy, in row-major order. To change the values, assign to this property or to a member's. */
  get value(): readonly number[] {
    const { first, length } = this.layout;
    return Object.freeze([...this.state.parameters.items.subarray(first, first + length)]);
  }

  set value(values: Values) {
    this.set(values);
  }

  set(values: Values): void {
    this.state.parameters.items.set(this.layout.numbers(values, WHAT, undefined), this.layout.first);
  }

  [VALUE_IN](solution: Solution): Float64Array {
    return this.state.parametersIn(solution, this.layout).slice();
  }

  toString(): string {
    return parametersText(this.state, this.layout);
  }

  /** @internal */
  protected member(offset: number): Parameter {
    const node = (this.nodes[offset] ||= this.state.graph.parameter(this.layout.first + offset));
    return new Parameter(this.state, this.layout, offset, node);
  }
}
