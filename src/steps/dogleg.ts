import { newVector, portable } from '../linalg/arena.js';
import { addScaled, combine, dot, norm2, scale, weightedDot } from '../linalg/vector.js';
import * as code from './dogleg.as.js';
import type { ReducedSystem } from './reduced-system.js';
import { addTransposed, multiply } from '../linalg/sparse.js';

const passes = portable(code);

/**
 * Powell's dogleg for  minimize |A step + r|  subject to  |step| <= radius  in the system's metric, where A holds the
 * system's exact rows.
 */
export class Dogleg {
  private readonly cauchy: Float64Array;
  private readonly newton: Float64Array;
  private readonly other: Float64Array;
  private readonly residual: Float64Array;
  private readonly rowWork: Float64Array;
  private readonly target: Float64Array;
  private residualNorm = 0;
  private cauchyLength = 0;
  private newtonLength = 0;

  constructor(private readonly system: ReducedSystem) {
    const { rows, columns } = system.operator.jacobian;
    [this.cauchy, this.newton, this.other] = [0, 1, 2].map(() => newVector(columns));
    [this.residual, this.rowWork, this.target] = [0, 1, 2].map(() => newVector(rows));
  }

  /**
   * Finds the path's corners for the loaded system. They serve every radius. The exact rows of `kept` have no residual,
   * and the whole path leaves them so: its Cauchy step is the steepest in their null space.
   */
  async prepare(residual: Float64Array, kept?: ReducedSystem): Promise<void> {
    const { cauchy, newton, rowWork } = this;
    const { metric, diagonal, rowDiagonal, solver } = this.system;
    passes(residual.length).keepExactRows(this.residual, residual.length, residual, rowDiagonal);
    this.residualNorm = norm2(this.residual);
    cauchy.fill(0);
    newton.fill(0);
    addTransposed(this.system.operator.jacobian, -1, this.residual, cauchy);
    if (kept) this.other.set(cauchy);
    let squares = passes(cauchy.length).steepestInMetric(cauchy, cauchy.length, metric, diagonal);
    if (kept) {
      await kept.solver.project(this.other, this.target.fill(0), cauchy, rowWork);
      squares = weightedDot(cauchy, metric, cauchy);
    }
    this.multiply(cauchy);
    const curvature = dot(rowWork, rowWork);
    scale(cauchy, curvature > 0 ? squares / curvature : 0);
    this.cauchyLength = Math.sqrt(weightedDot(cauchy, metric, cauchy));
    if (this.cauchyLength > 0) {
      scale(this.target, -1, this.residual);
      await solver.project(this.other.fill(0), this.target, newton, rowWork);
      // With dependent rows that disagree, the projection may be the worse of the two.
      if (!(this.gain(newton) >= this.gain(cauchy))) newton.set(cauchy);
    }
    this.newtonLength = Math.sqrt(weightedDot(newton, metric, newton));
  }

  /** |r| - |A step + r| */
  gain(step: Float64Array): number {
    this.multiply(step);
    addScaled(this.rowWork, 1, this.residual);
    return this.residualNorm - norm2(this.rowWork);
  }

  /**
   * The best of the dogleg point, the Cauchy point and the shortened Newton step, after `share` has said how much of each
   * the bounds allow.
   */
  step(radius: number, out: Float64Array, share: (step: Float64Array) => number): void {
    const { cauchy, newton, other, cauchyLength, newtonLength } = this;
    scale(out, newtonLength > radius ? radius / newtonLength : 1, newton);
    const allowed = share(out);
    if (newtonLength <= radius && allowed === 1) return;
    scale(out, allowed);
    let best = this.gain(out);
    const consider = () => {
      const gain = this.gain(other);
      if (!(gain > best)) return;
      best = gain;
      out.set(other);
    };

    scale(other, Math.min(1, radius / cauchyLength), cauchy);
    const cauchyAllowed = share(other);
    scale(other, cauchyAllowed);
    consider();
    if (cauchyLength >= radius || cauchyAllowed < 1) return;

    combine(other, newton, -1, cauchy);
    const a = weightedDot(other, this.system.metric, other);
    const b = weightedDot(other, this.system.metric, cauchy);
    let along = Math.min(1, (Math.sqrt(b * b + a * (radius ** 2 - cauchyLength ** 2)) - b) / a);
    for (let halvings = 0; halvings < 8 && along > 0; halvings++, along /= 2) {
      passes(other.length).interpolate(other, other.length, cauchy, along, newton);
      const part = share(other);
      scale(other, part);
      consider();
      if (part === 1) break;
    }
  }

  private multiply(step: Float64Array): void {
    const { jacobian, rowDiagonal } = this.system.operator;
    multiply(jacobian, step, this.rowWork);
    passes(jacobian.rows).keepExactRows(this.rowWork, jacobian.rows, this.rowWork, rowDiagonal);
  }
}
