import { newVector } from '../arena.js';
import type { Inertia, KktOperator, KktSolver, SolveOutcome } from '../operator.js';
import { addScaled, allFinite, clamp, norm2 } from '../vector.js';
import { Formulation } from './system/formulation.js';
import { jacobiScale } from './preconditioners/jacobi.js';
import type { Ladder } from './precision/ladder.js';
import { Minimizer } from './precision/minimizer.js';
import { projectionAccuracy } from './projections/projection.js';
import { ScaledSystem } from './system/scaled-system.js';

/** An error in the bottom rows is weighted by W, so a solve that is one projection is made this much tighter. */
const PROJECTION_MARGIN = 1e-2;

/** Solves with the operator by CG: on the condensed K, on the null space of the projected rows, or both. */
export class KrylovKktSolver implements KktSolver {
  readonly kind = 'krylov';
  private readonly formulation: Formulation;
  private readonly scale: Float64Array;
  private system?: ScaledSystem;
  private minimizer!: Minimizer;
  /** The scaled curvature is the identity. */
  private separable = false;

  constructor(
    private readonly ladder: Ladder,
    private readonly operator: KktOperator,
  ) {
    this.formulation = new Formulation(operator);
    this.scale = newVector(operator.diagonal.length);
  }

  async load(): Promise<Inertia> {
    const roles = this.formulation.roles();
    if (!this.system?.hasRoles(roles)) {
      this.release();
      this.system = new ScaledSystem(this.ladder, this.operator, this.scale, roles);
      this.minimizer = new Minimizer(this.system, true);
    }
    const { curvature } = this.system;
    await this.ladder.reload();
    // A diagonal Hessian is no dearer to evaluate than to fetch, and the host may need no CG with it.
    const outline = this.formulation.isDiagonal ? undefined : await curvature.outline();
    this.separable = jacobiScale(this.operator, roles, this.scale, outline);
    this.system.loadRows();
    curvature.load(true);
    this.minimizer.refiner.reload();
    return 'unknown';
  }

  async solve(
    top: Float64Array,
    bottom: Float64Array,
    x: Float64Array,
    y: Float64Array,
    tolerance: number,
  ): Promise<SolveOutcome> {
    const outcome = await this.solveScaled(top, bottom, y.fill(0), clamp(tolerance, 1e-16, 0.9));
    this.system!.rescale(this.minimizer.x, x);
    this.recoverCondensed(bottom, x, y);
    if (outcome === 'inexact' && this.system!.condensed.length > 0 && this.formulation.stopCondensing()) {
      this.ladder.ledger.note('CG stalled on the condensed system, so it now handles the constraints by projection.');
      await this.load();
      return this.solve(top, bottom, x, y, tolerance);
    }
    return outcome;
  }

  private async solveScaled(top: Float64Array, bottom: Float64Array, y: Float64Array, tolerance: number) {
    const { minimizer } = this;
    const { projection, size } = this.system!;
    const { x, force } = minimizer;
    this.system!.rescale(top, force);
    this.condense(bottom, force);
    if (projection) {
      x.fill(0);
      if (!allFinite(force)) return 'inexact';
      this.ladder.ledger.use('constraint');
    }

    if (projection && this.separable) {
      x.set(force);
      await projection.solve(x, bottom, y, PROJECTION_MARGIN * tolerance);
      // Once more, for what rounding left of a force that lay mostly in the range of the rows.
      if (projection.rank !== undefined) await projection.solve(x, bottom, y, 0);
      return projection.accurate !== false && allFinite(x) ? 'solved' : 'inexact';
    }

    await projection?.solve(x, bottom, undefined, projectionAccuracy(tolerance));
    const feasible = projection?.accurate !== false;
    const particular = projection ? norm2(x.subarray(0, top.length)) : 0;
    const ending = await minimizer.minimize({
      tolerance,
      // Slacks are left out: those of far inactive rows are large, and say nothing of the error in x.
      reference: (residual, length) =>
        Math.hypot(particular, size > top.length ? norm2(residual.subarray(0, top.length)) : length),
      hasStart: projection !== undefined,
      multipliers: y,
    });
    // The slacks have unit curvature, so this step makes each sqrt(E) y, and the bottom rows hold.
    if (ending === 'solved' && size > top.length) addScaled(x, 1, minimizer.residual);
    if (ending === 'negative-curvature') return 'indefinite';
    return ending === 'solved' && feasible ? 'solved' : 'inexact';
  }

  /** force += C J' W bottom, over the condensed rows. */
  private condense(bottom: Float64Array, force: Float64Array): void {
    const { scale } = this;
    const { rowStart, column, values } = this.operator.jacobian;
    for (const i of this.system!.condensed) {
      const weighted = bottom[i] / this.operator.rowDiagonal[i];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
        if (scale[column[k]] !== 0) force[column[k]] += scale[column[k]] * values[k] * weighted;
      }
    }
  }

  private recoverCondensed(bottom: Float64Array, x: Float64Array, y: Float64Array): void {
    const { rowStart, column, values } = this.operator.jacobian;
    for (const i of this.system!.condensed) {
      let total = -bottom[i];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) if (x[column[k]] !== 0) total += values[k] * x[column[k]];
      y[i] = total / this.operator.rowDiagonal[i];
    }
  }

  private release(): void {
    this.minimizer?.dispose();
    this.system?.dispose();
  }

  dispose(): void {
    this.ladder.dispose();
  }
}
