import type { Corners } from '../../problem/nonsmooth.js';
import type { Problem } from '../../problem/problem.js';
import type { Element } from '../graph/arrays.js';
import { Order } from '../graph/graph.js';
import { isKinked, isStepwise, Op } from '../graph/operations.js';
import { nearnessOf, termText } from './kinks.js';
import { Fate, type Positions } from './positions.js';
import type { Skeleton } from './skeleton.js';

/** A point is on a kink within this share of the variables' size. */
const ON = 1e-9;

/**
 * The kinks that x is on and that no variable stands for. A solve may ignore them, since they are on the edge of the
 * bounds, have no weight or have a continuous slope. The derivative of a solution may not.
 */
export function cornersAt(
  skeleton: Skeleton,
  { fates }: Positions,
  problem: Problem,
  parameters: Float64Array,
  x: Float64Array,
): Corners {
  const { graph, roots } = skeleton;
  const fateOf = ([node, k]: Element) => (skeleton.has(node) ? fates[skeleton.siteOf(node) + k] : Fate.Smooth);
  const isRead = new Uint8Array(graph.size);
  for (const root of [roots.objective, ...Array.from(roots.constraints)]) if (root >= 0) isRead[root] = 1;
  const all: Element[] = [];
  for (let node = graph.size - 1; node >= 0; node--) {
    if (!isRead[node] || graph.order[node] !== Order.Nonlinear || isStepwise(graph.op[node])) continue;
    for (const operand of graph.operandsOf(node).subarray(skeleton.firstOpen(node)))
      if (operand >= 0) isRead[operand] = 1;
    for (let k = isKinked(graph.op[node]) ? skeleton.lengthOf(node) : 0; k-- > 0;) all.push([node, k]);
  }
  const left = all.filter((at) => [Fate.Smooth, Fate.FirstBranch, Fate.SecondBranch].includes(fateOf(at)));
  // The bounds themselves may change.
  const open = { ...problem, lower: x.map(() => -Infinity), upper: x.map(() => Infinity) };
  /** 0 for each that is on its kink, and else the sign of its gap. */
  const sidesAt = (kinks: Element[], point: Float64Array, values: Float64Array) =>
    (kinks.length > 0 ? nearnessOf(graph, kinks, open, values, point) : []).map(({ side, distance, isTie }) =>
      isTie || distance <= ON ? 0 : side,
    );
  const sides = sidesAt(left, x, parameters);
  const on = left.filter((_, k) => sides[k] === 0);
  return (moved = x, changed = parameters) =>
    sidesAt(on, moved, changed).map((side, k) => {
      const fate = fateOf(on[k]);
      const taken = (fate === Fate.FirstBranch ? 1 : -1) * (graph.op[on[k][0]] === Op.Min ? -1 : 1);
      return {
        hasLeft: side !== 0,
        isOnItsBranch: fate !== Fate.Smooth && side !== -taken,
        describe: () => termText(graph, on[k], problem, parameters),
      };
    });
}
