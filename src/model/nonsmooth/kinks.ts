import { fillRandom } from '../../linalg/vector.js';
import type { Kink } from '../../problem/nonsmooth.js';
import { constraintName, variableName, type Problem } from '../../problem/problem.js';
import { movedInside } from '../../problem/start.js';
import { memberOf } from '../arrays/members.js';
import type { Element } from '../graph/arrays.js';
import { Graph } from '../graph/graph.js';
import { NodeValues } from '../graph/values.js';
import { formulaText } from '../print/formula.js';
import { Fate, type Positions } from './positions.js';
import type { Skeleton } from './skeleton.js';

/** The slope of a gap is the largest of those both ways along so many random steps, of this share of each variable's size. */
const PROBES = { count: 2, share: 1e-6 };
const LONGEST_TEXT = 100;

/** The argument of abs, or the difference of those of min or max. It is zero on the kink. */
export function gapAt(values: NodeValues, [node, element]: Element): number {
  const { graph } = values;
  const [a, b = 0] = Array.from(graph.operandsOf(node), (operand) =>
    values.at([operand, graph.shapeOf(operand).length > 0 ? element : 0]),
  );
  return a - b;
}

/** The kinks that stay as they are, the nearest to x first. */
export function keptKinks(
  skeleton: Skeleton,
  { fates, rows }: Positions,
  problem: Problem,
  parameters: Float64Array,
  x: Float64Array,
): Kink[] {
  const kept: Element[] = [];
  for (const node of skeleton.nodes) {
    for (let k = 0, length = skeleton.lengthOf(node); k < length; k++)
      if (fates[skeleton.siteOf(node) + k] === Fate.Kept) kept.push([node, k]);
  }
  const nearness = nearnessOf(skeleton.graph, kept, problem, parameters, x);
  const kinks = kept.flatMap(([node, element], k) => {
    const { side, distance, isTie } = nearness[k];
    // Branches that agree all around, as in abs(a - a), make no kink, unless terms inside them get variables.
    const [a, b] = skeleton.graph.operandsOf(node);
    if (isTie && (a === b || !(skeleton.has(a) || skeleton.has(b)))) return [];
    const id = skeleton.siteOf(node) + element;
    const place = () => (rows[id] < 0 ? 'the objective' : `constraint '${constraintName(problem, rows[id])}'`);
    const describe = () => `${termText(skeleton.graph, [node, element], problem, parameters)} in ${place()}`;
    return { id, side, distance, describe };
  });
  return kinks.sort((a, b) => a.distance - b.distance || 0);
}

/** Where x is from each of some kinks. It is a tie where the two branches agree all around x, within the bounds. */
export function nearnessOf(
  graph: Graph,
  kinks: readonly Element[],
  problem: Problem,
  parameters: Float64Array,
  x: Float64Array,
): (Pick<Kink, 'side' | 'distance'> & { isTie: boolean })[] {
  const gapsAt = (point: Float64Array) => {
    const values = new NodeValues(graph, point, parameters);
    return kinks.map((at) => gapAt(values, at));
  };
  const gaps = gapsAt(x);
  const slopes = new Float64Array(kinks.length);
  for (let seed = 1; seed <= PROBES.count; seed++) {
    const random = fillRandom(new Float64Array(x.length), seed);
    for (const share of [PROBES.share, -PROBES.share]) {
      const moved = x.map(
        (value, j) => value + share * Math.max(1, Math.abs(value), Math.abs(problem.start[j])) * random[j],
      );
      gapsAt(movedInside(problem, moved, 0)).forEach((gap, k) => {
        slopes[k] = Math.max(slopes[k], Math.abs(gap - gaps[k]) / PROBES.share || 0);
      });
    }
  }
  return gaps.map((gap, k) => {
    const isTie = gap === 0 && slopes[k] === 0;
    return { side: Math.sign(gap), distance: isTie || Number.isNaN(gap) ? Infinity : Math.abs(gap) / slopes[k], isTie };
  });
}

export function termText(graph: Graph, [node, element]: Element, problem: Problem, parameters: Float64Array): string {
  const scalars = new Graph();
  const text = formulaText(scalars, memberOf(graph, node, element, scalars), {
    variables: { nameOf: (j) => variableName(problem, j) },
    parameterNames: { nameOf: (slot) => String(parameters[slot]) },
  });
  return text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text;
}
