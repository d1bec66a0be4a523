import type { KrylovEngine } from '../../linalg/krylov/index.js';
import { loadDirect, loadKrylov } from '../../linalg/load.js';
import type { KktOperator, KktSolver, LinearAlgebra, ReducedSolver } from '../../linalg/operator.js';
import type { Pacer } from '../../linalg/pacer.js';
import type { Settings } from '../options.js';

export type KrylovReport = ReturnType<KrylovEngine['report']>;

const NOTHING_RAN: KrylovReport = {
  backend: 'cpu',
  solves: 0,
  iterations: 0,
  precisions: [],
  preconditioners: [],
  events: [],
};

/** The Krylov engine of a solve, opened when it is first needed. */
export class Engines {
  /** The flops up to which a factorization was chosen over the Krylov solver. */
  flopLimit = Infinity;
  private engine?: KrylovEngine;

  constructor(
    private readonly settings: Settings,
    readonly pacer: Pacer,
  ) {}

  async krylov(): Promise<KrylovEngine> {
    const { backend, linearSolver, preconditioner } = this.settings;
    if (this.engine) return this.engine;
    const { openKrylov } = await loadKrylov();
    return (this.engine = await openKrylov({
      backend: linearSolver === 'direct' ? 'cpu' : backend,
      preconditioner,
      pacer: this.pacer,
    }));
  }

  report(): KrylovReport {
    return this.engine?.report() ?? NOTHING_RAN;
  }

  dispose(): void {
    this.engine?.dispose();
  }
}

/** The linear solvers of one run of a method, all of one kind, and freed together. */
export class Solvers implements LinearAlgebra {
  /** How many Krylov solves in a row have ended short of their tolerance. */
  shortfalls = 0;
  private readonly made: { dispose(): void }[] = [];

  constructor(
    readonly kind: 'direct' | 'krylov',
    private readonly engines: Engines,
  ) {}

  async offloads(operator: KktOperator): Promise<boolean> {
    return this.kind === 'krylov' && (await this.engines.krylov()).offloads(operator);
  }

  async kkt(operator: KktOperator): Promise<KktSolver> {
    if (this.kind === 'direct' && !operator.hessian.addProduct) {
      const { createDirectSolver } = await loadDirect();
      return this.own(await createDirectSolver(operator, this.engines.pacer, this.engines.flopLimit));
    }
    const solver = this.own(await (await this.engines.krylov()).kkt(operator));
    return {
      kind: solver.kind,
      load: () => solver.load(),
      dispose: () => solver.dispose(),
      solve: async (...system) => {
        const outcome = await solver.solve(...system);
        if (outcome !== 'indefinite') this.shortfalls = outcome === 'inexact' ? this.shortfalls + 1 : 0;
        return outcome;
      },
    };
  }

  async reduced(operator: KktOperator, metric: Float64Array): Promise<ReducedSolver> {
    const factored = this.kind === 'direct' && operator.jacobian.rows > 0;
    const projector = factored
      ? this.own(
          await (await loadDirect()).createProjector(operator, metric, this.engines.pacer, this.engines.flopLimit),
        )
      : undefined;
    return this.own(await (await this.engines.krylov()).reduced(operator, metric, projector));
  }

  dispose(): void {
    for (const solver of this.made.splice(0)) solver.dispose();
  }

  private own<T extends { dispose(): void }>(solver: T): T {
    this.made.push(solver);
    return solver;
  }
}
