/**
 * Preconditioned conjugate gradients with Steihaug's stops (SIAM J. Numer. Anal. 20, 1983), projected as by Gould,
 * Hribar and Nocedal (SIAM J. Sci. Comput. 23, 2001) with their residual update: r is replaced by its projection.
 * Departures: the last step to the boundary is left to the caller, who takes it on the host; the region has its own norm.
 */
import { Stop } from '../../../../kernels/backend.js';
import type { CgVectors, Limits, State, Status, Vector, Workspace } from '../../../../kernels/backend.js';
import { scale } from '../../vector.js';
import { audit, batchSize, hostBatchSize } from './batches.js';
import type { Ladder } from '../precision/ladder.js';
import { iterationWork, type Work } from '../precision/prices.js';
import { refreshSum, type SymmetricProduct } from '../system/product.js';
import { projectionAccuracy, type Projection } from '../projections/projection.js';
import { Reorthogonalizer } from './reorthogonalize.js';
import { scratch, states, type PerWorkspace } from '../system/resident.js';

type Request = readonly [Vector, Float64Array];

/** A fixed, symmetric and positive definite approximation of the inverse. */
export interface Preconditioner {
  /** What one application takes. */
  readonly work: Work;
  /** Queues z = B r, and leaves r'z in the `preconditioned` sum. */
  queue(space: Workspace, state: State, r: Vector, z: Vector): void;
}

export interface CgPass {
  /** The right side, projected already, and the factor that brings it to length 1. */
  readonly residual: Float64Array;
  readonly factor: number;
  readonly tolerance: number;
  readonly maxIterations: number;
  readonly flatness: number;
  /** Writes the diagonal N of a region x'Nx < 1. */
  readonly region?: (out: Float64Array) => void;
  readonly answer: Float64Array;
  /** Receives the matrix times the answer, from the same readback. */
  readonly image?: Float64Array;
  /** What the workspaces' matrix was divided by. */
  readonly unit?: number;
  /** Receive the last direction when the stop is `curvature` or `boundary`, and with `image`, K times it. */
  readonly direction?: () => readonly [Float64Array, Float64Array];
}

export class ConjugateGradients {
  preconditioner?: Preconditioner;
  readonly state = states();
  private readonly main: PerWorkspace<Vector[]>;
  private readonly preconditioned: PerWorkspace<Vector[]>;
  private readonly norm: PerWorkspace<Vector[]>;
  private readonly history: Reorthogonalizer;
  /** The iterations that the last pass took to gain a factor of e. */
  private pace = 2;
  /** The iteration at which the last pass met the boundary or negative curvature, if it did. */
  private turnedAwayAt = Infinity;

  constructor(
    readonly product: SymmetricProduct,
    private readonly projection?: Projection,
  ) {
    const { size } = product;
    this.main = scratch(size, size, size, size);
    this.preconditioned = scratch(size);
    this.norm = scratch(size);
    this.history = new Reorthogonalizer(size);
  }

  vectors(space: Workspace, bounded = false): CgVectors {
    const [x, r, p, q] = this.main.on(space);
    const z = this.preconditioner ? this.preconditioned.on(space)[0] : r;
    return { x, r, z, p, q, norm: bounded ? this.norm.on(space)[0] : undefined };
  }

  /** Queues the first direction, once r and its sum are in place. */
  start(space: Workspace, state: State, vectors: CgVectors, tolerance = 0): void {
    this.history.clear();
    this.redirect(space, state, vectors, tolerance);
  }

  /** Queues up to `count` iterations. */
  iterate(space: Workspace, state: State, vectors: CgVectors, count: number, tolerance = 0): void {
    const { r, p, q } = vectors;
    const seen = space.host?.status(state);
    for (let k = 0; k < count && !seen?.stop; k++) {
      this.product.queue(space, state, p, { out: q, sum: ['curvature', p] });
      space.advance(state, vectors);
      this.projection?.queue(space, state, r, 'residual', projectionAccuracy(tolerance));
      this.redirect(space, state, vectors, tolerance);
    }
  }

