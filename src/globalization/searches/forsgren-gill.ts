import { norm2, normInf } from '../../linalg/vector.js';
import { combineDirections, type DoublyAugmented } from '../../steps/doubly-augmented.js';
import { Direction } from '../../steps/primal-dual.js';
import { backtrack } from './backtrack.js';
import type { ForsgrenGillMerit } from '../merits/forsgren-gill.js';

const SUFFICIENT_DECREASE = 1e-2;
const LEAST_STEP = 1e-14;
/** One step may raise the violation to this multiple of itself, or of 1. Far outside, M may fall without end. */
const VIOLATION_GROWTH = 10;
/** A correction is tried when the rows' curvature makes up this share of a trial's residual. */
const CURVED = 0.1;

export interface Searched {
  /** 0 when no step is taken. */
  readonly step: number;
  /** The decrease of M over that of its model. Newton's step on a quadratic has 1/2. */
  readonly ratio: number;
}

/**
 * Halves a step until the Forsgren-Gill function falls by a share of the model  q(s) = g's + min(0, s'Bs) / 2,  and
 * moves there. When the full step fails, the path is bent by a second-order correction, since a small penalty makes
 * the rows' curvature a narrow valley.
 */
export class ForsgrenGillSearch {
  private readonly correction: Direction;
  private readonly bent: Direction;
  private readonly residual: Float64Array;

  constructor(
    private readonly merit: ForsgrenGillMerit,
    private readonly matrix: DoublyAugmented,
  ) {
    this.correction = new Direction(merit.interior);
    this.bent = new Direction(merit.interior);
    this.residual = new Float64Array(merit.interior.iterate.y.length);
  }

  /** The matrix must still be loaded as it was for the direction. */
  async along(direction: Direction, least = LEAST_STEP): Promise<Searched> {
    const { merit, matrix, correction, bent, residual } = this;
    const { iterate } = merit.interior;
    const slope = Math.min(0, merit.slope(direction));
    const curvature = Math.min(0, matrix.curvature(direction));
    const rounding = merit.rounding();
    const ceiling = VIOLATION_GROWTH * Math.max(1, normInf(iterate.residual), normInf(iterate.v));
    let ratio = 0;
    const accept = (step: number): boolean => {
      merit.settleSlacks();
      const predicted = -step * (slope + (step * curvature) / 2);
      const decrease = merit.decrease() + rounding;
      ratio = decrease / (predicted + rounding);
      const descends = decrease >= SUFFICIENT_DECREASE * predicted && normInf(iterate.trial.residual) <= ceiling;
      return descends && merit.acceptTrial();
    };

    let bends = false;
    if (merit.evaluate(direction, 1)) {
      const isCurved = this.measureBend();
      if (accept(1)) return { step: 1, ratio };
      bends = isCurved && (await matrix.correction(residual, correction)) !== 'indefinite';
      bends &&= norm2(correction.v) <= norm2(direction.v);
    }
    const succeeds = (step: number) => {
      if (bends) combineDirections(bent, direction, step, correction);
      return merit.evaluate(bends ? bent : direction, step) && accept(step);
    };
    const step = backtrack({ first: bends ? 1 : 0.5, least }, succeeds);
    return { step, ratio };
  }

  /** Sets `residual` to the part of the trial's that is not linear in its move, and says whether that matters. */
  private measureBend(): boolean {
    const { iterate } = this.merit.interior;
    const { residual } = this;
    iterate.multiplyJacobian(this.merit.move, residual);
    for (let i = 0; i < residual.length; i++)
      residual[i] = iterate.trial.residual[i] - iterate.residual[i] - residual[i];
    return norm2(residual) > CURVED * norm2(iterate.trial.residual);
  }
}
