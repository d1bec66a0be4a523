import type { SparsePattern } from '../../sparse.js';

/** Blocks are worth orthonormalizing while that costs no more multiplications than this, plus so many an entry. */
const FREE_WORK = 4e6;
const WORK_PER_ENTRY = 40;

/** Rows that share no column with any row outside the block, and the columns that they touch, both ascending. */
export interface RowBlock {
  readonly rows: number[];
  readonly columns: number[];
}

/** The connected groups of rows, or undefined if some are too large to be treated as dense. */
export function smallRowBlocks({ rows, columns, rowStart, column }: SparsePattern): RowBlock[] | undefined {
  const parent = new Int32Array(rows);
  const owner = new Int32Array(columns).fill(-1);
  const root = (row: number): number => {
    while (parent[row] !== row) row = parent[row] = parent[parent[row]];
    return row;
  };
  for (let i = 0; i < rows; i++) {
    parent[i] = i;
    for (let k = rowStart[i]; k < rowStart[i + 1]; k++) {
      if (owner[column[k]] < 0) owner[column[k]] = i;
      else parent[root(i)] = root(owner[column[k]]);
    }
  }
  const blocks: RowBlock[] = [];
  const blockOf = new Int32Array(rows).fill(-1);
  for (let i = 0; i < rows; i++) {
    if (blockOf[root(i)] < 0) blockOf[root(i)] = blocks.push({ rows: [], columns: [] }) - 1;
    blocks[blockOf[root(i)]].rows.push(i);
  }
  for (let j = 0; j < columns; j++) if (owner[j] >= 0) blocks[blockOf[root(owner[j])]].columns.push(j);
  const work = blocks.reduce((total, block) => total + block.rows.length ** 2 * block.columns.length, 0);
  return work <= FREE_WORK + WORK_PER_ENTRY * column.length ? blocks : undefined;
}
