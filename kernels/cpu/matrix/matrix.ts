/** Sums of rows of a matrix: sum k takes rows[e] times scales[e], for e from start[k] up to start[k + 1]. */
export interface RowSums {
  readonly start: Int32Array;
  readonly rows: Int32Array;
  readonly scales: Float64Array;
}

/** A matrix A that is stored row after row, without indices. */
export interface DenseMatrix {
  readonly rows: number;
  readonly columns: number;
  /** The entries themselves. Valid until the next call of any method of a matrix of the same store. */
  readonly values: Float64Array;
  /** out = A x */
  multiply(x: Float64Array, out: Float64Array): void;
  /** out = the sum of the listed rows, or of all, each times its scale. */
  combine(scales: Float64Array, rows: Int32Array | undefined, out: Float64Array): void;
  /** out += A' diag(left) diag(right) A x, in one pass over A. */
  addGram(left: Float64Array, right: Float64Array, x: Float64Array, out: Float64Array): void;
  /**
   * out = the sum over k of (row rows[k] of A)' (sum k of the rows of `other`), row after row. `other` is of the same
   * store. Half the work is saved if the result is known to be `symmetric`.
   */
  outer(rows: Int32Array, other: this, sums: RowSums, symmetric: boolean, out: Float64Array): void;
}

/** Makes matrices, whose entries are arbitrary until written. */
export type MatrixStore = (rows: number, columns: number) => DenseMatrix;
