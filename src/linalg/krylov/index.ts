import type { BackendName, Device } from '../../../kernels/backend.js';
import type { KktOperator, KktSolver, ReducedSolver } from '../operator.js';
import type { Pacer } from '../pacer.js';
import { findDevice, requireDevice, WORTH_A_GPU } from './precision/devices.js';
import { KrylovKktSolver } from './kkt.js';
import { Ladder } from './precision/ladder.js';
import { Ledger, type KrylovReport, type PreconditionerName } from './ledger.js';
import type { Projector } from './projections/projection.js';
import { KrylovReducedSolver } from './reduced.js';
import { Succession } from './precision/succession.js';

export type { KrylovReport, Projector };

export interface KrylovOptions {
  readonly backend: 'auto' | BackendName;
  readonly pacer: Pacer;
  readonly preconditioner?: 'auto' | PreconditionerName;
}

/** Makes Krylov solvers on one back end, counts their work, and frees them all. */
export interface KrylovEngine {
  kkt(operator: KktOperator): Promise<KktSolver>;
  /** The solver's `load` calls the projector's, whenever the exact rows or the metric may have changed. */
  reduced(operator: KktOperator, metric: Float64Array, projector?: Projector): Promise<ReducedSolver>;
  report(): KrylovReport;
  dispose(): void;
}

/** Throws an `InputError` if a GPU back end is asked for by name and has no adapter. */
export async function openKrylov(options: KrylovOptions): Promise<KrylovEngine> {
  const { backend } = options;
  return new Engine(options, backend === 'auto' || backend === 'cpu' ? undefined : await requireDevice(backend));
}

class Engine implements KrylovEngine {
  private readonly ledger = new Ledger();
  private readonly ladders: Ladder[] = [];
  private succession?: Succession;

  constructor(
    private readonly options: KrylovOptions,
    private readonly forced: Device | undefined,
  ) {}

  async kkt(operator: KktOperator): Promise<KktSolver> {
    return new KrylovKktSolver(await this.ladderFor(operator), operator);
  }

  async reduced(operator: KktOperator, metric: Float64Array, projector?: Projector): Promise<ReducedSolver> {
    return new KrylovReducedSolver(await this.ladderFor(operator, projector), operator, metric, projector);
  }

  private async ladderFor({ hessian, jacobian, diagonal }: KktOperator, projector?: Projector): Promise<Ladder> {
    const { ledger, options } = this;
    const stored = hessian.lower.column.length + hessian.factors.column.length + jacobian.column.length;
    const entries = diagonal.length + 2 * stored;
    const onHost = hessian.addProduct !== undefined || projector !== undefined;
    if (this.forced && hessian.addProduct) ledger.note('A Hessian known by products alone is applied on the CPU.');
    let device = onHost ? undefined : this.forced;
    if (!onHost && options.backend === 'auto' && entries >= WORTH_A_GPU) device = await findDevice();
    const devices = device && (this.succession ??= new Succession(device, ledger));
    const ladder = new Ladder(ledger, options.pacer, options.preconditioner ?? 'auto', devices, {
      variables: diagonal.length,
      entries,
    });
    this.ladders.push(ladder);
    return ladder;
  }

  report(): KrylovReport {
    return this.ledger.report();
  }

  dispose(): void {
    for (const ladder of this.ladders) ladder.dispose();
    this.ladders.length = 0;
  }
}
