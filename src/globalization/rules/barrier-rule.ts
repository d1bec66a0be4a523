import { portable } from '../../linalg/arena.js';
import type { SolveOutcome } from '../../linalg/operator.js';
import { clamp, dot } from '../../linalg/vector.js';
import type { Interior, KktErrors } from '../../steps/interior.js';
import { Direction, type PrimalDualNewton } from '../../steps/primal-dual.js';
import { fractionToBoundary } from '../../steps/sides.js';
import * as code from '../barrier.as.js';

const passes = portable(code);

export const BARRIER_RULES = [
  'monotone',
  'loqo',
  'probing',
  'corrector',
  'safeguarded-corrector',
  'quality-function',
] as const;
export type BarrierRuleName = (typeof BARRIER_RULES)[number];

/** The monotone rule: a barrier problem is solved when its error is below this multiple of the parameter. */
const BARRIER_TOLERANCE = 10;
const DECREASE = 0.2;
const SUPERLINEAR_POWER = 1.5;
/** An adaptive rule must beat the worst of this many earlier errors, or the monotone rule takes over for a while. */
const REMEMBERED_ERRORS = 4;
const REQUIRED_PROGRESS = 0.9999;
const RESTART_SHARE = 0.8;
/** The quality function's search for barrier / mean complementarity. */
const LEAST_CENTERING = 1e-6;
const GREATEST_CENTERING = 10;
const SECTIONS = 8;
const GOLDEN = (Math.sqrt(5) - 1) / 2;
/** An adaptive barrier parameter stays above this share of the squared infeasibility, lest the gaps close too early. */
const INFEASIBILITY_SHARE = 1e-4;
/** After a predictor of at least LONG_STEP, the safeguarded corrector stretches its terms by up to REACH; 2 is exact. */
const LONG_STEP = 0.5;
const REACH = 1.7;
/** A step that keeps this share of the complementarity is not like its predictor, whose terms would hold it off the path. */
const CENTERING_STEP = 0.5;
/** After a cautious beginning, an adaptive rule takes over when the monotone one has come down to this. */
const CAUTIOUS_UNTIL = 1e-3;
/** A cautious beginning keeps all the barrier terms together within this many times the objective's likely change. */
const GREATEST_WEIGHT = 3;
/**
 * A parameter that fell too early rises by up to `factor`, to `share` of the dual error, and to where the barrier terms
 * are `weight` times the objective's change so far. Unless the objective has fallen since, it ends below `decay` times the
 * last rise.
 */
const REOPENING = { factor: 100, share: 0.01, weight: 0.3, decay: 0.5 };
/** A nonconvex barrier problem is not worth solving to the end after this many steps that the bounds leave such room. */
const FREE = { steps: 5, room: 0.3 };

/**
 * The barrier parameter. The adaptive rules, and their fall back on the monotone one, are those of J. Nocedal,
 * A. Waechter and R. A. Waltz, "Adaptive barrier update strategies for nonlinear interior methods", SIAM J. Optim. 19
 * (2009). Departures: the safeguarded corrector is stronger where strict complementarity fails and absent from centering steps, and a method may ask
 * for a cautious beginning, or for a larger parameter when its steps keep running into bounds.
 */
export class BarrierRule {
  /** Whether the rule itself is in charge, and not the monotone one. */
  adaptive: boolean;
  private readonly errors: number[] = [];
  private least = 0;
  private readonly greatest: number;
  private current?: KktErrors;
  private isCautious = false;
  private ceiling = Infinity;
  /** The least objective at which the parameter was raised. */
  private reopenedAt = Infinity;
  private freeSteps = 0;
  private firstObjective?: number;
  /** The farthest that the objective has been from its first value. */
  private variation = 0;
  private spare?: [Direction, Direction];

  constructor(
    private readonly interior: Interior,
    private readonly name: BarrierRuleName,
    public barrier: number,
  ) {
    this.adaptive = name !== 'monotone' && interior.gap.length > 0;
    this.greatest = Math.max(barrier, 1e3 * interior.meanComplementarity());
  }

  /**
   * Leaves the first barrier problems to the monotone rule. An adaptive one would trust the first linearization of curved
   * rows, and close gaps that only seem to vanish.
   */
  beginCautiously(): void {
    if (!this.adaptive) return;
    const { iterate, gap } = this.interior;
    const { gradient, v } = iterate;
    const change = gradient.reduce((sum, slope, j) => sum + Math.abs(slope) * Math.max(1, Math.abs(v[j])), 0);
    this.barrier = Math.min(this.barrier, (GREATEST_WEIGHT * Math.max(1, change)) / gap.length);
    [this.isCautious, this.adaptive] = [true, false];
  }

