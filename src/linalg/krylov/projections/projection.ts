import type { State, Status, Sum, Vector, Workspace } from '../../../../kernels/backend.js';
import { newVector } from '../../arena.js';
import { clamp, norm2 } from '../../vector.js';
import { refreshSum } from '../system/product.js';

/** The orthogonal projection on the null space of the scaled exact rows A. */
export interface Projection {
  /** The rank of A, where it is known. */
  readonly rank?: number;
  load(): void;
  /** False when the last `solve` stalled above its accuracy. */
  readonly accurate?: boolean;
  /**
   * Solves [I, A'; A, 0] (x; y) = (top; bottom) in f64, with top given in `x`. `bottom` (default zero) and `y` are
   * indexed by the rows of J, and y is added to. An iterative projection stops once |A x - bottom| <= accuracy |x|.
   */
  solve(
    x: Float64Array,
    bottom: Float64Array | undefined,
    y: Float64Array | undefined,
    accuracy: number,
  ): Promise<void> | void;
  /** Queues the projection of `vector` in place, and sums its squares. */
  queue(space: Workspace, state: State, vector: Vector, sum: Sum, accuracy: number): void;
  /** The iterations that `queue` nests on a device. */
  readonly nesting?: number;
  /** Learns from a run how many to nest. */
  adapt?(status: Status): void;
  dispose(): void;
}

/** A host factorization of [M, A'; A, 0]. */
export interface Projector {
  load(): Promise<void>;
  project(top: Float64Array, bottom: Float64Array, x: Float64Array, y: Float64Array): void;
}

/** How accurate the projections must be under a recurrence that aims at `tolerance`. */
export function projectionAccuracy(tolerance: number): number {
  return clamp(1e-3 * tolerance, 1e-14, 1e-6);
}

/** A projection that leaves less than this share is repeated, since its rounding errors may be most of what is left. */
const CANCELLATION = 1e-3;

/** Projects `x` in place and returns its length, which is exactly zero when nothing but rounding was left. */
export async function projectOut(
  projection: Projection | undefined,
  x: Float64Array,
  accuracy: number,
  y?: Float64Array,
): Promise<number> {
  let length = norm2(x);
  if (!projection || length === 0) return length;
  for (let pass = 0; pass < 3; pass++) {
    const before = length;
    await projection.solve(x, undefined, y, accuracy);
    length = norm2(x);
    if (!(length < CANCELLATION * before) || length === 0) return length;
  }
  x.fill(0);
  return 0;
}

/** Projects by a factorization that the caller keeps, and so only on the CPU. */
export class FactoredProjection implements Projection {
  private readonly top: Float64Array;
  private readonly step: Float64Array;
  private readonly zero: Float64Array;
  private readonly multipliers: Float64Array;

  constructor(
    private readonly projector: Projector,
    private readonly scale: Float64Array,
    rows: number,
  ) {
    this.top = newVector(scale.length);
    this.step = newVector(scale.length);
    this.zero = newVector(rows);
    this.multipliers = newVector(rows);
  }

  load(): void {}

  solve(x: Float64Array, bottom: Float64Array | undefined, y: Float64Array | undefined): void {
    const { scale, top, step, multipliers } = this;
    for (let j = 0; j < x.length; j++) top[j] = scale[j] === 0 ? 0 : x[j] / scale[j];
    this.projector.project(top, bottom ?? this.zero, step, multipliers);
    for (let j = 0; j < x.length; j++) x[j] = scale[j] === 0 ? 0 : step[j] / scale[j];
    if (y) for (let i = 0; i < y.length; i++) y[i] += multipliers[i];
  }

  queue(space: Workspace, state: State, vector: Vector, sum: Sum): void {
    if (space.host!.status(state).stop) return;
    this.solve(space.host!.view(vector), undefined, undefined);
    refreshSum(space, state, vector, [sum, vector]);
  }

  dispose(): void {}
}
