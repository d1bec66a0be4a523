import type { BackendName } from '../../../kernels/backend.js';
import type { KktOperator, KktSolver, ReducedSolver } from '../operator.js';
import type { Pacer } from '../pacer.js';
import { KrylovKktSolver } from './kkt.js';
import { Ladder, type Placement } from './precision/ladder.js';
import { Ledger, type KrylovReport, type PreconditionerName } from './ledger.js';
import type { Projector } from './projections/projection.js';
import { KrylovReducedSolver } from './reduced.js';
import { entriesOf, hasDenseFactors, isWorthAGpu } from './precision/prices.js';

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
  /** Whether solves with this operator go to a GPU at present. */
  offloads(operator: KktOperator): Promise<boolean>;
  report(): KrylovReport;
  dispose(): void;
}

/** Throws an `InputError` if a GPU back end is asked for by name and has no adapter. */
export async function openKrylov(options: KrylovOptions): Promise<KrylovEngine> {
  const { backend, pacer } = options;
  const ledger = new Ledger();
  if (backend === 'auto' || backend === 'cpu') return new Engine(options, ledger);
  const { placeOn } = await import('./devices/succession.js');
  return new Engine(options, ledger, { devices: await placeOn(backend, ledger, pacer) });
}

class Engine implements KrylovEngine {
  private readonly ladders: Ladder[] = [];
  private automatic?: Placement;

  constructor(
    private readonly options: KrylovOptions,
    private readonly ledger: Ledger,
    private readonly named?: Placement,
  ) {}

  async kkt(operator: KktOperator): Promise<KktSolver> {
    return new KrylovKktSolver(await this.ladderFor(operator), operator);
  }

  async reduced(operator: KktOperator, metric: Float64Array, projector?: Projector): Promise<ReducedSolver> {
    return new KrylovReducedSolver(await this.ladderFor(operator, projector), operator, metric, projector);
  }

  async offloads(operator: KktOperator): Promise<boolean> {
    return (await this.placementOf(operator))?.devices.current !== undefined;
  }

  private async placementOf(operator: KktOperator): Promise<Placement | undefined> {
    if (operator.hessian.addProduct || (operator.isBrief && hasDenseFactors(operator))) return undefined;
    if (this.options.backend !== 'auto' || !isWorthAGpu(operator)) return this.named;
    if (this.automatic) return this.automatic;
    const contest = new (await import('./devices/contest.js')).Contest(this.ledger, this.options.pacer);
    return (this.automatic ??= { devices: contest.devices, contest });
  }

  private async ladderFor(operator: KktOperator, projector?: Projector): Promise<Ladder> {
    const { ledger, options } = this;
    if (this.named && operator.hessian.addProduct)
      ledger.note('The Hessian is given only by its products, so CG runs on the CPU.');
    const placement = projector ? undefined : await this.placementOf(operator);
    const size = { variables: operator.diagonal.length, entries: entriesOf(operator) };
    const ladder = new Ladder(ledger, options.pacer, options.preconditioner ?? 'auto', placement, size);
    this.ladders.push(ladder);
    return ladder;
  }

  report(): KrylovReport {
    return this.ledger.report();
  }

  dispose(): void {
    for (const ladder of this.ladders) ladder.dispose();
    this.ladders.length = 0;
    for (const placement of [this.named, this.automatic]) placement?.devices.dispose();
  }
}
