import { roundingOf } from '../../steps/rounding.js';
import { newBytes, newCopy, newVector, portable } from '../../linalg/arena.js';
import { addScaled, combine, normInf } from '../../linalg/vector.js';
import type { Interior } from '../../steps/interior.js';
import type { Iterate, Primal } from '../../steps/iterate.js';
import type { NewtonSystem } from '../../steps/newton-system.js';
import { Direction } from '../../steps/primal-dual.js';
import type { Sides } from '../../steps/sides.js';
import * as rowCode from './rows.as.js';
import * as sideCode from './sides.as.js';

const passes = portable({ ...rowCode, ...sideCode });

/** At the start, r / muP is at most this. */
const LARGEST_FIRST_PULL = 1e3;

/** The values of all four kinds of variable. A gap may be negative, down to minus its side's shift. */
interface Variables {
  readonly primal: Primal;
  readonly y: Float64Array;
  readonly gap: Float64Array;
  readonly z: Float64Array;
}

/**
 * The shifted primal-dual penalty-barrier function M, with its parameters and its variables. The paper's s is a side's
 * gap, its w is z, and its muB wE is a side's weight.
 */
export class ShiftedState {
  readonly iterate: Iterate;
  readonly sides: Sides;
  readonly current: Variables;
  /** Its `gap` is not kept. */
  readonly direction: Direction;
  /** yE */
  readonly estimate: Float64Array;
  /** muB, side by side. */
  readonly shift: Float64Array;
  /** muB wE */
  readonly weight: Float64Array;
  /** Sides that are not shifted, since a function is undefined beyond them. */
  readonly hard: Int8Array;
  private readonly trial: Variables;
  private readonly dual: Float64Array;
  private readonly rowWork: Float64Array;
  /** grad f - A'y, which the errors after one step share with the solve for the next. */
  private readonly lagrangian: Float64Array;
  private hasLagrangian = false;
  /** What a pass gives back, when that is two numbers. */
  private readonly sums = new Float64Array(2);

  constructor(
    interior: Interior,
    /** muP */
    public penalty: number,
  ) {
    const { iterate, sides, gap, trialGap, z } = interior;
    this.iterate = iterate;
    this.sides = sides;
    this.current = { primal: iterate, y: iterate.y, gap, z };
    this.trial = { primal: iterate.trial, y: newCopy(iterate.y), gap: trialGap, z: newVector(z.length) };
    this.direction = new Direction(interior);
    this.estimate = newCopy(iterate.y);
    this.shift = newVector(sides.count);
    this.weight = newVector(sides.count);
    this.hard = newBytes(sides.count);
    this.dual = newVector(iterate.v.length);
    this.lagrangian = iterate.y.length > 0 ? newVector(iterate.v.length) : iterate.gradient;
    this.rowWork = newVector(iterate.y.length);
  }

  /** Gives each inequality the multiplier of its slack's bounds, and softens a penalty that would swamp the objective. */
  suitStart(): void {
    const { iterate, dual } = this;
    const { slackRow, variables } = iterate.form;
    if (slackRow.length > 0) this.sides.addSigned(1, this.current.z, dual.fill(0));
    slackRow.forEach((i, k) => (iterate.y[i] ||= dual[variables + k]));
    this.hasLagrangian = false;
    this.penalty = Math.max(this.penalty, normInf(iterate.residual) / LARGEST_FIRST_PULL);
  }

  /** Fills the diagonals of equation 5.13. */
  prepare(system: NewtonSystem): void {
    const { gap, z } = this.current;
    system.rowDiagonal.fill(this.penalty);
    passes(gap.length).addShiftedCurvature(system.diagonal.fill(0), gap.length, this.sides.index, z, gap, this.shift);
  }

  /** Sets `dual` to grad f - A'y. */
  private startDual(): void {
    if (!this.hasLagrangian && this.iterate.y.length > 0) this.iterate.lagrangianGradient(this.lagrangian);
    this.hasLagrangian = true;
    this.dual.set(this.lagrangian);
  }

  /** Equations 5.12 and 5.13. */
  async solve(system: NewtonSystem, forcing: number) {
    const { iterate, direction, dual, rowWork, shift, weight } = this;
    const { count, index, sign } = this.sides;
    const { y, gap, z } = this.current;
    this.startDual();
    passes(count).subtractShiftedPulls(dual, count, index, sign, weight, gap, shift);
    passes(y.length).shiftResiduals(rowWork, y.length, iterate.residual, this.penalty, y, this.estimate);
    const outcome = await system.solve(dual, rowWork, direction.v, direction.y, forcing);
    passes(count).followShiftedStep(direction.z, count, index, sign, direction.v, weight, gap, shift, z);
    return outcome;
  }

