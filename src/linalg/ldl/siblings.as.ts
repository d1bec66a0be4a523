/**
 * Many rows over the same few variables, as in a fit to data, give one front thousands of children. Each would be a
 * product of rank one, and all their contributions would wait on the stack together.
 */
import { Graph } from '../ordering/graph.as';
import { frontCost, Supernodes } from './amalgamation.as';
import { triangle } from './tree.as';

/** Siblings' contributions are summed early once they are this many times as large as their parent, and this many numbers. */
const PILE_RATIO = 8.0;
const LEAST_PILE = 1e5;

/** Makes one front of neighbouring leaves wherever the model of the time says so. Changes `fronts` in place. */
export function mergeLeaves(host: Host, graph: Graph, fronts: Supernodes): void {
  const mark = host.mark();
  const nodeStart = fronts.nodeStart;
  const childCount = fronts.childCount;
  const parent = fronts.parent;
  const pivots = fronts.pivots;
  const border = fronts.border;
  const seenBy = host.ints(graph.size);
  const renumbered = host.ints(fronts.count);
  let count = 0;
  for (let f = 0, last = -1, stamp = 0; f < fronts.count; f++) {
    const isLeaf = childCount[f] === 0 && parent[f] >= 0;
    if (isLeaf && last >= 0 && parent[last] === parent[f]) {
      if (stamp !== last + 1) reach(graph, fronts, last, seenBy, (stamp = last + 1));
      const union = border[last] + reach(graph, fronts, f, seenBy, stamp);
      const apart = frontCost(pivots[last], border[last]) + frontCost(pivots[f], border[f]);
      if (frontCost(pivots[last] + pivots[f], union) <= apart) {
        pivots[last] += pivots[f];
        border[last] = union;
        nodeStart[last + 1] = nodeStart[f + 1];
        childCount[parent[f]]--;
        continue;
      }
    }
    last = isLeaf ? count : -1;
    renumbered[f] = count;
    childCount[count] = childCount[f];
    parent[count] = parent[f];
    pivots[count] = pivots[f];
    border[count] = border[f];
    nodeStart[++count] = nodeStart[f + 1];
  }
  fronts.count = count;
  for (let f = 0; f < count; f++) if (parent[f] >= 0) parent[f] = renumbered[parent[f]];
  host.release(mark);
}

/** Stamps a leaf's nodes and their neighbours, and returns the weight of the neighbours that had no such stamp. */
function reach(graph: Graph, fronts: Supernodes, leaf: i32, seenBy: Ints, stamp: i32): i32 {
  const nodes = fronts.nodes;
  const end = fronts.nodeStart[leaf + 1];
  let added = 0;
  for (let p = fronts.nodeStart[leaf]; p < end; p++) seenBy[nodes[p]] = stamp;
  for (let p = fronts.nodeStart[leaf]; p < end; p++) {
    for (let k = graph.start[nodes[p]], stop = graph.start[nodes[p] + 1]; k < stop; k++) {
      const j = graph.adjacent[k];
      if (seenBy[j] !== stamp) added += graph.weight[j];
      seenBy[j] = stamp;
    }
  }
  return added;
}

/** Lets a front adopt its elder siblings when they have piled up. Its border is then at most their parent's rows. */
export function limitPiles(host: Host, fronts: Supernodes): void {
  const mark = host.mark();
  const pile = host.numbers(fronts.count);
  const elders = host.ints(fronts.count);
  for (let f = 0; f < fronts.count; f++) {
    const above = fronts.parent[f];
    if (above < 0) continue;
    const rows = fronts.pivots[above] + fronts.border[above];
    if (pile[above] > LEAST_PILE + PILE_RATIO * triangle(rows)) {
      fronts.childCount[f] += elders[above];
      fronts.childCount[above] -= elders[above];
      fronts.border[f] = rows;
      pile[above] = elders[above] = 0;
    }
    pile[above] += triangle(fronts.border[f]);
    elders[above]++;
  }
  host.release(mark);
}
