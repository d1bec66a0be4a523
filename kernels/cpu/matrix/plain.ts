import type { DenseMatrix, RowSums } from './matrix.js';

/** The JavaScript twin of `products.as.ts`, for pages that forbid WebAssembly. */
export class PlainMatrix implements DenseMatrix {
  readonly values: Float64Array;

  constructor(
    readonly rows: number,
    readonly columns: number,
  ) {
    this.values = new Float64Array(rows * columns);
  }

  multiply(x: Float64Array, out: Float64Array): void {
    for (let i = 0; i < this.rows; i++) out[i] = this.rowTimes(i, x);
  }

  combine(scales: Float64Array, rows: Int32Array | undefined, out: Float64Array): void {
    out.fill(0);
    for (let k = 0; k < scales.length; k++) this.addRow(rows ? rows[k] : k, scales[k], out);
  }

  addGram(left: Float64Array, right: Float64Array, x: Float64Array, out: Float64Array): void {
    for (let i = 0; i < this.rows; i++) this.addRow(i, left[i] * (right[i] * this.rowTimes(i, x)), out);
  }

  outer(rows: Int32Array, other: this, { start, ...sums }: RowSums, symmetric: boolean, out: Float64Array): void {
    const { columns, values } = this;
    const width = other.columns;
    const sum = new Float64Array(width);
    out.fill(0);
    for (let k = 0; k < rows.length; k++) {
      sum.fill(0);
      for (let e = start[k]; e < start[k + 1]; e++) other.addRow(sums.rows[e], sums.scales[e], sum);
      for (let i = 0; i < columns; i++) {
        const left = values[rows[k] * columns + i];
        for (let j = 0, end = symmetric ? i + 1 : width; j < end; j++) out[i * width + j] += left * sum[j];
      }
    }
    if (symmetric) mirror(out, columns);
  }

  private rowTimes(row: number, x: Float64Array): number {
    const { columns, values } = this;
    let total = 0;
    for (let j = 0, k = row * columns; j < columns; j++, k++) total += values[k] * x[j];
    return total;
  }

  private addRow(row: number, scale: number, out: Float64Array): void {
    const { columns, values } = this;
    for (let j = 0, k = row * columns; j < columns; j++, k++) out[j] += scale * values[k];
  }
}

/** Copies the lower triangle of a square to its upper one. */
export function mirror(square: Float64Array, size: number): void {
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) square[j * size + i] = square[i * size + j];
}
