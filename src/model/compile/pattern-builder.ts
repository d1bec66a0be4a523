import { emptyPattern, type SparsePattern } from '../../linalg/sparse.js';
import { IntList } from '../lists.js';
import type { Workspace } from './portable/workspace.js';

const LONGEST_INSERTION_SORT = 40;
/** A row that spans at most this many columns for each of its entries is put in order by a scan of them. */
const WIDEST_SCAN = 8;
/** Coordinates, or columns, for one call of portable code. */
const STRETCH = 16384;

/** Makes a pattern row by row, from columns given in any order and any number of times. */
export class RowCollector {
  readonly rowStart = new IntList();
  readonly column = new IntList();
  /** For each column, the value of `rowStart.length` when it was last added. */
  private readonly seenIn: Int32Array;

  constructor(private readonly columns: number) {
    this.seenIn = new Int32Array(columns);
    this.rowStart.push(0);
  }

  add(column: number): void {
    if (this.seenIn[column] === this.rowStart.length) return;
    this.seenIn[column] = this.rowStart.length;
    this.column.push(column);
  }

  /** Adds the columns of a row of another pattern, up to `lastColumn`. */
  addRow({ rowStart, column }: SparsePattern, row: number, lastColumn = this.columns): void {
    for (let k = rowStart[row]; k < rowStart[row + 1] && column[k] <= lastColumn; k++) this.add(column[k]);
  }

  endRow(): void {
    const { items, length } = this.column;
    const first = this.rowStart.items[this.rowStart.length - 1];
    if (length - first > LONGEST_INSERTION_SORT) {
      this.sortLongRow(items.subarray(first, length));
    } else {
      for (let k = first + 1; k < length; k++) {
        const moved = items[k];
        let to = k;
        for (; to > first && items[to - 1] > moved; to--) items[to] = items[to - 1];
        items[to] = moved;
      }
    }
    this.rowStart.push(length);
  }

  private sortLongRow(row: Int32Array): void {
    let [lowest, highest] = [row[0], row[0]];
    for (let k = 1; k < row.length; k++) {
      lowest = Math.min(lowest, row[k]);
      highest = Math.max(highest, row[k]);
    }
    if (highest - lowest > WIDEST_SCAN * row.length) {
      row.sort();
      return;
    }
    for (let column = lowest, k = 0; column <= highest; column++) {
      if (this.seenIn[column] === this.rowStart.length) row[k++] = column;
    }
  }

  pattern(): SparsePattern {
    const rowStart = this.rowStart.view().slice();
    return { rows: rowStart.length - 1, columns: this.columns, rowStart, column: this.column.view().slice() };
  }
}

/** Coordinates that are too many to keep: they are written out on demand, `size` of them. */
export interface Coordinates {
  readonly size: number;
  /** Writes the row of each coordinate, or its column. */
  write(part: 'rows' | 'columns', out: Int32Array): void;
}

/**
 * The pattern of several lists of coordinates, and for each list the entries that its coordinates add to. It does what
 * `fromCoordinates` does in less memory, which for a large Hessian is the peak of the whole compilation.
 */
export function assembleIn(
  workspace: Workspace,
  rows: number,
  columns: number,
  lists: readonly Coordinates[],
): { pattern: SparsePattern; slots: Int32Array[] } {
  const size = lists.reduce((total, list) => total + list.size, 0);
  if (size === 0) return { pattern: emptyPattern(rows, columns), slots: lists.map(() => new Int32Array(0)) };
  const { runtime } = workspace.clearedFor(Int32Array.BYTES_PER_ELEMENT * (3 * size + 2 * rows + columns));
  const { code, host, viewInts } = runtime;
  const [rowOf, links, entries] = [host.ints(size), host.ints(size), host.ints(size)];
  const [last, newestInRow, rowStart] = [host.ints(columns), host.ints(rows), host.ints(rows + 2)];
  viewInts(last).fill(-1);
  viewInts(newestInRow).fill(-1);
  partsOf(viewInts(rowOf), lists).forEach((part, k) => lists[k].write('rows', part));
  partsOf(viewInts(links), lists).forEach((part, k) => lists[k].write('columns', part));

  inStretches(size, (from, to) => code.linkByColumn(links, last, from, to));
  inStretches(columns, (from, to) => code.numberEntries(links, last, rowOf, newestInRow, entries, rowStart, from, to));
  // The coordinates' rows are no longer needed, and make room for the pattern's columns.
  code.placeEntries(entries, last, rowStart, rowOf);
  inStretches(size, (from, to) => code.renumber(links, entries, from, to));

  const starts = viewInts(rowStart).slice(0, rows + 1);
  return {
    pattern: { rows, columns, rowStart: starts, column: viewInts(rowOf).slice(0, starts[rows]) },
    slots: partsOf(viewInts(links).slice(), lists),
  };
}

function partsOf(whole: Int32Array, lists: readonly Coordinates[]): Int32Array[] {
  let end = 0;
  return lists.map((list) => whole.subarray(end, (end += list.size)));
}

function inStretches(count: number, work: (from: number, to: number) => void): void {
  for (let from = 0; from < count; from += STRETCH) work(from, Math.min(from + STRETCH, count));
}
