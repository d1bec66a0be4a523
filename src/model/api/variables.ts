import { MULTIPLIER_IN, VALUE_IN, type HasMultiplier, type HasValue, type Solution } from '../../problem/source.js';
import { variablesText } from '../print/model.js';
import { OperandBlock } from './block.js';
import { Expression } from './expression.js';
import type { Layout, Values } from './layout.js';
import type { ModelState } from './state.js';

/** A missing bound is infinite, and a missing start is 0. */
export interface VariableSettings<T = number> {
  readonly lower?: T;
  readonly upper?: T;
  readonly start?: T;
}

/** One variable. Changing its bounds or its start does not recompile the model. */
export class Variable extends Expression implements HasMultiplier<number> {
  /** @internal */
  declare readonly state: ModelState;
  declare private readonly layout: Layout;

  /** @internal */
  constructor(state: ModelState, layout: Layout, offset: number) {
    super(state, state.graph.variable(layout.first + offset));
    this.layout = layout;
  }

  get name(): string {
    return this.layout.nameOf(this.offset);
  }

  get lower(): number {
    return this.state.variables.get('lower', ~this.handle, this.state.fixedValues);
  }

  set lower(lower: number) {
    this.set({ lower });
  }

  get upper(): number {
    return this.state.variables.get('upper', ~this.handle, this.state.fixedValues);
  }

  set upper(upper: number) {
    this.set({ upper });
  }

  get start(): number {
    return this.state.variables.get('start', ~this.handle, this.state.fixedValues);
  }

  set start(start: number) {
    this.set({ start });
  }

  set(settings: VariableSettings): void {
    this.state.variables.set(this.layout, settings, this.offset, 1);
  }

  override [VALUE_IN](solution: Solution): number {
    return this.state.partOf(solution, solution.x, this.layout, this.offset, 1)[0];
  }

  [MULTIPLIER_IN](solution: Solution): number {
    return this.state.partOf(solution, solution.boundMultipliers, this.layout, this.offset, 1)[0];
  }

  /** @internal */
  override described(): string {
    return `variable '${this.name}'`;
  }

  private get offset(): number {
    return ~this.handle - this.layout.first;
  }
}

/** Variables with one name and one or more indices. Their values come as one flat array in row-major order. */
export class VariableBlock
  extends OperandBlock<Variable>
  implements HasValue<Float64Array>, HasMultiplier<Float64Array>
{
  /**
   * `lower`, `upper` and `start` return read-only copies. To change them, assign to the block's property or to a
   * member's.
   */
  get lower(): readonly number[] {
    return this.state.variables.getAll('lower', this.layout, this.state.fixedValues());
  }

  set lower(lower: Values) {
    this.set({ lower });
  }

  get upper(): readonly number[] {
    return this.state.variables.getAll('upper', this.layout, this.state.fixedValues());
  }

  set upper(upper: Values) {
    this.set({ upper });
  }

  get start(): readonly number[] {
    return this.state.variables.getAll('start', this.layout, this.state.fixedValues());
  }

  set start(start: Values) {
    this.set({ start });
  }

  set(settings: VariableSettings<Values>): void {
    this.state.variables.set(this.layout, settings);
  }

  [VALUE_IN](solution: Solution): Float64Array {
    return this.state.partOf(solution, solution.x, this.layout).slice();
  }

  [MULTIPLIER_IN](solution: Solution): Float64Array {
    return this.state.partOf(solution, solution.boundMultipliers, this.layout).slice();
  }

  toString(): string {
    return variablesText(this.state, this.layout);
  }

  /** @internal */
  protected member(offset: number): Variable {
    return new Variable(this.state, this.layout, offset);
  }
}
