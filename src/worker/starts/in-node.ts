import { sourceOf, type Source } from '../../formats/origin.js';
import { originIn } from '../../model/api/state.js';
import type { Graph } from '../../model/graph/graph.js';
import type { Problem } from '../../problem/problem.js';
import type { SolveOptions } from '../../solve/options.js';
import type { Lane } from '../../starts/lane.js';
import { namesOf } from '../names.js';
import { isNode, spawnInNode } from '../node.js';
import { Parcel, parcelOf } from '../parcel.js';
import { numbersOf, type Definition } from '../protocol.js';
import { otherLanes, type Shipment } from './lanes.js';

const parcels = new WeakMap<Source, Parcel>();

/**
 * The lanes that help the `solve` of 'thalweg'. A page has none: a bundler would have to build a worker into every app.
 * Nor has a problem that calls the user's own functions.
 */
export async function nodeLanes(problem: Problem, options: SolveOptions, most: number): Promise<Lane[]> {
  const packed = isNode() && pack(problem);
  return packed ? otherLanes({ spawn: spawnInNode, problem, ...packed }, options, most) : [];
}

function pack(problem: Problem): Pick<Shipment, 'parcel' | 'numbers'> | undefined {
  const origin = originIn(problem);
  if (origin) {
    const { state, revision, data } = origin;
    return state.revision === revision && canCross(state.graph)
      ? { parcel: parcelOf(state), numbers: data }
      : undefined;
  }
  const source = sourceOf(problem);
  if (!source || ('graph' in source && source.graph.callees.size > 0)) return undefined;
  if (!parcels.has(source)) parcels.set(source, new Parcel(() => definitionOf(source)));
  const { parameters, ignoredRows, warnings } = 'graph' in source ? source.statement : numbersOf(problem);
  return { parcel: parcels.get(source)!, numbers: { ...problem, parameters, ignoredRows, warnings } };
}

function canCross({ callees }: Graph): boolean {
  return [...callees].every(({ table }) => table);
}

function definitionOf(source: Source): Definition {
  if ('text' in source) return { kind: 'file', contents: source.text, options: { format: source.format } };
  const { graph, statement } = source;
  const roots = { objective: statement.objective, bodies: Int32Array.from(statement.constraints) };
  return { kind: 'formulas', graph: graph.arrays(), ...roots, columns: statement.lower.length, ...namesOf(statement) };
}
