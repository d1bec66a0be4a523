import type { Assembler, Filling, Indices } from '../../../../kernels/assembler.js';
import type { Vector, Workspace } from '../../../../kernels/backend.js';
import { gather } from '../../select.js';
import { transpose, type SparseMatrix, type SparsePattern } from '../../sparse.js';
import { rowOfEachEntry } from '../assembly/patterns.js';
import type { Ladder } from '../precision/ladder.js';
import { PerWorkspace, Resident } from './resident.js';
import { addRowProducts, copyRows, multiplyRows, rescale, sumSquares, times } from './row-loops.js';

type Side = 'forward' | 'backward';

/** What a device needs to rescale the matrix for itself. */
interface Placed {
  readonly values: Vector;
  readonly left: Vector;
  readonly right: Vector;
  readonly source: Indices;
  readonly row: Record<Side, Indices>;
  /** The versions of the values and of `right` that it has. */
  has: { values: number; right: number };
}

/**
 * diag(left) G diag(right) on the workspaces, with its transpose: a device gathers and never scatters. The scales
 * change at every iteration and G often never does, so a device that can assemble is sent G only when it has changed.
 */
export class RescaledRows {
  /** The owner rewrites these two and then calls `touch`. A zero in `right` masks its column. */
  readonly left: Float64Array;
  readonly right: Float64Array;
  /** The rows of `forward` alone are also multiplied by these, if there are any. */
  readonly signs?: Int8Array;
  readonly forward: Resident;
  readonly backward: Resident;
  /** Asked before a workspace gets new values. It may bring this matrix up to date, or give the factors on a device. */
  prepare?: (space: Workspace | undefined, side: Side) => Pick<Filling, 'left' | 'right'> | undefined;
  private readonly transposed: SparsePattern & { source: Int32Array };
  private transposedValues?: Float64Array;
  private readonly version = { values: 0, right: 0, transposed: -1 };
  private readonly placed = new PerWorkspace((space) => this.place(space), release);
  private readonly work: Float64Array;

  /** `matrix` is G. Its values change through `take` alone. */
  constructor(
    private readonly ladder: Ladder,
    readonly matrix: SparseMatrix,
    signed = false,
  ) {
    this.left = new Float64Array(matrix.rows);
    this.right = new Float64Array(matrix.columns);
    this.work = new Float64Array(Math.max(matrix.rows, matrix.columns));
    if (signed) this.signs = new Int8Array(matrix.rows);
    this.transposed = transpose(matrix);
    [this.forward, this.backward] = (['forward', 'backward'] as const).map(
      (side) =>
        new Resident(
          side === 'forward' ? matrix : this.transposed,
          (out) => this.fill(side, out),
          (space) => this.filling(space, side),
        ),
    );
  }

  /** Takes the listed rows of `from`, or all, as the rows from `first` on. `scale` is zero on masked columns. */
  take(from: SparseMatrix, rows: Int32Array | undefined, first: number, scale: Float64Array): void {
    if (copyRows(from, rows, scale, this.matrix, first)) this.version.values++;
  }

  touch(): void {
    this.version.right++;
    this.forward.touch();
    this.backward.touch();
  }

  /** The squared length of each row of G diag(right). */
  squaredLengths(out: Float64Array): void {
    const { rowStart, column, values } = this.matrix;
    sumSquares(rowStart, column, values, this.right, out);
  }

  /** out = diag(left) G diag(right) x, in f64. */
  multiply(x: Float64Array, out: Float64Array): void {
    const { rowStart, column, values } = this.matrix;
    times(this.right, x, this.work);
    multiplyRows(rowStart, column, values, this.left, this.work, out);
  }

  /** out += factor diag(right) G' diag(left) y, in f64. */
  addTransposed(factor: number, y: Float64Array, out: Float64Array): void {
    const { rowStart, column } = this.transposed;
    times(this.left, y, this.work);
    addRowProducts(rowStart, column, this.valuesByColumn(), this.right, this.work, factor, out);
  }

  /** The entries of G, or of G', as they stand on a device. */
  unscaled(space: Workspace, side: Side): Pick<Filling, 'from' | 'source' | 'row'> {
    const placed = this.placed.on(space);
    if (placed.has.values !== this.version.values) space.assembler!.upload(placed.values, this.matrix.values);
    placed.has.values = this.version.values;
    return { from: placed.values, source: side === 'forward' ? undefined : placed.source, row: placed.row[side] };
  }

  private valuesByColumn(): Float64Array {
    const { version } = this;
    this.transposedValues ??= new Float64Array(this.matrix.values.length);
    if (version.transposed !== version.values)
      gather(this.matrix.values, this.transposed.source, this.transposedValues);
    version.transposed = version.values;
    return this.transposedValues;
  }

  private fill(side: Side, out: Float64Array): void {
    const { matrix, transposed, left, right } = this;
    this.prepare?.(undefined, side);
    if (side === 'forward') rescale(matrix.rowStart, matrix.column, matrix.values, this.signedLeft(), right, out);
    else rescale(transposed.rowStart, transposed.column, this.valuesByColumn(), right, left, out);
  }

  private signedLeft(): Float64Array {
    const { left, signs, work } = this;
    if (!signs) return left;
    for (let i = 0; i < left.length; i++) work[i] = signs[i] * left[i];
    return work.subarray(0, left.length);
  }

  private filling(space: Workspace, side: Side): Filling | undefined {
    const assembler = this.ladder.assemblerOn(space);
    if (!assembler || this.matrix.values.length === 0) return undefined;
    const { left, right } = this.prepare?.(space, side) ?? this.scalesOn(space, assembler, side);
    const scales = side === 'forward' ? { left, right } : { left: right, right: left };
    return { ...this.unscaled(space, side), ...scales };
  }

  private scalesOn(space: Workspace, assembler: Assembler, side: Side): Pick<Filling, 'left' | 'right'> {
    const placed = this.placed.on(space);
    const isStale = placed.has.right !== this.version.right;
    if (isStale) assembler.upload(placed.right, this.right);
    if (isStale || this.signs) assembler.upload(placed.left, side === 'forward' ? this.signedLeft() : this.left);
    placed.has.right = this.version.right;
    return placed;
  }

  private place(space: Workspace): Placed {
    const { matrix, transposed } = this;
    const assembler = space.assembler!;
    return {
      values: space.vector(matrix.values.length),
      left: space.vector(matrix.rows),
      right: space.vector(matrix.columns),
      source: assembler.indices(transposed.source),
      row: {
        forward: assembler.indices(rowOfEachEntry(matrix)),
        backward: assembler.indices(rowOfEachEntry(transposed)),
      },
      has: { values: -1, right: -1 },
    };
  }

  dispose(): void {
    this.forward.dispose();
    this.backward.dispose();
    this.placed.dispose();
  }
}

function release(space: Workspace, { values, left, right, source, row }: Placed): void {
  for (const vector of [values, left, right]) space.free(vector);
  for (const list of [source, row.forward, row.backward]) space.assembler!.free(list);
}
