/** An entry this small beside the terms that it is the sum of is taken for rounding. */
const NOISE = 2e-14;

/**
 * A = L Q for a small dense matrix, by Gram-Schmidt with pivoting and a second pass. Q has orthonormal rows, and the
 * rows of L in the order `order` form a lower trapezoid. Dependence is judged entry by entry, so that columns scaled
 * over forty orders of magnitude, as a barrier scales them, hide no row.
 */
export class OrthonormalRows {
  rank = 0;
  private readonly order: number[];
  /** By rows, `rows` entries each. */
  private readonly lower: number[];
  /** The factors of L', which solve least-squares problems when rows are dependent. */
  private transposed?: OrthonormalRows;

  /** `data` holds A by rows from `offset` on. `factor` overwrites it with Q, followed by rows of zeros. */
  constructor(
    readonly rows: number,
    readonly columns: number,
    private readonly data: Float64Array,
    private readonly offset: number,
  ) {
    this.order = new Array<number>(rows).fill(0);
    this.lower = new Array<number>(rows * rows).fill(0);
  }

  /** `bound` is work space for rows * (columns + 1) numbers. */
  factor(bound: Float64Array): void {
    const { rows, columns, data, offset, order, lower } = this;
    const original = rows * columns;
    lower.fill(0);
    for (let k = 0; k < original; k++) bound[k] = Math.abs(data[offset + k]);
    for (let i = 0; i < rows; i++) bound[original + (order[i] = i)] = this.dot(i, i);

    for (this.rank = 0; this.rank < Math.min(rows, columns); this.rank++) {
      const k = this.rank;
      const pivot = this.choosePivot(k, bound);
      if (pivot < 0) break;
      this.swap(k, pivot);
      for (let i = 0; i < k; i++) this.eliminate(k, i);
      const length = Math.sqrt(this.dot(k, k));
      if (!(length > 0)) break;
      lower[order[k] * rows + k] = length;
      for (let at = offset + k * columns, j = 0; j < columns; j++) data[at + j] /= length;
      for (let i = k + 1; i < rows; i++) this.eliminate(i, k, bound);
    }
    data.fill(0, offset + this.rank * columns, offset + original);
    this.transposed = this.rank > 0 && this.rank < rows ? this.factorTranspose() : undefined;
  }

  /** The row of which the largest share is left, or -1 when nothing is left of any. */
  private choosePivot(first: number, bound: Float64Array): number {
    let pivot = -1;
    for (let i = first, best = 0; i < this.rows; i++) {
      const share = this.dot(i, i) / bound[this.rows * this.columns + this.order[i]];
      if (share > best) {
        best = share;
        pivot = i;
      }
    }
    return pivot;
  }

  private dot(a: number, b: number): number {
    const { columns, data, offset } = this;
    let total = 0;
    for (let j = 0; j < columns; j++) total += data[offset + a * columns + j] * data[offset + b * columns + j];
    return total;
  }

  private swap(a: number, b: number): void {
    if (a === b) return;
    const { columns, data, offset, order } = this;
    [order[a], order[b]] = [order[b], order[a]];
    for (let j = offset; j < offset + columns; j++) {
      const kept = data[a * columns + j];
      data[a * columns + j] = data[b * columns + j];
      data[b * columns + j] = kept;
    }
  }

  /** Takes row k of Q out of row i. With `bound`, also clears the entries that cancel. */
  private eliminate(i: number, k: number, bound?: Float64Array): void {
    const { columns, data } = this;
    const row = this.offset + i * columns;
    const unit = this.offset + k * columns;
    const bounds = this.order[i] * columns;
    let share = 0;
    let size = 0;
    for (let j = 0; j < columns; j++) {
      share += data[row + j] * data[unit + j];
      size += Math.abs(data[row + j] * data[unit + j]);
    }
    if (size === 0) return;
    this.lower[this.order[i] * this.rows + k] += share;
    for (let j = 0; j < columns; j++) {
      const rest = data[row + j] - share * data[unit + j];
      const cancelled = bound && Math.abs(rest) <= NOISE * (bound[bounds + j] += size * Math.abs(data[unit + j]));
      data[row + j] = cancelled ? 0 : rest;
    }
  }

  private factorTranspose(): OrthonormalRows {
    const { rows, rank, lower } = this;
    const data = new Float64Array(rank * rows);
    for (let k = 0; k < rank; k++) for (let i = 0; i < rows; i++) data[k * rows + i] = lower[i * rows + k];
    const factors = new OrthonormalRows(rank, rows, data, 0);
    factors.factor(new Float64Array(rank * (rows + 1)));
    return factors;
  }

  /** Sets the first `rank` entries of c so as to minimize |L c - b|. */
  solveLower(b: Float64Array, c: Float64Array): void {
    const { rows, rank, order, lower, transposed } = this;
    if (transposed) {
      const inner = new Float64Array(rank);
      for (let k = 0; k < transposed.rank; k++) {
        for (let i = 0; i < rows; i++) inner[k] += transposed.data[k * rows + i] * b[i];
      }
      return transposed.solveUpper(inner, c);
    }
    for (let k = 0; k < rank; k++) {
      let total = b[order[k]];
      for (let j = 0; j < k; j++) total -= lower[order[k] * rows + j] * c[j];
      c[k] = total / lower[order[k] * rows + k];
    }
  }

  /** Sets the first `rows` entries of y to the shortest solution of L' y = c. */
  solveUpper(c: Float64Array, y: Float64Array): void {
    const { rows, rank, order, lower, transposed } = this;
    for (let i = 0; i < rows; i++) y[i] = 0;
    if (transposed) {
      const inner = new Float64Array(rank);
      transposed.solveLower(c, inner);
      for (let k = 0; k < transposed.rank; k++) {
        for (let i = 0; i < rows; i++) y[i] += transposed.data[k * rows + i] * inner[k];
      }
      return;
    }
    for (let k = rank - 1; k >= 0; k--) {
      let total = c[k];
      for (let i = k + 1; i < rank; i++) total -= lower[order[i] * rows + k] * y[order[i]];
      y[order[k]] = total / lower[order[k] * rows + k];
    }
  }
}
