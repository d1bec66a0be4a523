import type { Workspace } from '../../../../kernels/backend.js';
import { panelOf } from '../../../../kernels/panel.js';
import type { KktOperator } from '../../operator.js';

/** What work costs on a back end, in the time that the CPU takes for one entry of a sparse product: about a nanosecond. */
export interface Prices {
  readonly entry: number;
  readonly dispatch: number;
}

export const HOST_PRICES: Prices = { entry: 1, dispatch: 0 };
/**
 * Those of a plain GPU: 300 GB/s, and 40 microseconds a dispatch. A software adapter gets the same, so that it makes the
 * choices of the hardware that it stands in for. They are constants, so a solve is repeatable.
 */
export const DEVICE_PRICES: Prices = { entry: 0.03, dispatch: 4e4 };

/** With fewer entries than this in a product, dispatches and readbacks cost more than the CPU's whole iteration. */
const WORTH_A_GPU = 500_000;

/** What a piece of an iteration takes. */
export interface Work {
  readonly entries: number;
  readonly dispatches: number;
}

/** A CG iteration's own work beside its product: in matrix entries a variable, and in dispatches. */
const CG_ENTRIES = 4;
const CG_DISPATCHES = 2;

export function iterationWork(size: number, product: Work): Work {
  return { entries: product.entries + CG_ENTRIES * size, dispatches: product.dispatches + CG_DISPATCHES };
}

export function pricesOn(space: Workspace): Prices {
  return space.host ? HOST_PRICES : DEVICE_PRICES;
}

export function priceOf({ entries, dispatches }: Work, prices: Prices): number {
  return prices.entry * entries + prices.dispatch * dispatches;
}

/** About the entries that a product reads. */
export function entriesOf({ hessian, jacobian, diagonal }: KktOperator): number {
  return diagonal.length + 2 * (hessian.lower.column.length + hessian.factors.column.length + jacobian.column.length);
}

export function hasDenseFactors({ hessian }: KktOperator): boolean {
  return panelOf(hessian.factors) !== undefined;
}

export function isWorthAGpu(operator: KktOperator): boolean {
  return entriesOf(operator) >= WORTH_A_GPU;
}

/** A GPU's time as a share of the CPU's, when `auto` last measured it in this process. 1 unless the GPU paid. */
export const experience = { share: 1 };

/** What a CG iteration with the operator will cost under `auto`, as a share of its cost on the CPU. */
export function iterationShare(operator: KktOperator): number {
  if (!isWorthAGpu(operator)) return 1;
  const work = iterationWork(operator.diagonal.length, { entries: entriesOf(operator), dispatches: 1 });
  return Math.max(experience.share, priceOf(work, DEVICE_PRICES) / priceOf(work, HOST_PRICES));
}
