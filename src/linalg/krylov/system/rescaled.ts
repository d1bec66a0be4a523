import type { Assembler, Filling, Indices } from '../../../../kernels/assembler.js';
import type { Vector, Workspace } from '../../../../kernels/backend.js';
import { panelOf, type Panel } from '../../../../kernels/panel.js';
import { livesInArena, newVector, portable } from '../../arena.js';
import { allIndices, gather } from '../../select.js';
import { transpose, type SparseMatrix, type SparsePattern } from '../../sparse.js';
import { rowOfEachEntry } from '../assembly/patterns.js';
import type { Ladder } from '../precision/ladder.js';
import type { DenseGram } from './dense-gram.js';
import * as code from './rescaled.as.js';
import { PerWorkspace, Resident } from './resident.js';

const compiled = portable(code);

type Side = 'forward' | 'backward';

/** What a device needs to rescale the matrix for itself. */
interface Placed {
  readonly values: Vector;
  readonly left: Vector;
  readonly right: Vector;
  /** A panel needs none. */
  readonly lists?: Record<Side | 'source', Indices>;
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
  readonly forward: Resident;
  /** Present if G is dense. */
  readonly panel?: Panel;
  /** Asked before a workspace gets new values. It may bring this matrix up to date, or give the factors on a device. */
  prepare?: (space: Workspace | undefined, side: Side) => Pick<Filling, 'left' | 'right'> | undefined;
  private flipped?: { readonly pattern: SparsePattern & { source: Int32Array }; readonly resident: Resident };
  private transposedValues?: Float64Array;
  private readonly version = { values: 0, right: 0, transposed: -1 };
  private readonly placed = new PerWorkspace((space) => this.place(space), release);
  /** After `splitWeights`, the `left` of `forward`. */
  private signed?: Float64Array;
  private everyRow?: Int32Array;
  private gram?: DenseGram;

  /** `matrix` is G. Its values change through `take` alone. */
  constructor(
    private readonly ladder: Ladder,
    readonly matrix: SparseMatrix,
  ) {
    this.left = newVector(matrix.rows);
    this.right = newVector(matrix.columns);
    this.forward = this.residentOf('forward', matrix);
    this.panel = panelOf(matrix);
  }

  /** Loads the SIMD loops for `addGram` with a dense G. */
  async loadGram(): Promise<void> {
    this.gram ??= new (await import('./dense-gram.js')).DenseGram(this.panel!, this.matrix.values);
  }

  get backward(): Resident {
    return this.flip().resident;
  }

  private get transposed(): SparsePattern & { source: Int32Array } {
    return this.flip().pattern;
  }

  /** The transpose is made on first use, since the host's own products need none. */
  private flip() {
    if (this.flipped) return this.flipped;
    const pattern = transpose(this.matrix);
    return (this.flipped = { pattern, resident: this.residentOf('backward', pattern) });
  }

  private residentOf(side: Side, pattern: SparsePattern): Resident {
    return new Resident(
      pattern,
      (out) => this.fill(side, out),
      (space) => this.filling(space, side),
    );
  }

  /** Takes the listed rows of `from`, or all, as the rows from `first` on. `scale` is zero on masked columns. */
  take(from: SparseMatrix, rows: Int32Array | undefined, first: number, scale: Float64Array): void {
    const { rowStart, column, values } = this.matrix;
    const listed = rows ?? (this.everyRow ??= allIndices(from.rows));
    if (this.passes.takeRows(values, listed.length, rowStart, first, listed, from.rowStart, from.values) === 0) return;
    this.passes.clearMasked(values, values.length, column, scale.length, scale);
    this.version.values++;
  }

  /** Copying a matrix into the arena for each pass would cost more than WebAssembly saves. */
  private get passes(): typeof code {
    return compiled(livesInArena(this.matrix.values) ? this.matrix.values.length : 0);
  }

  touch(): void {
    this.version.right++;
    this.forward.touch();
    this.flipped?.resident.touch();
  }

  /** Sets `left` so that each row has length 1, or 0 if it has no finite length. Returns how many have length 1. */
  normalize(): number {
    const { rows, rowStart, column, values } = this.matrix;
    return this.passes.normalizeRows(this.left, rows, rowStart, column, values, this.right);
  }

  /** Takes `left` as the weights W of a product `backward` `forward` = G' W G. Each side gets the root of W. */
  splitWeights(): void {
    const { left } = this;
    compiled(left.length).splitWeights(left, (this.signed ??= newVector(left.length)), left.length);
  }

  /** out = `forward` x, in f64. */
  multiply(x: Float64Array, out: Float64Array): void {
    const { rows, rowStart, column, values } = this.matrix;
    this.passes.multiplyRescaled(out, rows, rowStart, column, values, this.signed ?? this.left, this.right, x);
  }

  /** out += factor `backward` y, in f64. */
  addTransposed(factor: number, y: Float64Array, out: Float64Array): void {
    const { rows, rowStart, column, values } = this.matrix;
    this.passes.addRescaledTransposed(out, rows, rowStart, column, values, this.left, this.right, factor, y);
  }

  /** out += G' W G x, in f64 and without `right`, for the W of `splitWeights`. */
  addGram(x: Float64Array, out: Float64Array): void {
    const { rows, rowStart, column, values } = this.matrix;
    if (this.gram) this.gram.add(this.version.values, this.left, this.signed!, x, out);
    else this.passes.addWeightedGram(out, rows, rowStart, column, values, this.left, this.signed!, x);
  }

  /** Allocates on a device what `unscaled` will need. */
  reserve(space: Workspace): void {
    if (this.matrix.values.length > 0) this.placed.on(space);
  }

  /** The entries of G, or of G', as they stand on a device. */
  unscaled(space: Workspace, side: Side): Pick<Filling, 'from' | 'source' | 'transposed' | 'row'> {
    const placed = this.placed.on(space);
    if (placed.has.values !== this.version.values) space.assembler!.upload(placed.values, this.matrix.values);
    placed.has.values = this.version.values;
    const { values: from, lists } = placed;
    const transposed = side === 'backward';
    return { from, transposed, source: transposed ? lists?.source : undefined, row: lists?.[side] };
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
    const { rows, rowStart, column } = side === 'forward' ? matrix : transposed;
    // `out` is a workspace's memory, so the plain pass spares a copy.
    if (side === 'forward') code.rescaleEntries(out, rows, rowStart, column, matrix.values, this.signed ?? left, right);
    else code.rescaleEntries(out, rows, rowStart, column, this.valuesByColumn(), right, left);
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
    if (isStale || this.signed) assembler.upload(placed.left, (side === 'forward' && this.signed) || this.left);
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
      lists:
        this.panel && assembler.knowsPanels()
          ? undefined
          : {
              source: assembler.indices(transposed.source),
              forward: assembler.indices(rowOfEachEntry(matrix)),
              backward: assembler.indices(rowOfEachEntry(transposed)),
            },
      has: { values: -1, right: -1 },
    };
  }

  dispose(): void {
    this.forward.dispose();
    this.flipped?.resident.dispose();
    this.placed.dispose();
  }
}

function release(space: Workspace, { values, left, right, lists }: Placed): void {
  for (const vector of [values, left, right]) space.free(vector);
  for (const list of Object.values(lists ?? {})) space.assembler!.free(list);
}
