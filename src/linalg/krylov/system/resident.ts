import type { Filling } from '../../../../kernels/assembler.js';
import type { Matrix, State, Vector, Workspace } from '../../../../kernels/backend.js';
import { withValues, type SparseMatrix, type SparsePattern } from '../../sparse.js';

/** Something that each workspace gets its own copy of, made when it is first asked for there. */
export class PerWorkspace<T> {
  /** There are only a few, and lists are cheaper to make than a Map. */
  private readonly spaces: Workspace[] = [];
  private readonly copies: T[] = [];

  constructor(
    private readonly make: (space: Workspace) => T,
    private readonly free: (space: Workspace, copy: T) => void,
  ) {}

  on(space: Workspace): T {
    const at = this.spaces.indexOf(space);
    if (at >= 0) return this.copies[at];
    const copy = this.make(space);
    this.spaces.push(space);
    this.copies.push(copy);
    return copy;
  }

  dispose(): void {
    this.spaces.forEach((space, at) => this.free(space, this.copies[at]));
    this.spaces.length = this.copies.length = 0;
  }
}

/** Work vectors of the given lengths. */
export function scratch(...lengths: number[]): PerWorkspace<Vector[]> {
  return new PerWorkspace(
    (space) => lengths.map((length) => space.vector(length)),
    (space, vectors) => vectors.forEach((vector) => space.free(vector)),
  );
}

/** A workspace never frees a state, so those no longer needed wait here for the next recurrence. */
const spareStates = new WeakMap<Workspace, State[]>();

export function states(): PerWorkspace<State> {
  return new PerWorkspace(
    (space) => spareStates.get(space)?.pop() ?? space.state(),
    (space, state) => spareStates.set(space, [...(spareStates.get(space) ?? []), state]),
  );
}

const endless = new WeakMap<Workspace, State>();

/** A state that never stops, for steps that belong to no recurrence. */
export function running(space: Workspace): State {
  if (!endless.has(space)) {
    endless.set(space, space.state());
    space.begin(endless.get(space)!, { target: 0, maxIterations: 0, flatness: 0, radiusSquared: 0 });
  }
  return endless.get(space)!;
}

/**
 * A matrix whose pattern goes to a workspace once. When its values change, a workspace for which there is a `filling`
 * makes them itself, and for any other the host computes them straight into it.
 */
export class Resident {
  private version = 0;
  private readonly copies = new PerWorkspace(
    (space) => ({ matrix: space.matrix(this.pattern), version: -1 }),
    (space, { matrix }) => space.free(matrix),
  );

  constructor(
    readonly pattern: SparsePattern,
    private readonly fill: (values: Float64Array) => void,
    readonly filling: (space: Workspace) => Filling | undefined = () => undefined,
  ) {}

  static of(matrix: SparseMatrix): Resident {
    return new Resident(matrix, (values) => values.set(matrix.values));
  }

  get entries(): number {
    return this.pattern.column.length;
  }

  /** The values have changed. */
  touch(): void {
    this.version++;
  }

  on(space: Workspace): Matrix {
    const copy = this.copies.on(space);
    if (copy.version === this.version) return copy.matrix;
    const filling = this.filling(space);
    if (filling) space.assembler!.fill(copy.matrix, filling);
    else space.write(copy.matrix, this.fill);
    copy.version = this.version;
    return copy.matrix;
  }

  /** The matrix on the workspace, for other values. It gets its own again when it is next asked for. */
  borrow(space: Workspace): Matrix {
    const copy = this.copies.on(space);
    copy.version = -1;
    return copy.matrix;
  }

  /** The matrix on the host. It may share the memory of `space`, and is then valid until that next allocates. */
  onHost(space: Workspace): SparseMatrix {
    if (space.host) return withValues(this.pattern, space.host.view(this.on(space)));
    const matrix = withValues(this.pattern);
    this.fill(matrix.values);
    return matrix;
  }

  dispose(): void {
    this.copies.dispose();
  }
}
