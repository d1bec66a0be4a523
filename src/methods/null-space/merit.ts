import { dot, normInf } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import type { Direction } from '../../steps/primal-dual.js';
import { BarrierMerit } from '../../globalization/merits/barrier.js';

/** A penalty that is too small becomes this multiple of its need. One that exceeds EXCESS times its need is cut. */
const MARGIN = 2;
const EXCESS = 4;
const RESERVE_GROWTH = 1.2;
/** A residual below this share of v is rounding, and no reason for a penalty. */
const NEGLIGIBLE = 1e-14;

export interface Descent {
  readonly newton: Direction;
  /** The gradient of the barrier problem's Lagrangian, and the curvature of the convex model along the direction. */
  readonly gradient: Float64Array;
  readonly convexity: number;
}

/**
 * M(v, y) = f - barrier sum log gap - y'r + penalty |r|^2. The penalty is the least that makes a step descend, and may
 * fall again, after P. E. Gill, W. Murray and M. A. Saunders, "SNOPT", SIAM Review 47 (2005).
 */
export class LagrangianMerit {
  penalty = 0;
  /** What the penalty may keep above its need. It grows at each cut, so that the cuts come to an end. */
  private reserve = 1;
  private rounding = 0;
  private readonly barrierFunction: BarrierMerit;
  private readonly rowChange: Float64Array;

  constructor(private readonly interior: Interior) {
    this.barrierFunction = new BarrierMerit(interior);
    this.rowChange = new Float64Array(interior.iterate.y.length);
  }

  /** Takes the iterate, and makes the slope along the direction at most minus half its convexity. Returns the slope. */
  begin(barrier: number, { newton, gradient, convexity }: Descent): number {
    const { barrierFunction, rowChange } = this;
    const { iterate } = this.interior;
    const violation = normInf(iterate.residual);
    iterate.multiplyJacobian(newton.v, rowChange);
    const gain = -2 * dot(iterate.residual, rowChange);
    const slope = dot(gradient, newton.v) - dot(iterate.residual, newton.y);
    const helps = gain > 0 && violation > NEGLIGIBLE * Math.max(1, normInf(iterate.v));
    const needed = helps ? Math.max(0, (slope + convexity / 2) / gain) : 0;
    if (this.penalty < needed) {
      this.penalty = MARGIN * needed;
    } else if (this.penalty > EXCESS * (needed + this.reserve)) {
      this.penalty = Math.sqrt(this.penalty * (needed + this.reserve));
      this.reserve *= RESERVE_GROWTH;
    }

    // The rows' rounding counts by the force on them. Their terms themselves are added in `decrease`.
    barrierFunction.begin(barrier);
    barrierFunction.penalty = normInf(iterate.y) + this.penalty * violation;
    this.rounding = barrierFunction.rounding();
    barrierFunction.penalty = 0;
    return slope - this.penalty * gain;
  }

  /** M here less M at the evaluated trial point and y + share dy, plus what rounding may have taken. */
  decrease(share: number, dy: Float64Array): number {
    const { residual, trial, y } = this.interior.iterate;
    let decrease = this.barrierFunction.decrease() + this.rounding;
    for (let i = 0; i < y.length; i++) {
      const next = trial.residual[i];
      decrease += (next - residual[i]) * (y[i] - this.penalty * (next + residual[i])) + share * dy[i] * next;
    }
    return decrease;
  }
}
