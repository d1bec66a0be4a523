import { clamp, normInf } from '../../linalg/vector.js';
import type { ForsgrenGillMerit } from '../merits/forsgren-gill.js';

/** The first beta, and the power to which each cut raises it. */
const FIRST_FACTOR = 0.81;
const FACTOR_POWER = 1.5;
/** tau: the products gap z may exceed the barrier parameter by its reciprocal. */
const CENTRALITY = 1 / 9;
const BARRIER_FACTOR = 0.1;
/** No cut takes a parameter below this share of itself. */
const DEEPEST_CUT = 0.02;
/** The violation that the penalty leaves, penalty |y|, need not fall below this share of the least barrier parameter. */
const LEAST_VIOLATION = 0.01;
const LEAST_PENALTY = 1e-20;
/** The penalty is too weak when the violation has grown this many times in a row, to more than 1. */
const GROWING_RUN = 3;
const WEAK_FACTOR = 0.1;

/**
 * The outer iteration, which leads the penalty and barrier parameters to zero: E. M. Gertz and P. E. Gill, "A
 * primal-dual trust region algorithm for nonlinear optimization" (2002), section 6.1.
 */
export class PenaltyBarrierPath {
  /** The iterate's optimality error, as of the last update. */
  error = 1;
  private factor = FIRST_FACTOR;
  private violation = Infinity;
  private growing = 0;

  constructor(private readonly merit: ForsgrenGillMerit) {}

  /** Cuts the parameters if M is as good as minimized, or if `stuck`, and says whether it was. */
  update(leastBarrier: number, stuck: boolean): boolean {
    const { merit } = this;
    const errors = merit.interior.errors();
    this.error = errors.total(0);
    this.growing = errors.primal > Math.max(1, this.violation) ? this.growing + 1 : 0;
    this.violation = errors.primal;
    if (this.growing >= GROWING_RUN) {
      this.cutPenalty(WEAK_FACTOR * merit.penalty);
      this.growing = 0;
    }

    const residual = Math.max(errors.dual, merit.rowError());
    const product = errors.complementarity(0);
    const solved = residual <= Math.max(merit.penalty, merit.barrier) && CENTRALITY * product <= merit.barrier;
    if (!solved && !stuck) return false;

    const enough = (LEAST_VIOLATION * leastBarrier) / Math.max(1, normInf(merit.interior.iterate.y));
    const wanted = this.factor * Math.min(merit.penalty, residual);
    // A solve that goes on at both floors has rows that are judged more finely than the objective.
    const atFloors = merit.barrier <= leastBarrier && merit.penalty <= enough;
    this.cutPenalty(atFloors ? WEAK_FACTOR * merit.penalty : Math.max(wanted, DEEPEST_CUT * merit.penalty, enough));
    this.factor **= FACTOR_POWER;
    const barrier = BARRIER_FACTOR * product;
    merit.barrier = Math.max(leastBarrier, clamp(barrier, DEEPEST_CUT * merit.barrier, BARRIER_FACTOR * merit.barrier));
    return true;
  }

  private cutPenalty(penalty: number): void {
    this.merit.penalty = Math.min(this.merit.penalty, Math.max(LEAST_PENALTY, penalty));
  }
}
