import { frontCost } from './amalgamation.as';
import { AssemblyTree } from './tree.as';

/** A second thread must save this many flops, a few milliseconds, and this share of the whole. */
const LEAST_SAVING = 6e7;
const LEAST_SHARE = 0.15;

/**
 * Finds the stretch of fronts that saves the most time if a second thread factors it while the first factors all that
 * comes before. It is made of whole subtrees. Writes its first front and its end to `range`, or nothing if none pays.
 */
export function findSplit(host: Host, tree: AssemblyTree, range: Ints): void {
  const fronts = tree.childCount.length;
  const mark = host.mark();
  const costBefore = host.numbers(fronts + 1);
  for (let f = 0; f < fronts; f++) {
    const own = tree.pivotStart[f + 1] - tree.pivotStart[f];
    costBefore[f + 1] = costBefore[f] + frontCost(own, tree.borderStart[f + 1] - tree.borderStart[f]);
  }
  /** The first front of each subtree whose parent is still to come. The roots count as children of the end. */
  const firsts = host.ints(fronts + 1);
  let best = Math.max(LEAST_SAVING, LEAST_SHARE * costBefore[fronts]);
  for (let f = 0, depth = 0; f <= fronts; f++) {
    firsts[depth] = f;
    for (const eldest = f < fronts ? depth - tree.childCount[f] : 0; depth > eldest;) {
      const first = firsts[--depth];
      const saving = Math.min(costBefore[first], costBefore[f] - costBefore[first]);
      if (saving <= best) continue;
      best = saving;
      range[0] = first;
      range[1] = f;
    }
    depth++;
  }
  host.release(mark);
}
