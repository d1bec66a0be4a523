import type { State, Sum, Vector, Workspace } from '../../../../kernels/backend.js';
import { addTransposed, multiply, withValues } from '../../sparse.js';
import { Transposable } from '../system/product.js';
import type { RescaledRows } from '../system/rescaled.js';
import { scratch, type PerWorkspace } from '../system/resident.js';
import { LoneRowProjection, queueProjection } from './lone-rows.js';
import { OrthonormalRows } from './orthonormal-rows.js';
import type { Projection } from './projection.js';
import type { RowBlock } from './row-blocks.js';

/**
 * The projection I - Q'Q, for rows that fall into small independent blocks: a few dense rows, or a small problem as a
 * whole. The host orthonormalizes each block, and a projection is then two products.
 */
export class BlockProjection implements Projection {
  rank = 0;
  private readonly basis: Transposable;
  /** For the rows that are in no block. */
  private readonly lone?: LoneRowProjection;
  private readonly factors: OrthonormalRows[] = [];
  private readonly middle: PerWorkspace<Vector[]>;
  /** Where each entry of A goes among the values of Q, or -1. */
  private readonly slot: Int32Array;
  private readonly bound: Float64Array;
  private readonly coordinates: Float64Array;
  private readonly byRow: Float64Array;
  private readonly byRank: Float64Array;

  /** Row i of `exact` is row rowOf[i] of J. */
  constructor(
    private readonly exact: RescaledRows,
    private readonly rowOf: Int32Array,
    private readonly blocks: readonly RowBlock[],
  ) {
    const { matrix } = exact;
    const members = blocks.flatMap(({ rows }) => rows);
    if (members.length < matrix.rows) this.lone = new LoneRowProjection(exact, rowOf, members);
    const rowStart = new Int32Array(members.length + 1);
    const column = new Int32Array(blocks.reduce((total, { rows, columns }) => total + rows.length * columns.length, 0));
    const basis = withValues({ rows: members.length, columns: matrix.columns, rowStart, column });
    this.slot = new Int32Array(matrix.column.length).fill(-1);
    let [row, at, mostRows, mostWork] = [0, 0, 0, 0];
    for (const { rows, columns } of blocks) {
      this.factors.push(new OrthonormalRows(rows.length, columns.length, basis.values, at));
      mostRows = Math.max(mostRows, rows.length);
      mostWork = Math.max(mostWork, rows.length * (columns.length + 1));
      for (const i of rows) {
        let k = matrix.rowStart[i];
        for (const j of columns) {
          if (k < matrix.rowStart[i + 1] && matrix.column[k] === j) this.slot[k++] = at;
          column[at++] = j;
        }
        rowStart[++row] = at;
      }
    }
    this.basis = new Transposable(basis);
    this.middle = scratch(members.length);
    this.bound = new Float64Array(mostWork);
    this.coordinates = new Float64Array(members.length);
    this.byRow = new Float64Array(mostRows);
    this.byRank = new Float64Array(mostRows);
  }

  load(): void {
    const { slot } = this;
    const { matrix, right } = this.exact;
    const values = this.basis.matrix.values.fill(0);
    for (let k = 0; k < slot.length; k++)
      if (slot[k] >= 0) values[slot[k]] = matrix.values[k] * right[matrix.column[k]];
    this.lone?.load();
    this.rank = this.lone?.rank ?? 0;
    for (const factors of this.factors) {
      factors.factor(this.bound);
      this.rank += factors.rank;
    }
    this.basis.touch();
  }

  solve(x: Float64Array, bottom: Float64Array | undefined, y: Float64Array | undefined): void {
    const { coordinates, byRow, byRank, rowOf } = this;
    this.lone?.solve(x, bottom, y);
    multiply(this.basis.matrix, x, coordinates);
    for (let b = 0, first = 0; (bottom || y) && b < this.blocks.length; first += this.blocks[b++].rows.length) {
      const { rows } = this.blocks[b];
      const factors = this.factors[b];
      if (bottom) {
        for (let i = 0; i < rows.length; i++) byRow[i] = bottom[rowOf[rows[i]]];
        factors.solveLower(byRow, byRank);
        for (let k = 0; k < factors.rank; k++) coordinates[first + k] -= byRank[k];
      }
      if (y) {
        for (let k = 0; k < factors.rank; k++) byRank[k] = coordinates[first + k];
        factors.solveUpper(byRank, byRow);
        for (let i = 0; i < rows.length; i++) y[rowOf[rows[i]]] += byRow[i];
      }
    }
    addTransposed(this.basis.matrix, -1, coordinates, x);
  }

  queue(space: Workspace, state: State, vector: Vector, sum: Sum): void {
    this.lone?.queue(space, state, vector, sum);
    queueProjection(space, state, this.basis, this.middle.on(space)[0], vector, sum);
  }

  dispose(): void {
    this.lone?.dispose();
    this.basis.dispose();
    this.middle.dispose();
  }
}
