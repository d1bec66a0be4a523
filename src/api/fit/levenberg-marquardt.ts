/**
 * J. J. Moré, "The Levenberg-Marquardt algorithm: implementation and theory" (1978): Gauss-Newton steps in a trust
 * region that is scaled by the longest columns seen. With the geodesic acceleration of M. K. Transtrum and J. P. Sethna
 * (2012): a step is bent along the valley, and refused when it bends much, as one onto a plateau does. Our departures:
 * - The bend is measured over the whole step, where a parameter's effect is seen to die out, and not over a tenth.
 * - The first radius comes from the residuals and not from x, so the zero of a parameter does not matter.
 * - Directions that are lost in the errors of the Jacobian are left out, and are tried only when no step helps.
 * - A parameter is held while its bound stops it, and steps are cut back to the bounds.
 * - Where rounding hides the fall of the objective, steps go on while the model's own gain shrinks.
 */
import { addTransposed } from '../../linalg/sparse.js';
import { allFinite, clamp, dot, norm2 } from '../../linalg/vector.js';
import type { Block } from '../block.js';
import { DampedModel } from './damped-model.js';
import { Linearization } from './linearization.js';
import { sidestep } from './sidestep.js';

/** A step must gain the first share of what the model promises. The region shrinks below the second, and may grow above the third. */
const RATIO = { accepted: 1e-4, poor: 0.25, good: 0.75 };
/** The longest correction of a step, as a share of the step. */
const BEND = 0.25;
/** In one step no column may shrink below this share of its length. */
const FADING = 0.1;
const SHRINK = { least: 0.5, most: 0.1 };
const GROWTH = { least: 1.2, most: 100 };
/** So many damped steps that fall short of a tiny promise show that the model lacks the residuals' curvature. */
const CRAWL = { steps: 10, fall: 1e-6 };
const REJECTIONS = 60;
/** A change within this many times the expected rounding tells nothing. */
const ROUNDINGS = 4;
/** A gain of this many times the noise is real. */
const PROMISE = 10;
/** A parameter is held when it cannot take a step so small, and that step is this share of the whole. */
const LOST_SHARE = 0.1;

export interface FitIterate {
  readonly x: Float64Array;
  readonly objective: number;
  /** The largest cosine between the residuals and the column of a parameter that no bound holds. */
  readonly stationarity: number;
  readonly stepKind: string;
  readonly stepLength: number;
}

/** What came of a step. `bend` is the length of its correction over its own, and Infinity outside the domain. */
interface Outcome {
  readonly x: Float64Array;
  readonly length: number;
  readonly bend: number;
  readonly ratio: number;
}

export class LevenbergMarquardt {
  private at: Linearization;
  private readonly scales: Float64Array;
  private radius: number;

  constructor(
    private readonly block: Block,
    start: Float64Array,
  ) {
    this.at = new Linearization(block, start);
    this.scales = this.at.lengths.slice();
    this.radius = norm2(this.at.residuals);
  }

  /** The start and each iterate, until the full step would cancel less than that share of the residuals, or none helps. */
  *iterates(tolerance: number, mayGiveUp: boolean): Generator<FitIterate> {
    if (!isFinite(this.at)) return;
    yield this.describe('start', 0);
    for (let [lastGain, crawls] = [0, 0]; !mayGiveUp || crawls < CRAWL.steps;) {
      const model = this.modelHere();
      const { residuals } = this.at;
      const noise = this.noise();
      if (!(model.gain > tolerance ** 2 * dot(residuals, residuals))) return;
      if (model.gain <= noise && model.gain >= RATIO.good * lastGain) return;
      lastGain = model.gain;
      const taken = this.step(model, noise) ?? this.stepAside(model, noise);
      if (!taken) return;
      yield taken.iterate;
      if (2 * taken.iterate.objective < (1 - CRAWL.fall) * dot(residuals, residuals)) crawls = 0;
      else if (taken.iterate.stepKind === 'damped' && taken.ratio < RATIO.good) crawls++;
    }
  }

