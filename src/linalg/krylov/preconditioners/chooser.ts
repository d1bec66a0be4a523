import { Stop, type Status, type Workspace } from '../../../../kernels/backend.js';
import type { ConjugateGradients } from '../recurrences/cg.js';
import type { Ladder } from '../precision/ladder.js';
import type { PreconditionerName } from '../ledger.js';
import { HOST_PRICES, iterationWork, priceOf, pricesOn } from '../precision/prices.js';
import { ConstraintInverse } from './constraint.js';
import { Multigrid } from './multigrid.js';
import { Polynomial } from './polynomial.js';

/** Jacobi gets this many iterations a solve, about what a solve by multigrid costs on the CPU with its set-up. */
const FIRST_BUDGET = 80;
/** On a device each step on each level is a dispatch, so multigrid is renewed only if Jacobi exceeds this many budgets. */
const DEVICE_BUDGETS = 3;
/** Negative curvature sends multigrid back to Jacobi with twice the budget, until that is this large. */
const RETREATS_UP_TO = 320;
/** A multiplication of the set-up, in entries of a product. */
const SETUP_WORK = 12;
/** About what a set-up takes in all, in products with the matrix on the host. */
const SETUP_PRODUCTS = 150;
/** A hierarchy serves new values until it has lost this share of what a set-up costs. */
const RENEWAL = 0.5;
/** A preconditioner stays until it costs this many times what Jacobi was on course for. */
const TOLERATED = 1.5;
/** A factorization serves many projections, so it may cost as much as this many by Jacobi. */
const PROJECTIONS_A_LOAD = 10;
/** A run whose nested projections took this many budgets in all has exhausted Jacobi too. */
const NESTED_BUDGETS = 4;
/** A nested run that was cut off is taken to need this many times its iterations. */
const UNFINISHED = 10;

const DOES_NOT_COARSEN = 'Multigrid cannot coarsen this matrix, so the polynomial preconditioner is used.';

type Choice = PreconditionerName | 'constraint';

const NEXT = { jacobi: 'multigrid', constraint: 'multigrid', multigrid: 'polynomial', polynomial: 'jacobi' } as const;

export interface Subject {
  /** A vector on which the matrix is nearly null. */
  candidate(): Float64Array;
  /** `projection`: the matrix is an A A'. `hopeless`: nothing would beat Jacobi, so `auto` does not try. */
  readonly kind: 'curvature' | 'projection' | 'hopeless';
}

/**
 * Chooses the preconditioner of a CG from iteration counts and the back end's prices, and never from the clock. Jacobi
 * runs until a solve exceeds its budget. On a device, where iterations are cheap and the host's set-up is not, it goes
 * on until its excesses over all solves would have paid for one. Then a projection tries an exact inverse; next come
 * multigrid and the polynomial; and if none pays, Jacobi returns with a larger budget. Costs are in Jacobi iterations.
 */
export class Chooser {
  private choice: Choice;
  private readonly automatic: boolean;
  private budget = FIRST_BUDGET;
  /** What the solve that exhausted Jacobi's budget would have cost in all. */
  private rival = 0;
  /** In this solve with the current choice: the iterations, and the logarithm of the reduction that they gave. */
  private spent = 0;
  private gained = 0;
  private allowed = Infinity;
  private constraint?: ConstraintInverse;
  private multigrid?: Multigrid;
  private polynomial?: Polynomial;
  private loaded = false;
  /** The hierarchy was built for earlier values. */
  private stale = false;
  /** The iterations that stale hierarchies have lost since the last set-up. */
  private lost = 0;
  /** The iterations that a fresh hierarchy took to gain a factor of e. */
  private freshPace = 1;
  private prices = HOST_PRICES;
  /** The iterations by which Jacobi's solves have exceeded the budget so far. */
  private excess = 0;

  constructor(
    private readonly ladder: Ladder,
    private readonly cg: ConjugateGradients,
    private readonly subject: Subject,
  ) {
    const wanted = cg.product.parts.addProduct ? 'jacobi' : ladder.preconditioner;
    this.automatic = wanted === 'auto' && subject.kind !== 'hopeless';
    this.choice = wanted === 'auto' ? 'jacobi' : wanted;
  }

  /** The matrix has new values. */
  reload(): void {
    this.loaded = false;
    this.stale = true;
    if (this.multigrid && this.lost > RENEWAL * this.setupIterations) this.retire();
  }

  /** Starts a solve. */
  begin(): void {
    if (this.choice === 'jacobi') this.excess += Math.max(0, this.spent - this.budget);
    this.spent = this.gained = 0;
  }

  /**
   * Sets the CG's preconditioner for the present values, on `space`. Returns the cost of an iteration.
   * `bound` is one on the eigenvalues, where the host cannot find that.
   */
  install(space: Workspace, bound?: number): number {
    this.prices = pricesOn(space);
    const { product } = this.cg;
    const { pacer, ledger } = this.ladder;
    if (this.choice === 'constraint' && !this.constraint) {
      this.constraint = ConstraintInverse.build(product, space, PROJECTIONS_A_LOAD * this.rival * this.plain, pacer);
      if (!this.constraint) this.moveOn();
    }
    if (this.choice === 'multigrid' && this.multigrid?.space !== space) {
      this.dropHierarchy();
      this.multigrid = Multigrid.build(product, space, this.subject.candidate(), pacer);
      this.loaded = this.stale = false;
      this.lost = 0;
      if (!this.multigrid && !this.automatic) ledger.note(DOES_NOT_COARSEN);
      if (!this.multigrid) this.moveOn();
    }
    if (this.choice === 'polynomial') this.polynomial ??= new Polynomial(product);
    const chosen = this.choice === 'jacobi' ? undefined : this[this.choice];
    if (!this.loaded) chosen?.load(space, bound);
    this.loaded = true;
    this.cg.preconditioner = chosen;
    ledger.use(this.choice);
    return 1 + (chosen ? priceOf(chosen.work, this.prices) : 0) / this.plain;
  }

