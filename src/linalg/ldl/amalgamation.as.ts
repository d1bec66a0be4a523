/** Relaxed supernodes (Ashcraft and Grimes, 1989): a front joins its parent whenever a model of the time says so. */
import { Elimination } from '../ordering/elimination.as';
import { accumulate, copyOf, frontFlops, Graph } from '../ordering/graph.as';
import { triangle } from './tree.as';

/** In flops: what any front costs, an entry that passes through the stack, and an entry of L, which solves read. */
const FRONT_COST = 800.0;
const CONTRIBUTION_COST = 8.0;
const FACTOR_ENTRY_COST = 25.0;

/** Fronts in postorder. Front f eliminates `nodes` from `nodeStart[f]` on, in that order. */
export class Supernodes {
  constructor(
    public count: i32,
    readonly nodes: Ints,
    readonly nodeStart: Ints,
    readonly childCount: Ints,
    /** -1 at a root. */
    readonly parent: Ints,
    /** How many unknowns each front eliminates, and the most that its border has. */
    readonly pivots: Ints,
    readonly border: Ints,
  ) {}
}

export function amalgamate(host: Host, graph: Graph, elimination: Elimination): Supernodes {
  const weight = graph.weight;
  const order = elimination.order;
  const parent = elimination.parent;
  const count = elimination.count;
  const size = order.length;
  const pivots = host.ints(size);
  for (let k = 0; k < size; k++) pivots[k] = weight[order[k]];
  const joins = host.ints(size);
  let fronts = 0;
  for (let k = 0; k < size; k++) {
    const above = parent[k];
    const border = count[k] - weight[order[k]];
    if (above >= 0) {
      const outer = count[above] - weight[order[above]];
      const apart = frontCost(pivots[k], border) + frontCost(pivots[above], outer);
      if (frontCost(pivots[k] + pivots[above], outer) <= apart) {
        pivots[above] += pivots[k];
        joins[k] = 1;
        continue;
      }
    }
    fronts++;
  }

  const frontOf = host.ints(size);
  const nodeStart = host.ints(fronts + 1);
  const result = new Supernodes(
    fronts,
    host.ints(size),
    nodeStart,
    host.ints(fronts),
    host.ints(fronts),
    host.ints(fronts),
    host.ints(fronts),
  );
  for (let k = size - 1, f = fronts; k >= 0; k--) {
    frontOf[k] = joins[k] ? frontOf[parent[k]] : --f;
    nodeStart[frontOf[k] + 1]++;
    if (joins[k]) continue;
    result.pivots[f] = pivots[k];
    result.border[f] = count[k] - weight[order[k]];
    result.parent[f] = parent[k] < 0 ? -1 : frontOf[parent[k]];
    if (parent[k] >= 0) result.childCount[result.parent[f]]++;
  }
  accumulate(nodeStart);
  const next = copyOf(host, nodeStart);
  for (let k = 0; k < size; k++) result.nodes[next[frontOf[k]]++] = order[k];
  return result;
}

export function frontCost(pivots: f64, border: f64): f64 {
  const entries = triangle(pivots) + pivots * border;
  return (
    FRONT_COST +
    frontFlops(pivots + border, pivots) +
    CONTRIBUTION_COST * triangle(border) +
    FACTOR_ENTRY_COST * entries
  );
}
