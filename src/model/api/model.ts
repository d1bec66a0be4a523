import { InputError } from '../../errors.js';
import type { Problem } from '../../problem/problem.js';
import { TO_PROBLEM, type ProblemSource } from '../../problem/source.js';
import { Constraint, ConstraintBlock, type ConstraintBounds } from './constraints.js';
import { Comparison, Expression, faultOf, nodeIn, shown, type Operand } from './expression.js';
import { Layout, type Size, type Values } from './layout.js';
import { ParameterBlock, type Parameter } from './parameters.js';
import { addConstraints } from './relation.js';
import { ModelState } from './state.js';
import { VariableBlock, type Variable, type VariableSettings } from './variables.js';

const SINGLE: Size = [];

/**
 * An optimization problem written in formulas, with exact derivatives. It is compiled when it is first solved, and
 * again only after a variable, a constraint or a new objective has been added.
 */
export class Model implements ProblemSource {
  /** @internal */
  readonly state = new ModelState();

  variable(name: string, settings?: VariableSettings): Variable {
    return this.variables(name, SINGLE, settings).at();
  }

  variables(name: string, size: Size, settings: VariableSettings<Values> = {}): VariableBlock {
    const layout = new Layout('variable', name, size);
    const commit = this.state.variables.prepare(layout, settings);
    this.state.declare(layout);
    commit();
    return new VariableBlock(this.state, layout);
  }

  parameter(name: string, value: number): Parameter {
    return this.parameters(name, SINGLE, value).at();
  }

  parameters(name: string, values: ArrayLike<number>): ParameterBlock;
  parameters(name: string, size: Size, values: Values): ParameterBlock;
  parameters(name: string, sizeOrValues: Size | ArrayLike<number>, values?: Values): ParameterBlock {
    const list =
      values === undefined && sizeOrValues !== SINGLE && typeof sizeOrValues === 'object' ? sizeOrValues : undefined;
    const layout = new Layout('parameter', name, list ? list.length : (sizeOrValues as Size));
    return new ParameterBlock(this.state, layout, list ?? values!);
  }

  /** A constraint from a comparison, such as expr`${x} + ${y} <= 1`, or from an expression and its bounds. */
  constrain(name: string, formula: Expression, bounds?: ConstraintBounds): Constraint;
  /** The same, named by its position: c[0], c[1] and so on. */
  constrain(formula: Expression, bounds?: ConstraintBounds): Constraint;
  constrain(first: string | Expression, second?: Expression | ConstraintBounds, bounds?: ConstraintBounds): Constraint {
    if (first instanceof Expression) return this.constrain(this.unusedName(), first, second as ConstraintBounds);
    if (second === undefined)
      throw new InputError(`constrain: the formula ${faultOf(first, this.state) ?? 'is missing'}`);
    const layout = new Layout('constraint', first, SINGLE);
    addConstraints(this.state, layout, () => second as Expression, bounds);
    return new Constraint(this.state, layout, 0);
  }

  /** One constraint for each index, or for each combination of indices. */
  constraints(
    name: string,
    size: Size,
    formula: (...indices: number[]) => Expression,
    bounds?: ConstraintBounds<Values>,
  ): ConstraintBlock {
    const layout = new Layout('constraint', name, size);
    if (typeof formula !== 'function') throw layout.error(`expected a function of the indices, not ${shown(formula)}`);
    addConstraints(this.state, layout, (offset) => layout.callAt(offset, formula), bounds);
    return new ConstraintBlock(this.state, layout);
  }

  /** Replaces any earlier objective. Without one, any feasible point is a solution. */
  minimize(objective: Operand): void {
    this.setObjective(objective, false);
  }

  maximize(objective: Operand): void {
    this.setObjective(objective, true);
  }

  [TO_PROBLEM](): Problem | Promise<Problem> {
    return this.state.snapshot();
  }

  private setObjective(objective: Operand, maximize: boolean): void {
    const fault =
      objective instanceof Comparison ? 'is a comparison: use constrain() for that' : faultOf(objective, this.state);
    if (fault) throw new InputError(`the objective ${fault}`);
    this.state.setObjective(nodeIn(this.state.graph, objective), maximize);
  }

  private unusedName(): string {
    let index = this.state.constraints.count;
    while (this.state.hasName(`c[${index}]`)) index++;
    return `c[${index}]`;
  }
}
