import { clamp, dot, normInf } from '../../linalg/vector.js';
import type { Face } from '../../steps/box/face.js';
import { BentSearch } from './correction.js';
import type { GillRobinsonMerit } from '../merits/gill-robinson.js';

const LEAST_STEP = 1e-14;
/** The first trial moves no variable by more than this many times the size of x. */
const FARTHEST = 10;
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
  private readonly bent: BentSearch;
  private readonly work: Float64Array;
  private readonly rowWork: Float64Array;

  /** `face` must be loaded as it was for the direction. */
  constructor(
    private readonly merit: GillRobinsonMerit,
    private readonly face: Face,
  ) {
    const { size, rows } = merit.iterate.form;
    this.dv = new Float64Array(size);
    this.bent = new BentSearch(merit.iterate);
    this.work = new Float64Array(size);
    this.dy = new Float64Array(rows);
    this.trialY = new Float64Array(rows);
    this.rowWork = new Float64Array(rows);
  }

  /** Moves to the first trial point that `isEnough`, and returns its step; 0 when there is none. `damps`: a short step is the Newton direction's fault. */
  async search(isEnough: (step: number) => boolean, damps = true): Promise<number> {
    const { iterate } = this.merit;
    const length = normInf(this.dv.subarray(0, iterate.x.length));
    const first = Math.min(1, (FARTHEST * (1 + normInf(iterate.x))) / length);
    const step = await this.bent.run(
      { first, least: LEAST_STEP * first },
      {
        evaluate: (step, bent) => this.tryStep(step, bent),
        accept: (step) => isEnough(step) && iterate.acceptTrial(),
        solve: (error, bend) => this.face.solve(this.work.fill(0), error, bend, this.rowWork),
      },
    );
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

  private tryStep(step: number, bent: number): boolean {
    const { merit, dv, dy, trialY } = this;
    const { v, y, trial, form } = merit.iterate;
    for (let j = 0; j < v.length; j++) {
      // A step of the whole distance lands on the bound itself, whatever the sum rounds to.
      const move = step * dv[j] + (bent && bent * this.bent.bend[j]);
      if (move <= form.lower[j] - v[j]) trial.v[j] = form.lower[j];
      else if (move >= form.upper[j] - v[j]) trial.v[j] = form.upper[j];
      else trial.v[j] = clamp(v[j] + move, form.lower[j], form.upper[j]);
    }
    for (let i = 0; i < y.length; i++) trialY[i] = clamp(y[i] + step * dy[i], -merit.dualBound, merit.dualBound);
    if (!trial.evaluate()) return false;
    merit.resetSlacks(trial, trialY);
    return true;
  }
}
