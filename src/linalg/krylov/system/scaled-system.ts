import { ROUNDOFF } from '../../../../kernels/backend.js';
import type { KktOperator } from '../../operator.js';
import { indicesWhere } from '../../select.js';
import { addScaled, allFinite, norm2 } from '../../vector.js';
import type { Ladder } from '../precision/ladder.js';
import { BlockProjection } from '../projections/blocks.js';
import { IterativeProjection } from '../projections/iterative.js';
import { LoneRowProjection } from '../projections/lone-rows.js';
import { FactoredProjection, type Projection, type Projector } from '../projections/projection.js';
import { smallRowBlocks } from '../projections/row-blocks.js';
import { Curvature } from './curvature.js';
import { RescaledRows } from './rescaled.js';
import { Role, stackRows } from './rows.js';
import { scalePasses } from './scales.js';

/** From this tolerance up, a solve takes a device's word for its products. */
const LOOSE = 1e-5;
/** A device's product is off by up to this many roundoffs of the vector, times the matrix's entries. */
const PRODUCT_NOISE = 4;
/** An audit lets a product be off by this share of itself, and by so many times that noise. */
const AUDIT = { share: 1e-3, noise: 16 };

/** An operator in scaled variables, for one assignment of roles to its rows: a curvature on a null space. */
export class ScaledSystem {
  /** The variables, then a slack for each slacked row. */
  readonly size: number;
  readonly projection?: Projection;
  readonly condensed: Int32Array;
  private readonly projected: Int32Array;
  private readonly slacked: Int32Array;
  private readonly exact?: RescaledRows;
  private made?: Curvature;
  private free?: number;

  /** A variable is `scale` times its scaled form. The caller rewrites `scale` before each load. */
  constructor(
    readonly ladder: Ladder,
    private readonly operator: KktOperator,
    readonly scale: Float64Array,
    private readonly roles: Uint8Array,
    projector?: Projector,
  ) {
    const { jacobian } = operator;
    this.condensed = indicesWhere(roles.length, (i) => roles[i] === Role.condensed);
    this.slacked = indicesWhere(roles.length, (i) => roles[i] === Role.slacked);
    this.projected = indicesWhere(roles.length, (i) => roles[i] === Role.exact || roles[i] === Role.slacked);
    this.size = scale.length;
    if (this.projected.length > 0 && projector) {
      this.projection = new FactoredProjection(projector, scale, jacobian.rows);
    } else if (this.projected.length > 0) {
      const stacked = stackRows([{ from: jacobian, rows: this.projected }], (i) => roles[i] === Role.slacked);
      const blocks = smallRowBlocks(stacked);
      const exact = (this.exact = new RescaledRows(ladder, stacked));
      this.size = stacked.columns;
      if (!blocks) this.projection = new IterativeProjection(ladder, exact, this.projected);
      else if (blocks.length > 0) this.projection = new BlockProjection(exact, this.projected, blocks);
      else this.projection = new LoneRowProjection(exact, this.projected);
    }
  }

  /** Made on first use, since some systems serve only projections. */
  get curvature(): Curvature {
    return (this.made ??= new Curvature(this.ladder, this.operator, this.scale, this.condensed, this.size));
  }

  hasRoles(roles: Uint8Array): boolean {
    for (let i = 0; i < roles.length; i++) if (roles[i] !== this.roles[i]) return false;
    return true;
  }

  /** The dimension of the null space, or a bound on it where the rank of the rows is unknown. */
  get dimension(): number {
    return (
      (this.free ??= this.size - scalePasses(this.size).countMasked(this.scale.length, this.scale)) -
      (this.projection?.rank ?? 0)
    );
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

  /** Whether a solve to this tolerance may leave all its products to a device. */
  isLoose(tolerance: number): boolean {
    return tolerance >= LOOSE && !this.ladder.atTop;
  }

  /** out = K v: on the device if the solve is `loose`, at the price of a readback. */
  async product(v: Float64Array, out: Float64Array, loose: boolean): Promise<void> {
    const { product, unit } = this.curvature;
    if (loose) await this.ladder.run((space) => product.fetch(space, unit, v, out));
    if (!loose || !allFinite(out)) this.multiply(v, out);
  }

  /** How far rounding may take a device's product with a vector of this length from the true one. */
  noise(length: number): number {
    return PRODUCT_NOISE * ROUNDOFF[this.ladder.precision] * this.curvature.unit * length;
  }

  /**
   * Now and then compares a device's `image` of v with the product in f64. If it is off, the host takes the assembly
   * back, and this returns false.
   */
  audit(v: Float64Array, image: Float64Array): boolean {
    if (!this.ladder.ledger.isAuditDue()) return true;
    const difference = new Float64Array(v.length);
    this.multiply(v, difference);
    const allowed = AUDIT.share * norm2(difference) + AUDIT.noise * this.noise(norm2(v));
    addScaled(difference, -1, image);
    if (norm2(difference) <= allowed) return true;
    this.ladder.stopAssembling();
    this.curvature.touch();
    return false;
  }

  /** All variables at 1, in scaled form. */
  constant(): Float64Array {
    const constant = new Float64Array(this.size);
    for (let j = 0; j < this.scale.length; j++) constant[j] = this.scale[j] === 0 ? 0 : 1 / this.scale[j];
    return constant;
  }

  /** Takes the scale and the exact rows. A slack's entry in its row is -1, and its scale is sqrt(E). */
  loadRows(): void {
    const { exact, slacked, operator, scale } = this;
    this.free = undefined;
    if (!exact) return;
    exact.right.set(scale);
    for (let k = 0; k < slacked.length; k++)
      exact.right[scale.length + k] = Math.sqrt(operator.rowDiagonal[slacked[k]]);
    exact.take(operator.jacobian, this.projected, 0, scale);
    this.projection!.load();
    exact.touch();
  }

  /** `factor` times a gradient in the scaled variables, or a point in the original ones. Slacks are zero, or dropped. */
  rescale(from: Float64Array, out: Float64Array, factor = 1): void {
    if (out.length > this.scale.length) out.fill(0, this.scale.length);
    scalePasses(this.size).applyScale(out, this.scale.length, this.scale, factor, from);
  }

  /** A point in the scaled variables, or a gradient in the original ones. */
  unscale(from: Float64Array, out: Float64Array): Float64Array {
    scalePasses(this.size).undoScale(out, this.scale.length, this.scale, from);
    return out;
  }

  dispose(): void {
    this.made?.dispose();
    this.projection?.dispose();
    this.exact?.dispose();
  }
}
