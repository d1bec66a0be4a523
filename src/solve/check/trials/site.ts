import { trueCurvature } from '../../../hessian/index.js';
import type { Hessian } from '../../../linalg/hessian.js';
import { scale } from '../../../linalg/vector.js';
import { loadOnce } from '../../../load-once.js';
import { Magnitudes } from '../../../problem/magnitudes.js';
import type { Problem } from '../../../problem/problem.js';
import type { Point } from '../../../problem/reformulation.js';
import { Certificate, type Measure } from '../certificate.js';
import type { Candidate, CheckedProblem } from '../checked-problem.js';
import type { Trial } from './trial.js';

const loadTrial = loadOnce(() => import('./trial.js'));

/** A direction from a linear solve may miss a row by this share of its size in it. */
export const SKEW = 1e-6;

/** A point below one that looked optimal, and by how much the objective is lower there. */
export interface Descent {
  readonly x: Float64Array;
  readonly fall: number;
}

/**
 * A candidate as the full check sees it: on the unscaled functions, less the fixed variables and the rows that are
 * bounds, with the derivatives there.
 */
export class Site {
  readonly problem: Problem;
  readonly point: Point;
  /** It has measured `point`, and nothing else. */
  readonly certificate: Certificate;
  readonly measure: Measure;
  /** -1 when the objective is maximized. */
  readonly sense: number;
  private knownHessian?: Promise<Hessian>;
  private knownTrial?: Trial;
  private knownLengths?: Float64Array;

  constructor(
    readonly checked: CheckedProblem,
    readonly candidate: Candidate,
  ) {
    const { presolved, problem: stated } = checked.definition;
    const { problem } = presolved;
    this.problem = problem;
    this.sense = problem.maximize ? -1 : 1;
    this.point = presolved.inward(candidate.point);
    if (problem === stated) {
      this.certificate = checked.certificate;
    } else {
      const magnitudes = new Magnitudes(problem);
      magnitudes.objective = checked.certificate.magnitudes.objective;
      this.certificate = new Certificate(problem, magnitudes);
    }
    this.measure = this.certificate.measure(this.point);
  }

  /** The distance over which each variable's errors are weighed. */
  get lengths(): Float64Array {
    const { certificate, definition } = this.checked;
    const { x, y } = this.candidate.point;
    return (this.knownLengths ??= definition.presolved.inward({
      x: certificate.travel.lengthsAt(x, certificate.magnitudes.unit),
      y,
    }).x);
  }

  /** The true Hessian of the Lagrangian, with the sign for which less is better. */
  hessian(): Promise<Hessian> {
    return (this.knownHessian ??= trueCurvature(this.problem).then((curvature) => {
      const { gradient, jacobian } = this.certificate;
      const prices = new Float64Array(this.point.y.length);
      scale(prices, this.sense, this.point.y);
      curvature.update({ x: this.point.x, gradient, jacobian }, this.sense, prices);
      return curvature.matrix;
    }));
  }

  /** Most answers leave no doubt, and need none. */
  async trial(): Promise<Trial> {
    return (this.knownTrial ??= new (await loadTrial()).Trial(this));
  }

  /** The point of the checked problem that goes with x. It keeps the candidate's multipliers. */
  outward(x: Float64Array): Point {
    return { x: this.checked.definition.presolved.outward({ x, y: this.point.y }).x, y: this.candidate.point.y };
  }
}