  /** Whether the model still promises far more than rounding could account for. */
  promisesMore(): boolean {
    return this.modelHere().gain > PROMISE * this.noise();
  }

  /** What rounding and noise may do to the sum of squares. */
  private noise(): number {
    const { residuals, roundings } = this.at;
    const rounding = roundings.reduce((total, own, i) => total + own * (2 * Math.abs(residuals[i]) + own), 0);
    return ROUNDINGS * Math.max(rounding, norm2(residuals) * this.at.observedNoise());
  }

  private step(first: DampedModel, noise: number): { iterate: FitIterate; ratio: number } | undefined {
    let mayWiden = true;
    for (let count = 0; count < REJECTIONS; count++) {
      const { model, damping, move } = this.proposal(first);
      const fall = model.fallBy(model.imageOf(move));
      if (!(fall > noise) && damping > 0) {
        // Along a flat valley only a long step gains enough to be seen.
        if (!mayWiden) return undefined;
        [mayWiden, this.radius] = [false, Infinity];
        continue;
      }
      if (!(fall > 0)) return undefined;
      const { x, length, bend, ratio } = this.attempt(model, damping, move, fall, noise);
      const next = bend <= BEND && ratio > RATIO.accepted ? new Linearization(this.block, x) : undefined;
      if (!next || !isFinite(next) || this.losesParameter(next)) {
        this.radius = length * clamp(BEND / bend, SHRINK.most, SHRINK.least);
        continue;
      }
      if (ratio < RATIO.poor) this.radius = SHRINK.least * length;
      else if (ratio > RATIO.good) {
        const wider = length * clamp(BEND / (2 * bend), GROWTH.least, GROWTH.most);
        this.radius = this.radius < Infinity ? Math.max(this.radius, wider) : wider;
      } else if (this.radius === Infinity) this.radius = length;
      this.moveTo(next);
      return { iterate: this.describe(damping > 0 ? 'damped' : 'full', length), ratio };
    }
    return undefined;
  }

  /** For a point where no step helps, though the model promises much. */
  private stepAside(model: DampedModel, noise: number) {
    const x = model.gain > PROMISE * noise ? sidestep(this.block, model, noise) : undefined;
    const next = x && new Linearization(this.block, x);
    if (!next || !isFinite(next)) return undefined;
    this.radius = model.lengthOf(next.x.map((value, j) => value - this.at.x[j]));
    this.moveTo(next);
    return { iterate: this.describe('sideways', this.radius), ratio: 1 };
  }

  private moveTo(next: Linearization): void {
    this.at = next;
    next.lengths.forEach((length, j) => (this.scales[j] = Math.max(this.scales[j], length)));
  }

  /** The step for the radius, without the parameters that it would push through the bounds that they are on. */
  private proposal(first: DampedModel) {
    for (let model = first; ;) {
      const damping = model.dampingFor(this.radius);
      const step = model.stepAgainst(this.at.residuals, damping);
      const free = model.free.filter((j) => !this.isStopped(j, step[j]));
      if (free.length === model.free.length) return { model, damping, move: this.cutBack(model, step) };
      model = new DampedModel(this.at, free, this.scales);
    }
  }

  /** The step projected onto the bounds, or shortened to the first of them, whichever gains more. */
  private cutBack(model: DampedModel, step: Float64Array): Float64Array {
    const { x } = this.at;
    const { lower, upper } = this.block.space;
    const share = step.reduce(
      (least, move, j) => (move ? Math.min(least, ((move > 0 ? upper : lower)[j] - x[j]) / move) : least),
      1,
    );
    const moveBy = (factor: number) =>
      this.inside(x.map((value, j) => value + factor * step[j])).map((value, j) => value - x[j]);
    if (share === 1) return moveBy(1);
    const [projected, shortened] = [moveBy(1), moveBy(share * (1 + Math.sqrt(Number.EPSILON)))];
    return model.fallBy(model.imageOf(projected)) >= model.fallBy(model.imageOf(shortened)) ? projected : shortened;
  }

