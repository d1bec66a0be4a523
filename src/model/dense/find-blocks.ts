import { FEWEST_FOR_BLOCK as FEWEST, mayHoldBlock } from '../compile/large.js';
import type { Split } from '../compile/plan.js';

/** Rows whose linear parts have most of some variables in common. Both lists ascend. */
export interface BlockShape {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/**
 * The share of a block's rows that must hold a column. A dense product is about four times as fast, entry for entry. A
 * constraint's zeros would also enter its Jacobian, and cost every solver time.
 */
const LEAST_SHARE = { intermediates: 0.25, constraints: 0.9 };

/** The dense blocks among the linear parts of the intermediates and of the constraints. No row is in two. */
export function findBlocks(split: Split): BlockShape[] {
  const { firstRow, endRow } = split.constraints;
  return [
    ...blocksAmong(split, 0, firstRow, LEAST_SHARE.intermediates),
    ...blocksAmong(split, firstRow, endRow, LEAST_SHARE.constraints),
  ];
}

function blocksAmong(split: Split, firstRow: number, endRow: number, share: number): BlockShape[] {
  if (!mayHoldBlock(split, firstRow, endRow)) return [];
  const clusters = clusterRows(split, firstRow, endRow).filter((rows) => rows.length >= FEWEST.rows);
  const uses = new Int32Array(clusters.length > 0 ? split.variables : 0);
  return clusters.flatMap((rows) => {
    const columns = commonColumns(split, rows, share, uses);
    const isLarge = columns.length >= FEWEST.columns && rows.length * columns.length >= FEWEST.entries;
    return isLarge ? [{ rows: Int32Array.from(rows), columns }] : [];
  });
}

/**
 * A row joins the cluster that most of its columns belong to, and brings along those that belong to none. Rows are
 * compared only with others of about their length, so that a sum of all variables does not tie all clusters together.
 */
function clusterRows({ variables, linear }: Split, firstRow: number, endRow: number): number[][] {
  const { rowStart, column } = linear;
  const clusters: number[][] = [];
  const ownersByLength: Int32Array[] = [];
  for (let row = firstRow; row < endRow; row++) {
    const [first, end] = [rowStart[row], rowStart[row + 1]];
    if (end - first < FEWEST.columns) continue;
    // For each variable, 1 + its cluster, or 0.
    const owners = (ownersByLength[Math.clz32(end - first)] ??= new Int32Array(variables));
    const owner = leadingOwner(owners, column, first, end) || clusters.push([]);
    clusters[owner - 1].push(row);
    claim(owners, column, first, end, owner);
  }
  return clusters;
}

/** By the majority vote of Boyer and Moore, among the columns that are variables. */
function leadingOwner(owners: Int32Array, column: Int32Array, first: number, end: number): number {
  let leader = 0;
  for (let k = first, lead = 0; k < end && lead <= end - k; k++) {
    if (column[k] >= owners.length) continue;
    if (lead === 0) leader = owners[column[k]];
    lead += owners[column[k]] === leader ? 1 : -1;
  }
  return leader;
}

function claim(owners: Int32Array, column: Int32Array, first: number, end: number, owner: number): void {
  for (let k = first; k < end; k++) if (column[k] < owners.length && owners[column[k]] === 0) owners[column[k]] = owner;
}

/** `uses` is all zeros, before and after. */
function commonColumns({ linear }: Split, rows: readonly number[], share: number, uses: Int32Array): Int32Array {
  const used: number[] = [];
  for (const row of rows) countUses(linear.column, linear.rowStart[row], linear.rowStart[row + 1], uses, used);
  const common = used.filter((j) => uses[j] >= share * rows.length);
  for (const j of used) uses[j] = 0;
  // A few rare columns cost less as zeros than as a sparse rest.
  const areRareFew = used.length - common.length <= (common.length * (1 - share)) / 2;
  return Int32Array.from(areRareFew ? used : common).sort();
}

function countUses(column: Int32Array, first: number, end: number, uses: Int32Array, used: number[]): void {
  for (let k = first; k < end; k++) if (column[k] < uses.length && uses[column[k]]++ === 0) used.push(column[k]);
}
