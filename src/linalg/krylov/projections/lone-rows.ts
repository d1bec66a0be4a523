import type { State, Sum, Vector, Workspace } from '../../../../kernels/backend.js';
import { keepIndices, newVector, portable } from '../../arena.js';
import * as code from '../system/rescaled.as.js';
import type { RescaledRows } from '../system/rescaled.js';
import { scratch, type PerWorkspace } from '../system/resident.js';
import type { Projection } from './projection.js';

const passes = portable(code);

/** The projection on rows that share no variable: one sphere a node, or one dense row. At length 1 they are orthonormal. */
export class LoneRowProjection implements Projection {
  rank = 0;
  private readonly middle: PerWorkspace<Vector[]>;
  private readonly coordinates: Float64Array;

  /** Row i is row rowOf[i] of J. The rows `others` are left out. */
  constructor(
    private readonly rows: RescaledRows,
    private readonly rowOf: Int32Array,
    private readonly others: readonly number[] = [],
  ) {
    keepIndices(rowOf);
    this.middle = scratch(rowOf.length);
    this.coordinates = newVector(rowOf.length);
  }

  load(): void {
    const { left } = this.rows;
    this.rank = this.rows.normalize();
    for (const i of this.others) {
      if (left[i] > 0) this.rank--;
      left[i] = 0;
    }
  }

  solve(x: Float64Array, bottom: Float64Array | undefined, y: Float64Array | undefined): void {
    const { rows, rowOf, coordinates } = this;
    const { left } = rows;
    rows.multiply(x, coordinates);
    if (bottom) passes(left.length).subtractRowTargets(coordinates, left.length, left, rowOf, bottom);
    if (y) passes(left.length).addRowMultipliers(y, left.length, left, rowOf, coordinates);
    rows.addTransposed(-1, coordinates, x);
  }

  queue(space: Workspace, state: State, vector: Vector, sum: Sum): void {
    queueProjection(space, state, this.rows, this.middle.on(space)[0], vector, sum);
  }

  dispose(): void {
    this.middle.dispose();
  }
}

/** Queues vector -= Q'Q vector, for orthonormal rows Q, and sums its squares. */
export function queueProjection(
  space: Workspace,
  state: State,
  { forward, backward }: Pick<RescaledRows, 'forward' | 'backward'>,
  middle: Vector,
  vector: Vector,
  sum: Sum,
): void {
  space.combine(state, { out: middle, products: [[forward.on(space), vector]] });
  const products = [[backward.on(space), middle] as const];
  space.combine(state, { out: vector, products, factor: -1, addends: [[1, vector]], sum: [sum, vector] });
}
