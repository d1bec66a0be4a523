import { newVector, portable } from '../linalg/arena.js';
import type { SolveOutcome } from '../linalg/operator.js';
import { combine, normInf, scale } from '../linalg/vector.js';
import * as code from './interior.as.js';
import type { Interior } from './interior.js';
import type { NewtonSystem } from './newton-system.js';
import { stepToBoundary } from './sides.js';

const passes = portable(code);

/** A fit that gives larger multipliers than this says more about a bad start than about the solution. */
const LARGEST_FITTED_MULTIPLIER = 1e3;
const FIT_TOLERANCE = 1e-3;

/** A change of all the variables of an interior iterate. */
export class Direction {
  readonly v: Float64Array;
  readonly y: Float64Array;
  readonly gap: Float64Array;
  readonly z: Float64Array;

  constructor(private readonly interior: Interior) {
    this.v = newVector(interior.iterate.v.length);
    this.y = newVector(interior.iterate.y.length);
    this.gap = newVector(interior.gap.length);
    this.z = newVector(interior.gap.length);
  }

  /** The longest primal and dual steps that use up at most `fraction` of each gap and each multiplier. */
  limits(fraction: number): { primal: number; dual: number } {
    const { gap, z } = this.interior;
    return { primal: stepToBoundary(gap, this.gap, fraction), dual: stepToBoundary(z, this.z, fraction) };
  }

  /** Becomes (1 - share) a + share b. Either may be this direction itself. */
  blend(a: Direction, share: number, b: Direction): void {
    for (const part of ['v', 'y', 'gap', 'z'] as const) {
      const [out, from, to] = [this[part], a[part], b[part]];
      for (let i = 0; i < out.length; i++) out[i] = (1 - share) * from[i] + share * to[i];
    }
  }
}

/** Newton's method on  grad f - A'y - z = 0,  r = 0,  gap z = target,  with the sides' equations eliminated. */
export class PrimalDualNewton {
  /** What each product gap z aims at. `aimAt` fills it. */
  readonly target: Float64Array;
  /** The share of the residual that a Krylov solve may leave. */
  forcing = 0;
  /** The weight of f, for methods that scale the objective down. */
  objectiveWeight = 1;
  private barrier = 0;
  private readonly dual: Float64Array;

  constructor(
    readonly interior: Interior,
    readonly system: NewtonSystem,
  ) {
    this.target = newVector(interior.gap.length);
    this.dual = newVector(interior.iterate.v.length);
  }

  /** Gives the system the barrier's curvature. Load it afterward. */
  prepare(): void {
    const { sides, z, gap } = this.interior;
    sides.curvature(z, gap, this.system.diagonal);
  }

  /**
   * Aims at the central path, less the second-order term of `predictor` when there is one. Where a gap and its multiplier
   * both tend to zero, Newton's step only halves them. So the term of such a pair is taken for a step that is longer, by
   * at most the factor `reach`, and would bring one of the two to zero.
   */
  aimAt(barrier: number, predictor?: Direction, reach = 1): this {
    this.barrier = barrier;
    this.target.fill(barrier);
    const { gap, z } = this.interior;
    if (predictor)
      passes(gap.length).correctTargets(this.target, gap.length, gap, z, predictor.gap, predictor.z, reach);
    return this;
  }

  /** Solves the loaded system. `primal` replaces r as the rows' residual. */
  async solve(direction: Direction, primal: Float64Array = this.interior.iterate.residual): Promise<SolveOutcome> {
    const { iterate, sides, gap, z, damping } = this.interior;
    const { target, dual, barrier } = this;
    const { count, index, sign } = sides;
    iterate.lagrangianGradient(dual, this.objectiveWeight);
    passes(count).subtractTargetPulls(dual, count, index, sign, target, gap, barrier, damping);
    const outcome = await this.system.solve(dual, primal, direction.v, direction.y, this.forcing);
    passes(count).followStep(direction.gap, direction.z, count, index, sign, direction.v, target, gap, z);
    return outcome;
  }

  /**
   * Sets y by least squares on the dual equation, or leaves it when the fit fails. It uses the Newton system's own
   * pattern, and so must come before the first Hessian.
   */
  async fitMultipliers(): Promise<void> {
    const { iterate } = this.interior;
    if (iterate.y.length === 0) return;
    const { system, dual } = this;
    const change = new Float64Array(iterate.y.length);
    system.diagonal.fill(1);
    this.interior.dualResidual(dual, this.objectiveWeight);
    // A little regularization lets CG work on the condensed system, and lets rows be dependent.
    await system.load(0, system.kind === 'krylov' ? 1e-4 : 1e-10);
    await system.solve(dual, new Float64Array(change.length), new Float64Array(dual.length), change, FIT_TOLERANCE);
    combine(change, iterate.y, 1, change);
    if (normInf(change) <= LARGEST_FITTED_MULTIPLIER) scale(iterate.y, 1, change);
  }
}