  /**
   * Call before each step, with the iterate's errors. The parameter stays above `least`. If the last step needed a shifted
   * Hessian, `shiftedRoom` is the share of it that the bounds left.
   */
  update(errors: KktErrors, least: number, shiftedRoom?: number): void {
    this.current = errors;
    this.least = least;
    const { objective } = this.interior.iterate;
    this.variation = Math.max(this.variation, Math.abs(objective - (this.firstObjective ??= objective)));
    const isFree = shiftedRoom !== undefined && shiftedRoom >= FREE.room && !this.adaptive;
    this.freeSteps = isFree ? this.freeSteps + 1 : Math.max(0, this.freeSteps - 1);
    if (this.freeSteps >= FREE.steps) this.lowerSlowly();
    if (this.isCautious) {
      const until = Math.max(least, CAUTIOUS_UNTIL);
      while (this.barrier > until && this.isSolved()) this.lower();
      if (this.barrier > until) return;
      [this.isCautious, this.adaptive] = [false, true];
    }
    const error = Math.hypot(errors.dual, errors.primal, errors.complementarity(0));
    const progress = this.errors.length < REMEMBERED_ERRORS || error <= REQUIRED_PROGRESS * Math.max(...this.errors);
    // Small errors do not show that a barrier problem is solved while there is negative curvature.
    const isWary = this.ceiling < Infinity && shiftedRoom !== undefined;
    if (this.adaptive && !progress) this.holdStill();
    else if (this.name !== 'monotone' && this.interior.gap.length > 0 && progress && this.isSolved() && !isWary)
      this.adaptive = true;

    if (this.adaptive) {
      if (this.errors.push(error) > REMEMBERED_ERRORS) this.errors.shift();
      if (this.name === 'loqo') this.choose(this.loqoCentering());
    } else if (isWary) {
      if (this.isSolved()) this.lowerSlowly();
    } else {
      while (this.barrier > least && this.isSolved()) this.lower();
    }
  }

  private lowerSlowly(): void {
    this.barrier = Math.max(this.least, DECREASE * this.barrier);
    this.freeSteps = 0;
  }

  /** Goes on with the monotone rule from this parameter, at a point that has nothing to do with the earlier ones. */
  restart(barrier: number): void {
    this.barrier = barrier;
    this.adaptive = false;
    this.errors.length = 0;
  }

  /** Raises a parameter that is far below the dual error: the gaps have closed before the right bounds were found. */
  reopen(): void {
    const { factor, share, weight, decay } = REOPENING;
    const present = Math.max(this.barrier, this.interior.meanComplementarity());
    const affordable = (weight * this.variation) / this.interior.gap.length;
    const { objective } = this.interior.iterate;
    const ceiling = objective < this.reopenedAt ? Infinity : this.ceiling;
    const wanted = Math.min(ceiling, affordable, factor * present, share * (this.current?.dual ?? 0));
    if (!(wanted >= 2 * this.barrier) || this.interior.gap.length === 0) return;
    this.reopenedAt = Math.min(this.reopenedAt, objective);
    [this.barrier, this.ceiling, this.adaptive] = [wanted, decay * wanted, false];
  }

  /** One decrease of the monotone rule. */
  lower(): void {
    this.barrier = Math.max(this.least, Math.min(DECREASE * this.barrier, this.barrier ** SUPERLINEAR_POWER));
  }

  /** Hands over to the monotone rule until a barrier problem has been solved. */
  holdStill(): void {
    if (!this.adaptive) return;
    this.choose(RESTART_SHARE);
    this.adaptive = false;
    if (this.isSolved()) this.lower();
  }

  private isSolved(): boolean {
    return this.current !== undefined && this.current.total(this.barrier) <= BARRIER_TOLERANCE * this.barrier;
  }