  /** Equation 2.2: the slope of M along the direction, and the size of its gradient as test 4.3 scales it. */
  gradient(): { slope: number; size: number } {
    const { iterate, direction, dual, rowWork, shift, weight, penalty, sums } = this;
    const { count, index, sign } = this.sides;
    const { y, gap, z } = this.current;
    passes(y.length).rowSlopes(rowWork, sums, y.length, iterate.residual, penalty, y, this.estimate, direction.y);
    iterate.lagrangianGradient(dual, 1, rowWork);
    passes(count).addSideSlopes(dual, sums, count, index, sign, weight, gap, shift, z, direction.z);
    passes(dual.length).addVariableSlopes(sums, dual.length, dual, direction.v);
    return { slope: sums[0], size: sums[1] };
  }

  /** Sets the trial point to v + step dv + bent bend, projected to stay clear of the shifted bounds. */
  aim(step: number, bent: number, bend: Float64Array): void {
    const { iterate, direction, trial, shift } = this;
    const { count, index, sign, bound } = this.sides;
    const { y, gap, z } = this.current;
    const { v } = trial.primal;
    combine(v, iterate.v, step, direction.v);
    if (bent > 0) addScaled(v, bent, bend);
    combine(trial.y, y, step, direction.y);
    passes(count).projectTrial(v, trial.z, count, index, sign, bound, iterate.v, gap, shift, z, step, direction.z);
  }

  /** Call once the trial point has its functions' values. */
  resetSlacks(): void {
    const { weight, estimate, penalty } = this;
    const { count, firstOfSlacks, index, sign, bound } = this.sides;
    const { primal, y, z } = this.trial;
    const { slackRow, variables } = primal.form;
    passes(count - firstOfSlacks).resetShiftedSlacks(
      primal.v,
      primal.residual,
      count,
      firstOfSlacks,
      index,
      sign,
      bound,
      slackRow,
      variables,
      weight,
      z,
      y,
      estimate,
      penalty,
    );
    this.sides.gaps(primal.v, this.trial.gap);
  }

  /** M here less M at the trial point for this penalty, term by term to avoid cancellation. */
  decrease(penalty: number): number {
    const { trial, estimate, shift, weight } = this;
    const { primal, y, gap, z } = this.current;
    const ofObjective = primal.objective - trial.primal.objective;
    const withRows = passes(y.length).addRowDecrease(
      y.length,
      ofObjective,
      penalty,
      estimate,
      primal.residual,
      y,
      trial.primal.residual,
      trial.y,
    );
    return passes(z.length).addSideDecrease(z.length, withRows, weight, shift, gap, z, trial.gap, trial.z);
  }

  /** How much of a decrease, or of its absence, may be rounding. */
  rounding(): number {
    const { estimate, penalty, weight } = this;
    const { objective, v, x, residual, jacobian } = this.iterate;
    const { rows, rowStart, column, values } = jacobian;
    const ofObjective = Math.abs(objective) * Math.sqrt(v.length);
    const withRows = passes(column.length).addRowSizes(
      rows,
      ofObjective,
      rowStart,
      column,
      values,
      x,
      residual,
      penalty,
      estimate,
      roundingOf(1),
    );
    return roundingOf(passes(weight.length).addWeights(weight.length, withRows, weight));
  }

  acceptTrial(): boolean {
    const { current, trial } = this;
    if (!this.iterate.acceptTrial()) return false;
    this.hasLagrangian = false;
    current.y.set(trial.y);
    current.z.set(trial.z);
    current.gap.set(trial.gap);
    return true;
  }

  /** Moves y and z to where M is least for this v: the paper's piY and piW. */
  resetMultipliers(): void {
    const { y, gap, z } = this.current;
    this.hasLagrangian = false;
    for (let i = 0; i < y.length; i++) y[i] = this.estimate[i] - this.iterate.residual[i] / this.penalty;
    for (let k = 0; k < z.length; k++) z[k] = this.weight[k] / (gap[k] + this.shift[k]);
  }

  /** After a trial point with no value: takes the shift from the variables' bounds that it crossed. True if any. */
  hardenCrossedBounds(): boolean {
    const { sides, current, shift } = this;
    let changed = false;
    for (let k = 0; k < sides.firstOfSlacks; k++) {
      const crossed = sides.sign[k] * (this.trial.primal.v[sides.index[k]] - sides.bound[k]) <= 0;
      if (!crossed || this.hard[k] || current.gap[k] <= 0) continue;
      this.hard[k] = 1;
      shift[k] = 0;
      changed = true;
    }
    return changed;
  }

  /** The three parts of the optimality measure 4.1, in the max norm, and the mean of the positive gaps times z. */
  errors(): { feasibility: number; stationarity: number; complementarity: number; mean: number } {
    const { iterate, dual, sums } = this;
    const { count, index, sign } = this.sides;
    const { gap, z } = this.current;
    this.startDual();
    passes(count).tallyComplementarity(dual, sums, count, index, sign, gap, z);
    return {
      feasibility: normInf(iterate.residual),
      stationarity: normInf(dual),
      complementarity: sums[0],
      mean: sums[1] / Math.max(1, count),
    };
  }
}
