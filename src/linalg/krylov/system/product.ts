import type { Combination, Matrix, State, Status, Vector, Workspace } from '../../../../kernels/backend.js';
import { transpose, type SparseMatrix } from '../../sparse.js';
import { norm2, scale } from '../../vector.js';
import type { Work } from '../precision/prices.js';
import { Resident, running, scratch, type PerWorkspace } from './resident.js';

/** A matrix on the host, with itself and its transpose on the workspaces: a device gathers and never scatters. */
export class Transposable {
  readonly forward: Resident;
  readonly backward: Resident;

  /** `weights` scale the rows of `forward` alone. */
  constructor(
    readonly matrix: SparseMatrix,
    weights?: Float64Array,
  ) {
    const { rows, rowStart, values } = matrix;
    const transposed = transpose(matrix);
    this.forward = new Resident(matrix, (out) => {
      if (!weights) return out.set(values);
      for (let i = 0; i < rows; i++)
        for (let k = rowStart[i]; k < rowStart[i + 1]; k++) out[k] = weights[i] * values[k];
    });
    this.backward = new Resident(transposed, (out) => {
      for (let k = 0; k < out.length; k++) out[k] = values[transposed.source[k]];
    });
  }

  touch(): void {
    this.forward.touch();
    this.backward.touch();
  }

  dispose(): void {
    this.forward.dispose();
    this.backward.dispose();
  }
}

type Requests = readonly (readonly [Vector, Float64Array])[];

/** What makes the values of a product's matrices on a device. */
export interface ValueSource {
  /** Compiles and evaluates what the workspace needs before it multiplies. */
  ready(space: Workspace): Promise<void>;
  /** `space.read`, with whatever rides along. */
  read(space: Workspace, state: State, vectors?: Requests): Promise<Status>;
  /** A bound on the eigenvalues, if the host does not have the values to find one. */
  spectralBound(space: Workspace): Promise<number | undefined>;
}

export interface ProductParts {
  readonly source?: ValueSource;
  readonly square?: Resident;
  readonly outer?: {
    /** The transpose of `right`, but for weights. */
    readonly left: Resident;
    readonly right: Resident;
    /** out += factor left right v, on the host, if that is quicker now than to bring both up to date. */
    shortcut?(): ProductParts['addProduct'];
  };
  /** out += factor P v, on the host. */
  readonly addProduct?: (factor: number, v: Float64Array, out: Float64Array) => void;
}

/** A symmetric operator, square + left right + P, as steps of a workspace. It does not own its matrices. */
export class SymmetricProduct implements Work {
  private readonly middle?: PerWorkspace<Vector[]>;
  private ends?: PerWorkspace<Vector[]>;

  constructor(
    readonly size: number,
    readonly parts: ProductParts,
  ) {
    this.middle = parts.outer && scratch(parts.outer.right.pattern.rows);
  }

  /** The multiplications of one product. */
  get entries(): number {
    const { square, outer } = this.parts;
    return (square?.entries ?? 0) + (outer ? 2 * outer.right.entries : 0);
  }

  get dispatches(): number {
    return this.parts.outer ? 2 : 1;
  }

  /** Call before the first product of a run. */
  ready(space: Workspace): Promise<void> | undefined {
    return space.host ? undefined : this.parts.source?.ready(space);
  }

  /** The readback of a run. */
  read(space: Workspace, state: State, vectors?: Requests): Promise<Status> {
    return this.parts.source?.read(space, state, vectors) ?? space.read(state, vectors);
  }

  /** The stored parts on the host, valid until `space` next allocates. */
  onHost(space: Workspace): Partial<Record<'square' | 'left' | 'right', SparseMatrix>> {
    const { square, outer } = this.parts;
    // All are put in place first, since placing one may move the others.
    for (const part of space.host ? [square, outer?.left, outer?.right] : []) part?.on(space);
    return { square: square?.onHost(space), left: outer?.left.onHost(space), right: outer?.right.onHost(space) };
  }

  /** Queues out = factor K input + addends. */
  queue(space: Workspace, state: State, input: Vector, { out, factor, addends, sum }: Combination): void {
    const { square, outer, addProduct } = this.parts;
    const products: [Matrix, Vector][] = square ? [[square.on(space), input]] : [];
    const shortcut = space.host && outer?.shortcut?.();
    if (outer && !shortcut) {
      const [middle] = this.middle!.on(space);
      space.combine(state, { out: middle, products: [[outer.right.on(space), input]] });
      products.push([outer.left.on(space), middle]);
    }
    space.combine(state, { out, products, factor, addends, sum });
    if (!(addProduct || shortcut) || space.host!.status(state).stop) return;
    for (const add of [shortcut, addProduct]) add?.(factor ?? 1, space.host!.view(input), space.host!.view(out));
    if (sum) refreshSum(space, state, out, sum);
  }

  /** Queues K input whether or not its recurrence has stopped, into one of two vectors of this product's own. */
  imageOf(space: Workspace, input: Vector, slot: 0 | 1 = 1): Vector {
    const out = this.endsOn(space)[slot];
    this.queue(space, running(space), input, { out });
    return out;
  }

  /** out = factor K v at once, on a workspace in the host's memory. */
  multiplyOn(space: Workspace, factor: number, v: Float64Array, out: Float64Array): void {
    const [input, image] = this.endsOn(space);
    space.write(input, (values) => values.set(v));
    this.queue(space, running(space), input, { out: image, factor });
    out.set(space.host!.view(image));
  }

  /** out = factor K v, on any workspace. */
  async fetch(space: Workspace, factor: number, v: Float64Array, out: Float64Array): Promise<void> {
    const length = norm2(v) || 1;
    await this.ready(space);
    const [input] = this.endsOn(space);
    space.write(input, (values) => scale(values, 1 / length, v));
    await this.read(space, running(space), [[this.imageOf(space, input), out]]);
    scale(out, factor * length);
  }

  private endsOn(space: Workspace): Vector[] {
    return (this.ends ??= scratch(this.size, this.size)).on(space);
  }

  dispose(): void {
    this.ends?.dispose();
    this.middle?.dispose();
  }
}

/** Computes a sum of a vector that no step has just written. */
export function refreshSum(space: Workspace, state: State, out: Vector, sum: Combination['sum']): void {
  space.combine(state, { out, addends: [[1, out]], sum });
}
