import { MULTIPLIER_IN, VALUE_IN, type HasMultiplier, type HasValue, type Solution } from '../../problem/source.js';
import { constraintsText, constraintText } from '../print/model.js';
import { Block } from './block.js';
import { Handle } from './handle.js';
import type { Layout, Values } from './layout.js';
import type { ModelState } from './state.js';

/** A missing bound is infinite. */
export interface ConstraintBounds<T = number> {
  readonly lower?: T;
  readonly upper?: T;
}

/**
 * lower <= body <= upper. The body is the side of the formula that has variables, or left minus right when both have.
 * Assigning a bound does not recompile the model. It replaces a bound that was a formula of parameters.
 */
export class Constraint extends Handle implements HasValue<number>, HasMultiplier<number> {
  /** @internal */
  readonly state: ModelState;
  private readonly layout: Layout;
  private readonly offset: number;

  /** @internal */
  constructor(state: ModelState, layout: Layout, offset: number) {
    super();
    this.state = state;
    this.layout = layout;
    this.offset = offset;
  }

  /** @internal */
  get row(): number {
    return this.layout.first + this.offset;
  }

  get name(): string {
    return this.layout.nameOf(this.offset);
  }

  get lower(): number {
    return this.state.constraints.get('lower', this.row, this.state.fixedValues);
  }

  set lower(lower: number) {
    this.set({ lower });
  }

  get upper(): number {
    return this.state.constraints.get('upper', this.row, this.state.fixedValues);
  }

  set upper(upper: number) {
    this.set({ upper });
  }

  /** Set it to false to switch the constraint off. It keeps its index and its bounds, and the model is not recompiled. */
  get enabled(): boolean {
    return !this.state.off.has(this.row);
  }

  set enabled(enabled: boolean) {
    if (enabled && this.state.off.get(this.row) === 'skipped')
      throw this.layout.error('it was skipped, so it has no formula to switch on', this.offset);
    this.state.enable(this.layout, enabled, this.offset, 1);
  }

  set(bounds: ConstraintBounds): void {
    this.state.constraints.set(this.layout, bounds, this.offset, 1);
  }

  [VALUE_IN](solution: Solution): number {
    return this.state.partOf(solution, solution.constraintValues, this.layout, this.offset, 1)[0];
  }

  [MULTIPLIER_IN](solution: Solution): number {
    return this.state.partOf(solution, solution.multipliers, this.layout, this.offset, 1)[0];
  }

  toString(): string {
    return constraintText(this.state, this.layout, this.offset);
  }

  /** @internal */
  described(): string {
    return `constraint '${this.name}'`;
  }
}

/** Constraints with one name and one or more indices. */
export class ConstraintBlock extends Block<Constraint> implements HasValue<Float64Array>, HasMultiplier<Float64Array> {
  /** `lower` and `upper` return read-only copies. To change them, assign to the block's property or to a member's. */
  get lower(): readonly number[] {
    return this.state.constraints.getAll('lower', this.layout, this.state.fixedValues());
  }

  set lower(lower: Values) {
    this.set({ lower });
  }

  get upper(): readonly number[] {
    return this.state.constraints.getAll('upper', this.layout, this.state.fixedValues());
  }

  set upper(upper: Values) {
    this.set({ upper });
  }

  /** Whether any member is enabled. Assigning switches them all. */
  get enabled(): boolean {
    for (const member of this) if (member.enabled) return true;
    return false;
  }

  set enabled(enabled: boolean) {
    this.state.enable(this.layout, enabled);
  }

  set(bounds: ConstraintBounds<Values>): void {
    this.state.constraints.set(this.layout, bounds);
  }

  [VALUE_IN](solution: Solution): Float64Array {
    return this.state.partOf(solution, solution.constraintValues, this.layout).slice();
  }

  [MULTIPLIER_IN](solution: Solution): Float64Array {
    return this.state.partOf(solution, solution.multipliers, this.layout).slice();
  }

  toString(): string {
    return constraintsText(this.state, this.layout);
  }

  /** @internal */
  protected member(offset: number): Constraint {
    return new Constraint(this.state, this.layout, offset);
  }
}
