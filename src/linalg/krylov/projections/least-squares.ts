import { ROUNDOFF } from '../../../../kernels/backend.js';
import { addTransposed, multiply, withValues, type SparseMatrix } from '../../sparse.js';
import { addScaled, norm2, normInf } from '../../vector.js';
import { ConjugateGradients } from '../recurrences/cg.js';
import type { Ladder } from '../precision/ladder.js';
import { SymmetricProduct, Transposable } from '../system/product.js';
import type { RescaledRows } from '../system/rescaled.js';
import { rescaleEntries } from '../system/rescaled.as.js';
import { Refiner } from '../precision/refiner.js';

/** Finds the nearest right side that dependent rows can meet, by CG on the normal equations, which always have one. */
export class LeastSquares {
  private readonly rows: SparseMatrix;
  private readonly weights: Float64Array;
  private readonly weighted: Transposable;
  private readonly refiner: Refiner;

  /** The rows have length 1. Distance is measured as if they had their original `lengths`. */
  constructor(
    ladder: Ladder,
    private readonly source: RescaledRows,
    private readonly lengths: Float64Array,
  ) {
    const rows = (this.rows = withValues(source.matrix));
    this.weights = new Float64Array(rows.rows);
    this.weighted = new Transposable(rows, this.weights);
    const outer = { left: this.weighted.backward, right: this.weighted.forward };
    this.refiner = new Refiner(ladder, new ConjugateGradients(new SymmetricProduct(rows.columns, { outer })));
    this.load();
  }

  load(): void {
    const { matrix, left, right } = this.source;
    rescaleEntries(this.rows.values, matrix.rows, matrix.rowStart, matrix.column, matrix.values, left, right);
    const longest = normInf(this.lengths) || 1;
    for (let i = 0; i < this.weights.length; i++) this.weights[i] = (this.lengths[i] / longest) ** 2;
    this.weighted.touch();
  }

  async makeConsistent(wanted: Float64Array, accuracy: number): Promise<void> {
    const { rows, refiner, weights } = this;
    const x = new Float64Array(rows.columns);
    const gradient = new Float64Array(rows.columns);
    const image = new Float64Array(rows.rows);
    const measure = () => {
      multiply(rows, x, image);
      for (let i = 0; i < image.length; i++) image[i] = weights[i] * (wanted[i] - image[i]);
      addTransposed(rows, 1, image, gradient.fill(0));
      return norm2(gradient);
    };
    let length = measure();
    const target = Math.max(accuracy * length, 16 * ROUNDOFF.f64 * norm2(image));
    refiner.begin();
    while (length > target) {
      const status = await refiner.pass(gradient, length, target, { flatness: 1 });
      const before = x.slice();
      addScaled(x, 1, refiner.correction);
      const left = measure() / length;
      if (!(left < 1)) x.set(before);
      length = measure();
      if (length > target && !(await refiner.goesOn(status, left))) break;
    }
    multiply(rows, x, wanted);
  }

  dispose(): void {
    this.refiner.cg.product.dispose();
    this.refiner.dispose();
    this.weighted.dispose();
  }
}
