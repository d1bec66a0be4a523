// What the `solve` of 'thalweg/worker' loads for the option `starts`.
import type { SolveOptions } from '../../solve/options.js';
import type { Result } from '../../solve/result.js';
import { forOneStart, type Lane } from '../../starts/lane.js';
import { Search } from '../../starts/search.js';
import { otherLanes, threadLane, type Shipment } from './lanes.js';

/** Every start is solved on another thread. `solveOnce` has the given one, so that it reports and aborts as usual. */
export function searchRemotely(
  shipment: Shipment,
  options: SolveOptions,
  began: number,
  solveOnce: (options: SolveOptions) => Promise<Result>,
): Promise<Result> {
  const each = forOneStart(options);
  const rest = threadLane(shipment, each, Infinity);
  const lead: Lane = async (batch, signal) =>
    batch.starts[0] === 0 ? [await solveOnce({ ...each, timeLimit: batch.seconds, signal })] : rest(batch, signal);
  const hire = (most: number) => otherLanes(shipment, each, most);
  return new Search(shipment.problem, options, began).run({ lead, isLeadRemote: true, hire });
}
