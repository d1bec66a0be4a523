import { newIndices, newVector, settledIndices } from '../../arena.js';
import type { KktOperator } from '../../operator.js';
import { type SparseMatrix, type SparsePattern } from '../../sparse.js';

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

export function rowLength({ rowStart }: SparsePattern, row: number): number {
  return rowStart[row + 1] - rowStart[row];
}

export interface RowSelection {
  readonly from: SparseMatrix;
  /** Default: all. */
  readonly rows?: Int32Array;
}

/** Room for chosen rows, one selection under another. A row for which `hasSlack` holds ends in a new column, with -1. */
export function stackRows(selections: readonly RowSelection[], hasSlack?: (row: number) => boolean): SparseMatrix {
  const heights = selections.map(({ from, rows }) => rows?.length ?? from.rows);
  const count = heights.reduce((total, height) => total + height);
  const only = selections[heights.indexOf(count)];
  if (only && !only.rows && !hasSlack) {
    const { rows, columns, rowStart, column } = only.from;
    return {
      rows,
      columns,
      rowStart: settledIndices(rowStart),
      column: settledIndices(column),
      values: newVector(column.length),
    };
  }

  const rowStart = newIndices(count + 1);
  let at = 0;
  selections.forEach(({ from, rows }, s) => {
    for (let p = 0; p < heights[s]; p++, at++) {
      const i = rows ? rows[p] : p;
      rowStart[at + 1] = rowStart[at] + rowLength(from, i) + (hasSlack?.(i) ? 1 : 0);
    }
  });
  const column = newIndices(rowStart[count]);
  const values = newVector(column.length);
  let { columns } = selections[0].from;
  let row = 0;
  selections.forEach(({ from, rows }, s) => {
    const { rowStart: start, column: source } = from;
    for (let p = 0; p < heights[s]; p++, row++) {
      const i = rows ? rows[p] : p;
      let entry = rowStart[row];
      for (let k = start[i], end = start[i + 1]; k < end; k++) column[entry++] = source[k];
      if (entry === rowStart[row + 1]) continue;
      column[entry] = columns++;
      values[entry] = -1;
    }
  });
  return { rows: count, columns, rowStart, column, values };
}

/** out += the diagonal of J' W J, over the listed rows. */
export function addCondensedDiagonal(
  { jacobian, rowDiagonal }: KktOperator,
  rows: Int32Array,
  out: Float64Array,
): void {
  const { rowStart, column, values } = jacobian;
  for (let p = 0; p < rows.length; p++) {
    const i = rows[p];
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++)
      out[column[k]] += (values[k] * values[k]) / rowDiagonal[i];
  }
}
