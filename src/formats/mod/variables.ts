import type { Node } from '../../model/graph/graph.js';
import { someNames } from '../text.js';
import { MemberNames } from './member-names.js';
import { boundsOf } from './run/bounds.js';
import type { Variable } from './run/kinds.js';
import type { Model } from './run/model.js';
import { showMember, toNumber, type Atom } from './run/values.js';
import { at, Fault } from './source.js';

/** The present values. With `startsAnew`, those that a variable had before any solve, unless it is fixed. */
function startOf(model: Model, variables: readonly Variable[], count: number, startsAnew: boolean): Float64Array {
  const { machine } = model;
  const start = new Float64Array(count);
  const wantStarts = (wanted: boolean) => {
    machine.wantsStarts = wanted;
    for (const variable of variables) if (variable.isCovered) variable.forget();
  };
  if (startsAnew) wantStarts(true);
  let first = 0;
  for (const variable of variables) {
    const members = variable.domain(machine);
    const fill = (tuple: readonly Atom[], position: number) => {
      const value = (start[first + position] = toNumber(model.valueOf(variable, tuple)));
      if (!Number.isFinite(value)) throw new Fault(`${showMember(variable.name, tuple)} starts at ${value}`);
    };
    if (variable.hasValue || variable.isCovered) at(variable.place, () => members.forEach(fill));
    first += members.size;
  }
  if (startsAnew) wantStarts(false);
  return start;
}

export function expandVariables(model: Model, startsAnew: boolean) {
  const { machine, unknowns: variables } = model;
  const count = model.countMembers(variables);
  const start = startOf(model, variables, count, startsAnew);
  const [lower, upper] = [start.slice(), start.slice()];
  const names = new MemberNames();
  for (const variable of variables) {
    const members = variable.domain(machine);
    variable.firstIndex = names.count;
    const expand = (tuple: readonly Atom[], position: number) => {
      const j = names.add(variable.name, members, position);
      if (!variable.fixed.has(tuple)) [lower[j], upper[j]] = boundsOf(model, variable, tuple);
    };
    at(variable.place, () => members.forEach(expand));
  }
  const integers = variables.filter((variable) => variable.integrality).map(({ name }) => name);
  if (integers.length > 0)
    machine.warnings.add(`integer variables are relaxed to continuous ones: ${someNames(integers)}`);
  return { lower, upper, start, names };
}

/**
 * Holds at its start each variable that has no bound and that nothing mentions, such as the unused end of an index
 * range. Any value would do for it, and left free it makes every Newton system singular.
 */
export function holdUnused(
  { lower, upper, start }: Record<'lower' | 'upper' | 'start', Float64Array>,
  mentions: readonly Iterable<Node>[],
): void {
  const isUsed = new Uint8Array(start.length);
  for (const nodes of mentions) for (const node of nodes) if (node < 0) isUsed[~node] = 1;
  for (let j = 0; j < start.length; j++) {
    if (!isUsed[j] && lower[j] === -Infinity && upper[j] === Infinity) lower[j] = upper[j] = start[j];
  }
}
