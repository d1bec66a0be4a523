import { zeroHessian } from '../../../linalg/hessian.js';
import type { LinearAlgebra } from '../../../linalg/operator.js';
import { clamp, dot, norm1, normInf, times } from '../../../linalg/vector.js';
import { classify, hasLinearRowsOnly, mayHaveInflections } from '../../../problem/classify.js';
import type { Point } from '../../../problem/reformulation.js';
import { isLarge } from '../settling.js';
import { NewtonSystem } from './newton-system.js';
import type { Descent, Site } from './site.js';
import type { Trial } from './trial.js';

/** How often the guess of the bounds that hold is corrected. */
const AMENDMENTS = 3;
/** A gain is worth having when its root, times the step, is this many tolerances. Both are relative. */
const WORTHWHILE = 10;
const BACKTRACK = 4;
/** The share of a length by which a point lies far beyond the step. */
const FAR_BEYOND = 1 / 8;
/** Curvature is little when it adds less than this share of the objective over that distance. */
const FLAT = 1e-3;
/** A step of fewer tolerances than this, relative to the lengths, is worth nothing, however steep the objective is. */
export const LEAST_STEP = 50;
/** A variable below this share of its length counts as zero, and has no digits of its own. */
export const LEAST_SIZE = 1e-2;
/** A bound or a row does not shorten the step if it is closer than this share of a length. The trial stops at it. */
const TOUCHING = 1e-6;

/**
 * Newton's step on the optimality conditions, with no barrier: the affine scaling step of Coleman and Li (SIAM J. Optim.
 * 6, 1996), with the same scaling for inequality rows. No linear change of the variables alters it, so it sees what
 * residuals miss: a faded gradient, a narrow valley, a variable in large units.
 */
export class NewtonStep {
  private readonly step: Float64Array;

  private constructor(
    private readonly site: Site,
    readonly system: NewtonSystem,
  ) {
    this.step = system.step;
  }

  /** Undefined when the linear solver finds none. */
  static async at(site: Site, linear: LinearAlgebra): Promise<NewtonStep | undefined> {
    const isLinear = classify(site.problem) === 'linear';
    const system = new NewtonSystem(site, isLinear ? zeroHessian(site.point.x.length) : await site.hessian());
    const solver = await linear.kkt(system.operator);
    for (let round = 0; await system.solve(solver); round++)
      if (round === AMENDMENTS || !system.amend()) return new NewtonStep(site, system);
    return undefined;
  }

  /** Where the whole step leads, as a point of the checked problem. */
  get target(): Point {
    return this.site.checked.definition.presolved.outward(this.system.target);
  }

  /** The largest change of a variable, as a share of its size or, where that is more, of its length. */
  get relativeSize(): number {
    const { lengths, point } = this.site;
    return normInf(this.step.map((move, j) => move / Math.max(lengths[j], Math.abs(point.x[j]))));
  }

  /**
   * The largest change of a variable as a share of its length. For one that no bound holds, its size and its distance
   * from its bounds count too, where they are less.
   */
  get reach(): number {
    const { variables } = this.system;
    const shareOf = (move: number, j: number) => {
      const length = variables.lengths[j];
      const gap = Math.min(variables.roomFor(j, 1), variables.roomFor(j, -1));
      const isFree = Math.abs(move) < LEAST_SIZE * gap && gap > TOUCHING * length;
      return (
        move / (isFree ? Math.min(gap, clamp(Math.abs(variables.values[j]), LEAST_SIZE * length, length)) : length)
      );
    };
    return normInf(this.step.map(shareOf));
  }

  /**
   * A point along the step that is better by a gain worth having. The longer the way to it, the less that need be, so a
   * gradient that has faded far from the minimum is found out.
   */
  descend(trial: Trial): Descent | undefined {
    const { site, step } = this;
    const { certificate, lengths, checked, sense } = site;
    const shift = normInf(step.map((move, j) => move / lengths[j]));
    const slope = -sense * dot(certificate.gradient, step);
    const worth = checked.certificate.travel.worth || checked.certificate.magnitudes.objective;
    for (
      let share = this.longestShare();
      share * shift > LEAST_STEP * checked.definition.tolerance;
      share /= BACKTRACK
    ) {
      const needed = worth * ((WORTHWHILE * checked.definition.tolerance) / Math.min(1, share * shift)) ** 2;
      if (!(share * slope > Math.max(needed, trial.noise))) break;
      const tried = trial.at(step, share, true);
      if (tried.fall > Math.max(needed, trial.noise, (share * slope) / 100)) return tried;
    }
    return undefined;
  }

  /**
   * An inflection looks like a minimum with little curvature. Where the step shows little, one point far beyond it tells
   * them apart.
   */
  async overshoot(needed: number, linear: LinearAlgebra): Promise<Descent | undefined> {
    const { lengths, checked, problem, certificate, point, measure } = this.site;
    // Restoring the constraints of a large problem would take many factorizations.
    if (
      !checked.definition.mayProbe ||
      !mayHaveInflections(problem) ||
      (isLarge(problem) && !hasLinearRowsOnly(problem))
    )
      return undefined;
    // A variable that the step takes to its bound can go no farther.
    const step = this.step.map((move, j) => (Math.abs(move) < this.system.variables.roomFor(j, move) / 2 ? move : 0));
    const stretch = FAR_BEYOND / normInf(step.map((move, j) => move / lengths[j]));
    // Along a Newton step, the curvature equals the slope.
    const curvature = norm1(times(certificate.reduced, step)) + norm1(times(point.y, this.system.rowMoves));
    const isFlat = curvature * stretch ** 2 < FLAT * checked.certificate.travel.sizeAt(measure.objective);
    return isFlat && stretch > 1 ? (await this.site.trial()).leap(step, stretch, needed, linear) : undefined;
  }

  /** The share of the step that the bounds and the linearized inequalities leave. */
  private longestShare(): number {
    const { variables, rows, rowMoves } = this.system;
    let share = 1;
    for (const [limits, moves] of [
      [variables, this.step],
      [rows, rowMoves],
    ] as const) {
      moves.forEach((move, k) => {
        const room = limits.lower[k] < limits.upper[k] ? limits.roomFor(k, move) : 0;
        if (room > TOUCHING * limits.lengths[k]) share = Math.min(share, room / Math.abs(move));
      });
    }
    return share;
  }
}