  /** Solves the loaded system for the step. Some rules choose the parameter from trial solves on the way. */
  async solve(newton: PrimalDualNewton, direction: Direction): Promise<SolveOutcome> {
    if (!this.adaptive || this.name === 'loqo') return newton.aimAt(this.barrier).solve(direction);
    const [affine, other] = (this.spare ??= [new Direction(this.interior), new Direction(this.interior)]);
    if ((await newton.aimAt(0).solve(affine)) === 'indefinite') return 'indefinite';
    const mean = this.interior.meanComplementarity();

    if (this.name === 'quality-function') {
      const outcome = await newton.aimAt(mean).solve(other);
      this.choose(this.bestCentering(affine, other, direction));
      direction.blend(affine, this.barrier / mean, other);
      newton.aimAt(this.barrier);
      return outcome;
    }

    this.choose(Math.min(1, this.meanAfter(affine, 1) / mean) ** 3);
    if (this.name !== 'safeguarded-corrector')
      return newton.aimAt(this.barrier, this.name === 'probing' ? undefined : affine).solve(direction);
    if (this.barrier > CENTERING_STEP * mean) return newton.aimAt(this.barrier).solve(direction);
    const predicted = roomOf(affine);
    const outcome = await newton.aimAt(this.barrier, affine, predicted >= LONG_STEP ? REACH : 1).solve(direction);
    const helps = this.meanAfter(direction, 1) <= mean && roomOf(direction) >= predicted / 2;
    return helps ? outcome : newton.aimAt(this.barrier).solve(direction);
  }

  private choose(centering: number): void {
    const mean = this.interior.meanComplementarity();
    const infeasibility = Math.max(this.current?.primal ?? 0, this.current?.dual ?? 0);
    const prudent = Math.min(DECREASE * mean, INFEASIBILITY_SHARE * infeasibility ** 2);
    this.barrier = clamp(Math.max(centering * mean, prudent), this.least, Math.max(this.least, this.greatest));
  }

  private loqoCentering(): number {
    const { gap, z } = this.interior;
    let least = Infinity;
    for (let k = 0; k < gap.length; k++) least = Math.min(least, gap[k] * z[k]);
    const centrality = least / this.interior.meanComplementarity();
    return 0.1 * Math.min((0.05 * (1 - centrality)) / centrality, 2) ** 3;
  }

  /** The mean complementarity after the longest steps along the direction. */
  private meanAfter(direction: Direction, fraction: number): number {
    const { gap, z } = this.interior;
    const { primal, dual } = direction.limits(fraction);
    return passes(gap.length).productsAfter(gap.length, gap, primal, direction.gap, z, dual, direction.z) / gap.length;
  }

  /** Golden-section search, in the logarithm of the centering, for the least predicted error. */
  private bestCentering(affine: Direction, centered: Direction, scratch: Direction): number {
    const { gap, z, iterate } = this.interior;
    const fraction = fractionToBoundary(this.barrier);
    this.interior.dualResidual(scratch.v);
    const dualError = dot(scratch.v, scratch.v) / scratch.v.length;
    const primalError = dot(iterate.residual, iterate.residual) / Math.max(1, iterate.residual.length);
    const quality = (logarithm: number): number => {
      const share = Math.exp(logarithm);
      for (let k = 0; k < gap.length; k++) {
        scratch.gap[k] = affine.gap[k] + share * (centered.gap[k] - affine.gap[k]);
        scratch.z[k] = affine.z[k] + share * (centered.z[k] - affine.z[k]);
      }
      const { primal, dual } = scratch.limits(fraction);
      let total = 0;
      for (let k = 0; k < gap.length; k++)
        total += ((gap[k] + primal * scratch.gap[k]) * (z[k] + dual * scratch.z[k])) ** 2;
      return (1 - dual) ** 2 * dualError + (1 - primal) ** 2 * primalError + total / gap.length;
    };
    const below = quality(-0.01) <= quality(0);
    let [from, to] = below ? [Math.log(LEAST_CENTERING), 0] : [0, Math.log(GREATEST_CENTERING)];
    let [left, right] = [to - GOLDEN * (to - from), from + GOLDEN * (to - from)];
    let [atLeft, atRight] = [quality(left), quality(right)];
    for (let section = 0; section < SECTIONS; section++) {
      if (atLeft < atRight) {
        [to, right, atRight] = [right, left, atLeft];
        atLeft = quality((left = to - GOLDEN * (to - from)));
      } else {
        [from, left, atLeft] = [left, right, atRight];
        atRight = quality((right = from + GOLDEN * (to - from)));
      }
    }
    return Math.exp(atLeft < atRight ? left : right);
  }
}

/** The share of the step that both the gaps and their multipliers allow. */
function roomOf(direction: Direction): number {
  const { primal, dual } = direction.limits(1);
  return Math.min(primal, dual);
}
