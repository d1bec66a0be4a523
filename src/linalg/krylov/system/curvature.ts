import type { State, Status, Vector, Workspace } from '../../../../kernels/backend.js';
import { panelOf } from '../../../../kernels/panel.js';
import { newVector } from '../../arena.js';
import { hessianDiagonal } from '../../hessian.js';
import type { KktOperator } from '../../operator.js';
import { addSymmetric } from '../../sparse.js';
import { addScaled, scale as multiplyBy, times } from '../../vector.js';
import { Assembly, type Scaling } from '../assembly/assembly.js';
import type { Outline } from '../assembly/outline.js';
import { fullPattern } from '../assembly/patterns.js';
import type { Ladder } from '../precision/ladder.js';
import { SymmetricProduct, type ProductParts } from './product.js';
import { RescaledRows } from './rescaled.js';
import { Resident } from './resident.js';
import { addCondensedDiagonal, stackRows } from './rows.js';
import { scalePasses } from './scales.js';
import { fillSquare, largestCoupling } from './square.js';

/**
 * After each load, the CPU takes so many products straight from a G of this many entries. Scaling it and its transpose
 * for the SIMD loops pays only in a longer solve, and never for a dense G, which has SIMD loops as it stands.
 */
const UNSCALED = { entries: 20_000, products: 40 };

/**
 * The scaled matrix C K C / unit of an operator's variables, followed by slacks of unit curvature. C is `scale`, and is
 * zero on masked variables. It is stored as a sparse square plus G' diag(weights) G, where G holds the Hessian's factors
 * and the condensed rows of J.
 *
 * A device that can assemble makes these values from the Hessian's terms. Any other workspace gets them from the host,
 * which evaluates the Hessian only then.
 */
export class Curvature {
  readonly product: SymmetricProduct;
  /** A power of four. The workspaces hold the matrix divided by it, which keeps its entries within the range of f32. */
  unit = 1;
  private readonly square: Resident;
  private readonly factors?: RescaledRows;
  private readonly isDense: boolean;
  private readonly scaling: Scaling;
  private readonly work: Float64Array;
  private image?: Float64Array;
  private next?: Int32Array;
  /** Null once it is known that the Hessian has no terms for a device. */
  private assembly?: Assembly | null;
  /** What has been done with the values of the last `load`. */
  private done: { host?: boolean; device?: boolean; bound?: number } = {};
  private unscaledProducts = 0;

  constructor(
    private readonly ladder: Ladder,
    private readonly operator: KktOperator,
    private readonly scale: Float64Array,
    private readonly condensed: Int32Array,
    readonly size: number,
  ) {
    const { lower, factors, addProduct } = operator.hessian;
    const rows = factors.rows + condensed.length;
    this.work = newVector(lower.rows);
    this.square = new Resident(
      fullPattern(lower, size),
      (values) => this.fillOnHost(values),
      (space) => this.assemblyOn(space)?.square,
    );
    if (rows > 0) {
      const stacked = stackRows([{ from: factors }, { from: operator.jacobian, rows: condensed }]);
      this.factors = new RescaledRows(ladder, { ...stacked, columns: size });
      this.factors.prepare = (space, side) => (space && this.assemblyOn(space)?.factorScales(side)) ?? this.loadHost();
    }
    this.isDense = Boolean(this.factors?.panel ?? panelOf(this.square.pattern));
    this.scaling = {
      scale: this.factors?.right ?? newVector(size),
      diagonal: newVector(size),
      rowWeights: condensed.length > 0 ? newVector(rows) : undefined,
    };
    this.product = new SymmetricProduct(size, {
      square: this.square,
      outer: this.factors && this.outerOf(this.factors),
      addProduct: addProduct && ((factor, v, out) => this.addScaled(factor, v, out, addProduct)),
      source: this,
    });
  }

  private outerOf(factors: RescaledRows): ProductParts['outer'] {
    const addGram = (factor: number, v: Float64Array, out: Float64Array) => {
      this.loadHost();
      this.addScaled(factor, v, out, (unscaled, image) => factors.addGram(unscaled, image));
    };
    const isLarge = factors.forward.entries >= UNSCALED.entries;
    return {
      get left() {
        return factors.backward;
      },
      right: factors.forward,
      shortcut: () => (factors.panel || (isLarge && this.unscaledProducts++ < UNSCALED.products) ? addGram : undefined),
    };
  }

  /** The outline of the present Hessian, or of one much like it. Undefined when the Hessian is the host's to evaluate. */
  async outline(rough = false): Promise<Outline | undefined> {
    const { deferred } = this.operator.hessian;
    if (this.factors?.panel) await this.factors.loadGram();
    if (!deferred || this.assembly === null || !this.ladder.mayAssemble) return undefined;
    return this.ladder.run(async (space) => {
      const assembly = await this.assemble(space);
      if (assembly && !assembly.outline.serves(deferred.version, rough)) await assembly.read();
      return assembly?.outline.serves(deferred.version, rough) ? assembly.outline : undefined;
    });
  }

