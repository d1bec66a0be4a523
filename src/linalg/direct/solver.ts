import type { Inertia, KktOperator, KktSolver, SolveOutcome } from '../operator.js';
import type { Pacer } from '../pacer.js';
import { FactorWorkError } from '../shortage.js';
import { planWithin, type Plan } from './analysis.js';
import { Engine, openThread, suitsSimd, withCode } from './engine.js';
import type { Factorization } from './factorization.as.js';
import { CORRECT, SOLVED, UNFINISHED, WRONG } from './outcomes.as.js';

/** Room to reserve for an entry of L, in bytes: with the fronts' zeros, the stack, and headroom for delayed pivots. */
const BYTES_PER_FACTOR_ENTRY = 120;

/** Loads may overrun the flop limit by this factor in the mean, and by this many limits in all on top. */
const OVERRUN = 3;
const CREDIT = 30;

/** A second thread repays its start from this many flops on. Past this many entries, addresses are too scarce for it. */
const THREAD_FLOPS = 1e8;
const THREAD_ENTRIES = 3e7;

interface State {
  readonly engine: Engine;
  readonly factorization: Factorization;
  /** The right side, and then the answer. */
  readonly vector: Numbers;
}

export class DirectSolver implements KktSolver {
  readonly kind = 'direct';
  private state?: State;
  private isFinite = false;
  private loads = 0;

  /** Once its real work shows that a factorization is far above `flopLimit`, it throws a `FactorWorkError`. */
  constructor(
    private readonly operator: KktOperator,
    private readonly pacer: Pacer,
    private readonly allowSimd = true,
    private readonly flopLimit = Infinity,
  ) {}

  /** An operator with a NaN, or with an infinity that is no mask, is called singular and cannot be solved with. */
  async load(): Promise<Inertia> {
    const { engine, factorization } = (this.state ??= await this.prepare());
    const { code } = engine.runtime;
    engine.thread?.withdraw();
    engine.takeValues();
    this.loads++;
    this.isFinite = Boolean(code.start(factorization));
    if (!this.isFinite) return 'singular';
    for (;;) {
      const verdict = code.advance(factorization);
      if (verdict !== UNFINISHED) return verdict === CORRECT ? 'correct' : verdict === WRONG ? 'wrong' : 'singular';
      await this.pause();
    }
  }

  async solve(top: Float64Array, bottom: Float64Array, x: Float64Array, y: Float64Array): Promise<SolveOutcome> {
    this.takeRightSide(top, bottom);
    for (;;) {
      const outcome = this.advanceSolve(x, y);
      if (outcome) return outcome;
      await this.pause();
    }
  }

  /** `solve`, without a turn of the event loop. */
  solveNow(top: Float64Array, bottom: Float64Array, x: Float64Array, y: Float64Array): SolveOutcome {
    this.takeRightSide(top, bottom);
    for (;;) {
      const outcome = this.advanceSolve(x, y);
      if (outcome) return outcome;
      this.pacer.check();
    }
  }

  /** The factorizations so far and their flops, the pivots of the last one, and the corrections of the last solve. */
  get counts() {
    if (!this.state) return undefined;
    const { engine, factorization } = this.state;
    const { code } = engine.runtime;
    return {
      factorizations: code.factorizations(factorization),
      flops: code.flops(factorization),
      delayedPivots: code.delayedPivots(factorization),
      negativePivots: code.negativePivots(factorization),
      refinementSteps: code.refinementSteps(factorization),
    };
  }

  dispose(): void {
    this.state?.engine.thread?.close();
    this.state = undefined;
  }

  private pause(): Promise<void> | undefined {
    const { flops } = this.counts!;
    if (flops > (CREDIT + OVERRUN * this.loads) * this.flopLimit) throw new FactorWorkError(flops / this.loads);
    return this.pacer.pause();
  }

  private async prepare(): Promise<State> {
    const { operator, pacer, allowSimd, flopLimit } = this;
    const asSimd = allowSimd && suitsSimd(operator);
    const plan = await withCode(asSimd, () => planWithin(operator, CREDIT * flopLimit, pacer, allowSimd));
    if (!plan) throw new FactorWorkError(CREDIT * flopLimit);
    const suitsThread = plan.tree && plan.flops >= THREAD_FLOPS && plan.entries <= THREAD_ENTRIES;
    const thread = asSimd && suitsThread ? await openThread() : undefined;
    const factorBytes = BYTES_PER_FACTOR_ENTRY * plan.entries;
    return withCode(asSimd, () => this.stateFor(plan, new Engine(operator, pacer, factorBytes, allowSimd, thread)));
  }

  private stateFor(plan: Plan, engine: Engine): State {
    const { operator } = this;
    const { code, host, viewInts } = engine.runtime;
    const parts = plan.tree?.map((part) => {
      const copy = host.ints(part.length);
      viewInts(copy).set(part);
      return copy;
    });
    const tree = parts
      ? code.createTree(...(parts as Parameters<typeof code.createTree>))
      : code.oneFront(host, engine.system);
    const vector = host.numbers(operator.jacobian.columns + operator.jacobian.rows);
    const factorization = code.createFactorization(host, engine.system, tree, engine.thread !== undefined);
    const side = code.sideLane(factorization);
    if (side) engine.thread!.start('advanceLane', side);
    return { engine, vector, factorization };
  }

  private takeRightSide(top: Float64Array, bottom: Float64Array): void {
    if (!this.state) throw new Error('The direct solver has no factors: call load first.');
    const vector = this.state.engine.runtime.viewNumbers(this.state.vector);
    vector.set(top);
    vector.set(bottom, top.length);
  }

  /** Undefined when the factors need more work first. */
  private advanceSolve(x: Float64Array, y: Float64Array): SolveOutcome | undefined {
    if (!this.isFinite) {
      x.fill(0);
      y.fill(0);
      return 'inexact';
    }
    const { engine, factorization, vector } = this.state!;
    const outcome = engine.runtime.code.advanceSolve(factorization, vector);
    if (outcome === UNFINISHED) return undefined;
    const answer = engine.runtime.viewNumbers(vector);
    x.set(answer.subarray(0, x.length));
    y.set(answer.subarray(x.length));
    return outcome === SOLVED ? 'solved' : 'inexact';
  }
}
