import type { BarrierMerit } from '../../globalization/merits/barrier.js';
import type { BarrierRule } from '../../globalization/rules/barrier-rule.js';
import { dot, normInf } from '../../linalg/vector.js';
import { hasLinearRowsOnly } from '../../problem/classify.js';
import { loadOnce } from '../../load-once.js';
import type { Iterate } from '../../steps/iterate.js';
import type { PrimalDualNewton } from '../../steps/primal-dual.js';
import type { StepReport } from '../method.js';
import type { LineSearchStep } from './line-search-step.js';
import type { Restoration } from './restoration.js';

const loadRestoration = loadOnce(() => import('./restoration.js'));

/** A run is blocked when this many steps in a row add up to less than this share of a whole one. */
const BLOCKED = [
  { steps: 30, share: 1.5 },
  { steps: 12, share: 0.15 },
  { steps: 3, share: 0.002 },
];
/** A step that the search has cut counts this much less than one that the bounds have, since that often passes. */
const CUT = 0.1;
/** A smaller violation is not what blocks a step. */
const CLEAR_VIOLATION = 1e-4;
/** A run is hemmed in when the bounds leave less than ROOM of a step this much more often than not. */
const HEMMED = 4;
const ROOM = 0.3;
/** Multipliers suggest infeasibility when they rule out every point within this many times the iterate's size. */
const FAR = 1e3;
/** After a step of this share of each variable, rounding is all that is left of a barrier problem's errors. */
const TINY = 10 * Number.EPSILON;
/** A barrier problem is left after this many steps, once its rows nearly hold. */
const LINGERING = 10;

/** Notices the ways in which the line search crawls, and gets it going again. */
export class Recovery {
  private steps: number[] = [];
  private hemmed = 0;
  private barrier = NaN;
  private lingered = 0;
  private restoration?: Restoration;

  /** Without `mayRestore`, no step gives up an inequality that holds for the sake of the others. */
  constructor(
    private readonly newton: PrimalDualNewton,
    private readonly lineSearch: LineSearchStep,
    private readonly rule: BarrierRule,
    private readonly merit: BarrierMerit,
    private readonly mayRestore: boolean,
  ) {}

  /** Call with each step, or 0 where the search failed. Returns false when the rows seem unable to hold. */
  async *after(step: number): AsyncGenerator<StepReport, boolean, void> {
    const { iterate } = this.newton.interior;
    const { room, direction } = this.lineSearch;
    this.steps = [step < room / 2 ? CUT * step : step, ...this.steps.slice(0, BLOCKED[0].steps - 1)];
    this.hemmed = step === 0 || room < ROOM ? this.hemmed + 1 : Math.max(0, this.hemmed - 1);
    const isViolated = normInf(iterate.residual) > CLEAR_VIOLATION;

    if (isViolated && hasLinearRowsOnly(iterate.form.problem)) {
      // Their least violation is a convex problem, which settles the question.
      if (this.isBlocked() || (step < 1 && suggestsInfeasibility(iterate, direction.y))) return false;
    } else if (isViolated && this.mayRestore && this.isBlocked()) {
      if (!(yield* this.restore())) return false;
    }
    if (this.hemmed >= HEMMED) {
      this.hemmed = 0;
      this.rule.reopen();
    } else if (this.isSpent()) {
      this.rule.lower();
    }
    return true;
  }

  /** A restoration phase, after which the run is ready to go on. False when the violation does not fall. */
  async *restore(): AsyncGenerator<StepReport, boolean, void> {
    const restoration = (this.restoration ??= new (await loadRestoration()).Restoration(this.newton));
    if (!(yield* restoration.run())) return false;
    this.rule.restart(await restoration.resume(this.rule.barrier));
    this.merit.reset();
    [this.steps, this.hemmed] = [[], 0];
    return true;
  }

  /** Whether more steps on the monotone rule's barrier problem are not worth while. */
  private isSpent(): boolean {
    const { rule } = this;
    const { v, residual } = this.newton.interior.iterate;
    this.lingered = rule.barrier === this.barrier && !rule.adaptive ? this.lingered + 1 : 0;
    this.barrier = rule.barrier;
    const isTiny = this.lineSearch.direction.v.every((move, j) => Math.abs(move) <= TINY * Math.abs(v[j]));
    return !rule.adaptive && (isTiny || (this.lingered >= LINGERING && normInf(residual) <= rule.barrier));
  }

  private isBlocked(): boolean {
    const total = (count: number) => this.steps.slice(0, count).reduce((sum, step) => sum + step);
    return BLOCKED.some(({ steps, share }) => this.steps.length >= steps && total(steps) < share);
  }
}

/** Whether the linear rows, added up with these weights, cannot hold anywhere near the iterate. */
function suggestsInfeasibility(iterate: Iterate, weights: Float64Array): boolean {
  const { v, form, residual } = iterate;
  const slopes = new Float64Array(v.length);
  iterate.addJacobianTransposed(1, weights, slopes);
  const far = FAR * Math.max(1, normInf(v));
  const roomFor = (slope: number, j: number) => Math.min(far, slope > 0 ? form.upper[j] - v[j] : v[j] - form.lower[j]);
  return slopes.reduce((most, slope, j) => most + Math.abs(slope) * roomFor(slope, j), dot(weights, residual)) < 0;
}
