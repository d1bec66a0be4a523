import type { KktOperator } from '../../operator.js';
import { addSymmetric, type SparsePattern } from '../../sparse.js';
import { SymmetricProduct, Transposable } from './product.js';
import { Resident } from './resident.js';
import { copyScaledRow, scaleRow, stackRows, type RowSelection } from './rows.js';

/**
 * The scaled matrix C K C / unit of an operator's variables, followed by slacks of unit curvature. C is `scale`, and is
 * zero on masked variables. It is stored as a sparse square plus G' diag(weights) G, where G holds the Hessian's factors
 * and the condensed rows of J, each brought to length 1.
 */
export class Curvature {
  readonly product: SymmetricProduct;
  /** A power of two. The workspaces hold the matrix divided by it, which keeps its entries within the range of f32. */
  unit = 1;
  private readonly square: Resident;
  private readonly selections: RowSelection[];
  private readonly factors?: Transposable;
  private readonly weights: Float64Array;
  private readonly unscaled: Float64Array;
  private readonly image: Float64Array;

  constructor(
    private readonly operator: KktOperator,
    private readonly scale: Float64Array,
    condensed: readonly number[],
    readonly size: number,
  ) {
    const { lower, factors, addProduct } = operator.hessian;
    this.unscaled = new Float64Array(lower.rows);
    this.image = new Float64Array(lower.rows);
    this.square = new Resident(fullPattern(lower, size), (values) => this.fillSquare(values));
    this.selections = [
      { from: factors, rows: Array.from({ length: factors.rows }, (_, i) => i) },
      { from: operator.jacobian, rows: condensed },
    ];
    this.weights = new Float64Array(factors.rows + condensed.length);
    if (this.weights.length > 0) {
      this.factors = new Transposable({ ...stackRows(this.selections), columns: size }, this.weights);
    }
    this.product = new SymmetricProduct(size, {
      square: this.square,
      outer: this.factors && { left: this.factors.backward, right: this.factors.forward },
      addProduct: addProduct && ((factor, v, out) => this.addScaled(factor / this.unit, v, out, addProduct)),
    });
  }

  /** `equilibrated`: the scale already makes the entries about 1. */
  load(equilibrated: boolean): void {
    const { weights, factors } = this;
    const { hessian, rowDiagonal } = this.operator;
    let largest = equilibrated ? 1 : this.largestOfSquare();
    let at = 0;
    for (const selection of factors ? this.selections : []) {
      const { matrix } = factors!;
      for (const i of selection.rows) {
        const squares = copyScaledRow(selection.from, i, this.scale, matrix.values, matrix.rowStart[at]);
        if (squares > 0) scaleRow(matrix, at, 1 / Math.sqrt(squares));
        weights[at] = selection === this.selections[0] ? squares * hessian.weights[i] : squares / rowDiagonal[i];
        if (!equilibrated) largest = Math.max(largest, Math.abs(weights[at]));
        at++;
      }
    }
    this.unit = largest > 0 && largest < Infinity ? 2 ** Math.round(Math.log2(largest)) : 1;
    if (this.unit !== 1) for (let i = 0; i < weights.length; i++) weights[i] /= this.unit;
    this.square.touch();
    factors?.touch();
  }

  /** out = C K C v, in f64 and not divided by `unit`. */
  multiply(v: Float64Array, out: Float64Array): void {
    const { hessian, diagonal } = this.operator;
    const { scale } = this;
    const n = diagonal.length;
    for (let j = 0; j < n; j++) out[j] = scale[j] === 0 ? 0 : diagonal[j] * scale[j] * scale[j] * v[j];
    for (let j = n; j < this.size; j++) out[j] = v[j];
    this.addScaled(1, v, out, (unscaled, image) => {
      addSymmetric(hessian.lower, unscaled, image);
      hessian.addProduct?.(unscaled, image);
    });
    if (!this.factors) return;
    const { rows, rowStart, column, values } = this.factors.matrix;
    for (let i = 0; i < rows; i++) {
      const end = rowStart[i + 1];
      let total = 0;
      for (let k = rowStart[i]; k < end; k++) total += values[k] * v[column[k]];
      total *= this.weights[i] * this.unit;
      for (let k = rowStart[i]; k < end; k++) out[column[k]] += total * values[k];
    }
  }

  /** out += factor C P C v */
  private addScaled(
    factor: number,
    v: Float64Array,
    out: Float64Array,
    addProduct: (v: Float64Array, out: Float64Array) => void,
  ): void {
    const { scale, unscaled, image } = this;
    for (let j = 0; j < unscaled.length; j++) unscaled[j] = scale[j] * v[j];
    addProduct(unscaled, image.fill(0));
    for (let j = 0; j < image.length; j++) if (scale[j] !== 0) out[j] += factor * scale[j] * image[j];
  }

  private largestOfSquare(): number {
    const { scale } = this;
    const { rows, rowStart, column, values } = this.operator.hessian.lower;
    let largest = 0;
    for (let i = 0; i < rows; i++) {
      if (scale[i] === 0) continue;
      let inRow = Math.abs(this.operator.diagonal[i]) * scale[i];
      for (let k = rowStart[i]; k < rowStart[i + 1]; k++)
        inRow = Math.max(inRow, Math.abs(values[k]) * scale[column[k]]);
      largest = Math.max(largest, inRow * scale[i]);
    }
    return largest;
  }

  private fillSquare(out: Float64Array): void {
    const { scale } = this;
    const { rows, rowStart, column, values } = this.operator.hessian.lower;
    const { diagonal } = this.operator;
    const start = this.square.pattern.rowStart;
    const next = new Int32Array(rows);
    const perUnit = 1 / this.unit;
    for (let i = 0; i < rows; i++) {
      const own = scale[i] * perUnit;
      let at = start[i];
      let onDiagonal = diagonal[i];
      for (let k = rowStart[i], end = rowStart[i + 1]; k < end; k++) {
        const j = column[k];
        const factor = own * scale[j];
        if (j === i) onDiagonal += values[k];
        else out[at++] = out[next[j]++] = factor === 0 ? 0 : factor * values[k];
      }
      // No vector has a component on a masked variable. A positive entry there keeps preconditioners definite.
      out[at] = own === 0 ? 1 : onDiagonal * own * scale[i];
      next[i] = at + 1;
    }
    out.fill(perUnit, start[rows]);
  }

  dispose(): void {
    this.product.dispose();
    this.square.dispose();
    this.factors?.dispose();
  }
}

/** Both triangles and the whole diagonal, grown to `size` rows. */
function fullPattern({ rows, rowStart, column }: SparsePattern, size: number): SparsePattern {
  const start = new Int32Array(size + 1);
  for (let i = 0; i < rows; i++) {
    for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
      start[i + 1]++;
      start[column[k] + 1]++;
    }
  }
  for (let i = 0; i < size; i++) start[i + 1] += start[i] + 1;
  const full = new Int32Array(start[size]);
  const next = new Int32Array(size);
  for (let i = 0; i < size; i++) {
    let at = start[i];
    if (i < rows) {
      for (let k = rowStart[i], end = rowStart[i + 1]; k < end && column[k] < i; k++) {
        full[at++] = column[k];
        full[next[column[k]]++] = i;
      }
    }
    full[at] = i;
    next[i] = at + 1;
  }
  return { rows: size, columns: size, rowStart: start, column: full };
}
