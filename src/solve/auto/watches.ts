import type { StepReport } from '../../methods/method.js';
import type { Measure } from '../check/certificate.js';
import type { Advice, Watch } from '../driver/method-setup.js';

const WINDOW = 15;
/** A kind of step is the rule when the window has this many. */
const MOST = 12;
/** A run is jammed when a violation above LEAST_VIOLATION stays within a factor of BAND for the whole window. */
const LEAST_VIOLATION = 1e-4;
const BAND = 2;
/** The share of a step that the bounds leave when they block it, and when they hem in a step on a shifted Hessian. */
const BLOCKED_ROOM = 1e-3;
const HEMMED_ROOM = 0.3;

/** Steps in a row on a shifted Hessian that show a problem to be thoroughly nonconvex. */
const SHIFTED_RUN = 3;

/** Near a solution, the error falls by this factor an iteration at least, once GRACE iterations have found the active set. */
const LOCAL_RATE = 0.3;
const GRACE = 3;

const NOT_NEAR: Advice = { reason: 'its error does not fall as it would near a solution', isWrongMethod: true };
const NONCONVEX: Advice = { reason: 'the Hessian keeps showing negative curvature', isWrongMethod: true };
const HEMMED_IN: Advice = { reason: 'negative curvature takes it to one bound at a time', rowsHold: true };
const JAMMED: Advice = { reason: 'the violation stands still' };
const BLOCKED: Advice = { reason: 'the bounds block its steps' };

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

/** Notices the ways in which a line-search barrier method crawls. */
export class CrawlWatch implements Watch {
  private readonly recent: { violation: number; shift: number; room: number }[] = [];

  observe({ violationBeyondRounding: violation }: Measure, { parameters }: StepReport): Advice | undefined {
    const { recent } = this;
    if (recent.push({ violation, shift: parameters?.shift ?? 0, room: parameters?.room ?? 1 }) > WINDOW) recent.shift();
    if (recent.length < WINDOW) return undefined;
    const violations = recent.map((step) => step.violation);
    const least = Math.min(...violations);
    if (least > LEAST_VIOLATION && Math.max(...violations) < BAND * least) return JAMMED;
    const hemmed = recent.filter(({ shift, room }) => shift > 0 && room < HEMMED_ROOM);
    if (least <= LEAST_VIOLATION && hemmed.length >= MOST) return HEMMED_IN;
    return recent.filter(({ room }) => room < BLOCKED_ROOM).length >= MOST ? BLOCKED : undefined;
  }
}
