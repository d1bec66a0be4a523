import type { Inertia } from '../../linalg/operator.js';
import { scale } from '../../linalg/vector.js';
import type { NewtonSystem } from '../../steps/newton-system.js';
import type { NullSpaceBasis } from '../../steps/null-space-basis.js';
import type { Direction } from '../../steps/primal-dual.js';

/** (Z'W Z + shift metric) p = -Z'(gradient + W particular) */
export interface ReducedEquations {
  readonly gradient: Float64Array;
  readonly particular: Float64Array;
  readonly shift: number;
}

/**
 * The reduced equations, posed to the common operator. A shift of Z'W Z is one of W on the nonbasic variables, so the
 * solution is the same. When the slacks are the basis, the operator that remains once they are eliminated is Z'W Z.
 */
export class WholeSystem {
  private readonly dual: Float64Array;
  private readonly primal: Float64Array;

  constructor(
    readonly system: NewtonSystem,
    private readonly basis: NullSpaceBasis,
    private readonly barrierDiagonal: Float64Array,
    private readonly metric: Float64Array,
  ) {
    this.dual = new Float64Array(system.diagonal.length);
    this.primal = new Float64Array(system.rowDiagonal.length);
  }

  load(shift: number): Promise<Inertia> {
    const { basis, barrierDiagonal } = this;
    const { diagonal, rowDiagonal } = this.system;
    for (let j = 0; j < diagonal.length; j++)
      diagonal[j] = barrierDiagonal[j] + (basis.isBasic(j) ? 0 : shift * this.metric[j]);
    rowDiagonal.fill(0);
    for (const i of basis.dependent) rowDiagonal[i] = Infinity;
    return this.system.load();
  }

  /** As `ReducedHessian.solve`. */
  async solve({ gradient, particular, shift }: ReducedEquations, forcing: number, out: Direction): Promise<boolean> {
    const { system, basis, dual, primal } = this;
    const inertia = await this.load(shift);
    if (inertia === 'wrong' || inertia === 'singular') return false;
    for (let j = 0; j < dual.length; j++)
      dual[j] = gradient[j] - (basis.isBasic(j) ? 0 : shift * this.metric[j] * particular[j]);
    system.iterate.multiplyJacobian(particular, primal);
    scale(primal, -1);
    return (await system.solve(dual, primal, out.v, out.y, forcing)) !== 'indefinite';
  }
}
