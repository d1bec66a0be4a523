import { Multifrontal } from '../ldl/multifrontal.as';
import { AssemblyTree } from '../ldl/tree.as';
import { matchingScale } from './matching-scale.as';
import { dropNoisePivots, hasSuspectPivots } from './noise.as';
import { CORRECT, INEXACT, SINGULAR, SOLVED, UNFINISHED, WRONG } from './outcomes.as';
import { Refinement } from './refinement.as';
import { equilibrate, KktSystem } from './system.as';

/** Pivot thresholds. A loose one delays few pivots, and refinement shows when it was too loose. */
const LOOSE = 1e-6;
const FIRM = 1e-3;
const STRICT = 0.1;
/** A backward error up to this counts as solved when refinement can do no better. */
const ACCEPTED_ERROR = 1e-11;
/** A large system that stayed singular in this many second looks in a row is believed at once from then on. */
const MAX_CONFIRMATIONS = 2;
const LARGE_SIZE = 200;
/** The effort of a matching that is only to lessen delays, and of one that is to settle a doubt. */
const QUICK_LOOK = 4.0;
const CLOSE_LOOK = 30.0;
/** A matching costs several factorizations. Once two loads in a row have needed one, this many more borrow its scaling. */
const BORROWERS = 8;
/** A matching takes about as long as this many flops for each entry of the matrix. */
const MATCHING_FLOPS = 5e3;

/** The factors of the system's present values, in slices of work, made with more care whenever they fall short. */
export class Factorization {
  readonly refinement: Refinement;
  readonly factors: Multifrontal;
  private isComplete: boolean = false;
  /** The threshold that loads start from, and the one in use. */
  private baseThreshold: f64;
  private threshold: f64 = 0;
  private isMatched: boolean = false;
  private confirmations: i32 = 0;
  /** What matchings have multiplied the scales by, and how many more loads will begin with that. */
  private readonly matched: Numbers;
  private borrowers: i32 = 0;
  private isBorrowing: boolean = false;
  /** The loads in a row that a matching has served. */
  private served: i32 = 0;

  constructor(
    private readonly host: Host,
    private readonly system: KktSystem,
    tree: AssemblyTree,
    maySplit: boolean,
  ) {
    // One front delays nothing, so it can afford to be strict.
    this.baseThreshold = tree.childCount.length === 1 ? STRICT : LOOSE;
    this.matched = host.numbers(system.matrix.size);
    this.refinement = new Refinement(host, system.matrix);
    this.factors = new Multifrontal(host, tree, system.matrix, maySplit);
  }

  /** False when the operator's numbers are not finite. */
  start(): boolean {
    // Where delays have cost more than a matching would, its scaling is likely to spare most of them.
    const wasDear = !this.isMatched && this.factors.lane.waste > MATCHING_FLOPS * this.system.matrix.values.length;
    const hasServed = this.isMatched && this.confirmations === 0;
    this.served = hasServed ? this.served + 1 : this.isBorrowing && !this.isMatched ? this.served : 0;
    if (this.isMatched) this.borrowers = this.served > 1 && this.matched.length >= LARGE_SIZE ? BORROWERS : 0;
    this.isMatched = false;
    this.isBorrowing = this.borrowers > 0;
    this.restart(this.isBorrowing ? Math.max(this.baseThreshold, Math.min(this.threshold, FIRM)) : this.baseThreshold);
    const isFinite = equilibrate(this.system);
    if (this.isBorrowing) {
      this.borrowers--;
      this.system.rescale(this.matched);
    }
    if (isFinite && wasDear) {
      this.served++;
      this.lookAgain(this.threshold, QUICK_LOOK);
    }
    return isFinite;
  }

  /** Too many negative pivots settle the inertia before the factors are complete. */
  advance(): i32 {
    const blocks = this.factors.blocks;
    const expected = this.system.expectedNegative;
    this.factors.advance();
    if (this.factors.lane.isSwamped && !this.isMatched) return this.lookAgain(this.threshold, QUICK_LOOK);
    if (!this.factors.isComplete) return blocks.negative > expected && !hasSuspectPivots(blocks) ? WRONG : UNFINISHED;
    if (hasSuspectPivots(blocks)) dropNoisePivots(this.factors, this.system.matrix, this.refinement);
    this.isComplete = true;
    if (blocks.negative > expected) return WRONG;
    const isSingular = blocks.zero > 0 || blocks.negative < expected;
    if (this.isMatched) this.confirmations = isSingular ? this.confirmations + 1 : 0;
    else if (isSingular && (this.confirmations < MAX_CONFIRMATIONS || this.system.matrix.size < LARGE_SIZE)) {
      // The scaling or the loose threshold may be to blame.
      return this.lookAgain(Math.max(this.threshold, FIRM), CLOSE_LOOK);
    }
    return isSingular ? SINGULAR : CORRECT;
  }

  /** Replaces the right side, (top; bottom), by the answer, unless the factors need more work first. */
  advanceSolve(vector: Numbers): i32 {
    if (!this.isComplete) {
      this.advance();
      return UNFINISHED;
    }
    const scale = this.system.scale;
    const given = this.system.firstFactor;
    const b = this.refinement.b;
    const x = this.refinement.x;
    let sum: f64 = 0;
    for (let i = 0, size = b.length; i < size; i++) {
      b[i] = i >= given || scale[i] === 0 ? 0 : scale[i] * vector[i];
      sum += b[i];
    }
    const isSolved = this.refinement.solve(this.factors) <= ACCEPTED_ERROR;
    if (!isSolved && Math.abs(sum) < Infinity && this.tighten()) return UNFINISHED;
    for (let i = 0; i < given; i++) vector[i] = scale[i] * x[i];
    return isSolved ? SOLVED : INEXACT;
  }

  /** Starts again with more care, after refinement failed. False when there is no more to give. */
  private tighten(): boolean {
    if (this.factors.blocks.zero > 0 || (this.threshold === STRICT && this.isMatched)) return false;
    if (this.threshold === LOOSE) this.restart((this.baseThreshold = FIRM));
    else if (this.isMatched) this.restart(STRICT);
    else this.lookAgain(this.threshold, CLOSE_LOOK);
    return true;
  }

  /** Starts again with the matching's scaling. If that shows a singular matrix, the factors wait until a solve wants them. */
  private lookAgain(threshold: f64, effort: f64): i32 {
    const factor = this.refinement.magnitude;
    this.restart(threshold);
    const isSingular = matchingScale(this.host, this.system.matrix, factor, effort);
    this.system.rescale(factor);
    for (let i = 0; i < factor.length; i++) this.matched[i] = (this.isBorrowing ? this.matched[i] : 1) * factor[i];
    this.isMatched = true;
    if (isSingular) this.confirmations++;
    return isSingular ? SINGULAR : UNFINISHED;
  }

  private restart(threshold: f64): void {
    this.threshold = threshold;
    this.isComplete = false;
    this.factors.start(threshold, threshold === LOOSE);
  }
}
