import type { State, Sum, Vector, Workspace } from '../../../../kernels/backend.js';
import { addTransposed, multiply, withValues, type SparseMatrix } from '../../sparse.js';
import { OrthonormalRows } from './orthonormal-rows.js';
import { Transposable } from '../system/product.js';
import type { Projection } from './projection.js';
import { scratch, type PerWorkspace } from '../system/resident.js';
import type { RowBlock } from './row-blocks.js';

/**
 * The projection I - Q'Q, for rows that fall into small independent blocks: one sphere a node, a few dense rows, or a
 * small problem as a whole. The host orthonormalizes each block, and a projection is then two products.
 */
export class BlockProjection implements Projection {
  rank = 0;
  private readonly basis: Transposable;
  /** A row that is a block by itself only needs its length. These come first in Q, and are kept in flat arrays. */
  private readonly loneRow: Int32Array;
  private readonly loneInverse: Float64Array;
  private readonly blocks: readonly RowBlock[];
  private readonly factors: OrthonormalRows[] = [];
  private readonly middle: PerWorkspace<Vector[]>;
  /** Where each entry of A goes among the values of Q. */
  private readonly slot: Int32Array;
  private readonly bound: Float64Array;
  private readonly coordinates: Float64Array;
  private readonly byRow: Float64Array;
  private readonly byRank: Float64Array;

  /** Row i of `exact` is row rowOf[i] of J. */
  constructor(
    private readonly exact: SparseMatrix,
    private readonly rowOf: readonly number[],
    blocks: readonly RowBlock[],
  ) {
    const lone = blocks.filter(({ rows }) => rows.length === 1);
    this.blocks = blocks.filter(({ rows }) => rows.length > 1);
    this.loneRow = Int32Array.from(lone, ({ rows }) => rowOf[rows[0]]);
    this.loneInverse = new Float64Array(lone.length);
    const rowStart = new Int32Array(exact.rows + 1);
    const column = new Int32Array(blocks.reduce((total, { rows, columns }) => total + rows.length * columns.length, 0));
    const basis = withValues({ rows: exact.rows, columns: exact.columns, rowStart, column });
    this.slot = new Int32Array(exact.column.length);
    let [row, at, mostRows, mostWork] = [0, 0, 0, 0];
    for (const { rows, columns } of [...lone, ...this.blocks]) {
      if (rows.length > 1) this.factors.push(new OrthonormalRows(rows.length, columns.length, basis.values, at));
      mostRows = Math.max(mostRows, rows.length);
      mostWork = Math.max(mostWork, rows.length * (columns.length + 1));
      for (const i of rows) {
        let k = exact.rowStart[i];
        for (const j of columns) {
          if (k < exact.rowStart[i + 1] && exact.column[k] === j) this.slot[k++] = at;
          column[at++] = j;
        }
        rowStart[++row] = at;
      }
    }
    this.basis = new Transposable(basis);
    this.middle = scratch(exact.rows);
    this.bound = new Float64Array(mostWork);
    this.coordinates = new Float64Array(exact.rows);
    this.byRow = new Float64Array(mostRows);
    this.byRank = new Float64Array(mostRows);
  }

  load(): void {
    const { slot, exact, loneInverse } = this;
    const values = this.basis.matrix.values.fill(0);
    for (let k = 0; k < slot.length; k++) values[slot[k]] = exact.values[k];
    this.rank = 0;
    const { rowStart } = this.basis.matrix;
    for (let i = 0; i < loneInverse.length; i++) {
      let squares = 0;
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) squares += values[k] ** 2;
      const inverse = (loneInverse[i] = squares > 0 && squares < Infinity ? 1 / Math.sqrt(squares) : 0);
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++) values[k] = inverse && values[k] * inverse;
      if (inverse > 0) this.rank++;
    }
    for (const factors of this.factors) {
      factors.factor(this.bound);
      this.rank += factors.rank;
    }
    this.basis.touch();
  }

  solve(x: Float64Array, bottom: Float64Array | undefined, y: Float64Array | undefined): void {
    const { coordinates, byRow, byRank, rowOf, loneRow, loneInverse } = this;
    multiply(this.basis.matrix, x, coordinates);
    for (let k = 0; (bottom || y) && k < loneRow.length; k++) {
      if (loneInverse[k] === 0) continue;
      if (bottom) coordinates[k] -= bottom[loneRow[k]] * loneInverse[k];
      if (y) y[loneRow[k]] += coordinates[k] * loneInverse[k];
    }
    for (
      let b = 0, first = loneRow.length;
      (bottom || y) && b < this.blocks.length;
      first += this.blocks[b++].rows.length
    ) {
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
    const [middle] = this.middle.on(space);
    space.combine(state, { out: middle, products: [[this.basis.forward.on(space), vector]] });
    const products = [[this.basis.backward.on(space), middle] as const];
    space.combine(state, { out: vector, products, factor: -1, addends: [[1, vector]], sum: [sum, vector] });
  }

  dispose(): void {
    this.basis.dispose();
    this.middle.dispose();
  }
}
