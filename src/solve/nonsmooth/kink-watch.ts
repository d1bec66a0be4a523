import type { Kink } from '../../problem/nonsmooth.js';
import { Interrupt } from '../driver/clock.js';
import type { IterationReport } from '../iteration-report.js';

/** Iterations between two looks. */
const PERIOD = 8;
/** A kink holds a solve when, between two looks, so many iterates cross it or come this near to it. */
const HOLD = { visits: 4, near: 1e-3 };
/** A solve that converges has cut its least error to this share from one look to the next. */
const PROGRESS = 0.5;

/** Ends a solve that is caught on a kink, where each further method would only stall in turn. */
export class Caught extends Interrupt {
  constructor() {
    super('iteration-limit');
  }
}

/** Throws `Caught` when a solve has stayed at one of the kinks without progress. */
export function kinkWatch(kinksAt: (x: Float64Array) => Kink[]): (report: IterationReport) => void {
  let [least, before] = [Infinity, Infinity];
  /** By kink, kept only while the solve makes no progress. */
  let seen: Map<number, { side: number; visits: number }> | undefined;
  return ({ iteration, x, violation, stationarity, complementarity }) => {
    least = Math.min(least, Math.max(violation, stationarity, complementarity));
    let most = 0;
    for (const { id, side, distance } of seen ? kinksAt(x) : []) {
      const last = seen!.get(id) ?? { side, visits: 0 };
      const visits = last.visits + Number(side !== last.side || distance <= HOLD.near);
      seen!.set(id, { side, visits });
      most = Math.max(most, visits);
    }
    if (iteration % PERIOD !== 0) return;
    const isStuck = least > PROGRESS * before;
    if (isStuck && most >= HOLD.visits) throw new Caught();
    [before, seen] = [least, isStuck ? new Map() : undefined];
  };
}
