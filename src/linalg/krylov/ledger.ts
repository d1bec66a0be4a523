import type { Adapter, BackendName, Device, Precision, Traffic, Workspace } from '../../../kernels/backend.js';
import { WaitClock } from './devices/wait-clock.js';

export type PreconditionerName = 'jacobi' | 'polynomial' | 'multigrid';

export interface KrylovReport {
  /** The last GPU back end on which an iteration ran. `cpu` if there is none, or if `auto` has gone on without it. */
  readonly backend: BackendName;
  /** This and `device` are present when a device has iterated or evaluated a Hessian. */
  readonly adapter?: Adapter;
  /** Runs of CG or Lanczos. Each refinement pass is one. */
  readonly solves: number;
  /** With those of the projections' inner solves. */
  readonly iterations: number;
  readonly device?: Traffic & { readonly iterations: number; readonly hessians: number; readonly waitSeconds: number };
  /** The rungs of the precision ladder that were used, cheapest first. */
  readonly precisions: Precision[];
  /** `constraint` is Jacobi with rows kept exactly, by projection. */
  readonly preconditioners: (PreconditionerName | 'constraint')[];
  /** Fall-backs and faults, in words for the user. */
  readonly events: string[];
}

const RUNGS: readonly Precision[] = ['f32', 'double-single', 'f64'];
/** The loose solve whose product is first compared with f64, and how many then pass between two that are. */
const AUDITS = { first: 3, period: 16 };

/** What the solvers of one engine have done. */
export class Ledger {
  readonly traffic: Traffic = { dispatches: 0, readbacks: 0, bytesUploaded: 0 };
  readonly waits = new WaitClock();
  backend: BackendName = 'cpu';
  /** The device in use, and the last one that has worked. */
  device?: Device;
  private worked?: Device;
  /** False once an audit has found a device's own matrices off. */
  assembles = true;
  private looseSolves = 0;
  private hessians = 0;
  private solves = 0;
  private iterations = 0;
  private deviceIterations = 0;
  private readonly precisions: Precision[] = [];
  private readonly preconditioners: KrylovReport['preconditioners'] = [];
  private readonly events: string[] = [];

  count({ backend, precision }: Workspace, iterations: number): void {
    this.solves++;
    this.iterations += iterations;
    if (backend !== 'cpu') this.deviceIterations += iterations;
    if (backend === this.device?.name && iterations > 0) [this.worked, this.backend] = [this.device, backend];
    addOnce(this.precisions, precision);
  }

  countHessian(): void {
    this.hessians++;
    this.worked ??= this.device;
  }

  /** Counts a loose solve, and says whether it is one to check in f64. */
  isAuditDue(): boolean {
    return this.assembles && this.hessians > 0 && ++this.looseSolves % AUDITS.period === AUDITS.first;
  }

  use(preconditioner: PreconditionerName | 'constraint'): void {
    addOnce(this.preconditioners, preconditioner);
  }

  note(event: string): void {
    addOnce(this.events, event);
  }

  report(): KrylovReport {
    const device = this.worked;
    return {
      backend: this.backend,
      solves: this.solves,
      iterations: this.iterations,
      ...(device && {
        adapter: device.adapter,
        device: {
          iterations: this.deviceIterations,
          hessians: this.hessians,
          ...this.traffic,
          waitSeconds: this.waits.seconds,
        },
      }),
      precisions: RUNGS.filter((rung) => this.precisions.includes(rung)),
      preconditioners: [...this.preconditioners],
      events: [...this.events],
    };
  }
}

function addOnce<T>(list: T[], item: T): void {
  if (!list.includes(item)) list.push(item);
}