  private redirect(space: Workspace, state: State, vectors: CgVectors, tolerance: number): void {
    const { r, z } = vectors;
    const seen = space.host?.status(state);
    if (seen?.stop) return;
    if (!this.preconditioner) {
      if (space.host && this.history.add(space.host.view(r))) refreshSum(space, state, r, ['residual', r]);
    } else if (!(seen && seen.residual <= tolerance ** 2)) {
      this.preconditioner.queue(space, state, r, z);
      if (this.projection) {
        this.projection.queue(space, state, z, 'preconditioned', projectionAccuracy(tolerance));
        refreshSum(space, state, z, ['preconditioned', r]);
      }
    }
    space.turn(state, vectors);
  }

  /** One run in the precision of `space`. */
  async run(ladder: Ladder, space: Workspace, pass: CgPass): Promise<Status> {
    const { tolerance, maxIterations, flatness, region } = pass;
    const limits: Limits = { target: tolerance ** 2, maxIterations, flatness, radiusSquared: 1 };
    const state = this.state.on(space);
    const vectors = this.vectors(space, region !== undefined);
    const { x, r } = vectors;
    space.write(r, (values) => scale(values, pass.factor, pass.residual));
    if (region) space.write(vectors.norm!, region);
    space.begin(state, limits);
    space.combine(state, { out: x });
    refreshSum(space, state, r, ['residual', r]);
    this.start(space, state, vectors, tolerance);

    // Where the run is likely to be turned away, the direction rides along too.
    const withDirection = !space.host && (region !== undefined || this.turnedAwayAt < Infinity);
    const entries = iterationWork(x.length, this.product).entries + (this.preconditioner?.work.entries ?? 0);
    const lap = ladder.follow(space, entries);
    let status: Status;
    let estimate = Math.min(this.turnedAwayAt, -Math.log(tolerance) * this.pace);
    for (let batch = 0, queued = 0; ; batch++) {
      const size = space.host
        ? hostBatchSize(this.product.entries)
        : batchSize(batch, estimate, entries, this.projection?.nesting);
      const count = Math.min(size, maxIterations - queued);
      this.iterate(space, state, vectors, count, tolerance);
      queued += count;
      // On a device the answer rides along with the status, since most batches are the last.
      const requests = space.host ? [] : this.answerRequests(space, x, pass);
      if (withDirection) requests.push(...this.directionRequests(space, vectors.p, pass));
      status = await this.product.read(space, state, requests);
      audit(status, queued, this.projection?.nesting);
      lap?.(status);
      const gained = -Math.log(status.residual) / 2;
      if (status.stop === Stop.converged) this.pace = status.iterations / -Math.log(tolerance);
      if (status.stop || queued >= maxIterations) break;
      estimate = gained > 0 ? Math.min(2 * queued, (queued * (-Math.log(tolerance) - gained)) / gained) : queued;
      await ladder.pacer.pause();
    }
    if (space.host) await space.read(state, this.answerRequests(space, x, pass));
    const turnedAway = status.stop === Stop.curvature || status.stop === Stop.boundary;
    this.turnedAwayAt = turnedAway ? status.iterations : Infinity;
    if (turnedAway && pass.direction) {
      if (!withDirection) await space.read(state, this.directionRequests(space, vectors.p, pass));
      if (pass.image) scale(pass.direction()[1], pass.unit ?? 1);
    }
    this.history.learn(status.iterations);
    this.projection?.adapt?.(status);
    ladder.record(space, status);
    return status;
  }

  private answerRequests(space: Workspace, x: Vector, { answer, image }: CgPass): Request[] {
    return image ? [[x, answer], [this.product.imageOf(space, x, 0), image]] : [[x, answer]]; // prettier-ignore
  }

  private directionRequests(space: Workspace, p: Vector, { direction, image }: CgPass): Request[] {
    if (!direction) return [];
    const [along, bend] = direction();
    return image ? [[p, along], [this.product.imageOf(space, p, 1), bend]] : [[p, along]]; // prettier-ignore
  }

  dispose(): void {
    this.state.dispose();
    this.main.dispose();
    this.preconditioned.dispose();
    this.norm.dispose();
  }
}

/** The most iterations of one pass. Without reorthogonalization, rounding can make CG need several times the size. */
export function iterationLimit(size: number): number {
  return Math.ceil(Math.min(4 * size + 20, 2000 + 10 * Math.sqrt(size)));
}
