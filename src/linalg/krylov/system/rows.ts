import { withValues, type SparseMatrix, type SparsePattern } from '../../sparse.js';

/**
 * How a row of J enters a system. A `slacked` row has E > 0 but is kept out of K all the same: it becomes the exact row
 * J x - sqrt(E) s = bottom, with a new variable s of unit curvature. The answer is the same, and however large the
 * weight 1 / E is, CG never sees it.
 */
export const Role = { absent: 0, condensed: 1, exact: 2, slacked: 3 } as const;

/** The role of a row with the diagonal E, when `slacked` is not wanted. */
export function plainRole(rowDiagonal: number): number {
  return rowDiagonal === 0 ? Role.exact : rowDiagonal === Infinity ? Role.absent : Role.condensed;
}

export function plainRoles(rowDiagonal: Float64Array): Uint8Array {
  const roles = new Uint8Array(rowDiagonal.length);
  for (let i = 0; i < roles.length; i++) roles[i] = plainRole(rowDiagonal[i]);
  return roles;
}

export function rowsWhere(count: number, test: (row: number) => boolean): number[] {
  const rows: number[] = [];
  for (let i = 0; i < count; i++) if (test(i)) rows.push(i);
  return rows;
}

export function rowLength({ rowStart }: SparsePattern, row: number): number {
  return rowStart[row + 1] - rowStart[row];
}

export interface RowSelection {
  readonly from: SparseMatrix;
  readonly rows: readonly number[];
}

/** Room for chosen rows, one selection under another. A row for which `hasSlack` holds gets a new column at its end. */
export function stackRows(selections: readonly RowSelection[], hasSlack?: (row: number) => boolean): SparseMatrix {
  const count = selections.reduce((total, { rows }) => total + rows.length, 0);
  const rowStart = new Int32Array(count + 1);
  let at = 0;
  for (const { from, rows } of selections) {
    for (const i of rows) rowStart[++at] = rowStart[at - 1] + rowLength(from, i) + (hasSlack?.(i) ? 1 : 0);
  }
  const column = new Int32Array(rowStart[count]);
  let columns = selections[0].from.columns;
  at = 0;
  for (const { from, rows } of selections) {
    for (const i of rows) {
      for (let k = from.rowStart[i]; k < from.rowStart[i + 1]; k++) column[at++] = from.column[k];
      if (hasSlack?.(i)) column[at++] = columns++;
    }
  }
  return withValues({ rows: count, columns, rowStart, column });
}

/** Writes a row times diag(scale) into `out` from `at` on. Returns its squared length. */
export function copyScaledRow(from: SparseMatrix, row: number, scale: Float64Array, out: Float64Array, at: number) {
  const { rowStart, column, values } = from;
  let squares = 0;
  for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) {
    const factor = scale[column[k]];
    // A masked variable may have an infinite derivative.
    const value = factor === 0 ? 0 : values[k] * factor;
    out[at++] = value;
    squares += value * value;
  }
  return squares;
}

export function scaleRow({ rowStart, values }: SparseMatrix, row: number, factor: number): void {
  for (let k = rowStart[row], end = rowStart[row + 1]; k < end; k++) values[k] *= factor;
}
