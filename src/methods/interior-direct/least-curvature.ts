import type { BarrierMerit } from '../../globalization/merits/barrier.js';
import { newVector } from '../../linalg/arena.js';
import { addScaled, normInf } from '../../linalg/vector.js';
import type { NewtonSystem } from '../../steps/newton-system.js';

/** Only rounding makes a step raise the residual of linear constraints SPOILED times. One below HARMLESS may rise freely. */
const SPOILED = 1e3;
const HARMLESS = 1e-9;
const CURVATURE = 1e-11;

/**
 * A variable that is far from its bounds and has no curvature makes huge pivots, in which a factorization loses the
 * constraints. Once that spoils a step, every variable gets a little curvature for the rest of the run.
 */
export class LeastCurvature {
  private isNeeded = false;
  private readonly residual: Float64Array;

  /** The system's constraints must be linear. */
  constructor(
    private readonly system: NewtonSystem,
    private readonly merit: BarrierMerit,
  ) {
    this.residual = newVector(system.iterate.y.length);
  }

  /** Call once for each new diagonal. */
  add(): void {
    if (this.isNeeded) this.system.diagonal.forEach((entry, j, all) => (all[j] = entry + CURVATURE));
  }

  /** True for the first step that is spoiled. The system then has the curvature, and must be solved again. */
  mends(step: Float64Array): boolean {
    const { iterate } = this.system;
    if (this.isNeeded) return false;
    iterate.multiplyJacobian(step, this.residual);
    addScaled(this.residual, 1, iterate.residual);
    this.isNeeded = normInf(this.residual) > SPOILED * Math.max(normInf(iterate.residual), this.merit.noise, HARMLESS);
    this.add();
    return this.isNeeded;
  }
}
