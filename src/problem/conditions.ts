import { InputError } from '../errors.js';
import { constraintName, variableName, type Problem } from './problem.js';

type Bounded = Pick<
  Problem,
  'lower' | 'upper' | 'constraintLower' | 'constraintUpper' | 'pairs' | 'variableName' | 'constraintName'
>;

/** How far a row, or the variable ~index, lies above its anchor, or with the sign -1 below it. Else it is 0. */
export interface Member {
  readonly index: number;
  readonly sign: 1 | -1;
  readonly anchor: number;
}

/** A side of a complementarity condition, with a member for each of its finite bounds. */
export interface Side {
  readonly index: number;
  readonly members: readonly Member[];
}

export function boundsOf(problem: Bounded, index: number): [lower: number, upper: number] {
  return index < 0
    ? [problem.lower[~index], problem.upper[~index]]
    : [problem.constraintLower[index], problem.constraintUpper[index]];
}

export function pairName(problem: Bounded, sides: readonly { index: number }[]): string {
  const nameOf = (index: number) => (index < 0 ? variableName(problem, ~index) : constraintName(problem, index));
  return [...new Set(sides.map(({ index }) => `'${nameOf(index)}'`))].join(' and ');
}

/**
 * A problem's complementarity conditions. Either each side has one bound, or the second has none; where both have
 * as many, a variable comes first. A side with equal bounds lies on both, which asks nothing of the other side, so its
 * condition is left out.
 */
export function conditionsOf(problem: Bounded): [Side, Side][] {
  const conditions: [Side, Side][] = [];
  const { pairs = [] } = problem;
  for (let k = 0; k < pairs.length; k += 2) {
    const [a, b] = [pairs[k], pairs[k + 1]].map((index) => sideOf(problem, index));
    if ([a, b].some(({ members }) => members.length === 2 && members[0].anchor === members[1].anchor)) continue;
    const count = a.members.length + b.members.length;
    if (count > 2) {
      throw new InputError(
        `The complementary pair of ${pairName(problem, [a, b])} has ${count} bounds. ` +
          'Give each side one, or one side two and the other none.',
      );
    }
    const isSwapped = a.members.length === b.members.length ? a.index >= 0 && b.index < 0 : a.members.length === 0;
    conditions.push(isSwapped ? [b, a] : [a, b]);
  }
  return conditions;
}

function sideOf(problem: Bounded, index: number): Side {
  const [lower, upper] = boundsOf(problem, index);
  const members: Member[] = [
    { index, sign: 1, anchor: lower },
    { index, sign: -1, anchor: upper },
  ];
  return { index, members: members.filter(({ anchor }) => Number.isFinite(anchor)) };
}
