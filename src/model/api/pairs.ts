import { InputError } from '../../errors.js';
import { sameShape, shapeText } from '../arrays/views.js';
import { Constraint, ConstraintBlock } from './constraints.js';
import type { Shaped } from './expr.js';
import type { Expression } from './expression.js';
import { relationOf } from './relation.js';
import type { ModelState } from './state.js';
import { Variable, VariableBlock } from './variables.js';

export type Side = Expression | Shaped | VariableBlock | Constraint | ConstraintBlock;
type Declared = Variable | VariableBlock | Constraint | ConstraintBlock;

const isDeclared = (side: Side): side is Declared =>
  [Variable, VariableBlock, Constraint, ConstraintBlock].some((kind) => side instanceof kind);

/** @internal Pairs two sides, member by member. A formula first becomes a constraint, once both sides have proved right. */
export function addPairs(state: ModelState, sides: Side[], constrain: (formula: Expression) => Declared): void {
  const [first, second] = sides.map((side, k) => {
    const formula = side as Expression;
    const fault = isDeclared(side)
      ? side.state !== state && 'it belongs to another model'
      : relationOf(state, formula, !formula?.comparison);
    if (typeof fault === 'string') throw new InputError(`complements, side ${k + 1}: ${fault}`);
    return formula.shape ?? [];
  });
  if (!sameShape(first, second))
    throw new InputError(`complements: the shapes ${shapeText(first)} and ${shapeText(second)} do not match`);
  const [a, b] = sides.map((given) => {
    const side = isDeclared(given) ? given : constrain(given as Expression);
    return Array.from<Variable | Constraint>('at' in side ? side : [side]);
  });
  a.forEach((member, k) => {
    for (const side of [member, b[k]]) state.pairs.push(side instanceof Variable ? side.handle : side.row);
  });
}
