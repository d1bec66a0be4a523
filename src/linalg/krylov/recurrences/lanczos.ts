/** The Lanczos process in Paige's order (Linear Algebra Appl. 34, 1980), on the null space of a system's rows. */
import { ROUNDOFF, Stop, type State, type Status, type Vector, type Workspace } from '../../../../kernels/backend.js';
import { audit, batchSize } from './batches.js';
import { iterationWork } from '../precision/prices.js';
import { refreshSum } from '../system/product.js';
import { projectionAccuracy } from '../projections/projection.js';
import { orthogonalizeAgainst } from './reorthogonalize.js';
import { PerWorkspace, scratch, states } from '../system/resident.js';
import type { ScaledSystem } from '../system/scaled-system.js';
import { Tridiagonal } from './tridiagonal.js';

/** Up to this size the host keeps the basis orthogonal. */
const REORTHOGONALIZED = 500;
/** A residual of this many roundoffs, or of the projection's errors, ends the Krylov space. */
const BREAKDOWN = 32;
/** A projection that leaves a smaller share of the squares is repeated on the host. */
const CANCELLATION = 1e-6;
/** A device's first batch is for as many iterations as the last run needed, but at least this share of the last batch. */
const RECENT = 0.8;
/** A rough run's is for this share of the recent runs' mean, and ends the run if its shortfall is within `leeway`. */
const ROUGH = { share: 0.7, leeway: 2 };
/** The iterations that the first run is taken to need. */
const FIRST_ESTIMATE = 20;
/** Beyond the stored basis, the recurrence needs only its last three vectors. */
const RING = 3;

/** The iterations until the next look at T. */
const stride = (done: number) => 1 + (done >> 3);

export interface LanczosRun {
  /** Of length 1, in the null space. It must stay as it is until the last `expand`. */
  readonly start: Float64Array;
  /** When set, the run starts from `start` + K `vector`, projected and brought to length 1 on the device. */
  readonly offset?: {
    readonly vector: Float64Array;
    /** Receives K `vector` with the first readback, and `arrived` is then called before `shortfall`. */
    readonly image: Float64Array;
    arrived(): Promise<void>;
  };
  readonly tolerance: number;
  readonly maxIterations: number;
  /** How many numbers of the basis to store. If it has more, `expand` runs the recurrence a second time. */
  readonly memory: number;
  /** How far T is from good enough, as a factor: at most 1 ends the run. */
  shortfall(matrix: Tridiagonal): number;
  /** Nearly good enough will do, so a device's first batch needs no margin. */
  readonly isRough?: boolean;
}

export interface LanczosResult {
  readonly matrix: Tridiagonal;
  /** `exhausted`: the Krylov space is invariant. */
  readonly ending: 'converged' | 'exhausted' | 'limit';
}

export class Lanczos {
  /** Where the last run left its basis. */
  space?: Workspace;
  private readonly state = states();
  private readonly basis = new PerWorkspace<Vector[]>(
    () => [],
    (space, vectors) => vectors.forEach((vector) => space.free(vector)),
  );
  private readonly sum: PerWorkspace<Vector[]>;
  private log?: PerWorkspace<Vector[]>;
  private logged = 0;
  private run!: LanczosRun;
  private stored = 0;
  private offsetImage?: Vector;
  private lastIterations = 0;
  private meanIterations = 0;

  constructor(private readonly system: ScaledSystem) {
    this.sum = scratch(system.size);
  }

  keepsOrthogonal(space: Workspace): boolean {
    return space.host !== undefined && this.system.size <= REORTHOGONALIZED;
  }

  async iterate(space: Workspace, run: LanczosRun): Promise<LanczosResult> {
    const { ladder, projection, dimension, size } = this.system;
    const orthogonal = this.keepsOrthogonal(space);
    const limit = orthogonal ? Math.min(dimension, run.maxIterations) : run.maxIterations;
    [this.space, this.run, this.stored] = [space, run, orthogonal ? Infinity : Math.floor(run.memory / size)];
    if (this.logged < limit) {
      this.log?.dispose();
      this.log = scratch(2 * (this.logged = limit));
    }
    const { product } = this.system.curvature;
    await product.ready(space);
    const state = this.begin(space);
    const [log] = this.log!.on(space);

    const work = iterationWork(size, product);
    const lap = ladder.follow(space, work.entries);
    let estimate = (run.isRough ? ROUGH.share * this.meanIterations : this.lastIterations) || FIRST_ESTIMATE;
    const leeway = run.isRough && !space.host ? ROUGH.leeway : 1;
    for (let batch = 0, done = 0, lastShortfall = Infinity; ; batch++) {
      const count = space.host ? stride(done) : batchSize(batch, estimate, work.entries, projection?.nesting);
      const end = Math.min(limit, done + count);
      // The whole batch gets its vectors first, so that a device's memory grows once for it.
      for (let k = done; k <= end && !space.host; k++) this.vector(space, k);
      for (let k = done; k < end; k++) {
        this.step(space, state, k);
        if (space.host) await ladder.pacer.pause();
      }
      const copy = space.host ? undefined : new Float64Array(2 * end);
      const offset = batch === 0 ? run.offset : undefined;
      const requests = copy ? [[log, copy] as const] : [];
      const status = await product.read(
        space,
        state,
        offset ? [...requests, [this.offsetImage!, offset.image]] : requests,
      );
      audit(status, end, projection?.nesting);
      await offset?.arrived();
      lap?.(status);
      if (status.stop === Stop.starved) {
        this.finish(space, status);
        return this.iterate(space, run);
      }
      const entries = copy ?? space.host!.view(log);
      const [kept, shortfall] = status.stop ? [status.iterations, 0] : this.firstGoodSize(entries, done, end);
      if (!(shortfall > leeway) || end === limit) {
        this.finish(space, status);
        this.lastIterations = Math.max(RECENT * this.lastIterations, kept);
        const needed = kept * Math.sqrt(shortfall > 1 ? Math.min(shortfall, leeway) : 1);
        this.meanIterations = (needed + (this.meanIterations || needed)) / 2;
        const exhausted = status.stop === Stop.converged || (orthogonal && end === dimension);
        const matrix = new Tridiagonal(entries.slice(0, 2 * kept), kept);
        return { matrix, ending: exhausted ? 'exhausted' : shortfall <= leeway ? 'converged' : 'limit' };
      }
      const rate = Math.log(lastShortfall / shortfall) / (end - done);
      // A run is seldom far longer than the last, but a first one may have any length.
      const most = this.lastIterations > 0 ? end / 2 : end;
      estimate = rate > 0 && rate < Infinity ? Math.min(most, Math.log(shortfall) / rate) : most;
      [done, lastShortfall] = [end, shortfall];
      await ladder.pacer.pause();
    }
  }