  /** `equilibrated`: the scale already makes the entries about 1. */
  load(equilibrated: boolean, outline?: Outline): void {
    const { scale, scaling, condensed, factors } = this;
    const { diagonal, rowDiagonal, jacobian, hessian } = this.operator;
    const largest = equilibrated ? 1 : this.largestEntry(outline);
    this.unit = largest > 0 && largest < Infinity ? 4 ** Math.round(Math.log2(largest) / 2) : 1;
    const count = scale.length;
    scalePasses(count).scaleDiagonal(scaling.scale, scaling.diagonal, count, scale, 1 / Math.sqrt(this.unit), diagonal);
    scaling.diagonal.fill(1 / this.unit, count);
    const first = hessian.factors.rows;
    for (let p = 0; p < condensed.length; p++) scaling.rowWeights![first + p] = 1 / rowDiagonal[condensed[p]];
    factors?.take(jacobian, condensed, first, scale);
    this.touch();
  }

  /** Has every workspace take the values anew. */
  touch(): void {
    this.done = {};
    this.unscaledProducts = 0;
    this.square.touch();
    this.factors?.touch();
  }

  private largestEntry(outline?: Outline): number {
    const { work, scale, operator } = this;
    if (outline) work.fill(0, outline.diagonal.length).set(outline.diagonal);
    else hessianDiagonal(operator.hessian, work);
    addCondensedDiagonal(operator, this.condensed, work);
    const largestOf = (entries: Float64Array) =>
      scalePasses(scale.length).largestScaled(entries.length, scale, entries);
    const largest = Math.max(largestOf(work), largestOf(operator.diagonal));
    if (outline) return Math.max(largest, largestOf(outline.coupling));
    // The range of f64 leaves so much room that the diagonal will do.
    return largest > 0 && this.ladder.atTop
      ? largest
      : Math.max(largest, largestCoupling(scale, operator.hessian.lower));
  }

  /** Evaluates the Hessian on the workspace, if that can be done and has not been. */
  private async assemble(space: Workspace): Promise<Assembly | undefined> {
    const { hessian } = this.operator;
    if (this.isDense) await space.loadPanels?.();
    if (!hessian.deferred?.version || this.assembly === null || !this.ladder.assemblerOn(space)) return undefined;
    if (this.assembly?.space !== space)
      this.assembly = (await Assembly.create(space, hessian, { square: this.square, factors: this.factors })) ?? null;
    if (this.assembly && this.assembly.version !== hessian.deferred.version) {
      this.assembly.evaluate(this.scale);
      this.ladder.ledger.countHessian();
    }
    return this.assembly ?? undefined;
  }

  /** The assembly, with the scales of the last `load`, if it is the one to give this workspace its values. */
  private assemblyOn(space: Workspace): Assembly | undefined {
    const { assembly, done } = this;
    if (assembly?.space !== space || !this.ladder.assemblerOn(space)) return undefined;
    if (assembly.version !== this.operator.hessian.deferred!.version) return undefined;
    if (assembly.outline.overflowed === assembly.version) return undefined;
    if (!done.device) assembly.scale(this.scaling);
    done.device = true;
    return assembly;
  }

  async ready(space: Workspace): Promise<void> {
    await this.assemble(space);
  }

  read(space: Workspace, state: State, vectors?: readonly (readonly [Vector, Float64Array])[]): Promise<Status> {
    return this.assembly?.space === space ? this.assembly.read(state, vectors) : space.read(state, vectors);
  }

  async spectralBound(space: Workspace): Promise<number | undefined> {
    return (this.done.bound ??= await this.assemblyOn(space)?.spectralBound());
  }

  /** Brings the Hessian and the factors up to date on the host. */
  private loadHost(): undefined {
    const { factors, done, scaling } = this;
    const { hessian } = this.operator;
    hessian.deferred?.evaluate();
    if (done.host || !factors) return;
    done.host = true;
    factors.take(hessian.factors, undefined, 0, this.scale);
    if (scaling.rowWeights) factors.left.set(scaling.rowWeights);
    factors.left.set(hessian.weights);
    factors.splitWeights();
  }

  private fillOnHost(out: Float64Array): void {
    const { scale, diagonal } = this.scaling;
    this.loadHost();
    const next = (this.next ??= new Int32Array(this.work.length));
    fillSquare(this.operator.hessian.lower, scale, diagonal, this.square.pattern.rowStart, next, out);
  }

  /** out = C K C v, in f64 and not divided by `unit`. */
  multiply(v: Float64Array, out: Float64Array): void {
    const { factors, unit } = this;
    const { hessian } = this.operator;
    const { diagonal } = this.scaling;
    this.loadHost();
    times(diagonal, v, out);
    if (unit !== 1) multiplyBy(out, unit);
    this.addScaled(unit, v, out, (unscaled, image) => {
      addSymmetric(hessian.lower, unscaled, image);
      hessian.addProduct?.(unscaled, image);
      factors?.addGram(unscaled, image);
    });
  }

  /** out += factor C P C v / unit */
  private addScaled(
    factor: number,
    v: Float64Array,
    out: Float64Array,
    addProduct: (v: Float64Array, out: Float64Array) => void,
  ): void {
    const { work } = this;
    const { scale } = this.scaling;
    const image = (this.image ??= newVector(work.length));
    const passes = scalePasses(work.length);
    passes.applyScale(work, work.length, scale, 1, v);
    addProduct(work, image.fill(0));
    passes.applyScale(image, work.length, scale, factor, image);
    addScaled(out.subarray(0, work.length), 1, image);
  }

  dispose(): void {
    this.product.dispose();
    this.square.dispose();
    this.factors?.dispose();
    this.assembly?.dispose();
  }
}
