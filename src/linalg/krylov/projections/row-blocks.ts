import type { SparsePattern } from '../../sparse.js';

/** Blocks are worth orthonormalizing while that costs no more multiplications than this, plus so many an entry. */
const FREE_WORK = 4e6;
const WORK_PER_ENTRY = 40;

/** Rows that share no column with any row outside the block, and the columns that they touch, both ascending. */
export interface RowBlock {
  readonly rows: number[];
  readonly columns: number[];
}

/** The connected groups of two rows or more, or undefined if some are too large to be treated as dense. */
export function smallRowBlocks(pattern: SparsePattern): RowBlock[] | undefined {
  const { rows, columns, column } = pattern;
  const owner = new Int32Array(columns).fill(-1);
  const root = connect(pattern, owner);
  const heights = new Int32Array(rows);
  const widths = new Int32Array(rows);
  for (let i = 0; i < rows; i++) heights[root[i]]++;
  for (let j = 0; j < columns; j++) if (owner[j] >= 0) widths[root[owner[j]]]++;
  let work = 0;
  for (let i = 0; i < rows; i++) work += heights[i] * heights[i] * widths[i];
  if (work > FREE_WORK + WORK_PER_ENTRY * column.length) return undefined;

  const blocks = new Map<number, RowBlock>();
  for (let i = 0; i < rows; i++) {
    if (heights[root[i]] < 2) continue;
    if (!blocks.has(root[i])) blocks.set(root[i], { rows: [], columns: [] });
    blocks.get(root[i])!.rows.push(i);
  }
  for (let j = 0; blocks.size > 0 && j < columns; j++) if (owner[j] >= 0) blocks.get(root[owner[j]])?.columns.push(j);
  return [...blocks.values()];
}

/** For each row, one row that stands for all those connected with it. Sets `owner` to each column's first row. */
function connect({ rows, rowStart, column }: SparsePattern, owner: Int32Array): Int32Array {
  const parent = new Int32Array(rows);
  for (let i = 0; i < rows; i++) {
    parent[i] = i;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      if (owner[column[k]] < 0) owner[column[k]] = i;
      else parent[rootOf(parent, i)] = rootOf(parent, owner[column[k]]);
    }
  }
  for (let i = 0; i < rows; i++) parent[i] = rootOf(parent, i);
  return parent;
}

function rootOf(parent: Int32Array, row: number): number {
  while (parent[row] !== row) row = parent[row] = parent[parent[row]];
  return row;
}
