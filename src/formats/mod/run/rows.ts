import type { Node } from '../../../model/graph/graph.js';
import { Op } from '../../../model/graph/operations.js';
import { Fault } from '../source.js';
import { binary, toNode } from './arithmetic.js';
import type { Constraint, Part } from './kinds.js';
import type { Context } from './machine.js';
import type { Model } from './model.js';
import { showMember, Term, toNumber, type Atom, type Value } from './values.js';

export function sidesOf({ machine }: Model, constraint: Constraint, tuple: readonly Atom[], part: Part): Value[] {
  const context = constraint.context(tuple, true);
  return part.sides.map((side) => machine.run(side, context));
}

/** A row's body and bounds. A side without variables becomes a bound, so that the multiplier is its shadow price. */
export function expandRow(
  model: Model,
  constraint: Constraint,
  tuple: readonly Atom[],
  part: Part = constraint,
  sides = sidesOf(model, constraint, tuple, part),
): [Node, number, number] {
  const { machine } = model;
  const { relation } = part;
  if (sides.length === 1) return [toNode(machine, sides[0]), -Infinity, Infinity];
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

/** Which side is the body, unless another alone has variables. */
export const bodySide = ({ sides }: Part): number => Math.max(0, sides.length - 2);

/** The value of the body that `expandRow` makes of these sides, at the variables' present values. */
export function bodyValue({ machine }: Model, context: Context, part: Part, sides: Value[]): number {
  const [first, second = 0] = part.sides
    .filter((_, k) => sides[k] instanceof Term)
    .map((side) => toNumber(machine.run(side, context)));
  return first === undefined ? toNumber(sides[bodySide(part)]) : first - second;
}
