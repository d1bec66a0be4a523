import type { Member } from '../../problem/conditions.js';
import { ACCEPTABLE } from '../check/checked-problem.js';
import type { WarmStart } from '../warm-start.js';
import { FREE, type Gaps, type Holds, type Pairs } from './pairs.js';
import { isSolved, type Attempt, type Stages } from './stages.js';

/** A member below this share of its size may be zero. To take too many for that costs only time. */
const NEARLY_ZERO = 1e-3;
/** And it stays below this share while the branches around a point are looked along. */
const NEAR = 0.05;

/** The outcome on one branch, on which a member of every pair is held. */
export interface Leaf extends Attempt {
  readonly holds: Holds;
}

/** The branch that also holds the smaller member of each free pair. */
export function nearest(gaps: Gaps, holds?: Holds): Holds {
  return Int8Array.from(gaps, ([a, b], k) => (holds && holds[k] !== FREE ? holds[k] : a <= b ? 0 : 1));
}

/** The free pair whose smaller member is the largest, or -1. */
export function widest(gaps: Gaps, holds: Holds): { pair: number; gap: number } {
  const widest = { pair: -1, gap: 0 };
  gaps.forEach(([a, b], k) => {
    if (holds[k] === FREE && (widest.pair < 0 || Math.min(a, b) > widest.gap))
      [widest.pair, widest.gap] = [k, Math.min(a, b)];
  });
  return widest;
}

/** Solves the branches of a problem with complementary pairs, and learns from that what counts as small. */
export class Branches {
  solves = 0;
  /** How far the objective and each variable have come. */
  private variation = 0;
  private readonly distances: Float64Array;

  constructor(
    readonly pairs: Pairs,
    readonly stages: Stages,
  ) {
    this.distances = new Float64Array(pairs.relaxed.lower.length);
  }

  /** Undefined for a branch that the bounds rule out. */
  async leaf(holds: Holds, warmStart?: WarmStart): Promise<Leaf | undefined> {
    const problem = this.pairs.branch(holds);
    return problem && { ...this.noted(await this.stages.exact(problem, warmStart)), holds };
  }

  /**
   * The same with free pairs, both of whose members may then be positive. They stay small, so that the solve stays near
   * the point, unless that limit is all that keeps it from a clear gain.
   */
  async relaxation(holds: Holds, best: Attempt): Promise<Attempt | undefined> {
    const { pairs, stages } = this;
    const most = (member: Member) => NEAR * this.sizeOf(member);
    const problem = pairs.branch(holds, most);
    this.solves++;
    const near = problem && (await stages.brief(problem, best.result));
    if (!near || !isSolved(near) || this.compare(near, best) < 0) return near;
    const isAtLimit = pairs
      .gapsAt(near.result.x)
      .some(
        (gaps, k) => holds[k] === FREE && gaps.some((gap, side) => gap > (1 - NEARLY_ZERO) * most(pairs.list[k][side])),
      );
    return isAtLimit ? stages.brief(pairs.branch(holds)!, near.result) : near;
  }

  noted(attempt: Attempt): Attempt {
    this.solves++;
    if (!isSolved(attempt)) return attempt;
    this.distances.forEach((distance, j) => (this.distances[j] = Math.max(distance, attempt.distances![j])));
    const [from, to] = [attempt.start!, attempt.result.x].map((x) => x.subarray(0, this.distances.length));
    this.variation = Math.max(
      this.variation,
      Math.abs(this.pairs.relaxed.objective(from) - this.pairs.relaxed.objective(to)),
    );
    return attempt;
  }

  /** The holds of a solution, but with each pair free whose other member may be zero too. */
  around({ holds, result }: Leaf): Holds {
    const { list } = this.pairs;
    const gaps = this.pairs.gapsAt(result.x);
    return holds.map((held, k) => (gaps[k][1 - held] <= NEARLY_ZERO * this.sizeOf(list[k][1 - held]) ? FREE : held));
  }

  /** Negative when `a` is a solution with a clearly better objective, positive when with a clearly worse, else 0. */
  compare(a: Attempt, b: Attempt): number {
    const { variation, pairs } = this;
    const { objective } = b.result;
    const size = Math.max(Math.min(1, Math.max(variation, pairs.slope)), Math.min(variation, Math.abs(objective)));
    const noise = ACCEPTABLE * (this.stages.shared.settings.tolerance * size + Number.EPSILON * Math.abs(objective));
    const excess = (pairs.relaxed.maximize ? -1 : 1) * (a.result.objective - objective);
    return isSolved(a) && Math.abs(excess) > noise ? Math.sign(excess) : 0;
  }

  /** How far a member's variables have come, and at least its unit. */
  private sizeOf({ index }: Member): number {
    const { rowStart, column } = this.pairs.relaxed.jacobianPattern;
    const variables = index < 0 ? Int32Array.of(~index) : column.subarray(rowStart[index], rowStart[index + 1]);
    return variables.reduce((most, j) => Math.max(most, this.distances[j]), 1);
  }
}
