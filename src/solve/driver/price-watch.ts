import { normInf } from '../../linalg/vector.js';
import type { Iterate } from '../../steps/iterate.js';
import type { Candidate, CheckedProblem } from '../check/checked-problem.js';

/** An elastic row has given way when its multiplier is this share of the price, and the errors are below SETTLED. */
const SATURATED = 0.999;
const SETTLED = 1e-7;

/** The price is outbid when the violation stays GROWTH times the first, taken as at least SMALL, for PATIENCE iterations. */
const GROWTH = 30;
const SMALL = 1e-3;
const PATIENCE = 10;

/** Notices that the price of elastic rows is too low. */
export class PriceWatch {
  private outbid = 0;

  constructor(
    private readonly checked: CheckedProblem,
    private readonly iterate: Iterate,
    private readonly first: Candidate,
  ) {}

  /** Whether the run keeps buying a lower objective with more violation. Call once an iteration. */
  isOutbid(last: Candidate): boolean {
    const { checked, first } = this;
    const hasGrown = last.measure.violation > GROWTH * Math.max(first.measure.violation, SMALL);
    this.outbid = hasGrown && checked.cost(last) < checked.cost(first) ? this.outbid + 1 : 0;
    return this.outbid >= PATIENCE;
  }

  /** The elastic problem is nearly solved when its rows hold and a violated one has the price for its multiplier. */
  isStretched(last: Candidate): boolean {
    const { checked, iterate } = this;
    if (checked.isFeasible(last) || normInf(iterate.y) < SATURATED) return false;
    const { v, form } = iterate;
    const reduced = new Float64Array(v.length);
    iterate.lagrangianGradient(reduced);
    const settled = (slope: number, j: number) =>
      Math.abs(slope) * Math.min(1, slope > 0 ? v[j] - form.lower[j] : form.upper[j] - v[j]) <= SETTLED;
    return normInf(iterate.residual) <= SETTLED && reduced.every(settled);
  }
}
