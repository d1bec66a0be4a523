import type { StepReport } from '../../methods/method.js';
import type { Measure } from '../check/certificate.js';
import type { Advice, Watch } from '../driver/method-setup.js';

/** A run has gone astray when it needs restoration at this many times its first violation, or this often. */
const ASTRAY = 100;
const RESTORATIONS = 5;
const LEAST_VIOLATION = 1e-4;
/** Multipliers that are not unique may grow to any size. Past this one, so many shifted Hessians show their false curvature. */
const INFLATED = { size: 1e6, steps: 10 };

/** Steps in a row on a shifted Hessian that show a problem to be thoroughly nonconvex. */
const SHIFTED_RUN = 3;

/** Near a solution, the error falls by this factor an iteration at least, once GRACE iterations have found the active set. */
const LOCAL_RATE = 0.3;
const GRACE = 3;

const NOT_NEAR: Advice = { reason: 'it converges too slowly to be near a solution', isWrongMethod: true };
const NONCONVEX: Advice = { reason: 'the Hessian keeps showing negative curvature', isWrongMethod: true };
const DEGENERATE: Advice = { reason: 'its multipliers have grown huge', isWrongMethod: true };
const LOST: Advice = { reason: 'the constraint violation has grown large' };
const BLOCKED: Advice = { reason: 'it keeps needing the restoration phase' };

/** Holds a method to the fast convergence that a good warm start should bring. */
export class RateWatch implements Watch {
  private allowed?: number;

  observe({ error }: Measure): Advice | undefined {
    this.allowed = this.allowed === undefined ? error / LOCAL_RATE ** GRACE : LOCAL_RATE * this.allowed;
    return error > this.allowed ? NOT_NEAR : undefined;
  }
}

/** Each shift that CG finds too small wastes a solve, where a trust region would use the direction that it found. */
export class CurvatureWatch implements Watch {
  private shifted = 0;

  observe(_measure: Measure, { parameters }: StepReport): Advice | undefined {
    this.shifted = parameters?.shift ? this.shifted + 1 : 0;
    return this.shifted >= SHIFTED_RUN ? NONCONVEX : undefined;
  }
}

/** Notices troubles that restoration does not mend, and elastic rows do. */
export class RestorationWatch implements Watch {
  private first?: number;
  private phases = 0;
  private inflated = 0;
  private wasRestoring = false;

  observe({ violation }: Measure, { kind, parameters }: StepReport): Advice | undefined {
    const isInflated = parameters?.shift && parameters.multiplier > INFLATED.size && violation > LEAST_VIOLATION;
    if (isInflated && ++this.inflated >= INFLATED.steps) return DEGENERATE;
    this.first ??= Math.max(1, violation);
    const begins = kind === 'restoring' && !this.wasRestoring;
    this.wasRestoring = kind === 'restoring';
    if (!begins) return undefined;
    return violation > ASTRAY * this.first ? LOST : ++this.phases > RESTORATIONS ? BLOCKED : undefined;
  }
}
