import type { L1Model } from './l1-model.js';
import { LARGEST_PENALTY, RAISE } from './steering.js';
import { normInf } from '../../linalg/vector.js';

/** With multipliers at hand, the penalty is this many times the largest (7.23). */
export const PENALTY_MARGIN = 10;
/** A penalty this many times the multipliers, for some feasible steps in a row, is lowered; but only a few times. */
const EXCESSIVE = { factor: 1000, steps: 5, times: 3 };
/** A violation above `least` that stays within this share of itself, for so many steps, is stuck. */
const STUCK = { least: 1e-4, change: 0.1, steps: 15 };

/** Steering sees one linearization. This mends the penalty by what a run of steps shows. */
export class PenaltyWatch {
  private readonly excessive = { steps: 0, times: 0 };
  private readonly stuck = { steps: 0, violation: 0 };

  constructor(private readonly model: L1Model) {}

  /** Call after each accepted step, with whether its LP step met the linearized rows. */
  observe(wasFeasible: boolean): void {
    const { model, excessive, stuck } = this;
    const { violation } = model;
    const size = normInf(model.linearized.iterate.y) + 1;
    const isStuck = violation > STUCK.least && Math.abs(violation - stuck.violation) < STUCK.change * violation;
    stuck.steps = isStuck ? stuck.steps + 1 : 0;
    if (!isStuck) stuck.violation = violation;
    excessive.steps = wasFeasible && !isStuck && model.penalty > EXCESSIVE.factor * size ? excessive.steps + 1 : 0;
    if (stuck.steps === STUCK.steps) {
      stuck.steps = 0;
      model.penalty = Math.min(LARGEST_PENALTY, RAISE * model.penalty);
    } else if (excessive.steps >= EXCESSIVE.steps && excessive.times++ < EXCESSIVE.times) {
      model.penalty = PENALTY_MARGIN * size;
    }
  }
}
