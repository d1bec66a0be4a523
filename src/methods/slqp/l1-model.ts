import { multiplyHessian } from '../../linalg/hessian.js';
import { multiply } from '../../linalg/sparse.js';
import { dot, norm1 } from '../../linalg/vector.js';
import type { Linearized } from '../../steps/linearized.js';
import { roundingOf } from '../../steps/rounding.js';

/**
 * The penalty function f + penalty |violation|_1 and its models along a step: m, the linearized violation;
 * l = g'd + penalty m; and q = l + d'Hd / 2. Each is given as its fall from d = 0, which loses fewer digits.
 */
export class L1Model {
  /** J d and g'd for the step last looked at. */
  readonly rowChange: Float64Array;
  slope = 0;
  private curvature = 0;
  private readonly image: Float64Array;

  constructor(
    readonly linearized: Linearized,
    public penalty: number,
  ) {
    this.rowChange = new Float64Array(linearized.rowLower.length);
    this.image = new Float64Array(linearized.lower.length);
  }

  get violation(): number {
    return norm1(this.linearized.iterate.residual);
  }

  /** What rounding may add to the violation. */
  get violationNoise(): number {
    const { rowLower, rowUpper, rowRounding } = this.linearized;
    return rowRounding.reduce((total, size, i) => total + (Math.min(-rowLower[i], rowUpper[i]) <= size ? size : 0), 0);
  }

  /** What rounding may add to the penalty function. */
  get noise(): number {
    const { iterate, gradient } = this.linearized;
    const terms = gradient.reduce((total, entry, j) => total + Math.abs(entry * iterate.x[j]), 0);
    return roundingOf(Math.abs(iterate.objective) + terms) + this.penalty * this.violationNoise;
  }

  /** Sets the step for m and l. */
  lookLinearly(step: Float64Array): this {
    multiply(this.linearized.iterate.jacobian, step, this.rowChange);
    this.slope = dot(this.linearized.gradient, step);
    return this;
  }

  /** Sets the step for q too. */
  look(step: Float64Array): this {
    multiplyHessian(this.linearized.iterate.curvature.matrix, step, this.image);
    this.curvature = dot(step, this.image);
    return this.lookLinearly(step);
  }

  violationFall(share = 1): number {
    const { linearized, rowChange } = this;
    let fall = 0;
    for (let i = 0; i < rowChange.length; i++) {
      fall += linearized.rowViolation(i) - linearized.rowViolation(i, share * rowChange[i]);
    }
    return fall;
  }

  linearFall(share = 1): number {
    return this.penalty * this.violationFall(share) - share * this.slope;
  }

  quadraticFall(share = 1): number {
    return this.linearFall(share) - (share * share * this.curvature) / 2;
  }

  /** The true fall to the evaluated trial point. */
  trialFall(): number {
    const { objective, trial } = this.linearized.iterate;
    return objective - trial.objective + this.penalty * (this.violation - norm1(trial.residual));
  }
}
