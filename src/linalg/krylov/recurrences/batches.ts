import { DeviceFault, Stop, type Status } from '../../../../kernels/backend.js';

/** A readback costs as much as some hundred dispatches, so a long run never queues fewer iterations than this. */
const USUAL_BATCH = 25;
/** For the same reason a batch goes this far past the estimate. */
const OVERSHOOT = { share: 1.3, iterations: 4 };
/** The most iterations, nested ones included, that are queued between two looks at the clock. */
const LONGEST_BATCH = 1000;
/** The most entries that a batch reads, about 4 GB. Queued work cannot be taken back when a solve is aborted. */
const LARGEST_BATCH = 4e8;

/**
 * How many iterations to queue before the next readback. Too few waste readbacks; too many waste dispatches that find
 * the stop flag set. The first two batches of a run follow the estimate closely, and later ones are never short.
 * An iteration reads so many `entries`.
 */
export function batchSize(batch: number, estimate: number, entries: number, nesting = 0): number {
  const least = batch < 2 ? 2 : USUAL_BATCH / (1 + nesting);
  const most = Math.max(1, Math.min(LONGEST_BATCH, LARGEST_BATCH / entries) / (1 + nesting));
  return Math.ceil(Math.min(most, Math.max(least, OVERSHOOT.share * estimate + OVERSHOOT.iterations / (1 + nesting))));
}

/** The iterations on the CPU between two looks at the clock, for a product of so many entries. */
export function hostBatchSize(entries: number): number {
  return Math.ceil(2e5 / (entries + 1000));
}

/** Throws unless `status` can follow from so many queued iterations, lest a broken device keep a loop waiting. */
export function audit({ stop, iterations }: Status, queued: number, nesting?: number): void {
  const lastStop = nesting === undefined ? Stop.limit : Stop.starved;
  const possible = stop === Stop.running ? iterations === queued : stop <= lastStop && iterations <= queued;
  if (!possible) throw new DeviceFault('it returned wrong numbers: an impossible status');
}
