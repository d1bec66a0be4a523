/**
 * Finds a branch of a problem with complementarity conditions, and a solution on it: the "Classic" penalty method of
 * Leyffer, López-Calva and Nocedal, "Interior methods for mathematical programs with complementarity constraints" (2006).
 *
 * Departures: the weight rises between whole solves, by any method, and not between barrier problems. The last digits
 * come from the branch itself, with the smaller member of each pair held at zero. Where a higher weight no longer closes
 * a pair, each of its members is held in turn.
 */
import { lengthened } from '../../problem/excess.js';
import type { Branches, Leaf } from './branches.js';
import { FREE, type Holds } from './pairs.js';
import { Penalty } from './penalty.js';
import { isFinal, isSolved, restated, type Attempt } from './stages.js';

const WEIGHT = { growth: 10, rises: 12 };
/** The penalty problems need only show which member is the smaller. */
const ROUGH_TOLERANCE = 1e-6;
/** A pair is closed when its smaller member is below this share of the larger, or of its unit. */
const CLOSED = 1e-4;
/** A weight has stopped helping when this many rises in a row leave more than that share of the products. */
const STUCK = { rises: 3, share: 0.9 };
const MOST_SOLVES = 60;

/** A solution on one branch, or else the attempt that tells why there is none. */
export async function approach(branches: Branches, start: Float64Array): Promise<Leaf | Attempt> {
  const { pairs, stages } = branches;
  const { shared } = stages;
  const { relaxed } = pairs;
  const tolerance = Math.max(shared.settings.tolerance, ROUGH_TOLERANCE);
  const hasObjective = relaxed.objectiveDegree !== 'constant';
  const root: Holds = new Int8Array(pairs.list.length).fill(FREE);
  const pending = [{ holds: root, from: start }];
  let weight = pairs.slope || 1;
  let [solves, rises] = [0, 0];
  let closest: { attempt: Attempt; pair: number; gap: number } | undefined;
  let [refused, isOpen]: [Attempt | undefined, boolean] = [undefined, false];
  shared.note('The complementary pairs are closed by a penalty on their products.');

  while (pending.length > 0 && solves < MOST_SOLVES) {
    const { holds, from } = pending.pop()!;
    const branch = pairs.branch(holds);
    if (!branch) continue;
    const penalty = new Penalty(branch, pairs, holds);
    let warm: Attempt | undefined;
    for (let idle = 0, before = Infinity; ; weight *= WEIGHT.growth, rises++) {
      const attempt = await stages.rough(penalty.problem(weight, from), warm?.result, tolerance);
      const { status, x, multipliers } = attempt.result;
      solves++;
      if (isFinal(attempt) || (status === 'infeasible' && holds === root)) return attempt;
      if (status === 'infeasible') {
        refused = attempt;
        break;
      }
      const gaps = pairs.gapsAt(x);
      const { pair, gap } = branches.widest(gaps, holds);
      const total = gaps.reduce((sum, [a, b]) => sum + a * b, 0);
      if (status !== 'unbounded' && !(closest && closest.gap <= gap)) closest = { attempt, pair, gap };
      idle = total > STUCK.share * before ? idle + 1 : 0;
      const isLast = !hasObjective || idle >= STUCK.rises || rises >= WEIGHT.rises || pair < 0;
      const isClosed = gaps.every(([a, b]) => Math.min(a, b) <= CLOSED * Math.max(a, b, 1));
      if (isClosed || isLast || status === 'unbounded') {
        const prices = lengthened(
          multipliers.subarray(0, relaxed.constraintLower.length),
          relaxed.constraintLower.length,
          0,
        );
        const near = isSolved(attempt) ? { x: x.subarray(0, from.length), multipliers: prices } : undefined;
        const leaf = await branches.leaf(branches.nearest(gaps, holds), near);
        if (leaf && (isFinal(leaf) || leaf.result.status === 'unbounded')) return leaf;
        // A weight that is too low to bound the objective says little of which branch is good.
        if (leaf && isSolved(leaf) && (status !== 'unbounded' || isLast)) return leaf;
        if (leaf && isSolved(leaf)) branches.forget(leaf.holds);
        if (leaf?.result.status === 'infeasible') refused = leaf;
        else if (leaf && !isSolved(leaf) && pair < 0) isOpen = true;
      }
      if (isLast) {
        const larger = pair < 0 ? [] : gaps[pair][0] > gaps[pair][1] ? [0, 1] : [1, 0];
        const next = isSolved(attempt) ? x.slice(0, from.length) : from;
        for (const member of larger) pending.push({ holds: holds.with(pair, member), from: next });
        break;
      }
      [warm, before] = isSolved(attempt) ? [attempt, total] : [undefined, Infinity];
    }
  }
  if (
    refused?.finding &&
    'kind' in refused.finding &&
    refused.finding.kind === 'infeasible' &&
    !isOpen &&
    !pending.length
  )
    return { ...refused, finding: { ...refused.finding, isCertain: false } };
  const worst = closest && closest.pair >= 0 ? `, such as that of ${pairs.describe(closest.pair)}` : '';
  const message = `The solve stalled: it found no solution at which all complementary pairs hold${worst}.`;
  return restated(closest?.attempt ?? branches.last!, { status: 'stalled', message, conflicts: [], runaways: [] });
}
