import type { Finding } from './finding.js';
import { fullCheck, type Refuted } from '../check/full-check.js';
import type { MethodSetup } from './method-setup.js';
import type { Start } from './prepare.js';
import type { SharedState } from './shared-state.js';
import { sharpened, type Settled } from '../check/settling.js';
import { ACCEPTABLE, type Candidate, type CheckedProblem } from '../check/checked-problem.js';

/** How often a method may go on from a point that a trial refuted. */
const ESCAPES = 20;

const REFUTATIONS = {
  step: 'can still be improved by a Newton step; the solve goes on with new scaling',
  saddle: 'is a saddle point or a maximum; the solve goes on from a better point',
  degenerate: 'only looks optimal, since a derivative is zero or huge; the solve goes on from a better point',
};

/** Puts one method's answers to the full check, and says where it goes on when they fail. */
export class Review {
  /** The last point that looked optimal and was not. */
  private refuted?: { readonly at: Candidate; readonly by: Refuted };
  private escapes = 0;

  constructor(
    private readonly shared: SharedState,
    private readonly checked: CheckedProblem,
    private readonly setup: MethodSetup,
  ) {}

  /** What stands when the method fails: the last refuted point, if any, may still be acceptable. */
  afterFailure(failure: Finding): Finding {
    return this.refuted ? this.backAt(this.refuted.at, this.refuted.by) : failure;
  }

  /** Puts the candidate to the full check. Undefined when it is not near enough to a solution for that. */
  async of(candidate: Candidate, settled?: Settled): Promise<Start | Finding | undefined> {
    const { shared, checked, refuted } = this;
    const { restoration } = checked.definition;
    const found = await shared.withSolvers(this.setup, (linear) => fullCheck(checked, candidate, linear, settled));
    if (!found) return undefined;
    if (found.kind === 'passed') {
      if (checked.isLostFarOut(candidate))
        return { kind: 'failed', message: 'the iterates grew so large that rounding hides the objective' };
      const at = settled ? sharpened(checked, candidate, settled) : candidate;
      const leans = !restoration && checked.leansOnTolerance(at);
      const { curvature, rounding } = found;
      const doubt =
        curvature === 'negative' ? 'saddle' : leans ? 'unearned' : rounding === 'blurring' ? rounding : undefined;
      return { kind: 'solved', at, curvature, isRounded: rounding !== undefined, doubt };
    }
    const isNoBetter = refuted && checked.cost(candidate) > checked.cost(refuted.at) - refuted.by.fall / 100;
    if (isNoBetter) return this.backAt(refuted.at, refuted.by);
    if (this.escapes++ >= ESCAPES) return this.backAt(candidate, found);
    shared.note(`The point at iteration ${shared.iterations} ${REFUTATIONS[found.kind]}.`);
    this.refuted = { at: candidate, by: found };
    checked.best = undefined;
    const { point, fall } = found;
    const nearness = Math.min(1, fall / (checked.certificate.travel.worth || fall)) / Math.max(1, point.x.length);
    if (found.kind !== 'step')
      return { point: found.kind === 'saddle' ? point : { x: point.x, y: point.y.map(() => 0) }, nearness };
    checked.certificate.travel.refocus(fall);
    return { point, nearness, distances: checked.distancesTo(point) };
  }

  /** The solve has found nothing that passes below a point that a trial refuted. */
  private backAt(at: Candidate, { kind, fall }: Refuted): Finding {
    const { checked } = this;
    const { best } = checked;
    const size = checked.certificate.travel.sizeAt(at.measure.objective);
    const isSlight = fall <= ACCEPTABLE * checked.definition.tolerance * size;
    const isBelow =
      best && checked.isFeasible(best) && !checked.isAcceptable(best) && checked.cost(best) < checked.cost(at);
    if (kind === 'saddle' ? isBelow : !isSlight)
      return {
        kind: 'failed',
        at: best,
        message: 'it left a point that only looked optimal, but did not converge to a better one',
      };
    return { kind: 'solved', at, curvature: kind === 'saddle' ? 'negative' : 'not-checked', doubt: kind };
  }
}
