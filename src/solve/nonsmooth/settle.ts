/**
 * The check of a point with complementary pairs. The feasible set is a union of smooth branches, and the point is a local
 * optimum when it is one on every branch through it: Scheel and Scholtes, "Mathematical programs with complementarity
 * constraints: stationarity, optimality, and sensitivity" (2000).
 *
 * With both members free, one solve looks along all branches of the pairs that are zero twice. If that gains nothing the
 * point is strongly stationary, as nearly all optima are. Else those branches are searched by branch and bound.
 */
import { nearest, widest, type Branches, type Leaf } from './branches.js';
import { componentsOf } from './components.js';
import { FREE, type Holds } from './pairs.js';
import { cutShort, isSolved, metLimit, restated, type Attempt } from './stages.js';

/** The most solves around one point: for pairs that are tied to each other, and for all. */
const MOST_SOLVES = { component: 150, point: 1000 };
/** And they take at most this share of the iterations that are left. */
const ITERATION_SHARE = 0.5;

/** Goes on from the solution of one branch until no other branch through the point leads lower. */
export async function settle(branches: Branches, first: Leaf): Promise<Attempt> {
  const { pairs, stages } = branches;
  if (pairs.relaxed.objectiveDegree === 'constant') return first;
  for (let best = first; ;) {
    const search = new Search(branches, best);
    const found = await search.run();
    if (!found && search.doubt === undefined) return best;
    if (!found) {
      const message =
        'The point is a local optimum on its own branch. Both members of some complementary pairs are zero, as for ' +
        `${pairs.describe(search.doubt!)}, and not all the other branches could be ruled out.`;
      return restated(best, { status: 'acceptable', message });
    }
    if (metLimit(found)) return cutShort(best, found);
    if (!isSolved(found)) return found;
    stages.shared.note('Another branch of the complementary pairs is better, and the solve goes on along it.');
    best = found as Leaf;
  }
}

class Search {
  /** A pair whose branches were not all ruled out. */
  doubt?: number;
  /** Whether the point lies on a pair's other branch too, once that has been tried. */
  private readonly isOnBoth = new Map<number, boolean>();
  /** For each branch that has been solved, whether it is known to lie away from the point. */
  private readonly isAway = new Map<string, boolean>();
  private readonly failed = new Set<string>();
  private readonly lastSolve: number;
  private readonly lastIteration: number;

  constructor(
    private readonly branches: Branches,
    private readonly best: Leaf,
  ) {
    const { iterations, settings } = branches.stages.shared;
    this.lastSolve = branches.solves + MOST_SOLVES.point;
    this.lastIteration = iterations + ITERATION_SHARE * (settings.maxIterations - iterations);
    this.isAway.set(best.holds.join(''), false);
  }

  /** A better solution, a ray, or the attempt that met a limit. */
  async run(): Promise<Attempt | undefined> {
    const { branches, best } = this;
    const root = branches.around(best);
    if (!root.includes(FREE)) return undefined;
    const outcome = await this.bound(root);
    if (typeof outcome !== 'number') return outcome;
    const labels = componentsOf(branches.pairs);
    const open = new Set(labels.filter((_, k) => root[k] === FREE));
    for (const label of open) {
      const holds = root.map((member, k) => (labels[k] === label ? member : best.holds[k]));
      const found = await this.within(holds, open.size === 1 ? outcome : undefined);
      if (found) return found;
    }
    return undefined;
  }

  /** `known` is what `bound` has said of the root. */
  private async within(root: Holds, known?: number): Promise<Attempt | undefined> {
    const { branches, best, isOnBoth } = this;
    const lastSolve = Math.min(this.lastSolve, branches.solves + MOST_SOLVES.component);
    for (const pending = [root]; pending.length > 0; known = undefined) {
      const holds = pending.pop()!;
      const pinned = [...isOnBoth.keys()].filter((k) => !isOnBoth.get(k));
      if (pinned.some((k) => holds[k] === 1 - best.holds[k])) continue;
      for (const k of pinned) holds[k] = best.holds[k];
      if (branches.solves >= lastSolve || branches.stages.shared.iterations >= this.lastIteration) {
        this.doubt ??= root.findIndex((member, k) => member === FREE && !pinned.includes(k));
        if (this.doubt < 0) this.doubt = undefined;
        return undefined;
      }
      const pair = known ?? (await this.bound(holds));
      if (typeof pair === 'object') return pair;
      if (pair === undefined) continue;
      if (!isOnBoth.has(pair)) {
        const other = best.holds.with(pair, 1 - best.holds[pair]);
        const found = await this.leaf(other, best);
        if (found) return found;
        isOnBoth.set(pair, !this.isAway.get(other.join('')));
      }
      pending.push(holds.with(pair, 0), holds.with(pair, 1));
    }
    return undefined;
  }

  /** What ends the search, or the pair to branch on, or undefined when nothing below the point has these holds. */
  private async bound(holds: Holds): Promise<Attempt | number | undefined> {
    const { branches, best } = this;
    if (!holds.includes(FREE)) {
      const found = await this.leaf(holds, best);
      if (this.failed.has(holds.join(''))) this.doubt ??= holds.findIndex((member, k) => member !== best.holds[k]);
      return found;
    }
    const bound = await branches.relaxation(holds, best);
    if (bound && metLimit(bound)) return bound;
    if (!bound || bound.result.status === 'infeasible') return undefined;
    if (isSolved(bound) && branches.compare(bound, best) >= 0) return undefined;
    const gaps = branches.pairs.gapsAt(bound.result.x);
    return (await this.leaf(nearest(gaps, holds), isSolved(bound) ? bound : best)) ?? widest(gaps, holds).pair;
  }

  /** Solves a branch unless that has been done, and returns its outcome if that ends the search. */
  private async leaf(holds: Holds, from: Attempt): Promise<Leaf | undefined> {
    const key = holds.join('');
    if (this.isAway.has(key)) return undefined;
    const leaf = await this.branches.leaf(holds, from.result);
    const order = leaf ? this.branches.compare(leaf, this.best) : 1;
    if (leaf && (metLimit(leaf) || leaf.result.status === 'unbounded' || order < 0)) return leaf;
    this.isAway.set(key, order > 0 || leaf?.result.status === 'infeasible');
    if (leaf?.result.status === 'stalled' || leaf?.result.status === 'evaluation-error') this.failed.add(key);
    return undefined;
  }
}
