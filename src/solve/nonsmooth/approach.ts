/**
 * Finds a branch of a problem with complementarity conditions, and a solution on it: the exact penalty of
 * Leyffer, López-Calva and Nocedal, "Interior methods for mathematical programs with complementarity constraints" (2006).
 *
 * Departures: the weight rises between whole solves, by any method, and not between barrier problems. The last digits
 * come from the branch itself, with the smaller member of each pair held at zero. Where a higher weight no longer closes
 * a pair, each of its members is held in turn.
 */
import type { Problem } from '../../problem/problem.js';
import { nearest, widest, type Branches, type Leaf } from './branches.js';
import { FREE, type Gaps, type Holds } from './pairs.js';
import { Penalty } from './penalty.js';
import { isFinal, isSolved, restated, type Attempt } from './stages.js';

const WEIGHT = { growth: 10, rises: 12 };
/** The penalty problems need only show which member is the smaller. */
const ROUGH_TOLERANCE = 1e-6;
/** A pair is closed when its smaller member is below this share of the larger, or of its unit. */
const CLOSED = 1e-4;
/** The weight has stopped helping when this many rises in a row leave more than that share of the products. */
const STUCK = { rises: 3, share: 0.9 };
const MOST = { solves: 80, stalls: 3 };

export const areClosed = (gaps: Gaps, share = CLOSED): boolean =>
  gaps.every(([a, b]) => Math.min(a, b) <= share * Math.max(a, b, 1));

/** Some members that are held, and where to start with them. */
interface Node {
  readonly holds: Holds;
  readonly from: Float64Array;
}

export class Approach {
  private readonly pending: Node[] = [];
  private readonly tried = new Set<string>();
  private rises = 0;
  /** The penalty problem that came nearest to closing all pairs, with its widest. */
  private closest?: { attempt: Attempt; pair: number; gap: number };
  private infeasible?: Attempt;
  /** How many branches were given up without a verdict. */
  private stalls = 0;

  constructor(private readonly branches: Branches) {}

  /** A solution on one branch, or else the attempt that tells why there is none. */
  async from(start: Float64Array): Promise<Leaf | Attempt> {
    const { branches, pending } = this;
    const { pairs } = branches;
    branches.stages.shared.note('The complementary pairs are enforced by a penalty on their products.');
    pending.push({ holds: new Int8Array(pairs.list.length).fill(FREE), from: start });
    while (pending.length > 0 && branches.solves < MOST.solves) {
      const node = pending.pop()!;
      const branch = pairs.branch(node.holds);
      const found = branch && (await this.close(branch, node));
      if (found) return found;
    }
    const { infeasible, closest } = this;
    if (infeasible && this.stalls === 0 && pending.length === 0) return { ...infeasible, isOfBranch: true };
    const worst = closest!.pair >= 0 ? `, such as that of ${pairs.describe(closest!.pair)}` : '';
    const message = `The solve stalled: it found no solution at which all complementary pairs hold${worst}.`;
    return restated(closest!.attempt, { status: 'stalled', message, conflicts: [], runaways: [] });
  }

  /** Raises the weight until the free pairs close. If they do not, the widest is held either way. */
  private async close(branch: Problem, { holds, from }: Node): Promise<Attempt | undefined> {
    const { branches } = this;
    const { pairs, stages } = branches;
    const tolerance = Math.max(stages.shared.settings.tolerance, ROUGH_TOLERANCE);
    const penalty = new Penalty(branch, pairs, holds);
    let warm: Attempt | undefined;
    for (let idle = 0, before = Infinity; ; this.rises++) {
      const weight = (pairs.slope || 1) * WEIGHT.growth ** this.rises;
      const attempt = branches.noted(await stages.rough(penalty.problem(weight, from), warm?.result, tolerance));
      const { status, x } = attempt.result;
      if (isFinal(attempt) || (status === 'infeasible' && holds.every((member) => member === FREE))) return attempt;
      if (status === 'infeasible') return void (this.infeasible = attempt);

      const gaps = pairs.gapsAt(x);
      const { pair, gap } = widest(gaps, holds);
      if (!(this.closest && this.closest.gap <= gap)) this.closest = { attempt, pair, gap };
      const total = gaps.reduce((sum, [a, b]) => sum + a * b, 0);
      idle = total > STUCK.share * before ? idle + 1 : 0;
      const isLast =
        branch.objectiveDegree === 'constant' || idle >= STUCK.rises || this.rises >= WEIGHT.rises || pair < 0;
      if (isLast || areClosed(gaps)) {
        const found = await this.finish(nearest(gaps, holds), attempt);
        if (found) return found;
      }
      if (isLast) {
        const members = pair < 0 ? [] : gaps[pair][0] > gaps[pair][1] ? [0, 1] : [1, 0];
        const next = isSolved(attempt) ? x.slice(0, from.length) : from;
        for (const member of members) this.pending.push({ holds: holds.with(pair, member), from: next });
        return undefined;
      }
      [warm, before] = isSolved(attempt) ? [attempt, total] : [undefined, Infinity];
    }
  }

  /** Solves the branch that a penalty problem has led to, and returns its outcome if that is the end. */
  private async finish(holds: Holds, attempt: Attempt): Promise<Leaf | undefined> {
    const { branches, tried } = this;
    if (tried.has(holds.join(''))) return undefined;
    tried.add(holds.join(''));
    const { rows, columns } = branches.pairs.relaxed.jacobianPattern;
    const { x, multipliers } = attempt.result;
    const near = { x: x.subarray(0, columns), multipliers: multipliers.subarray(0, rows) };
    const leaf = await branches.leaf(holds, isSolved(attempt) ? near : undefined);
    if (!leaf || isFinal(leaf) || isSolved(leaf) || leaf.result.status === 'unbounded') return leaf;
    if (leaf.result.status === 'infeasible') this.infeasible = leaf;
    else if (++this.stalls === MOST.stalls) return leaf;
    return undefined;
  }
}
