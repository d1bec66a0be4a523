import type { BackendName, Device } from '../../../kernels/backend.js';
import { panelOf } from '../../../kernels/panel.js';
import type { KktOperator, KktSolver, ReducedSolver } from '../operator.js';
import type { Pacer } from '../pacer.js';
import { findDevice, requireDevice } from './precision/devices.js';
import { KrylovKktSolver } from './kkt.js';
import { Ladder } from './precision/ladder.js';
import { Ledger, type KrylovReport, type PreconditionerName } from './ledger.js';
import type { Projector } from './projections/projection.js';
import { KrylovReducedSolver } from './reduced.js';
import { entriesOf, isWorthAGpu } from './precision/prices.js';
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
  /** Whether solves with this operator would go to a GPU. */
  offloads(operator: KktOperator): Promise<boolean>;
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

  async offloads(operator: KktOperator): Promise<boolean> {
    return (await this.devicesFor(operator))?.current !== undefined;
  }

  private async devicesFor(operator: KktOperator): Promise<Succession | undefined> {
    if (operator.hessian.addProduct || (operator.isBrief && panelOf(operator.hessian.factors))) return undefined;
    const isWorthIt = this.options.backend === 'auto' && isWorthAGpu(operator);
    const device = isWorthIt ? await findDevice() : this.forced;
    return device && (this.succession ??= new Succession(device, this.ledger));
  }

  private async ladderFor(operator: KktOperator, projector?: Projector): Promise<Ladder> {
    const { ledger, options } = this;
    if (this.forced && operator.hessian.addProduct)
      ledger.note('A Hessian known by products alone is applied on the CPU.');
    const devices = projector ? undefined : await this.devicesFor(operator);
    const size = { variables: operator.diagonal.length, entries: entriesOf(operator) };
    const ladder = new Ladder(ledger, options.pacer, options.preconditioner ?? 'auto', devices, size);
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
