import type { KktOperator } from '../../operator.js';
import type { SparseMatrix } from '../../sparse.js';
import { BlockProjection } from '../projections/blocks.js';
import { Curvature } from './curvature.js';
import { IterativeProjection } from '../projections/iterative.js';
import type { Ladder } from '../precision/ladder.js';
import { FactoredProjection, type Projection, type Projector } from '../projections/projection.js';
import { smallRowBlocks } from '../projections/row-blocks.js';
import { copyScaledRow, Role, rowsWhere, stackRows } from './rows.js';

/** An operator in scaled variables, for one assignment of roles to its rows: a curvature on a null space. */
export class ScaledSystem {
  /** The variables, then a slack for each slacked row. */
  readonly size: number;
  readonly curvature: Curvature;
  readonly projection?: Projection;
  readonly condensed: readonly number[];
  private readonly projected: readonly number[];
  private readonly exact?: SparseMatrix;

  /** A variable is `scale` times its scaled form. The caller rewrites `scale` before each load. */
  constructor(
    readonly ladder: Ladder,
    private readonly operator: KktOperator,
    readonly scale: Float64Array,
    private readonly roles: Uint8Array,
    projector?: Projector,
  ) {
    const { jacobian } = operator;
    this.condensed = rowsWhere(roles.length, (i) => roles[i] === Role.condensed);
    this.projected = rowsWhere(roles.length, (i) => roles[i] === Role.exact || roles[i] === Role.slacked);
    this.size = scale.length;
    if (this.projected.length > 0 && projector) {
      this.projection = new FactoredProjection(projector, scale, jacobian.rows);
    } else if (this.projected.length > 0) {
      this.exact = stackRows([{ from: jacobian, rows: this.projected }], (i) => roles[i] === Role.slacked);
      this.size = this.exact.columns;
      const blocks = smallRowBlocks(this.exact);
      this.projection = blocks
        ? new BlockProjection(this.exact, this.projected, blocks)
        : new IterativeProjection(ladder, this.exact, this.projected);
    }
    this.curvature = new Curvature(operator, scale, this.condensed, this.size);
  }

  hasRoles(roles: Uint8Array): boolean {
    return roles.every((role, i) => role === this.roles[i]);
  }

  /** The dimension of the null space, or a bound on it where the rank of the rows is unknown. */
  get dimension(): number {
    let dimension = this.size - (this.projection?.rank ?? 0);
    for (let j = 0; j < this.scale.length; j++) if (this.scale[j] === 0) dimension--;
    return dimension;
  }

  get projectedRows(): number {
    return this.projected.length;
  }

  /** out = K v in f64: by the CPU back end's own loops where that holds the matrix already. */
  multiply(v: Float64Array, out: Float64Array): void {
    const { curvature } = this;
    const space = this.ladder.hostSpace;
    if (space) curvature.product.multiplyOn(space, curvature.unit, v, out);
    else curvature.multiply(v, out);
  }

  /** All variables at 1, in scaled form. */
  constant(): Float64Array {
    const constant = new Float64Array(this.size);
    for (let j = 0; j < this.scale.length; j++) constant[j] = this.scale[j] === 0 ? 0 : 1 / this.scale[j];
    return constant;
  }

  loadRows(): void {
    const { exact, projected, operator } = this;
    if (!exact) return;
    projected.forEach((row, i) => {
      copyScaledRow(operator.jacobian, row, this.scale, exact.values, exact.rowStart[i]);
      if (this.roles[row] === Role.slacked)
        exact.values[exact.rowStart[i + 1] - 1] = -Math.sqrt(operator.rowDiagonal[row]);
    });
    this.projection!.load();
  }

  /** A gradient in the scaled variables, or a point in the original ones. Slacks are zero, or dropped. */
  rescale(from: Float64Array, out: Float64Array): void {
    const { scale } = this;
    for (let j = 0; j < scale.length; j++) out[j] = scale[j] === 0 ? 0 : scale[j] * from[j];
    if (out.length > scale.length) out.fill(0, scale.length);
  }

  dispose(): void {
    this.curvature.dispose();
    this.projection?.dispose();
  }
}
