import type { Combination, Matrix, State, Vector, Workspace } from '../../../../kernels/backend.js';
import { transpose, type SparseMatrix } from '../../sparse.js';
import { Resident, scratch, states, type PerWorkspace } from './resident.js';

const NO_LIMITS = { target: 0, maxIterations: 0, flatness: 0, radiusSquared: 0 };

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

export interface ProductParts {
  readonly square?: Resident;
  readonly outer?: { readonly left: Resident; readonly right: Resident };
  /** out += factor P v, on the host. */
  readonly addProduct?: (factor: number, v: Float64Array, out: Float64Array) => void;
}

/** A symmetric operator, square + left right + P, as steps of a workspace. It does not own its matrices. */
export class SymmetricProduct {
  private readonly middle?: PerWorkspace<Vector[]>;
  private readonly state = states();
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
    return (square?.entries ?? 0) + (outer ? outer.left.entries + outer.right.entries : 0);
  }

  /** The stored parts on the host, valid until `space` next allocates. */
  onHost(space: Workspace): Partial<Record<'square' | 'left' | 'right', SparseMatrix>> {
    const { square, outer } = this.parts;
    // All are put in place first, since placing one may move the others.
    for (const part of [square, outer?.left, outer?.right]) part?.on(space);
    return { square: square?.onHost(space), left: outer?.left.onHost(space), right: outer?.right.onHost(space) };
  }

  /** Queues out = factor K input + addends. */
  queue(space: Workspace, state: State, input: Vector, { out, factor, addends, sum }: Combination): void {
    const { square, outer, addProduct } = this.parts;
    const products: [Matrix, Vector][] = square ? [[square.on(space), input]] : [];
    if (outer) {
      const [middle] = this.middle!.on(space);
      space.combine(state, { out: middle, products: [[outer.right.on(space), input]] });
      products.push([outer.left.on(space), middle]);
    }
    space.combine(state, { out, products, factor, addends, sum });
    if (!addProduct || space.host!.status(state).stop) return;
    addProduct(factor ?? 1, space.host!.view(input), space.host!.view(out));
    if (sum) refreshSum(space, state, out, sum);
  }

  /** out = factor K v at once, on a workspace in the host's memory. */
  multiplyOn(space: Workspace, factor: number, v: Float64Array, out: Float64Array): void {
    const [input, image] = (this.ends ??= scratch(this.size, this.size)).on(space);
    const state = this.state.on(space);
    space.write(input, (values) => values.set(v));
    space.begin(state, NO_LIMITS);
    this.queue(space, state, input, { out: image, factor });
    out.set(space.host!.view(image));
  }

  dispose(): void {
    this.state.dispose();
    this.ends?.dispose();
    this.middle?.dispose();
  }
}

/** Computes a sum of a vector that no step has just written. */
export function refreshSum(space: Workspace, state: State, out: Vector, sum: Combination['sum']): void {
  space.combine(state, { out, addends: [[1, out]], sum });
}
