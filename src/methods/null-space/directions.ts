import { addScaled, allFinite, combine, dot, norm2, normInf, times } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import { Direction } from '../../steps/primal-dual.js';
import type { RangeSpace } from './range-space.js';
import type { ReducedHessian } from './reduced-hessian.js';

const GROWTH = 8;
const GREATEST_SHIFT = 1e30;
/** A particular solution below this share of the step would need an absurd gamma, so sigma is raised instead. */
const LEAST_NORMAL_SHARE = 1e-3;

/** The paper's epsilon, by which sigma exceeds -lambda, is the larger of this and |lambda|. */
const LEAST_MARGIN = 1e-10;

/** The Newton direction and the direction of negative curvature of one iteration: sections 3.3 and 3.4. */
export class Directions {
  readonly newton: Direction;
  /** Z q, with a scaled q of length 1, when `curvature` is negative. */
  readonly negative: Float64Array;
  /** lambda = q'Z'W Z q, or 0. */
  curvature = 0;
  /** sigma and gamma of equation 3.10, which make W into Wbar. */
  shift = 0;
  rowShift = 0;
  /** dv' Wbar dv */
  convexity = 0;
  /** The share of the residual that the Newton step removes from linear rows. */
  gain = 1;
  /** Of the barrier problem's Lagrangian. */
  readonly gradient: Float64Array;
  private hasLooked = false;
  /** It falls as v grows, so that the steps along a ray of descent grow too. */
  private leastCurvature = 0;
  /** p */
  private readonly reducedStep: Float64Array;
  /** A dv */
  private readonly rowChange: Float64Array;

  constructor(
    private readonly interior: Interior,
    private readonly reduced: ReducedHessian,
    private readonly range: RangeSpace,
  ) {
    const { size, rows } = interior.iterate.form;
    this.newton = new Direction(interior);
    [this.negative, this.gradient, this.reducedStep] = [0, 1, 2].map(() => new Float64Array(size));
    this.rowChange = new Float64Array(rows);
  }

  /** Call at each new iterate. */
  load(): void {
    this.reduced.load();
    this.leastCurvature = LEAST_MARGIN / Math.max(1, normInf(this.interior.iterate.v));
    this.curvature = 0;
    this.hasLooked = false;
  }

  /** Runs Lanczos, once for each iterate. */
  async lookForCurvature(): Promise<number> {
    if (!this.hasLooked) this.curvature = await this.reduced.negativeCurvature(this.negative);
    this.hasLooked = true;
    return this.curvature;
  }

  /** False when no shift gives a direction. */
  async compute(barrier: number, forcing: number): Promise<boolean> {
    const { interior, range, gradient, newton, rowChange } = this;
    const { iterate, sides, gap, z } = interior;
    iterate.lagrangianGradient(gradient);
    interior.addBarrierGradient(barrier, gradient);
    await range.findParticular();

    const lastShift = this.shift;
    if (this.curvature < 0 || !(await this.solve(0, forcing))) {
      const deficit = -(await this.lookForCurvature());
      await range.shortenParticular();
      let shift = deficit + Math.max(this.leastCurvature, deficit > 0 ? deficit : lastShift / GROWTH);
      while (!(await this.solve(shift, forcing))) if ((shift *= GROWTH) > GREATEST_SHIFT) return false;
      // The shift's force on dy is the least v with Z'v = p, which is p less its part in the range of A'.
      await range.addFit(-shift, times(this.reducedStep, this.reduced.metric, this.reducedStep), newton.y);
    }
    addScaled(newton.y, this.rowShift, rowChange);
    sides.gapChanges(newton.v, newton.gap);
    for (let k = 0; k < gap.length; k++) newton.z[k] = (barrier - z[k] * newton.gap[k]) / gap[k] - z[k];
    this.gain = -dot(iterate.residual, rowChange) / dot(iterate.residual, iterate.residual);
    return allFinite(newton.y);
  }

  /** Solves with this sigma, and picks gamma so that dv' Wbar dv >= epsilon |dv|^2 (Theorem 3.4). False if it cannot. */
  private async solve(shift: number, forcing: number): Promise<boolean> {
    const { newton, gradient, reducedStep, rowChange, reduced } = this;
    const { particular } = this.range;
    this.shift = shift;
    if (!(await reduced.solve({ gradient, particular, shift }, forcing, newton))) return false;
    combine(reducedStep, newton.v, -1, particular);
    reduced.basis.clearBasic(reducedStep);
    this.interior.iterate.multiplyJacobian(particular, rowChange);
    const convexity = reduced.curvature(newton.v) + shift * reduced.lengthOf(reducedStep) ** 2;
    this.convexity = Math.max(convexity, this.leastCurvature * dot(newton.v, newton.v));
    const rowSquares = dot(rowChange, rowChange);
    const movesRows = rowSquares > 0 && norm2(particular) > LEAST_NORMAL_SHARE * norm2(newton.v);
    this.rowShift = movesRows ? (this.convexity - convexity) / rowSquares : 0;
    return Number.isFinite(convexity) && (convexity === this.convexity || movesRows || shift > 0);
  }
}