  /** The price of a Jacobi iteration. */
  private get plain(): number {
    const { product } = this.cg;
    return priceOf(iterationWork(product.size, product), this.prices);
  }

  /** The iterations that Jacobi may still take beyond its budget, before a set-up on the host would have been cheaper. */
  private get grace(): number {
    if (this.prices === HOST_PRICES) return 0;
    return Math.max(0, (SETUP_PRODUCTS * this.cg.product.entries) / this.plain - this.excess);
  }

  /** Installs the preconditioner, and returns the iterations that it may take to gain the factor `reduction`. */
  async prepare(space: Workspace, reduction: number): Promise<number> {
    const { source } = this.cg.product.parts;
    const cost = this.install(space, this.choice === 'jacobi' ? undefined : await source?.spectralBound(space));
    if (this.reusing) {
      const fresh = this.freshPace * (this.gained - Math.log(reduction));
      this.allowed = fresh + Math.max(2, this.setupIterations - this.lost);
    } else if (!this.automatic) this.allowed = Infinity;
    else this.allowed = this.cg.preconditioner ? (TOLERATED * this.rival) / cost : this.budget + this.grace;
    return Math.max(1, Math.ceil(this.allowed - this.spent));
  }

  /** What the hierarchy's set-up cost, in its own iterations. */
  private get setupIterations(): number {
    const { setupWork, work } = this.multigrid!;
    return (SETUP_WORK * setupWork) / (this.plain + priceOf(work, this.prices));
  }

  private get reusing(): boolean {
    return this.choice === 'multigrid' && this.stale;
  }

  /** Learns from a pass that was to gain `reduction`. Returns whether the preconditioner changes. */
  observe({ stop, iterations, residual }: Status, reduction: number): boolean {
    const gained = Math.max(0, -Math.log(Math.max(Math.sqrt(residual), reduction)));
    const missing = -Math.log(reduction) - gained;
    this.spent += iterations;
    this.gained += gained;
    if (stop === Stop.converged && this.choice === 'multigrid' && !this.stale)
      this.freshPace = this.spent / this.gained;
    if (stop === Stop.converged && this.reusing) this.lost += Math.max(0, iterations - this.freshPace * gained);
    if (stop === Stop.curvature) this.retreat();
    if (stop !== Stop.limit || this.spent < this.allowed) return false;
    if (this.reusing) this.retire();
    else {
      // Convergence slows as it goes, so the rest is taken to cost twice the pace so far.
      if (this.choice === 'jacobi') this.rival = this.spent * (2 + Math.min(20, (2 * missing) / (this.gained + 0.1)));
      this.moveOn();
    }
    this.begin();
    return true;
  }

  /** The iterations after which a nested run should stop, so that `observeNested` can end Jacobi's turn. */
  get nestedBudget(): number {
    return this.automatic && this.choice === 'jacobi' ? this.budget : Infinity;
  }

  /** Learns from a run in which this CG was nested. Returns whether the preconditioner changes. */
  observeNested({ nestedIterations, longestNested }: Status): boolean {
    const budget = this.nestedBudget;
    const oneTooLong = longestNested >= budget;
    const tooManyLong = longestNested >= budget / NESTED_BUDGETS && nestedIterations >= NESTED_BUDGETS * budget;
    if (!oneTooLong && !tooManyLong) return false;
    this.rival = longestNested * (oneTooLong ? UNFINISHED : 2);
    this.moveOn();
    return true;
  }

  /** A slow solve may only have been nearly singular, and a hierarchy is soon out of date where shifts come and go. */
  private retreat(): void {
    if (!this.automatic || this.choice !== 'multigrid' || this.budget >= RETREATS_UP_TO) return;
    this.budget *= 2;
    this.choice = 'jacobi';
    this.excess = 0;
    this.dispose();
  }

  private moveOn(): void {
    if (this.choice === 'polynomial') this.budget = Math.max(4 * this.budget, 2 * this.rival);
    this.choice = this.choice === 'jacobi' && this.subject.kind === 'projection' ? 'constraint' : NEXT[this.choice];
    this.loaded = false;
    this.spent = this.excess = 0;
    this.dispose();
  }

  /** Ends a hierarchy that has gone stale. On a device Jacobi gets another turn, unless it is nested in another CG. */
  private retire(): void {
    this.dropHierarchy();
    if (this.prices === HOST_PRICES || !this.automatic || this.subject.kind !== 'curvature') return;
    this.choice = 'jacobi';
    this.budget = Math.max(this.budget, DEVICE_BUDGETS * FIRST_BUDGET);
    this.spent = this.excess = 0;
  }

  private dropHierarchy(): void {
    this.multigrid?.dispose();
    this.multigrid = this.cg.preconditioner = undefined;
  }

  dispose(): void {
    this.dropHierarchy();
    this.constraint?.dispose();
    this.polynomial?.dispose();
    this.constraint = this.polynomial = undefined;
  }
}
