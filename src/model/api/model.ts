import { InputError } from '../../errors.js';
import type { Problem } from '../../problem/problem.js';
import { TO_PROBLEM, type HasMultiplier, type HasValue, type ProblemSource } from '../../problem/source.js';
import { shapeText } from '../arrays/views.js';
import { modelText } from '../print/model.js';
import type { OperandBlock } from './block.js';
import { Constraint, ConstraintBlock, type ConstraintBounds } from './constraints.js';
import type { Shaped } from './expr.js';
import { Expression, faultOf, nodeIn, type Operand } from './expression.js';
import { shown } from './handle.js';
import { Layout, lengthsOf, type Nested, type Size, type Values } from './layout.js';
import { addPairs, type Side } from './pairs.js';
import { ParameterBlock, type Parameter } from './parameters.js';
import { addConstraints } from './relation.js';
import { ModelState } from './state.js';
import { VariableBlock, type Variable, type VariableSettings } from './variables.js';

const SINGLE: Size = [];

/** What a formula over arrays makes: a block of its shape, or one constraint if it has none. */
type Constraints = ConstraintBlock & HasValue<number & Float64Array> & HasMultiplier<number & Float64Array>;
type Member = Expression | OperandBlock | null;

/**
 * An optimization problem written in formulas, with exact derivatives. It is compiled when it is first solved, and
 * again after a variable, a constraint or a new objective has been added. Parameters, bounds and starts can change freely.
 */
export class Model implements ProblemSource {
  /** @internal */
  readonly state = new ModelState();

  /** Adds one variable. Each name may be used once in a model. */
  variable(name: string, settings?: VariableSettings): Variable {
    return this.variables(name, SINGLE, settings).at();
  }

  /** Adds a block of variables: an array with one name. */
  variables(name: string, size: Size, settings: VariableSettings<Values> = {}): VariableBlock {
    const layout = new Layout('variable', name, size);
    const commit = this.state.variables.prepare(layout, settings);
    this.state.declare(layout);
    commit();
    return new VariableBlock(this.state, layout);
  }

  /** Adds a number that can change between solves. */
  parameter(name: string, value: number): Parameter {
    return this.parameters(name, SINGLE, value).at();
  }

  /** Adds a block of parameters, with the shape of `values`. */
  parameters(name: string, values: Nested<number>): ParameterBlock;
  /** Adds a block of parameters of the given size. */
  parameters(name: string, size: Size, values: Values): ParameterBlock;
  parameters(name: string, sizeOrValues: Size | Nested<number>, values?: Values): ParameterBlock {
    const list =
      values === undefined && sizeOrValues !== SINGLE && typeof sizeOrValues === 'object' ? sizeOrValues : undefined;
    const layout = new Layout('parameter', name, list ? [list.length, ...lengthsOf(list[0])] : (sizeOrValues as Size));
    return new ParameterBlock(this.state, layout, list ?? values!);
  }

  /** A block of constraints from a comparison of arrays, or from an array and its bounds. */
  constrain(name: string, formula: Shaped | OperandBlock, bounds?: ConstraintBounds<Values>): Constraints;
  /** The same, with an automatic name. */
  constrain(formula: Shaped, bounds?: ConstraintBounds<Values>): Constraints;
  /** A constraint from a comparison, such as `` expr`${x} + ${y} <= 1` ``, or from an expression and its bounds. */
  constrain(name: string, formula: Expression, bounds?: ConstraintBounds): Constraint;
  /** The same, named by its position: c[0], c[1] and so on. */
  constrain(formula: Expression, bounds?: ConstraintBounds): Constraint;
  constrain(
    first: string | Expression,
    second?: unknown,
    bounds?: ConstraintBounds<Values>,
  ): Constraint | ConstraintBlock {
    if (first instanceof Expression) return this.constrain(this.unusedName(), first, second as ConstraintBounds);
    if (second === undefined)
      throw new InputError(`constrain: the formula ${faultOf(first, this.state) ?? 'is missing'}`);
    const layout = addConstraints(this.state, new Layout('constraint', first, SINGLE), () => second, bounds);
    return layout.dimensions.length > 0
      ? new ConstraintBlock(this.state, layout)
      : new Constraint(this.state, layout, 0);
  }

  /** One constraint for each index, or for each combination of indices. Null skips a member. */
  constraints(
    name: string,
    size: Size,
    formula: (...indices: number[]) => Member,
    bounds?: ConstraintBounds<Values>,
  ): ConstraintBlock;
  /** One constraint for each item. An array of numbers is read as a size, so pass numbers as `numbers.values()`. */
  constraints<T>(
    name: string,
    items: Iterable<T>,
    formula: (item: T, index: number) => Member,
    bounds?: ConstraintBounds<Values>,
  ): ConstraintBlock;
  constraints(
    name: string,
    over: Size | Iterable<unknown>,
    formula: (...given: never[]) => Member,
    bounds?: ConstraintBounds<Values>,
  ): ConstraintBlock {
    const { state } = this;
    const wanted = formula?.length;
    const isSize = Array.isArray(over)
      ? over.every((item) => typeof item === 'number') && (over.length > 0 || wanted === 0)
      : typeof over !== 'object' || over === null || !(Symbol.iterator in over);
    const items = isSize ? undefined : [...(over as Iterable<unknown>)];
    const outer = new Layout('constraint', name, items?.length ?? (over as Size));
    if (typeof formula !== 'function') throw outer.error(`expected a function of the indices, not ${shown(formula)}`);
    const call = formula as (...given: unknown[]) => Member;
    const layout = addConstraints(state, outer, (k) => (items ? call(items[k], k) : outer.callAt(k, call)), bounds);
    if (wanted > 0 && wanted < outer.dimensions.length) {
      state.graph.warnings.add(
        `The constraints '${name}' have the size ${shapeText(outer.dimensions)}, but their function leaves out an ` +
          'index. To run over a list of numbers, give list.values().',
      );
    }
    return new ConstraintBlock(state, layout);
  }

  /**
   * Adds a complementarity condition. If each side has one bound, both must hold and at least one must be active. If one
   * side has no bound, it must be >= 0 where the other is at its lower bound, <= 0 at its upper bound, and 0 elsewhere.
   * A side is a variable, a constraint, a formula, or a block or an array of these.
   */
  complements(first: Side, second: Side): void {
    addPairs(this.state, [first, second], (formula) => this.constrain(formula, formula.comparison ? undefined : {}));
  }

  /** Sets the objective to minimize, replacing any earlier one. Without an objective, any feasible point is a solution. */
  minimize(objective: Operand): void {
    this.setObjective(objective, false);
  }

  /** Sets the objective to maximize, replacing any earlier one. */
  maximize(objective: Operand): void {
    this.setObjective(objective, true);
  }

  /** Its variables, parameters, objective and constraints, one block a line. Long ones are abbreviated. */
  toString(): string {
    return modelText(this.state);
  }

  /** @internal */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  [TO_PROBLEM](): Problem | Promise<Problem> {
    return this.state.snapshot();
  }

  private setObjective(objective: Operand, maximize: boolean): void {
    const fault =
      objective instanceof Expression && objective.comparison
        ? 'is a comparison: use constrain() for that'
        : faultOf(objective, this.state);
    if (fault) throw new InputError(`the objective ${fault}`);
    this.state.setObjective(nodeIn(this.state.graph, objective), maximize);
  }

  private unusedName(): string {
    let index = this.state.constraints.count;
    while (this.state.hasName(`c[${index}]`)) index++;
    return `c[${index}]`;
  }
}
