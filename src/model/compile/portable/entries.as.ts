/**
 * The steps from coordinates to the entries of a pattern. They take the columns in ascending order, so that no row needs
 * sorting. Those with a range are called in stretches: WebAssembly changes to faster code only between calls.
 */

/** Replaces each coordinate's column by the coordinate before it in that column, or -1. `last` starts as -1. */
export function linkByColumn(links: Ints, last: Ints, from: i32, to: i32): void {
  for (let k = from; k < to; k++) {
    const column = links[k];
    links[k] = last[column];
    last[column] = k;
  }
}

/**
 * Numbers the distinct coordinates, column by column, and replaces each link by that number and each column's `last`
 * by the end of its numbers. Notes each number's row, and counts a row's numbers two places late in `rowStart`.
 */
export function numberEntries(
  links: Ints,
  last: Ints,
  rowOf: Ints,
  newestInRow: Ints,
  entryRow: Ints,
  rowStart: Ints,
  from: i32,
  to: i32,
): void {
  let count = from > 0 ? last[from - 1] : 0;
  for (let column = from; column < to; column++) {
    const first = count;
    for (let k = last[column]; k >= 0;) {
      const row = rowOf[k];
      const before = links[k];
      if (newestInRow[row] < first) {
        newestInRow[row] = count;
        entryRow[count++] = row;
        rowStart[row + 2]++;
      }
      links[k] = newestInRow[row];
      k = before;
    }
    last[column] = count;
  }
}

/** Fills the pattern, and replaces each number's row by its entry there. */
export function placeEntries(entryRow: Ints, ends: Ints, rowStart: Ints, columnOf: Ints): void {
  for (let i = 2, end = rowStart.length; i < end; i++) rowStart[i] += rowStart[i - 1];
  for (let column = 0, columns = ends.length, k = 0; column < columns; column++) {
    for (const end = ends[column]; k < end; k++) {
      const entry = rowStart[entryRow[k] + 1]++;
      columnOf[entry] = column;
      entryRow[k] = entry;
    }
  }
}

export function renumber(numbers: Ints, entryOf: Ints, from: i32, to: i32): void {
  for (let k = from; k < to; k++) numbers[k] = entryOf[numbers[k]];
}