  /**
   * The first size of T that is good enough, or else `end`, with its shortfall. That rises and falls from one iteration to
   * the next, so a device's batch is looked at wherever the CPU would have looked.
   */
  private firstGoodSize(log: Float64Array, done: number, end: number): [size: number, shortfall: number] {
    for (let size = done; ;) {
      size = Math.min(end, size + stride(size));
      const shortfall = this.run.shortfall(new Tridiagonal(log, size));
      if (!(shortfall > 1) || size === end) return [size, shortfall];
    }
  }

  private finish(space: Workspace, status: Status): void {
    this.system.ladder.record(space, status);
    this.system.projection?.adapt?.(status);
  }

  /** out = V coefficients, for the basis V of the last run. `image` receives the matrix times that. */
  async expand(coefficients: Float64Array, out: Float64Array, image?: Float64Array): Promise<void> {
    const space = this.space!;
    const { product } = this.system.curvature;
    const again = coefficients.length > this.stored;
    const state = this.begin(space, again);
    const [sum] = this.sum.on(space);
    const term = (k: number) => [coefficients[k], this.vector(space, k)] as const;
    space.combine(state, { out: sum });
    if (!again && space.accumulate) space.accumulate(state, sum, Array.from(coefficients.keys(), term));
    for (let k = 0; (again || !space.accumulate) && k < coefficients.length; k++) {
      if (again && k > 0) this.step(space, state, k - 1);
      space.combine(state, { out: sum, addends: [[1, sum], term(k)] });
      if (again) await this.system.ladder.pacer.pause();
    }
    const requests = image ? [[product.imageOf(space, sum), image] as const] : [];
    const status = await space.read(state, [[sum, out], ...requests]);
    audit(status, again ? coefficients.length - 1 : 0, this.system.projection?.nesting);
    if (again) this.finish(space, status);
    if (status.stop === Stop.starved) await this.expand(coefficients, out, image);
  }

  private begin(space: Workspace, fromStart = true): State {
    const state = this.state.on(space);
    const iterative = this.system.projection?.nesting !== undefined;
    const error = Math.max(ROUNDOFF[space.precision], iterative ? projectionAccuracy(this.run.tolerance) : 0);
    const limits = { target: (BREAKDOWN * error) ** 2, maxIterations: 0, flatness: 0, radiusSquared: 0 };
    if (fromStart) space.write(this.vector(space, 0), (values) => values.set(this.run.start));
    if (fromStart && this.run.offset) {
      space.begin(state, { ...limits, target: 0 });
      this.addOffset(space, state, this.run.offset.vector);
    }
    space.begin(state, limits);
    return state;
  }

  private addOffset(space: Workspace, state: State, offset: Float64Array): void {
    const { curvature, projection } = this.system;
    const [first, [input]] = [this.vector(space, 0), this.sum.on(space)];
    space.write(input, (values) => values.set(offset));
    this.offsetImage = curvature.product.imageOf(space, input, 0);
    space.combine(state, { out: first, addends: [[1, first], [1, this.offsetImage]], sum: ['residual', first] }); // prettier-ignore
    projection?.queue(space, state, first, 'residual', 0);
    space.normalize(state, first, this.log!.on(space)[0], 'residual');
  }

  private vector(space: Workspace, k: number): Vector {
    const slot = k < this.stored ? k : this.stored + ((k - this.stored) % RING);
    return (this.basis.on(space)[slot] ??= space.vector(this.system.size));
  }

  private step(space: Workspace, state: State, k: number): void {
    const { curvature, projection } = this.system;
    const seen = space.host?.status(state);
    if (seen?.stop) return;
    const v = this.vector(space, k);
    const w = this.vector(space, k + 1);
    const accuracy = projectionAccuracy(this.run.tolerance);
    const orthogonal = this.keepsOrthogonal(space);
    curvature.product.queue(space, state, v, { out: w, sum: ['curvature', v] });
    space.orthogonalize(state, w, v, this.vector(space, Math.max(0, k - 1)));
    for (let pass = 0; pass < 2 && (projection || orthogonal); pass++) {
      projection?.queue(space, state, w, 'preconditioned', accuracy);
      if (orthogonal) {
        orthogonalizeAgainst(space.host!.view(w), k + 1, (j) => space.host!.view(this.vector(space, j)));
        refreshSum(space, state, w, ['preconditioned', w]);
      }
      if (!seen || seen.preconditioned > CANCELLATION * seen.residual) break;
    }
    space.normalize(state, w, this.log!.on(space)[0], projection || orthogonal ? 'preconditioned' : 'residual');
  }

  dispose(): void {
    this.state.dispose();
    this.basis.dispose();
    this.sum.dispose();
    this.log?.dispose();
  }
}
