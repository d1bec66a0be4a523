/** Each argument may be as heavy as any operand, and a term's size is bounded. */
export const MOST_ARGUMENTS = 8;

/** Which derivative: 0 for the value, else one hexadecimal digit for each argument that it is by, which counts from 1. */
export type Partial = number;

export function differentiated(partial: Partial, argument: number): Partial {
  return 16 * Math.min(partial, argument + 1) + Math.max(partial, argument + 1);
}

/** Values on a grid, with the last axis running fastest. */
export interface Grid {
  readonly axes: readonly Float64Array[];
  readonly values: Float64Array;
}

/** Ids are numbers, so that they pass through graphs and loops as data do, and all tables of one shape share a loop. */
const callees = new Map<number, WeakRef<Callee>>();
const forgetter = new FinalizationRegistry<number>((id) => calleeOf(id) ?? callees.delete(id));
let lastId = 0;

/** A function that is no operation: a table, or one of the user's. */
export class Callee {
  constructor(
    readonly name: string,
    readonly evaluate: (values: number[], partial: Partial) => number,
    readonly table?: Grid,
    readonly id = ++lastId,
  ) {
    callees.set(id, new WeakRef(this));
    forgetter.register(this, id);
  }
}

/** For as long as a graph that calls it lasts. */
export function calleeOf(id: number): Callee {
  return callees.get(id)?.deref() as Callee;
}
