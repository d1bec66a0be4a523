import type { Problem } from '../../problem/problem.js';
import type { SolveOptions } from '../../solve/options.js';
import { createResult } from '../../solve/result.js';
import { fitted } from '../../solve/warm-start.js';
import { usesDevice, type Lane } from '../../starts/lane.js';
import { isNode, loadNodeModule } from '../node.js';
import type { Parcel } from '../parcel.js';
import { runJob } from '../pool.js';
import { numbersOf, type Numbers } from '../protocol.js';
import type { Spawn } from '../spawned.js';

/** The threads together hold no more variables and rows than this, since each has a whole copy of the problem. */
const MOST_UNKNOWNS = 1e6;

/** A problem as threads can have it, and as this one knows it. */
export interface Shipment {
  readonly spawn: Spawn;
  readonly parcel: Parcel;
  readonly numbers: Numbers;
  /** For the look-ups of a result. */
  readonly problem: Problem;
}

/** A lane of the pool's threads. `options` are those of `forOneStart`. */
export function threadLane(shipment: Shipment, options: SolveOptions, mostThreads?: number): Lane {
  const { spawn, parcel, problem } = shipment;
  const { signal: _signal, onIteration: _onIteration, warmStart, ...plain } = options;
  const centre = warmStart && { x: fitted(problem, warmStart).x };
  const request = { numbers: numbersOf(shipment.numbers), options: { ...plain, warmStart: centre } };
  return async (batch, signal) => {
    const answers = await runJob(
      { spawn, parcel, mostThreads, listener: {}, call: (service) => service.search(parcel.id, request, batch) },
      signal,
    );
    return (answers ?? []).map(({ data, activeRows }) => createResult(problem, data, () => [...activeRows]));
  };
}

/** Lanes beside the lead's: one for each other core, unless the option `threads` gives their number. */
export async function otherLanes(shipment: Shipment, options: SolveOptions, most: number): Promise<Lane[]> {
  const { lower, constraintLower } = shipment.numbers;
  const room = Math.floor(MOST_UNKNOWNS / (lower.length + constraintLower.length));
  const isCounted = options.threads !== undefined && options.threads < Infinity;
  const length = usesDevice(options) ? 0 : Math.min(most, isCounted ? most : Math.min(await cores(), room) - 1);
  return Array.from({ length }, () => threadLane(shipment, options, length + 1));
}

async function cores(): Promise<number> {
  if (!isNode()) return globalThis.navigator?.hardwareConcurrency ?? 1;
  return (await loadNodeModule('os')).availableParallelism();
}
