import { gather, indicesWhere, scatter } from '../linalg/select.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import { Intervals, type LinearRows } from './linear-rows.js';
import type { Problem } from './problem.js';
import { outputs, type Reformulation } from './reformulation.js';
import { rowSubset } from './row-subset.js';

/**
 * Merges each linear row that is a multiple of an earlier one into it: a repeated equality is dropped, and two opposite
 * inequalities become a range or an equality. Rows that contradict stay. Undefined when no row goes.
 */
export function withoutDuplicateRows(outer: Problem, linearRows: () => LinearRows): Reformulation | undefined {
  const { rows, rowStart } = outer.jacobianPattern;
  if (rows < 2 || !outer.linearRows?.includes(1)) return undefined;
  const linear = linearRows();
  const matrix = linear.coefficients;
  const ranges = new Intervals(linear.lower.slice(), linear.upper.slice());
  const firstWithHash = hashTable(rows);
  const mergedInto = new Int32Array(rows).fill(-1);
  const ratio = new Float64Array(rows);

  for (let i = 0; i < rows; i++) {
    if (!linear.isLinear(i) || rowStart[i] === rowStart[i + 1] || matrix.values[rowStart[i]] === 0) continue;
    const first = firstWithHash(hashOfDirection(matrix, i), i);
    if (first === i) continue;
    ratio[i] = matrix.values[rowStart[i]] / matrix.values[rowStart[first]];
    if (!isMultiple(matrix, i, ratio[i], first)) continue;
    if (ranges.narrow(first, linear.lower[i] / ratio[i], linear.upper[i] / ratio[i], i)) mergedInto[i] = first;
  }
  const kept = indicesWhere(rows, (i) => mergedInto[i] < 0);
  if (kept.length === rows) return undefined;

  const problem = rowSubset(outer, kept);
  const narrowed: number[] = [];
  kept.forEach((i, position) => {
    if (ranges.lowerRow[i] < 0 && ranges.upperRow[i] < 0) return;
    narrowed.push(i);
    const constant = Number.isFinite(linear.lower[i])
      ? outer.constraintLower[i] - linear.lower[i]
      : outer.constraintUpper[i] - linear.upper[i];
    problem.constraintLower[position] = ranges.lower[i] + constant;
    problem.constraintUpper[position] = ranges.upper[i] + constant;
  });
  const prices = outputs(rows);
  return {
    problem,
    inward({ x, y }) {
      const merged = y.slice();
      mergedInto.forEach((first, i) => first >= 0 && (merged[first] += ratio[i] * y[i]));
      return { x, y: gather(merged, kept) };
    },
    outward(point, reuse) {
      const y = scatter(point.y, kept, prices(reuse));
      for (const i of narrowed) {
        const owner = ranges.owner(i, y[i], outer.maximize);
        if (owner < 0) continue;
        y[owner] = y[i] / ratio[owner];
        y[i] = 0;
      }
      return { x: point.x, y };
    },
  };
}

/** A function that gives the first row that came with a hash. A Map takes several times as long for many rows. */
function hashTable(rows: number): (hash: number, row: number) => number {
  const mask = 2 ** Math.ceil(Math.log2(2 * rows)) - 1;
  const hashes = new Int32Array(mask + 1);
  const owners = new Int32Array(mask + 1).fill(-1);
  return (hash, row) => {
    let slot = hash & mask;
    while (owners[slot] >= 0 && hashes[slot] !== hash) slot = (slot + 1) & mask;
    hashes[slot] = hash;
    return owners[slot] >= 0 ? owners[slot] : (owners[slot] = row);
  };
}

const rounded = new Float32Array(1);
const bits = new Int32Array(rounded.buffer);

/** Equal for rows that are multiples of each other. */
function hashOfDirection({ rowStart, column, values }: SparseMatrix, row: number): number {
  let hash = 0;
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
    rounded[0] = values[k] / values[rowStart[row]] + 0;
    hash = Math.imul(Math.imul(hash ^ column[k], 0x9e3779b1) ^ bits[0], 0x85ebca6b);
    hash ^= hash >>> 15;
  }
  return hash >> 1;
}

function isMultiple({ rowStart, column, values }: SparseMatrix, row: number, ratio: number, other: number): boolean {
  const offset = rowStart[other] - rowStart[row];
  if (rowStart[other + 1] - rowStart[row + 1] !== offset) return false;
  for (let k = rowStart[row]; k < rowStart[row + 1]; k++) {
    const difference = Math.abs(values[k] - ratio * values[k + offset]);
    if (column[k] !== column[k + offset] || difference > 4 * Number.EPSILON * Math.abs(values[k])) return false;
  }
  return true;
}
