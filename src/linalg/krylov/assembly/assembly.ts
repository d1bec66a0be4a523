import { Rule, type Assembler, type Filling, type Indices } from '../../../../kernels/assembler.js';
import type { Matrix, State, Status, Vector, Workspace } from '../../../../kernels/backend.js';
import type { Hessian } from '../../hessian.js';
import { normInf } from '../../vector.js';
import type { RescaledRows } from '../system/rescaled.js';
import { running, type Resident } from '../system/resident.js';
import { Outline } from './outline.js';
import { diagonalPicker, mirrorOf } from './patterns.js';
import { TermSums } from './term-sums.js';

/** The matrices that an assembly makes the values of. */
export interface Targets {
  readonly square: Resident;
  /** The Hessian's factors, and then any other rows. */
  readonly factors?: RescaledRows;
}

/** With C = diag(scale): the square is C H C + diag(diagonal), and the other rows have the weights `rowWeights`. */
export interface Scaling {
  readonly scale: Float64Array;
  readonly diagonal: Float64Array;
  readonly rowWeights?: Float64Array;
}

/** A Hessian on a device, from its terms to the scaled matrices that the recurrences multiply by. */
export class Assembly {
  readonly outline: Outline;
  /** The version of the Hessian that the device has. */
  version = 0;
  private readonly assembler: Assembler;
  private readonly state: State;
  private readonly entries: { readonly source: Indices; readonly row: Indices };
  private readonly picker: Matrix;
  private readonly vectors: Record<'ones' | 'ownDiagonal' | 'sums' | 'scale' | 'diagonal', Vector>;
  private readonly rowWeights?: Vector;
  /** The weights of all rows of the factors. */
  private weights?: Vector;
  private isOutlineAway = false;

  /** Undefined when no term of the Hessian can go to a device. */
  static async create(space: Workspace, hessian: Hessian, targets: Targets): Promise<Assembly | undefined> {
    const terms = await hessian.deferred!.terms();
    const sums = terms && (await TermSums.create(space, hessian, terms, targets.factors?.matrix.rows ?? 0));
    return sums && new Assembly(space, hessian, targets, sums, terms.isWhole);
  }

  private constructor(
    readonly space: Workspace,
    private readonly hessian: Hessian,
    private readonly targets: Targets,
    private readonly sums: TermSums,
    private readonly isWhole: boolean,
  ) {
    const { pattern } = targets.square;
    const assembler = (this.assembler = space.assembler!);
    const vector = () => space.vector(pattern.rows);
    this.outline = Outline.of(hessian.deferred!);
    this.state = running(space);
    const { source, row } = mirrorOf(hessian.lower, pattern);
    this.entries = { source: assembler.indices(source), row: assembler.indices(row) };
    this.vectors = { ones: vector(), ownDiagonal: vector(), sums: vector(), scale: vector(), diagonal: vector() };
    if (targets.factors) this.rowWeights = space.vector(targets.factors.matrix.rows);
    this.picker = space.matrix(diagonalPicker(hessian.lower, pattern.rows));
    // Every matrix gets its place before the first step, so that the device's memory grows once.
    for (const target of [targets.square, targets.factors?.forward, targets.factors?.backward]) target?.borrow(space);
    targets.factors?.reserve(space);
  }

  /** Queues the Hessian and its outline. The targets serve as work space, and must be filled afterward. */
  evaluate(mask: Float64Array): void {
    const { space, state, assembler, sums, outline } = this;
    const { square, factors } = this.targets;
    const { ownDiagonal, ones } = this.vectors;
    sums.queue(state);
    if (this.version === 0) {
      space.write(ones, (values) => values.fill(1));
      assembler.fill(this.picker, {});
    }
    if (sums.weights && !(this.isWhole && this.version > 0)) factors!.take(sums.rest!.factors, undefined, 0, mask);
    this.version = this.hessian.deferred!.version;
    this.isOutlineAway = outline.version !== this.version;
    if (!this.isOutlineAway) return;

    const products: [Matrix, Vector][] = sums.lower ? [[this.picker, sums.lower]] : [];
    if (sums.weights) {
      const squares = factors!.backward.borrow(space);
      assembler.fill(squares, { ...factors!.unscaled(space, 'backward'), rule: Rule.squared });
      products.push([squares, sums.weights]);
    }
    space.combine(state, { out: ownDiagonal, products });
    const couplings = square.borrow(space);
    assembler.fill(couplings, { ...this.entries, from: sums.lower, right: ownDiagonal, rule: Rule.coupling });
    space.combine(state, { out: this.vectors.sums, products: [[couplings, ones]] });
  }

  /** Uploads what the fillings below read. */
  scale({ scale, diagonal, rowWeights }: Scaling): void {
    const { assembler, vectors, sums } = this;
    assembler.upload(vectors.scale, scale);
    assembler.upload(vectors.diagonal, diagonal);
    this.weights = rowWeights ? this.rowWeights : sums.weights;
    if (!rowWeights) return;
    const out = this.rowWeights!;
    assembler.upload(out, rowWeights);
    if (sums.weights) this.space.combine(this.state, { out, addends: [[1, out], [1, sums.weights]] }); // prettier-ignore
  }

  get square(): Filling {
    const { scale, diagonal } = this.vectors;
    return { ...this.entries, from: this.sums.lower, left: scale, right: scale, diagonal };
  }

  /** The factors of the rows and of the columns of G, on one side of the product G' diag(weights) G. */
  factorScales(side: 'forward' | 'backward'): Pick<Filling, 'left' | 'right'> {
    return { left: side === 'forward' ? this.weights : undefined, right: this.vectors.scale };
  }

  /** A readback, which brings the outline along if that is still on the device. */
  async read(state: State = this.state, vectors: readonly (readonly [Vector, Float64Array])[] = []): Promise<Status> {
    const { space, outline } = this;
    if (!this.isOutlineAway || outline.version === this.version) return space.read(state, vectors);
    const [diagonal, sums] = outline.arriving;
    const status = await space.read(state, [
      ...vectors,
      [this.vectors.ownDiagonal, diagonal],
      [this.vectors.sums, sums],
    ]);
    this.isOutlineAway = false;
    outline.take(this.version, this.targets.square.pattern.rowStart);
    return status;
  }

  /** Gershgorin's bound on the eigenvalues of the scaled matrix. The targets must be filled afterward. */
  async spectralBound(): Promise<number> {
    const { space, state, assembler } = this;
    const { square, factors } = this.targets;
    const { ones } = this.vectors;
    const absolute = (target: Resident) => {
      const matrix = target.borrow(space);
      assembler.fill(matrix, { ...target.filling(space), rule: Rule.absolute });
      return matrix;
    };
    const [out, middle] = [ones, this.weights ?? ones].map(({ length }) => space.vector(length));
    const products: [Matrix, Vector][] = [[absolute(square), ones]];
    if (factors) {
      space.combine(state, { out: middle, products: [[absolute(factors.forward), ones]] });
      products.push([absolute(factors.backward), middle]);
    }
    space.combine(state, { out, products });
    const sums = new Float64Array(out.length);
    await this.read(state, [[out, sums]]);
    for (const vector of [out, middle]) space.free(vector);
    return normInf(sums) || 1;
  }

  dispose(): void {
    const { space, assembler, entries } = this;
    this.sums.dispose();
    for (const item of [...Object.values(this.vectors), this.picker, this.rowWeights]) if (item) space.free(item);
    for (const list of [entries.source, entries.row]) assembler.free(list);
  }
}
