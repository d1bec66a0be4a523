import { addScaled, dot, normInf, scale } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import type { NullSpaceBasis } from '../../steps/null-space-basis.js';
import type { Direction } from '../../steps/primal-dual.js';
import { fractionToBoundary, stepToBoundary } from '../../steps/sides.js';
import { curvatureError } from '../../globalization/searches/correction.js';
import { backtrack } from '../../globalization/searches/backtrack.js';
import { LagrangianMerit, type Descent } from './merit.js';

const SUFFICIENT_DECREASE = 1e-4;
/** The search fails below this share of the longest Newton step. On a curve it soon gives way to the line. */
const LEAST_SHARE = { line: 1e-14, curve: 0.2 };
/** The first trial on a line moves no variable by more than this many times the size of v. */
const FARTHEST = 1e3;
/** One step may raise the violation to this multiple of itself, or of 1. Far outside, M may fall without end. */
const VIOLATION_GROWTH = 3;

/** A direction in the null space of the rows, and the second derivative of the Lagrangian along it. */
export interface Bend {
  readonly direction: Float64Array;
  readonly curvature: number;
}

/**
 * Backtracking on the augmented Lagrangian, in v and y together: along a line, or along the curve
 * step^2 newton + step bend  of J. J. More and D. C. Sorensen, Math. Programming 16 (1979). A trial point that fails gets
 * a second-order correction through the basis. z takes the longest step that keeps it positive.
 */
export class CurvilinearSearch {
  readonly merit: LagrangianMerit;
  private readonly move: Float64Array;
  private readonly correction: Float64Array;
  private readonly rowWork: Float64Array;
  private readonly gapChange: Float64Array;

  constructor(
    private readonly interior: Interior,
    private readonly basis: NullSpaceBasis,
  ) {
    this.merit = new LagrangianMerit(interior);
    [this.move, this.correction] = [0, 1].map(() => new Float64Array(interior.iterate.v.length));
    this.rowWork = new Float64Array(interior.iterate.y.length);
    this.gapChange = new Float64Array(interior.gap.length);
  }

  /** Moves, and returns the share of the Newton step that was taken; 0 when the search failed. */
  run(barrier: number, descent: Descent, bend?: Bend): number {
    const { interior, merit, move } = this;
    const { iterate, gap, z } = interior;
    const { newton, gradient } = descent;
    const slope = Math.min(0, merit.begin(barrier, descent));
    const bendSlope = bend ? Math.min(0, dot(gradient, bend.direction)) : 0;
    const fraction = fractionToBoundary(barrier);
    const ceiling = VIOLATION_GROWTH * Math.max(1, normInf(iterate.residual));
    const farthest = (FARTHEST * (1 + normInf(iterate.v))) / normInf(newton.v);
    const onLine = Math.min(farthest, stepToBoundary(gap, newton.gap, fraction));
    const first = bend ? this.longestOnCurve(newton, bend, fraction) ** 2 : onLine;

    const taken = backtrack({ first, least: onLine * LEAST_SHARE[bend ? 'curve' : 'line'] }, (share) => {
      const model = share * (slope + (bend?.curvature ?? 0) / 2) + Math.sqrt(share) * bendSlope;
      const descends = () =>
        merit.decrease(share, newton.y) >= -SUFFICIENT_DECREASE * model && normInf(iterate.trial.residual) <= ceiling;
      scale(move, share, newton.v);
      if (bend) addScaled(move, Math.sqrt(share), bend.direction);
      return this.evaluate() && (descends() || (this.correct(fraction) && descends())) && interior.acceptTrial();
    });
    if (taken === 0) return 0;
    addScaled(iterate.y, taken, newton.y);
    addScaled(z, stepToBoundary(z, newton.z, fraction), newton.z);
    interior.confineMultipliers(barrier);
    return taken;
  }

  private evaluate(): boolean {
    this.interior.aim(this.move, 1);
    return this.interior.iterate.trial.evaluate();
  }

  /** Takes back what the rows' curvature added to the trial's residual. False when that is no small change. */
  private correct(fraction: number): boolean {
    const { move, correction, rowWork, gapChange } = this;
    const { iterate, sides, gap } = this.interior;
    if (rowWork.length === 0) return false;
    this.basis.complete(correction.fill(0), curvatureError(iterate, move, 1, rowWork));
    if (!(normInf(correction) <= normInf(move))) return false;
    addScaled(move, 1, correction);
    sides.gapChanges(move, gapChange);
    return stepToBoundary(gap, gapChange, (1 + fraction) / 2) === 1 && this.evaluate();
  }

  /** The first root, over the gaps, of  fraction gap + step bend + step^2 newton;  at most 1. */
  private longestOnCurve(newton: Direction, bend: Bend, fraction: number): number {
    const { sides, gap } = this.interior;
    sides.gapChanges(bend.direction, this.gapChange);
    let longest = 1;
    for (let k = 0; k < gap.length; k++) {
      const room = fraction * gap[k];
      const divisor = Math.sqrt(this.gapChange[k] ** 2 - 4 * newton.gap[k] * room) - this.gapChange[k];
      if (divisor > 0) longest = Math.min(longest, (2 * room) / divisor);
    }
    return longest;
  }
}
