import type { Kink } from '../../problem/nonsmooth.js';
import { Interrupt } from '../driver/clock.js';
import type { SharedState } from '../driver/shared-state.js';

/** Iterations between two looks. */
const PERIOD = 8;
/** Iterates that zigzag across a kink stay this near to it. */
const NEAR = 1e-3;
/** A solve that converges has cut its least error to this share from one look to the next. */
const PROGRESS = 0.5;

/** Ends a solve that is caught on a kink, where each further method would only stall in turn. */
export class Caught extends Interrupt {
  constructor() {
    super('iteration-limit');
  }
}

/** Makes a solve end with `Caught` when it has stayed at one of the kinks without progress. */
export async function watching<T>(
  shared: SharedState,
  kinksAt: (x: Float64Array) => Kink[],
  solve: () => Promise<T>,
): Promise<T> {
  const { onIteration } = shared;
  let before = { error: Infinity, near: new Set<number>() };
  let least = Infinity;
  shared.onIteration = (report) => {
    onIteration?.(report);
    const { iteration, x, violation, stationarity, complementarity } = report;
    least = Math.min(least, Math.max(violation, stationarity, complementarity));
    if (iteration === 0 || iteration % PERIOD !== 0) return;
    const near = kinksAt(x).flatMap(({ id, distance }) => (distance <= NEAR ? [id] : []));
    if (least > PROGRESS * before.error && near.some((id) => before.near.has(id))) throw new Caught();
    before = { error: least, near: new Set(near) };
  };
  try {
    return await solve();
  } finally {
    shared.onIteration = onIteration;
  }
}
