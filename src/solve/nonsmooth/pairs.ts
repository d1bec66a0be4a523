import { conditionsOf, pairName, type Member, type Side } from '../../problem/conditions.js';
import { magnitudesAt, powerOfTwo } from '../../problem/magnitudes.js';
import type { Product } from '../../problem/nonsmooth.js';
import type { Problem } from '../../problem/problem.js';
import { movedInside } from '../../problem/start.js';

/** One of the two members must be 0. */
export type Pair = readonly [Member, Member];

/** The two members of each pair at a point, in their units. */
export type Gaps = readonly (readonly [number, number])[];

/** For each pair, the member that is held at 0, or FREE. */
export type Holds = Int8Array;
export const FREE = -1;

/** Copies of a problem's bounds, by the index of a member. */
class Bounds {
  readonly arrays: Pick<Problem, 'lower' | 'upper' | 'constraintLower' | 'constraintUpper'>;

  constructor({ lower, upper, constraintLower, constraintUpper }: Problem) {
    this.arrays = {
      lower: lower.slice(),
      upper: upper.slice(),
      constraintLower: constraintLower.slice(),
      constraintUpper: constraintUpper.slice(),
    };
  }

  /** Keeps a member at 0. False when the other bound forbids that. */
  hold({ index, sign, anchor }: Member): boolean {
    const { arrays } = this;
    const [lower, upper] = index < 0 ? [arrays.lower, arrays.upper] : [arrays.constraintLower, arrays.constraintUpper];
    const k = index < 0 ? ~index : index;
    if (sign > 0) upper[k] = Math.min(upper[k], anchor);
    else lower[k] = Math.max(lower[k], anchor);
    return lower[k] <= upper[k];
  }
}

/**
 * A problem's complementarity conditions as pairs of nonnegative members. A mixed condition, of l <= a <= u with b, is
 * two pairs: a - l with the positive part of b, and u - a with its negative part.
 */
export class Pairs {
  readonly list: Pair[] = [];
  /** Without the conditions, and without the rows that state them as products. */
  readonly relaxed: Problem;
  private readonly rowUnits: Float64Array;
  private readonly variableUnits: Float64Array;
  /** The steepest slope of the objective at the start. */
  readonly slope: number;

  constructor(
    private readonly problem: Problem,
    products: readonly Product[],
  ) {
    const bounds = new Bounds(problem);
    for (const [first, second] of conditionsOf(problem)) this.add(first, second, bounds);
    const factor = (j: number): Member => ({ index: ~j, sign: 1, anchor: 0 });
    for (const { row, first, second } of products) {
      this.list.push([factor(first), factor(second)]);
      [bounds.arrays.constraintLower[row], bounds.arrays.constraintUpper[row]] = [-Infinity, Infinity];
    }
    this.relaxed = { ...problem, ...bounds.arrays, pairs: undefined };
    const { rows, unit, objective } = magnitudesAt(problem, movedInside(problem, problem.start, 0), true);
    this.rowUnits = rows.map((size) => (size > 0 ? powerOfTwo(size) : 1));
    this.variableUnits = unit.map((size) => size || 1);
    this.slope = objective;
  }

  /** How much a member changes when a variable changes by its unit. */
  unitOf(index: number): number {
    return index < 0 ? this.variableUnits[~index] : this.rowUnits[index];
  }

  gapsAt(point: Float64Array): Gaps {
    const { problem } = this;
    const x = point.subarray(0, problem.lower.length);
    const values = new Float64Array(problem.constraintLower.length);
    problem.constraints(x, values);
    const gapOf = ({ index, sign, anchor }: Member) =>
      Math.max(0, sign * ((index < 0 ? x[~index] : values[index]) - anchor)) / this.unitOf(index);
    return this.list.map(([a, b]) => [gapOf(a), gapOf(b)]);
  }

  /**
   * The smooth problem in which those members are held. Undefined when the bounds rule that out. `most` gives the largest
   * value, in its unit, of each member of a free pair.
   */
  branch(holds: Holds, most?: (member: Member) => number): Problem | undefined {
    const bounds = new Bounds(this.relaxed);
    for (const member of most ? this.list.filter((_, k) => holds[k] === FREE).flat() : []) {
      const { index, sign, anchor } = member;
      bounds.hold({ index, sign, anchor: anchor + sign * most!(member) * this.unitOf(index) });
    }
    const isPossible = this.list.every((pair, k) => holds[k] === FREE || bounds.hold(pair[holds[k]]));
    return isPossible ? { ...this.relaxed, ...bounds.arrays } : undefined;
  }

  describe(pair: number): string {
    return pairName(this.problem, this.list[pair]);
  }

  private add(first: Side, second: Side, bounds: Bounds): void {
    if (second.members.length > 0) return void this.list.push([first.members[0], second.members[0]]);
    for (const sign of [1, -1] as const) {
      const part: Member = { index: second.index, sign, anchor: 0 };
      const member = first.members.find((bound) => bound.sign === sign);
      if (member) this.list.push([member, part]);
      else bounds.hold(part);
    }
  }
}
