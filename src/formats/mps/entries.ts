import { fromCoordinates, withValues, type SparseMatrix } from '../../linalg/sparse.js';
import { FloatList, IntList } from '../../model/lists.js';

/** The entries of a matrix as a file lists them, each with its line. */
export class Entries {
  readonly row = new IntList();
  readonly column = new IntList();
  readonly value = new FloatList();
  readonly line = new IntList();

  add(row: number, column: number, value: number, line: number): void {
    this.row.push(row);
    this.column.push(column);
    this.value.push(value);
    this.line.push(line);
  }

  /** Programs disagree on whether a repeated entry adds or replaces, so `onRepeat` has to refuse it. */
  toMatrix(rows: number, columns: number, onRepeat: (entry: number, firstLine: number) => never): SparseMatrix {
    const { pattern, slot } = fromCoordinates(rows, columns, this.row.view(), this.column.view());
    const matrix = withValues(pattern);
    const lineOf = new Int32Array(slot.length);
    for (let k = 0; k < slot.length; k++) {
      if (lineOf[slot[k]] > 0) onRepeat(k, lineOf[slot[k]]);
      lineOf[slot[k]] = this.line.items[k];
      matrix.values[slot[k]] = this.value.items[k];
    }
    return matrix;
  }
}
