import { ROUNDOFF, Stop } from '../../../../kernels/backend.js';
import type { State, Status, Sum, Vector, Workspace } from '../../../../kernels/backend.js';
import { newVector } from '../../arena.js';
import { addScaled, norm2 } from '../../vector.js';
import { hostBatchSize } from '../recurrences/batches.js';
import { ConjugateGradients, iterationLimit } from '../recurrences/cg.js';
import type { Ladder } from '../precision/ladder.js';
import { LeastSquares } from './least-squares.js';
import { Chooser } from '../preconditioners/chooser.js';
import { SymmetricProduct } from '../system/product.js';
import type { Projection } from './projection.js';
import { Refiner } from '../precision/refiner.js';
import type { RescaledRows } from '../system/rescaled.js';

/** Below this curvature, in roundoffs, a direction shows that rows are dependent. */
const FLATNESS = 2;
/** A residual of this many roundoffs of the vector projected is rounding. */
const NOISE = 2;

/**
 * Projects by an inner CG on A A', with the rows of A brought to length 1. On a device the inner iterations are queued
 * among the outer ones, as many as the longest recent projection took, so that an outer iteration needs no readback.
 */
export class IterativeProjection implements Projection {
  nesting = 8;
  /** Whether the last `solve` reached its accuracy. */
  accurate = true;
  private readonly refiner: Refiner;
  private readonly rowLength: Float64Array;
  private readonly wanted: Float64Array;
  private readonly residual: Float64Array;
  private readonly multipliers: Float64Array;
  private readonly trial: Float64Array;
  /** Made once a right side has turned out to have no solution. */
  private leastSquares?: LeastSquares;

  /** Row i is row rowOf[i] of J. */
  constructor(
    private readonly ladder: Ladder,
    private readonly rows: RescaledRows,
    private readonly rowOf: Int32Array,
  ) {
    const exact = rows.matrix;
    const gram = new SymmetricProduct(exact.rows, { outer: { left: this.rows.forward, right: this.rows.backward } });
    const cg = new ConjugateGradients(gram);
    this.refiner = new Refiner(
      ladder,
      cg,
      new Chooser(ladder, cg, { candidate: () => this.rowLength, kind: 'projection' }),
    );
    this.rowLength = newVector(exact.rows);
    this.wanted = newVector(exact.rows);
    this.residual = newVector(exact.rows);
    this.multipliers = newVector(exact.rows);
    this.trial = newVector(exact.columns);
  }

  load(): void {
    const { rowLength } = this;
    const { left } = this.rows;
    this.rows.normalize();
    for (let i = 0; i < left.length; i++) rowLength[i] = left[i] > 0 ? 1 / left[i] : 0;
    this.refiner.reload();
    this.leastSquares?.load();
  }

  async solve(x: Float64Array, bottom: Float64Array | undefined, y: Float64Array | undefined, accuracy: number) {
    const { wanted, rowLength, rowOf, multipliers } = this;
    for (let i = 0; i < wanted.length; i++)
      wanted[i] = bottom && rowLength[i] > 0 ? bottom[rowOf[i]] / rowLength[i] : 0;
    const mayClash = norm2(wanted) > 0;
    multipliers.fill(0);
    if (mayClash) await this.leastSquares?.makeConsistent(wanted, accuracy);
    const stop = await this.refine(x, accuracy);
    if (stop === Stop.curvature && mayClash && !this.leastSquares) {
      this.leastSquares = new LeastSquares(this.ladder, this.rows, rowLength);
      await this.leastSquares.makeConsistent(wanted, accuracy);
      await this.refine(x, accuracy);
    }
    if (y) for (let i = 0; i < wanted.length; i++) if (rowLength[i] > 0) y[rowOf[i]] += multipliers[i] / rowLength[i];
  }

  /** Moves x along the rows until A x = wanted. Returns how the last pass stopped. */
  private async refine(x: Float64Array, accuracy: number): Promise<Stop> {
    const { refiner, trial, residual } = this;
    const noise = NOISE * ROUNDOFF.f64 * norm2(x);
    let length = this.measure(x);
    let stop: Stop = Stop.converged;
    refiner.begin();
    for (let goesOn = true; ;) {
      const target = Math.max(noise, Math.max(accuracy, 2 * NOISE * ROUNDOFF.f64) * Math.max(norm2(x), length));
      this.accurate = length <= target;
      if (this.accurate || !goesOn || !Number.isFinite(length)) return stop;
      const status = await refiner.pass(residual, length, target / 2, { flatness: FLATNESS });
      stop = status.stop;
      trial.set(x);
      this.rows.addTransposed(-1, refiner.correction, trial);
      const left = this.measure(trial) / length;
      if (left < 1) {
        x.set(trial);
        addScaled(this.multipliers, 1, refiner.correction);
      }
      length = left < 1 ? left * length : this.measure(x);
      goesOn = length <= target || (await refiner.goesOn(status, left));
      if (refiner.switched) this.nesting = 1;
      else if (stop === Stop.converged) this.nesting = Math.max(this.nesting, withMargin(status.iterations));
    }
  }

  private measure(x: Float64Array): number {
    this.rows.multiply(x, this.residual);
    addScaled(this.residual, -1, this.wanted);
    return norm2(this.residual);
  }

  queue(space: Workspace, outer: State, vector: Vector, sum: Sum, accuracy: number): void {
    const { cg, chooser } = this.refiner;
    chooser!.install(space);
    const inner = cg.state.on(space);
    const vectors = cg.vectors(space);
    const { x, r } = vectors;
    const roundoff = ROUNDOFF[space.precision];
    const maxIterations = iterationLimit(x.length);
    const target = Math.max(accuracy, NOISE * roundoff) ** 2;
    space.enter(inner, outer, { target, maxIterations, flatness: FLATNESS * roundoff, radiusSquared: 0 });
    space.combine(inner, { out: x });
    space.combine(inner, { out: r, products: [[this.rows.forward.on(space), vector]], sum: ['residual', r] });
    // Knowing the target spares the host the last application of the preconditioner.
    const enough = space.host ? Math.sqrt(target * space.host.status(outer).residual) : 0;
    cg.start(space, inner, vectors, enough);
    if (!space.host) cg.iterate(space, inner, vectors, Math.min(this.nesting, maxIterations));
    const seen = space.host?.status(inner);
    while (seen && !seen.stop && seen.iterations < chooser!.nestedBudget) {
      const count = Math.min(hostBatchSize(cg.product.entries), chooser!.nestedBudget - seen.iterations);
      cg.iterate(space, inner, vectors, Math.ceil(count), enough);
      this.ladder.pacer.check();
    }
    space.leave(inner, outer);
    const products = [[this.rows.backward.on(space), x] as const];
    space.combine(outer, { out: vector, products, factor: -1, addends: [[1, vector]], sum: [sum, vector] });
  }

  adapt(status: Status): void {
    if (this.refiner.chooser!.observeNested(status)) this.nesting = 2;
    else if (status.stop === Stop.starved) this.nesting *= 2;
    else if (status.longestNested > 0) this.nesting = withMargin(status.longestNested);
  }

  dispose(): void {
    this.refiner.cg.product.dispose();
    this.refiner.dispose();
    this.leastSquares?.dispose();
  }
}

function withMargin(iterations: number): number {
  return Math.ceil(1.2 * iterations + 0.5);
}
