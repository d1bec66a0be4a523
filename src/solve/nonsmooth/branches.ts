import { normInf } from '../../linalg/vector.js';
import { ACCEPTABLE } from '../check/checked-problem.js';
import type { WarmStart } from '../warm-start.js';
import { FREE, type Holds, type Pairs } from './pairs.js';
import { isFinal, isSolved, restated, type Attempt, type Stages } from './stages.js';

/** A member below this many of its units, or this share of how far it has come, may be zero. Too many cost only time. */
const NEARLY_ZERO = 1e-3;
/** The most solves that go into the branches around one point. */
const MOST_SOLVES = 150;

/** The outcome on one branch, on which a member of every pair is held. */
export interface Leaf extends Attempt {
  readonly holds: Holds;
}

type Gaps = readonly (readonly [number, number])[];

/**
 * A problem with complementarity conditions is a union of smooth branches, and a point is a local optimum when it is one
 * on every branch through it: Scheel and Scholtes, "Mathematical programs with complementarity constraints:
 * stationarity, optimality, and sensitivity" (2000).
 */
export class Branches {
  /** The latest outcome on any branch. */
  last?: Attempt;
  private readonly visited = new Set<string>();
  private variation = 0;
  private solves = 0;

  constructor(
    readonly pairs: Pairs,
    readonly stages: Stages,
  ) {}

  /** Undefined for a branch that the bounds rule out, or that has been solved already. */
  async leaf(holds: Holds, warmStart?: WarmStart): Promise<Leaf | undefined> {
    const key = holds.join('');
    const problem = this.visited.has(key) ? undefined : this.pairs.branch(holds);
    this.visited.add(key);
    return problem && { ...this.noted(await this.stages.exact(problem, warmStart)), holds };
  }

  forget(holds: Holds): void {
    this.visited.delete(holds.join(''));
  }

  /** The branch that also holds the smaller member of each free pair. */
  nearest(gaps: Gaps, holds?: Holds): Holds {
    return Int8Array.from(gaps, ([a, b], k) => (holds && holds[k] !== FREE ? holds[k] : a <= b ? 0 : 1));
  }

  /** The free pair whose smaller member is the largest, or -1. */
  widest(gaps: Gaps, holds: Holds): { pair: number; gap: number } {
    const widest = { pair: -1, gap: 0 };
    gaps.forEach(([a, b], k) => {
      if (holds[k] === FREE && (widest.pair < 0 || Math.min(a, b) > widest.gap))
        [widest.pair, widest.gap] = [k, Math.min(a, b)];
    });
    return widest;
  }

  /** Goes on from the solution of one branch until no other branch through the point leads lower. */
  async settle(first: Leaf): Promise<Attempt> {
    if (this.pairs.relaxed.objectiveDegree === 'constant') return first;
    for (let best = first; ;) {
      const found = await this.below(best);
      if (found === 'none') return best;
      if (typeof found === 'number') {
        const message =
          'The point is a local optimum on its own branch. Both members of some complementary pairs are zero, such as ' +
          `${this.pairs.describe(found)}, and not all the other branches could be ruled out.`;
        return restated(best, { status: 'acceptable', message });
      }
      if (isFinal(found)) return restated(best, { status: found.result.status, message: found.result.message });
      if (!isSolved(found)) return found;
      this.stages.shared.note('Another branch of the complementary pairs leads lower, and the solve goes on along it.');
      best = found as Leaf;
    }
  }

  /**
   * A better solution, or a pair that is left in doubt. With both members free, one solve looks along all branches of
   * the pairs that are zero twice. If that gains nothing, the point is strongly stationary. Else they are searched by
   * branch and bound.
   */
  private async below(best: Leaf): Promise<Attempt | 'none' | number> {
    const { pairs } = this;
    const reach = NEARLY_ZERO * Math.max(1, normInf(best.distances!));
    const own = pairs.gapsAt(best.result.x);
    const root = best.holds.map((member, k) => (own[k][1 - member] <= reach ? FREE : member));
    if (!root.includes(FREE)) return 'none';
    this.visited.clear();
    this.visited.add(best.holds.join(''));
    const isBetter = (attempt: Attempt) => attempt.result.status === 'unbounded' || this.compare(attempt, best) < 0;
    const ends = (leaf: Leaf) => isFinal(leaf) || isBetter(leaf);
    /** Whether the point lies on a pair's other branch too, once that has been tried. */
    const isOnBoth = new Map<number, boolean>();
    const failed = new Set<string>();
    const solveLeaf = async (holds: Holds, from: Attempt) => {
      const leaf = await this.leaf(holds, from.result);
      if (leaf?.result.status === 'stalled') failed.add(holds.join(''));
      return leaf;
    };
    let doubt: number | undefined;
    const lastSolve = this.solves + MOST_SOLVES;
    for (const pending = [root]; pending.length > 0;) {
      const holds = pending.pop()!;
      if (holds.some((member, k) => isOnBoth.get(k) === false && member === 1 - best.holds[k])) continue;
      for (const [k, isOn] of isOnBoth) if (!isOn) holds[k] = best.holds[k];
      if (this.solves >= lastSolve) return root.findIndex((member, k) => member === FREE && isOnBoth.get(k) !== false);
      if (!holds.includes(FREE)) {
        const leaf = await solveLeaf(holds, best);
        if (leaf && ends(leaf)) return leaf;
        if (failed.has(holds.join(''))) doubt = holds.findIndex((member, k) => member !== best.holds[k]);
        continue;
      }
      const problem = pairs.branch(holds);
      const bound = problem && this.noted(await this.stages.rough(problem, best.result));
      if (bound && isFinal(bound)) return bound;
      if (!bound || bound.result.status === 'infeasible' || (isSolved(bound) && !isBetter(bound))) continue;

      const gaps = pairs.gapsAt(bound.result.x);
      const rounded = await solveLeaf(this.nearest(gaps, holds), isSolved(bound) ? bound : best);
      if (rounded && ends(rounded)) return rounded;
      const { pair } = this.widest(gaps, holds);
      if (!isOnBoth.has(pair)) {
        const other = best.holds.with(pair, 1 - best.holds[pair]);
        this.forget(other);
        const flipped = await solveLeaf(other, best);
        if (flipped && ends(flipped)) return flipped;
        isOnBoth.set(pair, !!flipped && flipped.result.status !== 'infeasible' && !(this.compare(flipped, best) > 0));
      }
      pending.push(holds.with(pair, 0), holds.with(pair, 1));
    }
    return doubt ?? 'none';
  }

  /** Negative when `a` is a solution with a clearly better objective, positive when with a clearly worse, else 0. */
  private compare(a: Attempt, b: Attempt): number {
    const { variation, pairs } = this;
    const { objective } = b.result;
    const size = Math.max(Math.min(1, Math.max(variation, pairs.slope)), Math.min(variation, Math.abs(objective)));
    const noise = ACCEPTABLE * (this.stages.shared.settings.tolerance * size + Number.EPSILON * Math.abs(objective));
    const excess = (pairs.relaxed.maximize ? -1 : 1) * (a.result.objective - objective);
    return isSolved(a) && Math.abs(excess) > noise ? Math.sign(excess) : 0;
  }

  private noted(attempt: Attempt): Attempt {
    this.solves++;
    if (isSolved(attempt) && this.variation === 0) this.variation = attempt.variation;
    return (this.last = attempt);
  }
}
