import { normInf } from '../../linalg/vector.js';
import { combineDirections, type DoublyAugmented } from '../../steps/doubly-augmented.js';
import { Direction } from '../../steps/primal-dual.js';
import { BentSearch } from './correction.js';
import type { ForsgrenGillMerit } from '../merits/forsgren-gill.js';

const SUFFICIENT_DECREASE = 1e-2;
const LEAST_STEP = 1e-14;
/** One step may raise the violation to this multiple of itself, or of 1. Far outside, M may fall without end. */
const VIOLATION_GROWTH = 10;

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
  private readonly search: BentSearch;

  constructor(
    private readonly merit: ForsgrenGillMerit,
    private readonly matrix: DoublyAugmented,
  ) {
    this.correction = new Direction(merit.interior);
    this.bent = new Direction(merit.interior);
    this.search = new BentSearch(merit.interior.iterate, this.correction.v);
  }

  /** The matrix must still be loaded as it was for the direction. */
  async along(direction: Direction, least = LEAST_STEP): Promise<Searched> {
    const { merit, matrix, correction, bent } = this;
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

    const evaluate = (step: number, bend: number) => {
      if (bend > 0) combineDirections(bent, direction, bend / step, correction);
      return merit.evaluate(bend > 0 ? bent : direction, step);
    };
    const solve = async (error: Float64Array) => (await matrix.correction(error, correction)) !== 'indefinite';
    return { step: await this.search.run({ first: 1, least }, { evaluate, accept, solve }), ratio };
  }
}
