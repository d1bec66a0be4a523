import type { ModelState } from '../model/api/state.js';
import type { Table } from '../model/api/table.js';
import type { Definition } from './protocol.js';

let parcels = 0;

/** Something that threads can compile and keep. Any thread that lacks it, such as a new one, is sent its definition. */
export class Parcel {
  readonly id = ++parcels;

  constructor(readonly definition: () => Definition) {}
}

const latest = new WeakMap<ModelState, { revision: string; parcel: Parcel }>();

/** The same parcel for as long as the model would not have to be compiled again. */
export function parcelOf(state: ModelState): Parcel {
  const { revision } = state;
  let entry = latest.get(state);
  if (entry?.revision !== revision) latest.set(state, (entry = { revision, parcel: pack(state) }));
  return entry.parcel;
}

/** A model only ever grows, so what is noted here stays valid while the caller goes on changing it. */
function pack({ graph, objective, bodies, variables, constraints }: ModelState): Parcel {
  const blocksOf = ({ layouts }: Table) => layouts.map(({ name, dimensions }) => ({ name, dimensions }));
  const roots = {
    objective,
    callees: Array.from(graph.callees, ({ id, name, table }) => ({ id, name, table })),
    bodies: bodies.view().slice(),
    variables: blocksOf(variables),
    constraints: blocksOf(constraints),
  };
  return new Parcel(() => ({ kind: 'model', graph: graph.arrays(), ...roots }));
}
