import type { Assembler } from '../../../../kernels/assembler.js';
import { DeviceFault, ROUNDOFF } from '../../../../kernels/backend.js';
import type { Device, Precision, Status, Workspace } from '../../../../kernels/backend.js';
import { openCpu } from '../../../../kernels/cpu/index.js';
import type { Pacer } from '../../pacer.js';
import type { Contest } from '../devices/contest.js';
import type { Succession } from '../devices/succession.js';
import type { Ledger, PreconditionerName } from '../ledger.js';

/** After its k-th stall a solver stays on the higher rung for 2^k loads, but for no more than this. */
const LONGEST_STAY = 16;
/** In roundoffs. */
const LEAST_TOLERANCE = 8;

/** The devices of an engine, and under `auto` what moves the solves to them. */
export interface Placement {
  readonly devices: Succession;
  readonly contest?: Contest;
}

/**
 * The precisions that one solver may use, cheapest first: those of the device, then f64 on the CPU. A solve climbs
 * when refinement stalls, and a fault of the device sends every solver of the engine to the next back end.
 */
export class Ladder {
  /** A workspace for each rung that has been used, and the device that they are on. */
  private readonly spaces: (Workspace | undefined)[] = [];
  private owner?: Device;
  private cpu?: Workspace;
  private rung = 0;
  private stay = 0;
  private nextStay = 1;
  /** The turn of the devices at the last load. */
  private turn?: number;
  private readonly devices?: Succession;
  private readonly contest?: Contest;

  constructor(
    readonly ledger: Ledger,
    readonly pacer: Pacer,
    readonly preconditioner: 'auto' | PreconditionerName,
    placement: Placement | undefined,
    private readonly size: { readonly variables: number; readonly entries: number },
  ) {
    this.devices = placement?.devices;
    this.contest = placement?.contest;
    this.turn = this.devices?.turn;
  }

  get device(): Device | undefined {
    return this.turn === this.devices?.turn ? this.devices?.current : undefined;
  }

  get precision(): Precision {
    return this.atTop ? 'f64' : this.device!.precisions[this.rung];
  }

  get atTop(): boolean {
    return this.rung >= (this.device?.precisions.length ?? 0);
  }

  /** Whether the present rung may make its own matrices. Only f32 does, and only until its products prove to be off. */
  get mayAssemble(): boolean {
    return this.precision === 'f32' && this.ledger.assembles;
  }

  assemblerOn(space: Workspace): Assembler | undefined {
    return this.ledger.assembles ? space.assembler : undefined;
  }

  stopAssembling(): void {
    this.ledger.assembles = false;
    this.ledger.note(
      "The GPU's second derivatives were too far from those in f64; the CPU evaluates them from now on.",
    );
  }

  /** The f64 workspace, if it is open and is the one in use. */
  get hostSpace(): Workspace | undefined {
    return this.atTop ? this.cpu : undefined;
  }

  /** New values may be easier than the last, so now and then a load tries the cheapest rung again. */
  async reload(): Promise<void> {
    if (this.contest) await this.contest.reload();
    if (this.owner !== this.device) this.leaveDevice();
    this.turn = this.devices?.turn;
    if (this.stay > 0) this.stay--;
    else this.rung = 0;
  }

  /** Passes over the rungs that cannot reach `tolerance` without refinement, until the next load. */
  require(tolerance: number): void {
    while (!this.atTop && tolerance < LEAST_TOLERANCE * ROUNDOFF[this.precision]) this.rung++;
  }

  /** Moves on after an answer that fell short, to the next back end if the device is to blame. False on the CPU. */
  async climb(reason: string): Promise<boolean> {
    if (this.atTop) return false;
    this.contest?.discard();
    const [device, from] = [this.device!, this.precision];
    const doubt = await this.charge('device', () => this.devices!.distrust(device, from, true)).catch(faultMessage);
    if (doubt) {
      await this.fail(device, doubt);
      return true;
    }
    this.rung++;
    this.stay = this.nextStay;
    this.nextStay = Math.min(2 * this.nextStay, LONGEST_STAY);
    this.ledger.note(`${reason} in ${from}; went on in ${this.precision}${this.atTop ? ' on the CPU' : ''}.`);
    return true;
  }

  /** Runs `work` on the current rung, and again on the next back end if the device fails under it. */
  async run<T>(work: (space: Workspace) => Promise<T>): Promise<T> {
    while (!this.atTop) {
      const device = this.device!;
      // Another solver of the engine may have met a fault.
      if (this.owner !== device) this.leaveDevice();
      try {
        const space = this.spaces[this.rung] ?? (await this.charge('device', () => this.open(device)));
        if (space) return await this.charge('device', () => work(space));
      } catch (error) {
        await this.fail(device, faultMessage(error));
      }
    }
    const cpu = (this.cpu ??= await openCpu(this.size.variables, this.size.entries));
    return this.charge('cpu', () => work(cpu));
  }

  private charge<T>(payer: 'cpu' | 'device', work: () => Promise<T>): Promise<T> {
    return this.contest ? this.contest.charge(payer, work) : work();
  }

  private async fail(device: Device, cause: string): Promise<void> {
    if (this.owner === device) this.leaveDevice();
    await this.devices!.giveUp(device, cause);
  }

  private async open(device: Device): Promise<Workspace | undefined> {
    const { precision } = this;
    this.owner = device;
    const doubt = await this.devices!.distrust(device, precision);
    if (!doubt) return (this.spaces[this.rung] = await this.devices!.open(device, precision));
    if (this.rung === 0) throw new DeviceFault(doubt);
    this.ledger.note(`This GPU's ${precision} arithmetic is not used: ${doubt}.`);
    this.rung++;
    return undefined;
  }

  private leaveDevice(): void {
    for (const space of this.spaces.splice(0)) space?.dispose();
  }

  /** What a run calls after each batch, if it is timed. Each of its iterations reads so many entries. */
  follow(space: Workspace, entries: number): ((status: Status) => void) | undefined {
    return this.contest?.follow(space, entries);
  }

  /** Counts one run of a recurrence. */
  record(space: Workspace, { iterations, nestedIterations }: Status): void {
    this.ledger.count(space, iterations + nestedIterations);
    this.contest?.count(space, iterations + nestedIterations);
    if (this.contest && !this.devices!.current) this.ledger.backend = 'cpu';
  }

  dispose(): void {
    this.leaveDevice();
    this.cpu?.dispose();
    this.cpu = undefined;
  }
}

function faultMessage(error: unknown): string {
  if (error instanceof DeviceFault) return error.message;
  throw error;
}
