import type { DenseMatrix } from '../../../../kernels/cpu/matrix/matrix.js';
import { openMatrixStore } from '../../../../kernels/cpu/matrix/store.js';
import type { Panel } from '../../../../kernels/panel.js';
import { gather } from '../../select.js';

/** The host's products with G' W G for a dense G. They read G once, and need no scaled copy of it and no transpose. */
export class DenseGram {
  private readonly matrix: DenseMatrix;
  private readonly vectors: Record<'left' | 'right' | 'x' | 'out', Float64Array>;
  private version = -1;

  constructor(
    private readonly panel: Panel,
    private readonly values: Float64Array,
  ) {
    const [height, width] = [panel.rows.length, panel.columns.length];
    this.matrix = openMatrixStore(values.length)(height, width);
    const [left, right, x, out] = [height, height, width, width].map((length) => new Float64Array(length));
    this.vectors = { left, right, x, out };
  }

  /** out += G' diag(left) diag(right) G x. `version` tells when the values have changed. */
  add(version: number, left: Float64Array, right: Float64Array, x: Float64Array, out: Float64Array): void {
    const { matrix, vectors } = this;
    const { rows, columns } = this.panel;
    if (version !== this.version) matrix.values.set(this.values);
    this.version = version;
    gather(left, rows, vectors.left);
    gather(right, rows, vectors.right);
    gather(x, columns, vectors.x);
    matrix.addGram(vectors.left, vectors.right, vectors.x, vectors.out.fill(0));
    for (let j = 0; j < columns.length; j++) out[columns[j]] += vectors.out[j];
  }
}