  private attempt(model: DampedModel, damping: number, move: Float64Array, fall: number, noise: number): Outcome {
    const { x: from, residuals, roundings } = this.at;
    const changeAt = (x: Float64Array) => this.block.valuesAt(x).map((value, i) => value - residuals[i]);
    const unseen = fall > noise ? 0 : noise;
    const ratioOf = (change: Float64Array) => (model.fallBy(change) + unseen) / (fall + unseen);
    const length = model.lengthOf(move);
    const x = this.inside(from.map((value, j) => value + move[j]));
    const change = changeAt(x);
    if (!allFinite(change)) return { x, length, bend: Infinity, ratio: 0 };
    const expected = model.imageOf(move);
    const surprise = change.map((value, i) => value - expected[i]);
    const ratio = ratioOf(change);
    if (norm2(surprise) <= ROUNDINGS * norm2(roundings)) return { x, length, bend: 0, ratio };
    const correction = model.stepAgainst(surprise, damping);
    const bend = model.lengthOf(correction) / length;
    if (!(bend <= BEND)) return { x, length, bend: bend || Infinity, ratio };
    const bent = this.inside(x.map((value, j) => value + correction[j]));
    const bentRatio = ratioOf(changeAt(bent));
    return bentRatio > ratio ? { x: bent, length, bend, ratio: bentRatio } : { x, length, bend, ratio };
  }

  /** No later step could bring back a parameter whose effect has died out. On a bound the user has allowed for that. */
  private losesParameter({ x, lengths }: Linearization): boolean {
    const { lower, upper } = this.block.space;
    const { at } = this;
    if (x.some((value, j) => value !== at.x[j] && (value === lower[j] || value === upper[j]))) return false;
    const shares = lengths.map((length, j) => length / at.lengths[j]);
    return shares.some((share, j) => share < FADING && at.errors[j] < FADING * at.lengths[j]);
  }

  private modelHere(): DampedModel {
    const { x, residuals, lengths } = this.at;
    const gradient = this.gradient();
    const free = [...x.keys()].filter((j) => lengths[j] > 0 && !this.isStopped(j, -gradient[j]));
    const model = new DampedModel(this.at, free, this.scales);
    const step = model.stepAgainst(residuals, 0);
    const isLost = (j: number) =>
      x[j] + step[j] === x[j] && Math.abs(step[j]) * lengths[j] > LOST_SHARE * Math.sqrt(model.gain);
    return free.some(isLost)
      ? new DampedModel(
          this.at,
          free.filter((j) => !isLost(j)),
          this.scales,
        )
      : model;
  }

  private isStopped(j: number, move: number): boolean {
    const { lower, upper } = this.block.space;
    const value = this.at.x[j];
    return lower[j] === upper[j] || (move < 0 && value <= lower[j]) || (move > 0 && value >= upper[j]);
  }

  /** A point within rounding of a bound goes onto it. */
  private inside(x: Float64Array): Float64Array {
    const { lower, upper } = this.block.space;
    return x.map((value, j) => {
      const rounding = Number.EPSILON * Math.abs(value - this.at.x[j]);
      return value - rounding <= lower[j] ? lower[j] : value + rounding >= upper[j] ? upper[j] : value;
    });
  }

  private gradient(): Float64Array {
    const gradient = new Float64Array(this.scales.length);
    addTransposed(this.at.jacobian, 1, this.at.residuals, gradient);
    return gradient;
  }

  private describe(stepKind: string, stepLength: number): FitIterate {
    const { x, residuals, lengths } = this.at;
    const size = norm2(residuals);
    const cosines = this.gradient().map((slope, j) =>
      this.isStopped(j, -slope) ? 0 : Math.abs(slope) / (size * lengths[j]) || 0,
    );
    return { x, objective: dot(residuals, residuals) / 2, stationarity: Math.max(...cosines), stepKind, stepLength };
  }
}

function isFinite({ residuals, lengths }: Linearization): boolean {
  return Number.isFinite(dot(residuals, residuals)) && allFinite(lengths);
}
