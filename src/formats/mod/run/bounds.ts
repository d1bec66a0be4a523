import { Fault } from '../source.js';
import type { Variable } from './kinds.js';
import type { Code } from './machine.js';
import type { Model } from './model.js';
import { IntervalSet, RangeSet, type TupleSet } from './sets.js';
import { toNumber, type Atom } from './values.js';

/** The least interval that holds the set in which a variable is declared to lie. */
function hull({ machine }: Model, { name }: Variable, set: TupleSet): [number, number] {
  if (!(set instanceof IntervalSet) || set.isInteger) {
    machine.warnings.add(`${name} is relaxed from its discrete set to the interval that holds it`);
  }
  if (set instanceof IntervalSet) return [set.low, set.high];
  let [low, high] = [Infinity, -Infinity];
  const widen = ([member]: readonly Atom[]) =>
    ([low, high] = [Math.min(low, toNumber(member)), Math.max(high, toNumber(member))]);
  if (set.size === 0) throw new Fault(`the set in which ${name} must lie is empty`);
  if (set instanceof RangeSet) [0, set.size - 1].forEach((end) => widen(set.member(end)));
  else {
    machine.spend(set.listedSize());
    set.forEach(widen);
  }
  return [low, high];
}

/** The bounds that a variable's declaration gives one of its members. */
export function boundsOf(model: Model, variable: Variable, tuple: readonly Atom[]): [number, number] {
  const run = (code: Code) => model.machine.run(code, variable.context(tuple));
  let [lower, upper] = variable.range ? hull(model, variable, run(variable.range) as TupleSet) : [-Infinity, Infinity];
  if (variable.integrality === 'binary') [lower, upper] = [Math.max(lower, 0), Math.min(upper, 1)];
  if (variable.lower) lower = Math.max(lower, toNumber(run(variable.lower)));
  if (variable.upper) upper = Math.min(upper, toNumber(run(variable.upper)));
  return [lower, upper];
}
