import type { Node } from '../../../model/graph/graph.js';
import { Op } from '../../../model/graph/operations.js';
import { Fault } from '../source.js';
import { binary, toNode } from './arithmetic.js';
import type { Constraint, Model } from './model.js';
import { showMember, Term, toNumber, type Atom, type Value } from './values.js';

export function sidesOf({ machine }: Model, constraint: Constraint, tuple: readonly Atom[]): Value[] {
  const context = constraint.context(tuple, true);
  return constraint.sides.map((side) => machine.run(side, context));
}

/** A row's body and bounds. A side without variables becomes a bound, so that the multiplier is its shadow price. */
export function expandRow(
  model: Model,
  constraint: Constraint,
  tuple: readonly Atom[],
  sides = sidesOf(model, constraint, tuple),
): [Node, number, number] {
  const { machine } = model;
  const { relation } = constraint;
  if (sides.length === 3) {
    if (sides[0] instanceof Term || sides[2] instanceof Term) {
      throw new Fault(`only the middle of the three sides of ${showMember(constraint.name, tuple)} may hold variables`);
    }
    const [lower, body, upper] = relation === '>=' ? sides.toReversed() : sides;
    return [toNode(machine, body), toNumber(lower), toNumber(upper)];
  }
  const [left, right] = sides;
  const isMirrored = right instanceof Term && !(left instanceof Term);
  const [body, side] = isMirrored
    ? [right, left]
    : right instanceof Term
      ? [binary(machine, Op.Subtract, left, right), 0]
      : sides;
  const bound = toNumber(side);
  if (relation === '=') return [toNode(machine, body), bound, bound];
  return (relation === '<=') !== isMirrored
    ? [toNode(machine, body), -Infinity, bound]
    : [toNode(machine, body), bound, Infinity];
}

/** The value of the body that `expandRow` makes of these sides, at the variables' present values. */
export function bodyValue({ machine }: Model, constraint: Constraint, tuple: readonly Atom[], sides: Value[]): number {
  const context = constraint.context(tuple);
  const [first, second = 0] = constraint.sides
    .filter((_, k) => sides[k] instanceof Term)
    .map((side) => toNumber(machine.run(side, context)));
  return first === undefined ? toNumber(sides[sides.length - 2]) : first - second;
}
