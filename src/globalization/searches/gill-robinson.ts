import { clamp, dot, norm2, normInf } from '../../linalg/vector.js';
import type { Face } from '../../steps/box/face.js';
import { backtrack } from './backtrack.js';
import type { GillRobinsonMerit } from '../merits/gill-robinson.js';

const LEAST_STEP = 1e-14;
/** The first trial moves no variable by more than this many times the size of x. */
const FARTHEST = 10;
/** A correction is tried when the rows' curvature makes up at least this share of the residual at a trial point. */
const CURVED = 0.5;
/** Relative to the direction. A longer correction is not of second order. */
const LONGEST_BEND = 2;
/** A step below this share of the direction asks for a more cautious direction next time. */
const SHORT_STEP = 0.1;
const DAMPING_DECAY = 0.1;
const LEAST_DAMPING = 1e-8;
/** The damping aims at no less than this share of the last direction, and ends after so many full steps in a row. */
const LEAST_SHARE = 1e-4;
const DAMPING_MEMORY = 3;

/**
 * Backtracks on a primal-dual augmented Lagrangian along (v, y) + step (dv, dy), projected on the bounds. When the
 * first trial fails for the curvature of the rows, the path is bent by a second-order correction.
 */
export class GillRobinsonSearch {
  /** The caller's to fill. */
  readonly dv: Float64Array;
  readonly dy: Float64Array;
  readonly trialY: Float64Array;
  /** A shift of the Hessian that would have kept the last direction to about the length that was accepted. */
  damping = 0;
  private fullSteps = 0;
  private readonly bend: Float64Array;
  private readonly dualBend: Float64Array;
  private readonly work: Float64Array;
  private readonly rowWork: Float64Array;

  /** `face` must be loaded as it was for the direction. */
  constructor(
    private readonly merit: GillRobinsonMerit,
    private readonly face: Face,
  ) {
    const { size, rows } = merit.iterate.form;
    this.dv = new Float64Array(size);
    this.bend = new Float64Array(size);
    this.work = new Float64Array(size);
    this.dy = new Float64Array(rows);
    this.trialY = new Float64Array(rows);
    this.dualBend = new Float64Array(rows);
    this.rowWork = new Float64Array(rows);
  }

  /** Moves to the first trial point that `isEnough`, and returns its step; 0 when there is none. `damps`: a short step is the Newton direction's fault. */
  async search(isEnough: (step: number) => boolean, damps = true): Promise<number> {
    const { iterate } = this.merit;
    const length = normInf(this.dv.subarray(0, iterate.x.length));
    const first = Math.min(1, (FARTHEST * (1 + normInf(iterate.x))) / length);
    let defined = false;
    const succeeds = (step: number) => (defined = this.tryStep(step)) && isEnough(step) && iterate.acceptTrial();
    this.bend.fill(0);
    let step = first;
    if (!succeeds(first)) {
      const bent = defined && (await this.bendPath(first));
      step = backtrack({ first: bent ? first : first / 2, least: LEAST_STEP * first }, succeeds);
    }
    if (step > 0) iterate.y.set(this.trialY);
    if (damps || step >= SHORT_STEP * first) this.adjustDamping(step, first);
    return step;
  }

  private adjustDamping(step: number, first: number): void {
    this.fullSteps = step === first ? this.fullSteps + 1 : 0;
    if (step >= SHORT_STEP * first) {
      this.damping *= this.fullSteps < DAMPING_MEMORY ? DAMPING_DECAY ** this.fullSteps : 0;
      return;
    }
    const { dv, work } = this;
    const { iterate } = this.merit;
    iterate.multiplyHessian(dv, work);
    const curvature = Math.abs(
      dot(dv, work) / dv.reduce((total, value, j) => total + this.face.metric[j] * value ** 2, 0) + this.face.shift,
    );
    const wanted = curvature / Math.max(step, LEAST_SHARE) || 0;
    this.damping = Math.max(LEAST_DAMPING, wanted, this.damping / DAMPING_DECAY);
  }

  private tryStep(step: number): boolean {
    const { merit, dv, dy, bend, trialY } = this;
    const { v, y, trial, form } = merit.iterate;
    for (let j = 0; j < v.length; j++) {
      // A step of the whole distance lands on the bound itself, whatever the sum rounds to.
      const move = step * (dv[j] + step * bend[j]);
      if (move <= form.lower[j] - v[j]) trial.v[j] = form.lower[j];
      else if (move >= form.upper[j] - v[j]) trial.v[j] = form.upper[j];
      else trial.v[j] = clamp(v[j] + move, form.lower[j], form.upper[j]);
    }
    for (let i = 0; i < y.length; i++) trialY[i] = clamp(y[i] + step * dy[i], -merit.dualBound, merit.dualBound);
    if (!trial.evaluate()) return false;
    merit.resetSlacks(trial, trialY);
    return true;
  }

  private async bendPath(step: number): Promise<boolean> {
    const { work, rowWork, bend, dv } = this;
    const { iterate } = this.merit;
    const { trial } = iterate;
    for (let j = 0; j < work.length; j++) work[j] = trial.v[j] - iterate.v[j];
    iterate.multiplyJacobian(work, rowWork);
    for (let i = 0; i < rowWork.length; i++) rowWork[i] = trial.residual[i] - iterate.residual[i] - rowWork[i];
    if (!(norm2(rowWork) > CURVED * norm2(trial.residual))) return false;
    for (let i = 0; i < rowWork.length; i++) rowWork[i] /= step * step;
    const solved = await this.face.solve(work.fill(0), rowWork, bend, this.dualBend);
    if (solved && step * norm2(bend) <= LONGEST_BEND * norm2(dv)) return true;
    bend.fill(0);
    return false;
  }
}
