import { fileOf } from '../../formats/origin.js';
import { originIn } from '../../model/api/state.js';
import type { Problem } from '../../problem/problem.js';
import type { SolveOptions } from '../../solve/options.js';
import type { Lane } from '../../starts/lane.js';
import { isNode, spawnInNode } from '../node.js';
import { Parcel, parcelOf } from '../parcel.js';
import { otherLanes, type Shipment } from './lanes.js';

const files = new WeakMap<object, Parcel>();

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
    const canCross = state.revision === revision && [...state.graph.callees].every(({ table }) => table);
    return canCross ? { parcel: parcelOf(state), numbers: data } : undefined;
  }
  const file = fileOf(problem);
  if (!file) return undefined;
  if (!files.has(file)) files.set(file, new Parcel(() => ({ kind: 'file', ...file })));
  return { parcel: files.get(file)!, numbers: problem };
}
